import { type InterruptController, THREAD_PRIORITY } from '../../bus/interrupts.js';
import { isMainline } from '../../peripherals/description.js';
import { Unsupported } from './faults.js';
import type { CorePort } from './port.js';
import {
  APSR_FLAGS,
  APSR_GE,
  CONTROL,
  type CoreState,
  FLOAT_CONTEXT,
  MAIN_STACK,
  PROCESS_STACK,
} from './state.js';

/** The numbers by which MRS and MSR name registers. Those below MSP are views of xPSR. */
export const SPECIAL = {
  msp: 8,
  psp: 9,
  msplim: 10,
  psplim: 11,
  primask: 16,
  basepri: 17,
  basepriMax: 18,
  faultmask: 19,
  control: 20,
} as const;

const MAINLINE_ONLY: readonly number[] = [
  SPECIAL.msplim,
  SPECIAL.psplim,
  SPECIAL.basepri,
  SPECIAL.basepriMax,
  SPECIAL.faultmask,
];
const NZCV = 0xf000_0000;
const WITH_IPSR = 1;
const WITHOUT_APSR = 4;
const NON_SECURE = 0x80;
const FAULTMASK_PRIORITY = -1;

/** The stack pointers, masks and CONTROL, and what follows from changing them. */
export class SpecialRegisters {
  private readonly interrupts: InterruptController;
  /** The bits of a priority that the chip implements. */
  private readonly priorityMask: number;
  private readonly mainline: boolean;

  constructor(
    { interrupts, description }: Pick<CorePort, 'interrupts' | 'description'>,
    private readonly state: CoreState,
  ) {
    this.interrupts = interrupts;
    this.mainline = isMainline(description);
    this.priorityMask = (0xff00 >> description.core.priorityBits) & 0xff;
  }

  /** MRS. */
  fetch(number: number): number {
    const { state } = this;
    this.requireSecure(number);
    if (number < SPECIAL.msp) {
      return (number & WITHOUT_APSR ? 0 : state.apsr) | (number & WITH_IPSR ? state.exception : 0);
    }
    return state.privileged || number === SPECIAL.control ? this.read(number) : 0;
  }

  /** MSR. The two bits of `parts` choose the flags and the GE bits of the APSR. */
  move(number: number, value: number, parts: number): void {
    const { state } = this;
    this.requireSecure(number);
    if (number < WITHOUT_APSR) {
      const bits = (parts & 2 ? APSR_FLAGS : 0) | (parts & 1 ? APSR_GE : 0);
      state.setApsr(value, this.mainline ? bits : bits & NZCV);
    } else if (state.privileged) {
      this.write(number, value);
    }
  }

  /** CPSID and CPSIE. */
  changeMasks(value: number, primask: boolean, faultmask: boolean): void {
    if (!this.state.privileged) return;
    if (primask) this.write(SPECIAL.primask, value);
    if (faultmask) this.write(SPECIAL.faultmask, value);
  }

  /** One that the core lacks reads as 0 and ignores writes. */
  has(number: number): boolean {
    return this.mainline || !MAINLINE_ONLY.includes(number);
  }

  /** Whatever the privilege. */
  read(number: number): number {
    const { state } = this;
    switch (number) {
      case SPECIAL.msp:
      case SPECIAL.psp:
        return state.stackPointer(stackOf(number));
      case SPECIAL.msplim:
      case SPECIAL.psplim:
        return state.stackLimits[stackOf(number)] | 0;
      case SPECIAL.primask:
        return state.primask;
      case SPECIAL.basepri:
      case SPECIAL.basepriMax:
        return state.basepri;
      case SPECIAL.faultmask:
        return state.faultmask;
      case SPECIAL.control:
        return state.control;
      default:
        return 0;
    }
  }

  write(number: number, value: number): void {
    const { state, interrupts } = this;
    if (!this.has(number)) return;
    const priority = value & this.priorityMask;
    switch (number) {
      case SPECIAL.msp:
      case SPECIAL.psp:
        return state.setStackPointer(stackOf(number), value);
      case SPECIAL.msplim:
      case SPECIAL.psplim:
        return state.setStackLimit(stackOf(number), value);
      case SPECIAL.control:
        state.floatReady = false;
        return state.setMode(
          state.exception,
          value & (CONTROL.nPRIV | CONTROL.SPSEL | (this.mainline ? FLOAT_CONTEXT : 0)),
        );
      case SPECIAL.primask:
        state.primask = value & 1;
        break;
      case SPECIAL.basepri:
        state.basepri = priority;
        break;
      case SPECIAL.basepriMax:
        if (priority !== 0 && priority < (state.basepri || THREAD_PRIORITY))
          state.basepri = priority;
        break;
      case SPECIAL.faultmask:
        // A HardFault or NMI handler can clear it, but not set it.
        if (!(value & 1) || interrupts.executionPriority() >= 0) state.faultmask = value & 1;
        break;
    }
    interrupts.mask = Math.min(maskWithoutPrimask(state), state.primask ? 0 : THREAD_PRIORITY);
  }

  private requireSecure(number: number): void {
    if (number < NON_SECURE || !this.mainline) return;
    throw new Unsupported(
      'MRS or MSR of a Non-secure register belongs to TrustZone, and only the Secure state is modelled',
    );
  }
}

/** An interrupt that only PRIMASK holds back still ends a WFI. */
export function maskWithoutPrimask({ faultmask, basepri }: CoreState): number {
  return faultmask ? FAULTMASK_PRIORITY : basepri || THREAD_PRIORITY;
}

function stackOf(number: number): number {
  return number & 1 ? PROCESS_STACK : MAIN_STACK;
}
