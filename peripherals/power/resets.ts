import type { ResetCause } from '../../bus/events.js';
import { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { US } from '../../scheduler/time.js';

/** From the end of a reset to the software's first instruction. An estimate. */
export const BOOT_TIME = 350 * US;

/** These turn the core's supply off, so that SRAM is lost. The first is the strongest. */
const COLD: readonly ResetCause[] = ['power-on', 'pin', 'shutdown'];

export const isCold = (cause: ResetCause): boolean => COLD.includes(cause);

export interface ResetWatcher {
  /** The chip stops, though its blocks are still as they were. */
  stop?(cause: ResetCause): void;
  /** Every block has been reset. */
  cleared?(cause: ResetCause): void;
  /** Nothing holds the chip any longer, and it begins to boot. */
  released?(cause: ResetCause): void;
  /** The software starts. */
  start?(cause: ResetCause): void;
}

export interface ResetsPort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  /** Runs `action` with diagnostics turned off. */
  quietly(action: () => void): void;
  resetBlocks(cause: ResetCause): void;
}

/** Takes the chip through each reset: it stops, is cleared, may be held, boots, and starts. */
export class Resets {
  /** Of the latest reset. */
  cause: ResetCause = 'power-on';
  /** When the software last started. The chip's timers count from here. */
  bootedAt = 0;
  /** True from a reset until the software starts. */
  stopped = false;
  /** Low during a power cut, which the board's parts suffer too. */
  readonly supply = new Line(true);

  private readonly watchers: ResetWatcher[] = [];
  private readonly stopTimer: Timer;
  private readonly releaseTimer: Timer;
  private readonly startTimer: Timer;
  private requested: ResetCause | undefined = undefined;
  private held = false;
  private pinHeldUntil = 0;
  private offUntil = 0;

  constructor(private readonly port: ResetsPort) {
    const { scheduler } = port;
    this.stopTimer = scheduler.timer('reset', () => this.stop());
    this.releaseTimer = scheduler.timer('end of the reset', () => this.release());
    this.startTimer = scheduler.timer('boot', () => this.start());
  }

  watch(watcher: ResetWatcher): void {
    this.watchers.push(watcher);
  }

  /**
   * Resets the chip at this instant, once the access or event in hand is over. `duration` is how
   * long the pin is held or the supply is off. A shutdown lasts until `wake`.
   */
  request(cause: ResetCause, duration = 0): void {
    const until = this.port.scheduler.now + duration;
    if (cause === 'power-on') this.offUntil = Math.max(this.offUntil, until);
    if (cause === 'pin') this.pinHeldUntil = Math.max(this.pinHeldUntil, until);
    const rival = this.requested ?? (this.holding ? this.cause : undefined);
    // A chip that is off or held ignores a lesser reset, but the debugger can end a shutdown.
    const yields = rival === 'shutdown' && cause === 'debugger';
    if (rival !== undefined && strength(cause) <= strength(rival) && !yields) return;
    this.requested = cause;
    this.stopTimer.after(0);
  }

  /** Ends a shutdown. */
  wake(): void {
    if (this.held && this.cause === 'shutdown') this.releaseTimer.after(0);
  }

  /** Why the software does not run, while it is stopped. */
  describe(): string {
    if (!this.supply.level) return 'chip has no power';
    if (!this.held) return 'chip is booting';
    return this.cause === 'shutdown'
      ? 'chip is in shutdown, until a pin wakes it'
      : 'chip is held in reset';
  }

  /** False for a power cut that is over, while only the pin still holds the chip. */
  private get holding(): boolean {
    return this.held && !(this.cause === 'power-on' && this.supply.level);
  }

  private stop(): void {
    const { port } = this;
    const cause = (this.cause = this.requested as ResetCause);
    this.requested = undefined;
    this.startTimer.cancel();
    this.releaseTimer.at(cause === 'shutdown' ? Infinity : 0);
    if (!comesBack(cause)) port.probe.emit('reset', { cause });
    this.held = true;
    this.tell('stop');
    this.stopped = true;
    port.quietly(() => {
      // Parts go first, so that none takes a chip select that is let go for the end of a command.
      this.supply.set(cause !== 'power-on');
      port.resetBlocks(cause);
      this.tell('cleared');
    });
  }

  private release(): void {
    const { cause, port } = this;
    const { now } = port.scheduler;
    if (now < this.offUntil) return this.releaseTimer.at(this.offUntil);
    this.supply.set(true);
    if (now < this.pinHeldUntil) return this.releaseTimer.at(this.pinHeldUntil);
    this.held = false;
    if (comesBack(cause)) port.probe.emit('reset', { cause });
    this.startTimer.after(BOOT_TIME);
    this.tell('released');
  }

  private start(): void {
    this.stopped = false;
    this.bootedAt = this.port.scheduler.now;
    this.tell('start');
  }

  private tell(step: keyof ResetWatcher): void {
    for (const watcher of this.watchers) watcher[step]?.(this.cause);
  }
}

const strength = (cause: ResetCause): number => (isCold(cause) ? 3 - COLD.indexOf(cause) : 0);

/** For these the chip first goes off, and the reset is its return. */
const comesBack = (cause: ResetCause): boolean => cause === 'power-on' || cause === 'shutdown';
