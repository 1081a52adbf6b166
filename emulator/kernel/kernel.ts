import { type Bus, BusFault } from '../../bus/bus.js';
import { type DiagnosticType, qualify } from '../../bus/diagnostic-log.js';
import type { AccessSize } from '../../bus/memory.js';
import type { Observatory, Probe } from '../../bus/probe.js';
import type { ChipFrame } from '../../peripherals/block.js';
import type { ChipDescription } from '../../peripherals/description.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { SECOND } from '../../scheduler/time.js';
import { Calls } from './calls.js';
import { COSTS } from './costs.js';
import { BLOCKING_IN_HANDLER } from './diagnostics.js';
import { GuestMemory } from './guest-memory.js';
import { type Context, type HandlerHost, Handlers } from './handlers.js';
import { Halt, RunControl } from '../../bus/run-control.js';
import type { Call, Task } from './task.js';
import { type TaskHost, type TaskWatcher, Tasks } from './tasks.js';

/** What a kernel runs on. */
export interface Hardware extends ChipFrame {
  readonly observatory: Observatory;
  readonly control: RunControl;
  print(data: string | Uint8Array): void;
}

/** Decides what the chip does while no guest code runs. */
export interface IdlePolicy {
  sleep(): void;
  /** Returns how many ns pass before code can run. */
  wake(): number;
}

const MAIN_PRIORITY = 1;

/**
 * Which board's guest code is running. It is set only while that code is on the stack, and a
 * simulation runs in synchronous slices, so simulations in one process never see each other.
 */
export const running: { kernel: Kernel | undefined } = { kernel: undefined };

/** The RTOS under one board's TypeScript guest, and the only way for drivers to reach the chip. */
export class Kernel implements TaskHost, HandlerHost {
  readonly scheduler: Scheduler;
  /** While the chip is in reset, one that has ended, so that the guest stops and ends no run. */
  control: RunControl;
  readonly bus: Bus;
  readonly chip: ChipDescription;
  // Each boot makes these afresh.
  tasks!: Tasks;
  handlers!: Handlers;
  calls!: Calls;
  memory!: GuestMemory;
  /** The guest's running timers, for `nextWakeUp`. */
  readonly alarms = new Set<Timer>();
  idlePolicy: IdlePolicy | undefined = undefined;
  taskWatcher: TaskWatcher | undefined = undefined;

  private main!: Task;
  private stopped = false;
  /** Breaks out of the wait or the access in which a reset has found the guest. */
  private readonly unwindTimer: Timer;
  private readonly states = new Map<unknown, unknown>();
  /** A cycle is this many twelfths of a nanosecond, so time is charged with no rounding drift. */
  private readonly twelfthsPerCycle: number;
  private twelfthsOwed = 0;
  private idling = false;
  private awakeAt = 0;

  constructor(
    readonly hardware: Hardware,
    private readonly firstTask: () => unknown,
    /** Runs at each boot, before the guest does. */
    private readonly setUp: (kernel: Kernel) => void,
  ) {
    this.scheduler = hardware.scheduler;
    this.control = hardware.control;
    this.bus = hardware.bus;
    this.chip = hardware.description;
    this.twelfthsPerCycle = ((12 * SECOND) / this.chip.clocks.cpu) | 0;
    this.unwindTimer = this.scheduler.timer('end of the guest', () => {
      if (running.kernel === this) throw new Halt();
    });
    hardware.resets.watch({ cleared: () => this.stop() });
    this.boot();
    hardware.observatory.locators.set(hardware.name, (block) => this.calls.locate(block));
  }

  // For drivers.

  get now(): number {
    return this.scheduler.now;
  }

  get context(): Context {
    return this.handlers.context;
  }

  /** A driver's static variables: one set for each board, made by `create` on first use. */
  state<State>(create: (kernel: Kernel) => State): State {
    let state = this.states.get(create) as State | undefined;
    if (state === undefined) this.states.set(create, (state = create(this)));
    return state;
  }

  /** For a driver's own diagnostics and logs about a block. */
  probe(block: string): Probe {
    return this.hardware.observatory.probe(this.hardware.name, block);
  }

