import { contains } from '../../peripherals/description.js';
import type { Clock } from '../../scheduler/clock.js';
import type { Timer } from '../../scheduler/scheduler.js';
import type { Symbols } from '../formats/image/symbols.js';
import { Arena, ENOUGH, QUANTUM } from './arena.js';
import { Convoy } from './convoy.js';
import { CORE_TIMER } from './core-clock.js';
import { ExceptionFrames, stackOverflow } from './exception-frames.js';
import { Exceptions } from './exceptions.js';
import { Executor } from './executor.js';
import { FaultReporter } from './fault-reporter.js';
import { asFault, CpuFault, type Fault } from './faults.js';
import { Fpu } from './fpu.js';
import { Journal } from './journal.js';
import { MemoryPort } from './memory-port.js';
import { CORE_MODELS } from './models.js';
import { Pace } from './pace.js';
import { Polling } from './polling/polling.js';
import type { CorePort } from './port.js';
import type { ProbeMemory } from './probe-memory.js';
import { SCS_REGISTERS } from './registers.js';
import { RomServices } from './rom-services.js';
import { RunAhead } from './run-ahead.js';
import { SEMIHOSTING_CALL, Semihosting } from './semihosting.js';
import { Sleep } from './sleep.js';
import { SpecialRegisters } from './special-registers.js';
import { CONTROL, CoreState, FLOAT_CONTEXT, PC, SLOT } from './state.js';
import { SystemControl } from './system-control.js';
import { CodeCache } from './translate/code-cache.js';
import { Decoder } from './translate/encoding.js';
import { Program } from './translate/program.js';
import type { Services } from './translate/services.js';
import { Stepper } from './translate/stepper.js';
import { VectorTable } from './vector-table.js';

const { CCR, CPACR, FPCCR, SCR } = SCS_REGISTERS;

/** A debugger. It stops the core with `halt`, which takes no simulated time. */
export interface Supervisor {
  /** While this holds, the core runs more slowly and calls `beforeInstruction` for each. */
  readonly watchesInstructions: boolean;
  beforeInstruction(address: number): void;
  /** If this halts the core, the fault is taken when it resumes. */
  beforeFault(fault: Fault): void;
}

/** A profiler. It is called between instructions from the cycle `due` on, and when the core rests. */
export interface Sampler {
  readonly due: number;
  sample(): void;
}

/**
 * A Cortex-M, driven by one timer. An instruction acts at the instant at which it starts, after
 * every other event that is due by then. The core works ahead of the clock only as far as the next
 * timer, so how its work is cut into bursts never shows.
 */
export class Core implements Services {
  readonly state: CoreState;
  readonly r: Int32Array;
  readonly fpu: Fpu;
  readonly pace: Pace;
  readonly sleep: Sleep;
  readonly memory: MemoryPort;
  readonly special: SpecialRegisters;
  readonly system: SystemControl;
  readonly exceptions: Exceptions;
  readonly faults: FaultReporter;
  readonly code: CodeCache;
  readonly polling: Polling;
  readonly probes: ProbeMemory;
  supervisor: Supervisor | undefined = undefined;
  sampler: Sampler | undefined = undefined;

  private readonly executor: Executor;
  private readonly journal: Journal;
  private readonly rom: RomServices;
  private readonly convoy: Convoy;
  private readonly semihosting: Semihosting;
  private readonly timer: Timer;
  private halted = false;
  private heldFault: Fault | undefined = undefined;

