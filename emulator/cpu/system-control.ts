import { FIRST_INTERRUPT, type InterruptController } from '../../bus/interrupts.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import { CORE_EXCEPTION, isMainline } from '../../peripherals/description.js';
import type { Clock } from '../../scheduler/clock.js';
import { ARMV6_M_REGISTERS, MAINLINE_ONLY } from './armv6-m-registers.js';
import { type CpuFault, FAULT_CAUSES } from './faults.js';
import type { Protection } from './grants.js';
import { Mpu } from './mpu.js';
import type { CorePort } from './port.js';
import { INTERRUPT_COUNT, NVIC_WORDS, SCS_REGISTERS } from './registers.js';
import type { CoreState } from './state.js';
import { SysTick } from './sys-tick.js';

const { ICSR, AIRCR, CCR, SHCSR, CFSR, STIR } = SCS_REGISTERS;
const { NMI, HardFault, MemManage, BusFault, UsageFault, SVCall, PendSV } = CORE_EXCEPTION;

const AIRCR_KEY = 0x05fa;

const PEND_BITS = [
  [NMI, ICSR.PENDNMISET, ICSR.PENDNMICLR],
  [PendSV, ICSR.PENDSVSET, ICSR.PENDSVCLR],
  [CORE_EXCEPTION.SysTick, ICSR.PENDSTSET, ICSR.PENDSTCLR],
] as const;

const ENABLE_BITS = [
  [MemManage, SHCSR.MEMFAULTENA],
  [BusFault, SHCSR.BUSFAULTENA],
  [UsageFault, SHCSR.USGFAULTENA],
] as const;

const ACTIVE_BITS = [
  [NMI, SHCSR.NMIACT],
  [HardFault, SHCSR.HARDFAULTACT],
  [MemManage, SHCSR.MEMFAULTACT],
  [BusFault, SHCSR.BUSFAULTACT],
  [UsageFault, SHCSR.USGFAULTACT],
  [SVCall, SHCSR.SVCALLACT],
  [PendSV, SHCSR.PENDSVACT],
  [CORE_EXCEPTION.SysTick, SHCSR.SYSTICKACT],
] as const;

/** The registers of the system control space, over the chip's interrupt controller. */
export class SystemControl {
  readonly registers: RegisterFile<typeof SCS_REGISTERS>;
  readonly cells: RegisterFile<typeof SCS_REGISTERS>['cells'];
  readonly sysTick: SysTick;
  readonly mpu: Mpu;

  private readonly interrupts: InterruptController;

  constructor(
    private readonly port: Pick<
      CorePort,
      'description' | 'scheduler' | 'interrupts' | 'power' | 'probe'
    >,
    clock: Clock,
    private readonly state: CoreState,
    private readonly requestReset: () => void,
    protect: (protection: Protection | undefined) => void,
  ) {
    this.interrupts = port.interrupts;
    this.sysTick = new SysTick(port, clock);
    this.mpu = new Mpu({
      cells: () => this.cells,
      isPrivileged: () => state.privileged,
      isAboveFaults: () => port.interrupts.executionPriority() < 0,
      protect,
    });
    const recheckFloat = { write: () => void (state.floatReady = false) };
    const mainline = isMainline(port.description);
    const table = { ...SCS_REGISTERS, ...(mainline ? {} : (ARMV6_M_REGISTERS as object)) };
    this.registers = new RegisterFile(table, port.probe, {
      ...this.sysTick.hooks(),
      ...this.mpu.hooks(),
      ...this.nvicHooks(),
      ICSR: { value: () => this.icsr(), write: (bits) => this.writeIcsr(bits) },
      AIRCR: { write: (bits, previous) => this.writeAircr(bits, previous) },
      CCR: { write: () => void (state.trapsUnaligned = this.cells.CCR.has(CCR.UNALIGN_TRP)) },
      SHPR1: this.priorityHooks(4),
      SHPR2: this.priorityHooks(8),
      SHPR3: this.priorityHooks(12),
      SHCSR: { value: () => this.shcsr(), write: () => this.enableFaults() },
      CPACR: recheckFloat,
      FPCCR: recheckFloat,
      STIR: { write: (bits) => this.trigger(STIR.INTID.from(bits)) },
    });
    this.cells = this.registers.cells;
    if (!mainline) this.registers.omit(MAINLINE_ONLY);
  }

  reset(): void {
    this.sysTick.reset();
    this.mpu.reset();
  }