  /**
   * Begins an API function: charges for it and notes the guest's line, which later diagnostics
   * about `block` and its devices will name.
   */
  enter(name: string, block?: string, cycles: number = COSTS.driverCall): Call {
    const inTask = this.handlers.context === 'task';
    const call = this.calls.begin(name, inTask ? this.tasks.current : undefined);
    if (!inTask) this.handlers.mayHaveContinuations = true;
    if (block !== undefined) this.calls.blame(block, call);
    this.charge(cycles);
    return call;
  }

  /** Ends the run unless a task is calling. A call that may block starts with this. */
  requireTask(what: string): Task {
    const { current } = this.tasks;
    if (this.handlers.context !== 'task' || current === undefined) {
      const place = this.handlers.context === 'hwi' ? 'Hwi' : 'Swi';
      const message = `${what} may block, which a ${place} or a callback must not do; post a semaphore and make the call from a task`;
      this.fail(BLOCKING_IN_HANDLER, message);
    }
    this.checkMayRun();
    return current;
  }

  read32(address: number): number {
    return this.read(address, 4);
  }

  write32(address: number, value: number): void {
    this.write(address, value, 4);
  }

  read(address: number, size: AccessSize): number {
    let value;
    try {
      value = this.bus.read(address, size);
    } catch (error) {
      this.abort(error);
    }
    this.charge(COSTS.busAccess);
    return value;
  }

  write(address: number, value: number, size: AccessSize): void {
    try {
      this.bus.write(address, value, size);
    } catch (error) {
      this.abort(error);
    }
    this.charge(COSTS.busAccess);
  }

  /** Read, clear, set, write. */
  modify32(address: number, clear: number, set: number): void {
    this.write32(address, (this.read32(address) & ~clear) | set);
  }

  /** Spends up to 17 million CPU cycles: runs what falls due and takes pending interrupts. */
  charge(cycles: number): void {
    const { scheduler } = this;
    const twelfths = (this.twelfthsOwed + cycles * this.twelfthsPerCycle) | 0;
    const whole = (twelfths / 12) | 0;
    this.twelfthsOwed = twelfths - whole * 12;
    try {
      scheduler.advanceTo(scheduler.now + whole);
    } catch (error) {
      this.abort(error);
    }
    if (this.stopped) throw new Halt();
  }

  /** Brings every lazy model up to the clock. */
  catchUp(): void {
    try {
      this.bus.catchUp();
    } catch (error) {
      this.abort(error);
    }
  }

  /** Computes for a long time: unlike with `charge`, handlers that interrupt it make it end later. */
  busy(cycles: number): void {
    const { scheduler, handlers } = this;
    // Twelve cycles are a whole number of ns; `charge` takes the few that are left over.
    const rest = cycles % 12;
    const spentBefore = handlers.timeSpent;
    const endIfUndisturbed = scheduler.now + ((cycles - rest) / 12) * this.twelfthsPerCycle;
    const end = (): number => endIfUndisturbed + handlers.timeSpent - spentBefore;
    try {
      while (scheduler.now < end()) scheduler.advanceTo(end());
    } catch (error) {
      this.abort(error);
    }
    this.charge(rest);
    this.catchUp();
  }

  /** Blocks the calling task for `duration` ns. */
  sleep(duration: number): Promise<boolean> {
    return this.tasks.block('its sleep to end', duration);
  }

  /** Holds back every Hwi and Swi, and returns the key for `restoreInterrupts`. */
  disableInterrupts(): number {
    const key = this.hardware.interrupts.mask;
    this.hardware.interrupts.mask = 0;
    return key;
  }

  restoreInterrupts(key: number): void {
    this.hardware.interrupts.mask = key;
    this.handlers.requestSwis();
    this.charge(1);
  }

  /** Prints as the guest's `console.log` does, after anything that a terminal has received. */
  print(text: string): void {
    try {
      this.bus.catchUp();
      this.hardware.print(text);
    } catch (error) {
      this.abort(error);
    }
  }

  /** Reports an error of the guest's and ends the run. */
  fail(type: DiagnosticType, message: string, call?: Call): never {
    this.calls.blame('kernel', call);
    const line = this.calls.locate('kernel');
    this.control.end('failed', `${type.code}${line ? ` at ${line}` : ''}`);
    this.probe('kernel').report(type, message);
    throw new Halt();
  }

  /** When the earliest sleep, timeout or timer of the guest ends, or Infinity. */
  nextWakeUp(): number {
    let earliest = Infinity;
    for (const { timeout } of this.tasks.all) {
      if (timeout.armed) earliest = Math.min(earliest, timeout.due);
    }
    for (const alarm of this.alarms) earliest = Math.min(earliest, alarm.due);
    return earliest;
  }

