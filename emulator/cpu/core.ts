import { type InterruptController, NO_EXCEPTION } from '../../bus/interrupts.js';
import type { Line } from '../../bus/line.js';
import type { PowerStates } from '../../peripherals/system/power-states.js';
import type { Clock } from '../../scheduler/clock.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { POWER } from '../machine/blocks/power.js';
import type { Chip } from '../machine/chip.js';
import { Alu } from './alu.js';
import { CORE_TIMER } from './core-clock.js';
import { Exceptions } from './exceptions.js';
import { FaultReporter } from './fault-reporter.js';
import { asFault, CpuFault, explainUndefined, type Fault, Unsupported } from './faults.js';
import { Fpu } from './fpu.js';
import type { Symbols } from '../formats/image/symbols.js';
import { MemoryPort } from './memory-port.js';
import { SCS_REGISTERS } from './registers.js';
import { callRom, ROM_BASE, ROM_SIZE } from './rom.js';
import { SEMIHOSTING_CALL, Semihosting } from './semihosting.js';
import { SpecialRegisters } from './special-registers.js';
import { CONTROL, CoreState, FLOAT_CONTEXT, PC, SLOT } from './state.js';
import { SystemControl } from './system-control.js';
import { CodeCache } from './translate/code-cache.js';

/** The most cycles for which the core keeps the scheduler, so that the host stays responsive. */
const QUANTUM = 4096;

const { CCR, CPACR, FPCCR, SCR } = SCS_REGISTERS;

export type Activity = 'running' | 'spinning' | 'wfi' | 'wfe' | 'standby' | 'exited' | 'aborted';

const ASLEEP: readonly Activity[] = ['wfi', 'wfe', 'standby'];

/** A debugger. It stops the core with `halt`, which takes no simulated time. */
export interface Supervisor {
  /** While this holds, the core runs more slowly and calls `beforeInstruction`. */
  readonly watchesInstructions: boolean;
  beforeInstruction(address: number): void;
  /** If this halts the core, the fault is taken when it resumes. */
  beforeFault(fault: Fault): void;
}

/**
 * A Cortex-M33, driven by one timer. An instruction acts at the instant at which it starts, after
 * every other event that is due by then. The core works ahead of the clock only as far as the next
 * timer, so how its work is cut into bursts never shows.
 */
export class Core {
  readonly state = new CoreState();
  readonly fpu = new Fpu();
  readonly memory: MemoryPort;
  readonly special: SpecialRegisters;
  readonly system: SystemControl;
  readonly exceptions: Exceptions;
  readonly faults: FaultReporter;
  readonly code: CodeCache;
  activity: Activity = 'running';
  supervisor: Supervisor | undefined = undefined;
  /** The event register of WFE and SEV. */
  event = false;
  /** False when the next floating-point instruction must call `startFloat`. */
  floatReady = false;

  private readonly r = this.state.r;
  private readonly scheduler: Scheduler;
  private readonly interrupts: InterruptController;
  private readonly power: PowerStates;
  private readonly wakeUp: Line;
  private readonly semihosting: Semihosting;
  private readonly timer: Timer;
  /** The number of the cycle at which the current burst began, or the next will. */
  private cycle = 0;
  private stalled = 0;
  private cyclesAsleep = 0;
  private halted = false;
  private heldFault: Fault | undefined = undefined;
  private lastHorizon = -1;
  private cycleAfterHorizon = 0;

  constructor(
    readonly chip: Chip,
    readonly clock: Clock,
    readonly symbols: Symbols,
  ) {
    const { r, s } = this.state;
    this.scheduler = chip.scheduler;
    this.interrupts = chip.interrupts;
    ({ power: this.power, wakeUp: this.wakeUp } = chip.get(POWER));
    this.memory = new MemoryPort(this);
    this.special = new SpecialRegisters(this);
    this.system = new SystemControl(this);
    this.exceptions = new Exceptions(this);
    this.faults = new FaultReporter(this);
    this.semihosting = new Semihosting(this);
    const { memory, fpu } = this;
    const f = new Float32Array(s.buffer);
    this.code = new CodeCache(chip.bus, { r, s, f, cpu: this, memory, alu: new Alu(r), fpu });
    this.timer = chip.scheduler.timer(CORE_TIMER, () => this.run());
    this.timer.at(clock.edge(0));
    this.wakeUp.watch(() => this.attend());
    this.interrupts.onRequest = () => this.attend();
    this.interrupts.onPending = () => {
      if (!this.system.cells.SCR.has(SCR.SEVONPEND)) return;
      this.event = true;
      this.attend();
    };
  }

