import {
  EXCEPTION_COUNT,
  FIRST_INTERRUPT,
  type InterruptController,
  NO_EXCEPTION,
} from '../../bus/interrupts.js';
import type { Probe } from '../../bus/probe.js';
import { Halt, type RunControl } from '../../bus/run-control.js';
import { type ChipDescription, exceptionName } from '../../peripherals/description.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { COSTS } from './costs.js';
import { INTERRUPT_STORM } from './diagnostics.js';
import { drainMicrotasks, microtasks } from './microtasks.js';

export type Context = 'task' | 'swi' | 'hwi';

const LOWEST_HWI_PRIORITY = 0xf0;
const NO_SWI = -1;
const STORM_LENGTH = 10_000;

/** What running handlers needs of the kernel. */
export interface HandlerHost {
  readonly chip: ChipDescription;
  readonly scheduler: Scheduler;
  readonly control: RunControl;
  readonly bus: { catchUp(): void };
  charge(cycles: number): void;
  /** Runs `work` with API calls going to this board. */
  asGuest(work: () => void): void;
  /** False while the chip is still waking. */
  wakeUp(): boolean;
  idleIfNothingToDo(): void;
}

interface HwiOptions {
  /** As in the NVIC: 0 is the most urgent and 0xF0, the default, the least. */
  priority?: number;
  /** False when the interrupt only ever ends work that the guest began. Default true. */
  awaitsInput?: boolean;
}

export interface Hwi {
  readonly exception: number;
  readonly name: string;
  readonly handler: () => void;
  awaitsInput: boolean;
}

/** A software interrupt: it runs after every Hwi and before any task. */
export class Swi {
  posted = false;

  constructor(
    private readonly handlers: Handlers,
    readonly handler: () => void,
    /** A higher number preempts a lower one. */
    readonly priority: number,
  ) {}

  /** Posting again before it has run changes nothing. */
  post(): void {
    this.handlers.post(this);
  }
}

/** Runs the Hwis and Swis of one board, on top of whatever guest code they interrupt. */
export class Handlers {
  context: Context = 'task';
  /** Time spent in handlers so far, in ns. */
  timeSpent = 0;
  /** Set when a handler calls an API, since an async handler may then have left work queued. */
  mayHaveContinuations = false;
  /** Fires as soon as the scheduler next moves, which is how a handler interrupts an access. */
  readonly dispatchTimer: Timer;

  private readonly hwis = new Array<Hwi | undefined>(EXCEPTION_COUNT).fill(undefined);
  private readonly postedSwis: Swi[] = [];
  private swiPriority = NO_SWI;

  constructor(
    private readonly kernel: HandlerHost,
    private readonly interrupts: InterruptController,
    private readonly probe: Probe,
  ) {
    this.dispatchTimer = kernel.scheduler.timer('interrupt dispatch', () => this.dispatch());
    interrupts.onRequest = () => {
      if (!this.dispatchTimer.armed && interrupts.next() !== NO_EXCEPTION) {
        this.dispatchTimer.after(0);
      }
    };
  }

  get awaitsInput(): boolean {
    return this.hwis.some((hwi) => hwi?.awaitsInput && this.interrupts.enabled[hwi.exception]);
  }

  /** Installs a handler and enables its interrupt. */
  createHwi(exception: number, handler: () => void, options: HwiOptions = {}): Hwi {
    const name = exceptionName(this.kernel.chip, exception);
    if (!(
      Number.isInteger(exception) &&
      exception >= FIRST_INTERRUPT &&
      exception < EXCEPTION_COUNT
    )) {
      const range = `${FIRST_INTERRUPT} to ${EXCEPTION_COUNT - 1}`;
      throw new RangeError(`an interrupt's exception number is from ${range}, not ${exception}`);
    }
    if (this.hwis[exception]) throw new Error(`interrupt ${name} has a handler already`);
    const hwi = { exception, name, handler, awaitsInput: options.awaitsInput ?? true };
    this.hwis[exception] = hwi;
    this.interrupts.setPriority(exception, (options.priority ?? LOWEST_HWI_PRIORITY) & 0xff);
    this.interrupts.setPending(exception, false);
    this.interrupts.setEnabled(exception, true);
    return hwi;
  }

