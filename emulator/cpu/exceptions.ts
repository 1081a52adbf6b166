import { hex } from '../../bus/format.js';
import { FIRST_INTERRUPT, type InterruptController, NO_EXCEPTION } from '../../bus/interrupts.js';
import type { Probe } from '../../bus/probe.js';
import {
  type ChipDescription,
  CORE_EXCEPTION,
  exceptionName,
} from '../../peripherals/description.js';
import {
  BASIC_FRAME,
  type ExceptionFrames,
  frameSize,
  HAD_FLOAT_CONTEXT,
  SECURE_RETURN,
  TO_PROCESS_STACK,
  TO_THREAD,
} from './exception-frames.js';
import type { FaultReporter } from './fault-reporter.js';
import { asFault, CpuFault, type Fault, FAULT_CAUSES } from './faults.js';
import type { Pace } from './pace.js';
import type { CorePort } from './port.js';
import { SCS_REGISTERS } from './registers.js';
import type { RomServices } from './rom-services.js';
import type { Sleep } from './sleep.js';
import { SPECIAL, type SpecialRegisters } from './special-registers.js';
import {
  CONTROL,
  type CoreState,
  FLOAT_CONTEXT,
  LR,
  MAIN_STACK,
  PC,
  PROCESS_STACK,
  SLOT,
  SP,
} from './state.js';
import type { SystemControl } from './system-control.js';
import type { VectorTable } from './vector-table.js';

const { NMI, HardFault, SVCall, PendSV, SysTick } = CORE_EXCEPTION;

/** The parts of the core that taking an exception involves. */
interface Parts {
  state: CoreState;
  pace: Pace;
  sleep: Sleep;
  frames: ExceptionFrames;
  special: Pick<SpecialRegisters, 'write'>;
  system: SystemControl;
  vectors: VectorTable;
  rom: Pick<RomServices, 'checkHandler'>;
  faults: Pick<FaultReporter, 'report' | 'fail' | 'lockUp'>;
}

/** Reset, exception entry and return, and the escalation of faults. */
export class Exceptions {
  private readonly state: CoreState;
  private readonly interrupts: InterruptController;
  private readonly probe: Probe;
  private readonly chip: ChipDescription;

  constructor(
    port: Pick<CorePort, 'interrupts' | 'probe' | 'description'>,
    private readonly parts: Parts,
  ) {
    this.state = parts.state;
    this.interrupts = port.interrupts;
    this.probe = port.probe;
    this.chip = port.description;
  }

  reset(vectorTable: number): void {
    const { r } = this.state;
    const { vectors } = this.parts;
    this.interrupts.setPriority(NMI, -2);
    this.interrupts.setPriority(HardFault, -1);
    for (const exception of [NMI, HardFault, SVCall, PendSV, SysTick]) {
      this.interrupts.setEnabled(exception, true);
    }
    vectors.moveTo(vectorTable);
    this.state.trapsUnaligned = this.parts.system.cells.CCR.has(SCS_REGISTERS.CCR.UNALIGN_TRP);
    r[SP] = (vectors.at(0) as number) & ~3;
    r[LR] = -1;
    r[PC] = (vectors.at(1) as number) ^ 1;
  }

  /** Returns from an exception or takes one, if either is due, and says whether it did. */
  step(): boolean {
    const { state, interrupts } = this;
    if (state.r[PC] >> 24 === -1 && state.exception !== 0) {
      this.leave(state.r[PC] ^ 1);
      return true;
    }
    const exception = interrupts.next();
    if (exception === NO_EXCEPTION) return false;
    if (interrupts.extraLatency !== 0 && exception >= FIRST_INTERRUPT) {
      const { pace } = this.parts;
      pace.stall(Math.ceil((interrupts.extraLatency * pace.clock.hz) / 1e9));
      interrupts.extraLatency = 0;
    } else {
      this.enter();
    }
    return true;
  }

  supervisorCall(): void {
    if (!this.canPreempt(SVCall)) {
      throw new CpuFault('FORCED', 'SVC while masks or a running handler hold SVCall back');
    }
    this.interrupts.setPending(SVCall, true);
  }