  // For the rest of the kernel and the run loop.

  qualify(name: string): string {
    return qualify(this.hardware.name, name);
  }

  asGuest(work: () => void): void {
    const interrupted = running.kernel;
    running.kernel = this;
    try {
      work();
    } catch (error) {
      if (!this.stopped) throw error;
    } finally {
      running.kernel = interrupted;
      if (interrupted?.stopped) interrupted.unwindTimer.after(0);
    }
  }

  /** Stops guest code that outlives the run, or that did not await its last blocking call. */
  checkMayRun(): void {
    if (this.control.outcome !== undefined) throw new Halt();
    const { current } = this.tasks;
    if (current !== undefined && current.state !== 'running' && this.handlers.context === 'task') {
      this.tasks.failMissingAwait(current);
    }
  }

  get returned(): boolean {
    return !this.stopped && this.main.state === 'done';
  }

  get awaitsInput(): boolean {
    return this.stopped || this.handlers.awaitsInput;
  }

  get asleep(): boolean {
    const { readyCount, current } = this.tasks;
    return readyCount === 0 && current === undefined && this.handlers.context === 'task';
  }

  get effort(): number {
    return this.tasks.turns + this.handlers.timeSpent;
  }

  get readySince(): number {
    if (this.tasks.readyCount === 0 || this.stopped) return Infinity;
    return Math.max((this.tasks.best() as Task).readySince, this.awakeAt);
  }

  runNext(): boolean {
    if (this.stopped) return this.bootIfDue();
    if (this.tasks.readyCount === 0 || !this.wakeUp()) return false;
    try {
      this.tasks.runBest();
    } catch (error) {
      if (!this.stopped) throw error;
    }
    this.idleIfNothingToDo();
    return true;
  }

  describe(): string[] {
    return this.stopped ? [this.qualify(this.hardware.resets.describe())] : this.tasks.describe();
  }

  /** Leaves idle or standby. While it returns false, a dispatch is set for when code can run. */
  wakeUp(): boolean {
    if (this.stopped) return false;
    if (this.idling) {
      this.idling = false;
      this.awakeAt = this.scheduler.now + (this.idlePolicy?.wake() ?? 0);
    }
    if (this.scheduler.now >= this.awakeAt) return true;
    const { dispatchTimer } = this.handlers;
    if (!dispatchTimer.armed || dispatchTimer.due > this.awakeAt) dispatchTimer.at(this.awakeAt);
    return false;
  }

  idleIfNothingToDo(): void {
    if (this.stopped) return;
    if (this.tasks.readyCount > 0 || this.tasks.current !== undefined || this.idling) return;
    this.idling = true;
    this.idlePolicy?.sleep();
  }

  private boot(): void {
    const { hardware } = this;
    this.stopped = this.idling = false;
    this.control = hardware.control;
    this.states.clear();
    const probe = this.probe('kernel');
    this.tasks = new Tasks(this, probe);
    this.handlers = new Handlers(this, hardware.interrupts, probe);
    this.calls = new Calls();
    this.memory = new GuestMemory(this.bus, this.chip.memories.sram.base);
    this.main = this.tasks.create('main', MAIN_PRIORITY, this.firstTask);
    this.setUp(this);
  }

  /** The guest's tasks are never resumed, and what is on the stack is unwound. */
  private stop(): void {
    this.stopped = true;
    this.control = new RunControl(() => ({ status: 'passed', reason: '' }));
    this.control.end('passed', 'the chip was reset');
    this.handlers.dispatchTimer.cancel();
    for (const { timeout } of this.tasks.all) timeout.cancel();
    for (const alarm of this.alarms) alarm.cancel();
    this.alarms.clear();
    this.memory.unpinAll();
    this.unwindTimer.after(0);
  }

  /** Only the run loop calls this, so nothing of the last boot is on the stack. */
  private bootIfDue(): boolean {
    if (this.hardware.resets.stopped) return false;
    this.hardware.interrupts.reset();
    this.boot();
    return true;
  }

  /** Of what the hardware throws, only a bus fault is the guest's to catch. The rest ends the run. */
  private abort(error: unknown): never {
    if (error instanceof BusFault || error instanceof Halt) throw error;
    this.control.endWithError('a device or listener', error);
    throw new Halt();
  }
}
