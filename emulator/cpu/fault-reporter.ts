import { hex } from '../../bus/format.js';
import { CORE_EXCEPTION, exceptionName, isMainline } from '../../peripherals/description.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { formatTime, MS, US } from '../../scheduler/time.js';
import type { Symbols } from '../formats/image/symbols.js';
import { backtrace } from './backtrace.js';
import { FIRMWARE_STOPPED, HANDLED_FAULT, HARD_FAULT } from './diagnostics.js';
import { CpuFault, type Fault, FAULT_CAUSES } from './faults.js';
import type { CorePort } from './port.js';
import type { Sleep } from './sleep.js';
import { type CoreState, LR, PC, PROCESS_STACK, SP } from './state.js';
import type { VectorTable } from './vector-table.js';

const { HardFault, UsageFault } = CORE_EXCEPTION;

/** How long a fault's handler gets to print what it knows. */
const HANDLER_GRACE = 100 * MS;
const QUIET_CHECK_INTERVAL = 100 * US;
/** An access this close to SP is taken to be to the stack. */
const STACK_REACH = 1024;
/** A write below this address is taken to be to a member or an element at a null pointer. */
const NULL_REACH = 1024;
const CALLERS_SHOWN = 16;

/** Describes faults, and ends the run for those that the firmware does not get over. */
export class FaultReporter {
  /** The name of the RTOS's task, if there is one. */
  runningTask: () => string | undefined = () => undefined;

  private readonly graceTimer: Timer;
  /** The report of the fault that fails the run, or else of the latest that a handler was given. */
  private lines: string[] = [];
  /** True once an error has been reported, so that the run fails even if `until` ends it first. */
  private doomed = false;
  /** True once the run's reason holds the report, so that the summary need not. */
  private printed = false;
  /** The report of the latest error that a reset has got the firmware over. */
  private beforeReset: string[] = [];
  private lockedUp = false;

  constructor(
    private readonly port: Omit<CorePort, 'flash'>,
    private readonly state: CoreState,
    private readonly sleep: Pick<Sleep, 'rest'>,
    private readonly vectors: VectorTable,
    private readonly symbols: Symbols,
  ) {
    this.graceTimer = port.scheduler.timer('end after a fault', () => this.onStandstill());
  }

  /** For the run's closing summary. */
  summary(): string[] {
    if (this.printed) return [];
    return this.doomed ? this.lines : this.beforeReset;
  }

  /** Notes a fault for which the core is about to enter the handler of `exception`. */
  report(fault: CpuFault, exception: number): void {
    const hard = exception === HardFault;
    const message = `${this.causeOf(fault)}: ${this.explain(fault)}`;
    this.port.probe.report(hard ? HARD_FAULT : HANDLED_FAULT, message, fault.kind);
    if (!this.doomed) {
      this.lines = this.describe(fault);
      this.graceTimer.after(HANDLER_GRACE);
    }
    this.doomed ||= hard;
    const handler = this.vectors.at(exception) ?? 0;
    if (!(handler & 1) || !this.port.bus.memoryAt(handler)) this.abort(message, this.lines);
  }

  /** Stops the core for a fault that no handler can be given. */
  fail(fault: Fault): void {
    this.abort(fault.message, this.describeLast(fault));
  }

  /** A fault that not even HardFault can take resets the chip. A second one ends the run. */
  lockUp(fault: CpuFault): void {
    if (this.lockedUp) return this.fail(fault);
    if (!this.doomed) this.port.probe.report(FIRMWARE_STOPPED, fault.message);
    this.lines = this.describeLast(fault);
    this.doomed = this.lockedUp = true;
    this.sleep.rest('aborted');
    this.port.power.requestReset('lock-up');
  }

  /** The firmware gets a fresh start. What has been reported still fails the run, unless allowed. */
  reset(): void {
    this.graceTimer.cancel();
    if (this.doomed) this.beforeReset = this.lines;
    this.doomed = false;
  }