  hasHwi(exception: number): boolean {
    return this.hwis[exception] !== undefined;
  }

  destroyHwi(hwi: Hwi): void {
    if (this.hwis[hwi.exception] !== hwi) return;
    this.interrupts.setEnabled(hwi.exception, false);
    this.hwis[hwi.exception] = undefined;
  }

  createSwi(handler: () => void, priority = 0): Swi {
    return new Swi(this, handler, priority);
  }

  post(swi: Swi): void {
    if (swi.posted) return;
    swi.posted = true;
    const after = this.postedSwis.findLastIndex((other) => other.priority >= swi.priority);
    if (after === this.postedSwis.length - 1) this.postedSwis.push(swi);
    else this.postedSwis.splice(after + 1, 0, swi);
    this.requestSwis();
  }

  /** Has the posted Swis run when the scheduler next moves, if they may. */
  requestSwis(): void {
    if (this.swiMayRun() && !this.dispatchTimer.armed) this.dispatchTimer.after(0);
  }

  private swiMayRun(): boolean {
    return (
      this.postedSwis.length > 0 &&
      this.postedSwis[0].priority > this.swiPriority &&
      this.interrupts.active.length === 0 &&
      this.interrupts.mask > LOWEST_HWI_PRIORITY
    );
  }

  private dispatch(): void {
    const { kernel, context, timeSpent } = this;
    if (!kernel.wakeUp()) return;
    const start = kernel.scheduler.now;
    try {
      kernel.asGuest(this.runEverythingDue);
    } catch (error) {
      kernel.control.endWithError(`a ${this.context === 'hwi' ? 'Hwi' : 'Swi'}`, error);
      throw new Halt();
    } finally {
      this.context = context;
    }
    this.dispatchTimer.cancel();
    this.timeSpent = timeSpent + kernel.scheduler.now - start;
    if (context === 'task') kernel.idleIfNothingToDo();
  }

  private readonly runEverythingDue = (): void => {
    for (let runs = 1; ; runs++) {
      const exception = this.interrupts.next();
      if (exception !== NO_EXCEPTION) this.runHwi(this.hwis[exception] as Hwi, runs);
      else if (this.swiMayRun()) this.runSwi(this.postedSwis.shift() as Swi);
      else return;
    }
  };

  private runHwi({ exception, name, handler }: Hwi, runsInARow: number): void {
    const { kernel, interrupts, probe } = this;
    this.context = 'hwi';
    interrupts.enter(exception);
    if (interrupts.extraLatency !== 0) {
      const arrival = kernel.scheduler.now + interrupts.extraLatency;
      interrupts.extraLatency = 0;
      kernel.scheduler.advanceTo(arrival);
    }
    kernel.charge(COSTS.interruptEntry);
    if (runsInARow === STORM_LENGTH) {
      const message = `handlers have run ${STORM_LENGTH} times with no gap for a task, lately ${name}; clear the cause in the handler`;
      probe.report(INTERRUPT_STORM, message);
    }
    if (probe.wants.interrupt) probe.emit('interrupt', { phase: 'enter', exception, name });
    this.call(handler);
    kernel.charge(COSTS.interruptExit);
    if (probe.wants.interrupt) probe.emit('interrupt', { phase: 'exit', exception, name });
    interrupts.exit();
  }

  private runSwi(swi: Swi): void {
    const outerPriority = this.swiPriority;
    this.context = 'swi';
    this.swiPriority = swi.priority;
    swi.posted = false;
    this.kernel.charge(COSTS.swiEntry);
    this.call(swi.handler);
    this.swiPriority = outerPriority;
  }

  private call(handler: () => void): void {
    this.kernel.bus.catchUp();
    handler();
    if (this.mayHaveContinuations && !microtasks.draining) {
      this.mayHaveContinuations = false;
      drainMicrotasks();
    }
  }
}