  constructor(
    readonly port: CorePort,
    private readonly clock: Clock,
    readonly symbols: Symbols,
  ) {
    const { encodings, timing } = CORE_MODELS[port.description.core.name];
    const arena = new Arena(port.ram, port.flash);
    this.probes = arena.probes;
    const r = (this.r = arena.slots);
    const state = (this.state = new CoreState(r));
    const fpu = (this.fpu = new Fpu(r.subarray(SLOT.fpscr)));
    const journal = (this.journal = new Journal(arena));
    const pace = (this.pace = new Pace(port.scheduler, clock, r, timing));
    const sleep = (this.sleep = new Sleep(port, state, pace));
    const memory = (this.memory = new MemoryPort(port.bus, arena, state, pace, journal));
    const special = (this.special = new SpecialRegisters(port, state));
    const requestReset = (): void => port.power.requestReset('cpu');
    const protect = memory.protect.bind(memory);
    const system = (this.system = new SystemControl(port, clock, state, requestReset, protect));
    const vectors = new VectorTable(port.bus, system.cells.VTOR);
    const faults = (this.faults = new FaultReporter(port, state, sleep, vectors, symbols));
    const frames = new ExceptionFrames(state, memory, fpu);
    const rom = (this.rom = new RomServices(port, state, pace, sleep));
    const parts = { rom, state, pace, sleep, frames, special, system, vectors, faults };
    this.exceptions = new Exceptions(port, parts);
    this.semihosting = new Semihosting(port, r, memory, sleep, faults);
    const program = new Program(port.bus, new Decoder(encodings, timing));
    this.code = new CodeCache(arena, program);
    this.polling = new Polling(r, program, memory, pace);
    const { code, polling } = this;
    const executor = (this.executor = new Executor(
      r,
      program,
      code,
      new Stepper(this, memory, arena.probes),
      memory,
      polling,
    ));
    this.timer = port.scheduler.timer(CORE_TIMER, () => this.run());
    const ahead = { r, pace, journal, executor, code, memory, interrupts: port.interrupts };
    this.convoy = Convoy.join(port.scheduler, new RunAhead(this.timer, ahead, () => this.isFree));
    this.timer.at(clock.edge(0));
    port.programmer.changeWatchers.push((address, length) => this.code.invalidate(address, length));
    port.power.wakeUp.watch(() => this.attend());
    port.interrupts.onRequest = () => this.attend();
    port.interrupts.onPending = () => {
      if (!system.cells.SCR.has(SCR.SEVONPEND)) return;
      state.event = true;
      this.attend();
    };
  }

  /** The chip is reset, and the core runs nothing until `boot`. */
  stop(): void {
    this.timer.cancel();
    this.sleep.activity = 'reset';
    this.sampler?.sample();
    this.faults.reset();
    this.heldFault = undefined;
  }

  /** Starts afresh from a vector table. */
  boot(vectorTable: number): void {
    this.state.reset();
    this.fpu.fpscr = 0;
    this.exceptions.reset(vectorTable);
    this.sleep.wake();
    this.timer.at(this.clock.edge(this.pace.cycle));
  }

  // For translated code.

  spin(): void {
    this.sleep.rest('spinning');
    if (this.sleep.activity === 'spinning') this.faults.onStandstill();
  }

  waitForInterrupt(): void {
    this.sleep.rest('wfi');
  }

  waitForEvent(): void {
    this.sleep.rest('wfe');
    this.state.event = false;
  }

  sendEvent(): void {
    this.state.event = true;
  }

  supervisorCall(): void {
    this.exceptions.supervisorCall();
  }

  passStackLimit(pointer: number): void {
    const { state } = this;
    if (pointer >>> 0 < state.stackLimits[state.stack]) throw stackOverflow(state, pointer);
    state.onStackGrowth?.((pointer & ~3) >>> 0, false);
  }

  checkUnprivileged(address: number, size: number, kind: 'read' | 'write'): void {
    this.system.mpu.checkUnprivileged(address, size, kind);
  }

  divideByZero(): void {
    if (this.system.cells.CCR.has(CCR.DIV_0_TRP))
      throw new CpuFault('DIVBYZERO', 'division by zero');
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
    state.floatReady = true;
  }