  /** Of the instruction that is running, or else of the next. */
  get pc(): number {
    return (this.r[PC] & ~1) >>> 0;
  }

  /** For messages. */
  get title(): string {
    return this.chip.name ? `the firmware of ${this.chip.name}` : 'the firmware';
  }

  get cyclesAwake(): number {
    return this.cycle + this.r[SLOT.elapsed] - this.cyclesAsleep;
  }

  // For the parts of the core.

  /** Brings the clock to the current instruction, before it does what others can see. */
  synchronise(): void {
    const time = this.clock.edge(this.cycle + this.r[SLOT.elapsed]);
    if (time > this.scheduler.now) this.scheduler.advanceTo(time);
    this.endBurst();
  }

  /** Has the core look for timers and interrupts once the current instruction is over. */
  endBurst(): void {
    this.r[SLOT.limit] = 0;
  }

  /** Makes the current instruction, or exception entry or return, take longer. */
  stall(cycles: number): void {
    this.stalled += cycles;
    this.endBurst();
  }

  rest(activity: Exclude<Activity, 'running'>): void {
    this.synchronise();
    if (this.wouldWake(activity)) return;
    this.activity = activity;
    if (ASLEEP.includes(activity)) this.power.enter(activity === 'standby' ? 'standby' : 'idle');
    else if (activity === 'spinning') this.faults.onStandstill();
  }

  // For translated code.

  spin(): void {
    this.rest('spinning');
  }

  waitForInterrupt(): void {
    this.rest('wfi');
  }

  waitForEvent(): void {
    this.rest('wfe');
    this.event = false;
  }

  checkStack(value: number): number {
    const { stack, stackLimits } = this.state;
    if (value >>> 0 >= stackLimits[stack]) return value & ~3;
    throw this.exceptions.stackOverflow(value);
  }

  divideByZero(): number {
    if (this.system.cells.CCR.has(CCR.DIV_0_TRP))
      throw new CpuFault('DIVBYZERO', 'division by zero');
    return 0;
  }

  /** Checks that the FPU may be used, and gives the running code a floating-point context. */
  startFloat(): void {
    const { state, system } = this;
    const access = system.cells.CPACR.get(CPACR.CP10);
    if (access !== 3 && !(access === 1 && state.privileged)) {
      const remedy = 'set CP10 and CP11 in CPACR at start-up';
      throw new CpuFault('NOCP', `a floating-point instruction while the FPU is off; ${remedy}`);
    }
    if (system.cells.FPCCR.has(FPCCR.ASPEN)) {
      if (!(state.control & CONTROL.FPCA)) this.fpu.fpscr = system.cells.FPDSCR.value;
      state.control |= FLOAT_CONTEXT;
    }
    this.floatReady = true;
  }

  breakpoint(number: number): void {
    this.synchronise();
    if ((this.pc - ROM_BASE) >>> 0 < ROM_SIZE) callRom(this, number);
    else if (number === SEMIHOSTING_CALL) this.semihosting.serve();
    else throw new CpuFault('DEBUGEVT', `BKPT ${number} with no debugger attached`);
  }

  undefinedInstruction(bits: number): never {
    throw new CpuFault('UNDEFINSTR', explainUndefined(bits));
  }

  unsupported(message: string): never {
    throw new Unsupported(message);
  }

  // For a debugger.

  halt(): void {
    this.halted = true;
    this.endBurst();
  }

  resume(): void {
    this.halted = false;
    if (this.activity === 'running') this.timer.at(this.clock.edge(this.cycle));
    else this.attend();
  }