  /** Stops the core for good, and fails the run with `lines`. */
  abort(message: string, lines: string[]): void {
    this.sleep.rest('aborted');
    if (!this.doomed) this.port.probe.report(FIRMWARE_STOPPED, message);
    this.doomed = true;
    this.lines = lines;
    this.failOnceQuiet();
  }

  /** Ends the run if the core, which has stopped or had its time, is not over a fault. */
  onStandstill(): void {
    if (this.port.power.watchdogRuns()) return;
    if (this.handlingFault || this.doomed) this.failOnceQuiet();
  }

  /** Ends the run as soon as what the firmware has printed has got out. */
  private failOnceQuiet(): void {
    const { scheduler, host } = this.port;
    this.graceTimer.cancel();
    const deadline = scheduler.now + HANDLER_GRACE;
    const timer = scheduler.timer('end of the firmware', () => {
      if (host.isSending() && scheduler.now < deadline) return timer.after(QUIET_CHECK_INTERVAL);
      this.printed = true;
      host.fail(this.lines.join('\n  '));
    });
    timer.after(0);
  }

  private get handlingFault(): boolean {
    return this.port.interrupts.active.some((n) => n >= HardFault && n <= UsageFault);
  }

  /** Adds the likely mistake, where the core's state gives it away. */
  private explain(fault: Fault): string {
    if (!(fault instanceof CpuFault)) return fault.message;
    const { kind, address = Infinity, message } = fault;
    const { r, exception } = this.state;
    if (address < this.port.ram.base && Math.abs(address - r[SP]) < STACK_REACH)
      return `${message}; the stack has overflowed`;
    if (address < NULL_REACH) return `${message}; that is a write through a null pointer`;
    const task = this.state.stack === PROCESS_STACK ? this.runningTask() : undefined;
    if (kind === 'STKOF' && task) return `${message}; enlarge the stack of task ${task}`;
    const atEntry = exception !== 0 && this.vectors.at(exception) === (r[PC] ^ 1) >>> 0;
    return atEntry && kind === 'INVSTATE'
      ? `${message}; the vector table has no handler for ${this.nameOf(exception)}`
      : message;
  }

  private describeLast(fault: Fault): string[] {
    const place = this.symbols.describe(this.state.pc);
    return this.handlingFault
      ? [...this.lines, `its handler then failed in ${place}: ${fault.message}`]
      : this.describe(fault);
  }

  private describe(fault: Fault): string[] {
    const { state, symbols, port } = this;
    const { r, pc } = state;
    const cell = (name: string, value: number): string => `${name.padEnd(4)}${hex(value, 8)}`;
    const cells = [
      ...Array.from({ length: 13 }, (_, n) => cell(`r${n}`, r[n])),
      cell('sp', r[SP]),
      cell('lr', r[LR]),
      cell('pc', pc),
    ];
    const mode = state.exception ? `the ${this.nameOf(state.exception)} handler` : 'thread mode';
    const [place, ...callers] = backtrace(port, state, symbols);
    const what = fault instanceof CpuFault ? `faulted with a ${this.causeOf(fault)}` : 'stopped';
    return [
      `${port.host.title} ${what} at ${formatTime(port.scheduler.now)}: ${this.explain(fault)}`,
      `  in ${place}`,
      ...callers.slice(0, CALLERS_SHOWN).map((caller) => `  ${caller}`),
      ...[0, 4, 8, 12].map((n) => `  ${cells.slice(n, n + 4).join('  ')}`),
      `  xpsr ${hex(state.xpsr, 8)}, in ${mode}`,
    ];
  }

  /** `BusFault (PRECISERR)`. */
  private causeOf({ kind }: CpuFault): string {
    const exception = isMainline(this.port.description) ? FAULT_CAUSES[kind][0] : HardFault;
    return `${this.nameOf(exception)} (${kind})`;
  }

  private nameOf(exception: number): string {
    return exceptionName(this.port.description, exception);
  }
}