  breakpoint(number: number): void {
    this.pace.synchronise();
    const { rom } = this.port.description.memories;
    if (contains(rom, this.state.pc)) this.rom.call(number);
    else if (number === SEMIHOSTING_CALL) this.semihosting.serve();
    else throw new CpuFault('DEBUGEVT', `BKPT ${number} with no debugger attached`);
  }

  // For a debugger.

  /** Has `beforeInstruction` called at these addresses, while all other code runs at full speed. */
  setBreakpoints(addresses: ReadonlySet<number>): void {
    this.code.trap(addresses, () => {
      this.pace.synchronise();
      if (this.supervisor?.watchesInstructions === false)
        this.supervisor.beforeInstruction(this.state.pc);
      return !this.halted;
    });
  }

  halt(): void {
    this.halted = true;
    this.pace.endBurst();
  }

  resume(): void {
    this.halted = false;
    if (this.sleep.activity === 'running') this.timer.at(this.clock.edge(this.pace.cycle));
    else this.attend();
  }

  /** Goes on from another address, forgetting any fault or sleep at this one. */
  jumpTo(address: number): void {
    this.heldFault = undefined;
    this.r[PC] = address & ~1;
    this.r[SLOT.it] = 0;
    if (this.sleep.activity !== 'running') this.sleep.wake();
  }

  private attend(): void {
    if (this.sleep.activity === 'running') this.pace.endBurst();
    else if (!this.timer.armed && this.sleep.wouldWake()) this.timer.after(0);
  }

  private run(): void {
    const { pace, sleep, sampler } = this;
    if (this.halted) return;
    if (sleep.activity !== 'running') sleep.wake();
    // The clock has passed a halted core only if a TypeScript guest could not be paused with it.
    else if (this.supervisor) pace.skip(0, false);
    const start = pace.cycle;
    this.executor.refresh();
    while (sleep.activity === 'running' && !this.halted) {
      const budget = Math.min(start + QUANTUM, pace.firstCycleOutOfReach()) - pace.cycle;
      if (budget <= 0 || pace.cycle - start > ENOUGH || this.executor.isSpent)
        return this.giveWay();
      if (sampler && pace.cycle >= sampler.due) sampler.sample();
      this.burst(sampler ? Math.min(budget, sampler.due - pace.cycle) : budget);
    }
    if (sleep.activity !== 'running') sampler?.sample();
    // Whoever looks at a halted core expects the clock to stand where it does.
    if (this.halted && pace.firstCycleOutOfReach() > pace.cycle) pace.synchronise();
  }

  private giveWay(): void {
    this.timer.at(this.clock.edge(this.pace.cycle));
    this.convoy.advance();
  }

  private get isFree(): boolean {
    return (
      this.sleep.activity === 'running' &&
      !this.supervisor &&
      !this.sampler &&
      !this.code.isInstrumented &&
      !this.halted &&
      !this.heldFault
    );
  }

  /** Takes or leaves one exception, or runs instructions that start within `budget` cycles. */
  private burst(budget: number): void {
    const { heldFault } = this;
    this.code.require(this.memory.choosePaths());
    this.journal.empty();
    this.heldFault = undefined;
    try {
      if (heldFault !== undefined) this.takeHeldFault(heldFault);
      else if (!this.exceptions.step()) this.execute(budget);
    } catch (error) {
      this.meet(asFault(this.port.description, error));
    }
    this.pace.settle();
  }

  private execute(budget: number): void {
    const { executor, supervisor } = this;
    if (!supervisor?.watchesInstructions) return executor.run(budget);
    supervisor.beforeInstruction(this.state.pc);
    if (!this.halted) executor.step();
  }

  private meet(fault: Fault): void {
    this.pace.synchronise();
    this.supervisor?.beforeFault(fault);
    if (this.halted) this.heldFault = fault;
    else this.exceptions.raise(fault);
  }

  private takeHeldFault(fault: Fault): void {
    if (fault instanceof CpuFault && fault.kind === 'DEBUGEVT') this.r[PC] += 2;
    else this.exceptions.raise(fault);
  }
}