  /** Goes on from another address, forgetting any fault or sleep at this one. */
  jumpTo(address: number): void {
    this.heldFault = undefined;
    this.r[PC] = address & ~1;
    this.r[SLOT.it] = 0;
    if (this.activity !== 'running') this.wake();
  }

  private attend(): void {
    if (this.activity === 'running') this.endBurst();
    else if (!this.timer.armed && this.wouldWake(this.activity)) this.timer.after(0);
  }

  private wouldWake(activity: Activity): boolean {
    if (activity === 'exited' || activity === 'aborted') return false;
    if (activity === 'wfe' ? this.event : activity === 'standby' && this.wakeUp.level) return true;
    const ignoresPrimask = activity === 'wfi' || activity === 'standby';
    const mask = ignoresPrimask ? this.special.maskWithoutPrimask : this.interrupts.mask;
    return this.interrupts.next(mask) !== NO_EXCEPTION;
  }

  private wake(): void {
    const slept = ASLEEP.includes(this.activity);
    if (this.activity === 'wfe') this.event = false;
    this.activity = 'running';
    const skipped = this.skipTo(this.scheduler.now + (slept ? this.power.wake() : 0));
    if (slept) this.cyclesAsleep += skipped;
  }

  private skipTo(time: number): number {
    const skipped = Math.max(0, this.clock.cyclesAt(time - 1) + 1 - this.cycle);
    this.cycle += skipped;
    return skipped;
  }

  private run(): void {
    if (this.halted) return;
    if (this.activity !== 'running') this.wake();
    // The clock has passed a halted core only if a TypeScript guest could not be paused with it.
    else if (this.supervisor) this.skipTo(this.scheduler.now);
    const end = this.cycle + QUANTUM;
    while (this.activity === 'running' && !this.halted) {
      const budget = Math.min(end, this.firstCycleOutOfReach()) - this.cycle;
      if (budget <= 0) return this.timer.at(this.clock.edge(this.cycle));
      this.burst(budget);
    }
    // Whoever looks at a halted core expects the clock to stand where it does.
    if (this.halted && this.firstCycleOutOfReach() > this.cycle) this.synchronise();
  }

  private firstCycleOutOfReach(): number {
    const { nextDue, horizon, now } = this.scheduler;
    const last = Math.min(nextDue - 1, Math.max(horizon, now));
    if (last !== this.lastHorizon) {
      this.lastHorizon = last;
      this.cycleAfterHorizon = last === Infinity ? Infinity : this.clock.cyclesAt(last) + 1;
    }
    return this.cycleAfterHorizon;
  }

  /** Takes or leaves one exception, or runs instructions that start within `budget` cycles. */
  private burst(budget: number): void {
    const { r, heldFault } = this;
    this.memory.choosePaths();
    this.heldFault = undefined;
    try {
      if (heldFault !== undefined) this.takeHeldFault(heldFault);
      else if (!this.exceptions.step()) this.execute(budget);
    } catch (error) {
      this.meet(asFault(error));
    }
    this.cycle += r[SLOT.elapsed] + this.stalled;
    r[SLOT.elapsed] = this.stalled = 0;
  }

  private execute(budget: number): void {
    const { r, code, supervisor } = this;
    r[SLOT.limit] = budget;
    if (supervisor?.watchesInstructions) {
      r[SLOT.limit] = 1;
      supervisor.beforeInstruction(this.pc);
      if (this.halted) return;
    }
    const { elapsed, limit, it } = SLOT;
    let cycles = 0;
    let address = r[PC];
    do {
      const entry = code.find(address, r[it]);
      r[elapsed] = cycles = entry.run(entry.at, cycles);
      address = r[PC];
    } while (cycles < r[limit] && address >= 0);
  }

  private meet(fault: Fault): void {
    this.synchronise();
    this.supervisor?.beforeFault(fault);
    if (this.halted) this.heldFault = fault;
    else this.exceptions.raise(fault);
  }

  private takeHeldFault(fault: Fault): void {
    if (fault instanceof CpuFault && fault.kind === 'DEBUGEVT') this.r[PC] += 2;
    else this.exceptions.raise(fault);
  }
}