  recordFault({ kind, address }: CpuFault, escalated: boolean): void {
    const { cells } = this;
    const [exception, bit] = FAULT_CAUSES[kind];
    const status = exception === HardFault ? cells.HFSR : cells.CFSR;
    status.value = (status.value | (1 << bit)) >>> 0;
    if (escalated) cells.HFSR.value = (cells.HFSR.value | (1 << FAULT_CAUSES.FORCED[1])) >>> 0;
    if (address === undefined) return;
    cells[exception === MemManage ? 'MMFAR' : 'BFAR'].value = address;
    cells.CFSR.set(exception === MemManage ? CFSR.MMARVALID : CFSR.BFARVALID, true);
  }

  private nvicHooks(): Record<string, RegisterHooks> {
    const { interrupts } = this;
    const hooks: Record<string, RegisterHooks> = {};
    for (let word = 0; word < NVIC_WORDS; word++) {
      const first = FIRST_INTERRUPT + word * 32;
      const count = Math.min(32, INTERRUPT_COUNT - word * 32);
      const bits = (test: (n: number) => unknown, act?: (n: number) => void): RegisterHooks => ({
        value() {
          let value = 0;
          for (let bit = 0; bit < count; bit++) if (test(first + bit)) value |= 1 << bit;
          return value >>> 0;
        },
        write(written) {
          for (let bit = 0; bit < count; bit++) if ((written >>> bit) & 1) act?.(first + bit);
        },
      });
      const enabled = (n: number): number => interrupts.enabled[n];
      const pending = (n: number): number => interrupts.pending[n];
      hooks[`ISER${word}`] = bits(enabled, (n) => interrupts.setEnabled(n, true));
      hooks[`ICER${word}`] = bits(enabled, (n) => interrupts.setEnabled(n, false));
      hooks[`ISPR${word}`] = bits(pending, (n) => interrupts.setPending(n, true));
      hooks[`ICPR${word}`] = bits(pending, (n) => interrupts.setPending(n, false));
      hooks[`IABR${word}`] = bits((n) => interrupts.active.includes(n));
    }
    for (let word = 0; word < INTERRUPT_COUNT / 4; word++) {
      hooks[`IPR${word}`] = this.priorityHooks(FIRST_INTERRUPT + word * 4);
    }
    return hooks;
  }

  private priorityHooks(first: number): RegisterHooks {
    const { interrupts, port } = this;
    const bytes = [0, 1, 2, 3];
    return {
      value: () => bytes.reduce((all, i) => all + interrupts.priorities[first + i] * 256 ** i, 0),
      write(written, _, lanes) {
        if (~lanes !== 0 && !isMainline(port.description))
          port.probe.unmodelled(
            'writing part of a word of priorities, which Armv6-M does not define,',
          );
        for (const i of bytes) {
          if ((lanes >>> (i * 8)) & 1)
            interrupts.setPriority(first + i, (written >>> (i * 8)) & 0xff);
        }
      },
    };
  }

  private icsr(): number {
    const { interrupts } = this;
    let value =
      ICSR.VECTACTIVE.of(this.state.exception) |
      ICSR.RETTOBASE.of(
        interrupts.active.length > 1 || !isMainline(this.port.description) ? 0 : 1,
      ) |
      ICSR.VECTPENDING.of(interrupts.mostUrgent()) |
      ICSR.ISRPENDING.of(interrupts.pending.includes(1, FIRST_INTERRUPT) ? 1 : 0);
    for (const [exception, set] of PEND_BITS) value |= set.of(interrupts.pending[exception]);
    return value >>> 0;
  }

  private writeIcsr(bits: number): void {
    for (const [exception, set, clear] of PEND_BITS) {
      // A read-modify-write that clears an exception carries its set bit too.
      if (bits & (set.mask | clear.mask))
        this.interrupts.setPending(exception, !(bits & clear.mask));
    }
    if (bits & ICSR.PENDSTCLR.mask) this.sysTick.update();
  }

  private writeAircr(bits: number, previous: number): void {
    if (AIRCR.VECTKEY.from(bits) !== AIRCR_KEY) this.cells.AIRCR.value = previous;
    else if (bits & AIRCR.SYSRESETREQ.mask) this.requestReset();
    this.interrupts.subpriorityBits = (2 << this.cells.AIRCR.get(AIRCR.PRIGROUP)) - 1;
  }

  private shcsr(): number {
    const running = ACTIVE_BITS.filter(([exception]) => this.interrupts.active.includes(exception));
    return running.reduce((value, [, field]) => value | field.mask, this.cells.SHCSR.value);
  }

  private enableFaults(): void {
    for (const [exception, field] of ENABLE_BITS) {
      this.interrupts.setEnabled(exception, this.cells.SHCSR.has(field));
    }
  }

  private trigger(interrupt: number): void {
    if (interrupt < INTERRUPT_COUNT) this.interrupts.setPending(FIRST_INTERRUPT + interrupt, true);
  }
}