  /** Makes the fault's own exception pending if it can be taken at once, or else a HardFault. */
  raise(fault: Fault): void {
    const { faults, system } = this.parts;
    if (!(fault instanceof CpuFault)) return faults.fail(fault);
    if (!this.canPreempt(HardFault)) return faults.lockUp(fault);
    const [own] = FAULT_CAUSES[fault.kind];
    const exception = this.canPreempt(own) ? own : HardFault;
    system.recordFault(fault, exception !== own);
    faults.report(fault, exception);
    this.interrupts.setPending(exception, true);
  }

  private canPreempt(exception: number): boolean {
    const { interrupts } = this;
    return (
      interrupts.enabled[exception] === 1 &&
      interrupts.priorities[exception] < interrupts.executionPriority()
    );
  }

  private enter(): void {
    const { state, interrupts, probe, chip } = this;
    const { pace, sleep, frames, system, vectors, faults } = this.parts;
    const { r } = state;
    pace.synchronise();
    const float = (state.control & CONTROL.FPCA) !== 0;
    try {
      frames.push(float);
    } catch (error) {
      this.raise(asFault(chip, error, 'STKERR'));
      if (sleep.activity === 'aborted') return;
    }
    // A fault in stacking may have overtaken the exception that began it.
    const exception = interrupts.next();
    const name = (): string => exceptionName(chip, exception);
    const handler = vectors.at(exception);
    if (handler === undefined) {
      return faults.fail(
        new CpuFault('VECTTBL', `VTOR leads to no memory for the ${name()} vector`),
      );
    }
    this.parts.rom.checkHandler(name, system.cells.VTOR.value, handler);
    r[LR] =
      SECURE_RETURN |
      (float ? 0 : BASIC_FRAME) |
      (state.exception === 0 ? TO_THREAD : 0) |
      (state.stack === PROCESS_STACK ? TO_PROCESS_STACK : 0);
    r[PC] = (handler as number) ^ 1;
    r[SLOT.it] = 0;
    this.switchContext(exception, state.control & CONTROL.nPRIV);
    interrupts.enter(exception);
    if (exception === SysTick) system.sysTick.update();
    pace.stall(pace.timing.exceptionEntry + (float ? pace.timing.floatFrame : 0));
    if (probe.wants.interrupt) probe.emit('interrupt', { phase: 'enter', exception, name: name() });
  }

  private leave(code: number): void {
    const { state, interrupts, probe, chip } = this;
    const { pace, sleep, frames, system, special, faults } = this.parts;
    const { exception } = state;
    pace.synchronise();
    const float = (code & BASIC_FRAME) === 0;
    const outer = interrupts.active.at(-2) ?? 0;
    const stack = code & TO_PROCESS_STACK && outer === 0 ? PROCESS_STACK : MAIN_STACK;
    let xpsr: number;
    try {
      const isCode = chip.core.fpu ? code >> 7 === -1 : code >> 4 === -1;
      if (!isCode || (outer === 0) !== ((code & TO_THREAD) !== 0)) {
        throw new CpuFault('INVPC', `${hex(code, 8)} is not an EXC_RETURN that fits this handler`);
      }
      if (outer === 0 && state.control & CONTROL.nPRIV) {
        system.mpu.checkUnprivileged(state.stackPointer(stack), frameSize(float), 'read');
      }
      xpsr = frames.pop(stack, float, outer);
    } catch (error) {
      return faults.fail(asFault(chip, error, 'UNSTKERR'));
    }
    const control =
      (state.control & CONTROL.nPRIV) |
      (code & TO_PROCESS_STACK ? CONTROL.SPSEL : 0) |
      (float ? FLOAT_CONTEXT : 0) |
      (xpsr & HAD_FLOAT_CONTEXT ? CONTROL.SFPA : 0);
    this.switchContext(outer, control);
    if (probe.wants.interrupt) {
      probe.emit('interrupt', { phase: 'exit', exception, name: exceptionName(chip, exception) });
    }
    interrupts.exit();
    if (state.faultmask && exception !== NMI) special.write(SPECIAL.faultmask, 0);
    pace.stall(pace.timing.exceptionReturn + (float ? pace.timing.floatFrame : 0));
    if (outer === 0 && system.cells.SCR.has(SCS_REGISTERS.SCR.SLEEPONEXIT)) sleep.rest('wfi');
  }

  private switchContext(exception: number, control: number): void {
    const { state } = this;
    state.setMode(exception, control);
    state.floatReady = state.exclusive = false;
    state.event = true;
  }
}
