import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import { formatDuration } from '../../scheduler/time.js';
import type { DeviceContext } from '../board/context.js';
import { DEVICE_MISUSE, DEVICE_NOT_READY } from './diagnostics.js';

/** The time after power-up, a reset or a wake-up in which a part does not listen. */
export class Delay {
  private endsAt = -Infinity;
  private length = 0;
  private cause = '';

  constructor(private readonly context: DeviceContext<unknown>) {}

  /** `cause` follows the word "after". */
  begin(cause: string, length: number, time = this.context.now()): void {
    this.endsAt = time + length;
    this.length = length;
    this.cause = cause;
  }

  running(time = this.context.now()): boolean {
    return time < this.endsAt;
  }

  explain(what: string, time = this.context.now()): string {
    const { cause, length, endsAt } = this;
    return `${what} comes ${formatDuration(time - endsAt + length)} after ${cause}, and the part needs ${formatDuration(length)}; wait that long first`;
  }

  /** True if `what` comes too early, which is then named. */
  refuses(what: string, time = this.context.now()): boolean {
    if (!this.running(time)) return false;
    this.context.report(DEVICE_NOT_READY, this.explain(what, time), this.cause, time);
    return true;
  }
}

/** Polling is no mistake: a refusal is named only once the software has given up on it. */
export class Polls {
  private confirm: (() => void) | undefined = undefined;
  private since = 0;

  /** A run that is stopped within `patience` of a refusal has not shown what the software would do. */
  constructor(
    private readonly context: DeviceContext<unknown>,
    patience: number,
  ) {
    context.onFinish((cutShort) => {
      if (!cutShort || context.now() - this.since > patience) this.givenUp();
    });
  }

  refused(type: DiagnosticType, message: string): void {
    if (this.confirm) return;
    this.confirm = this.context.suspect(type, message);
    this.since = this.context.now();
  }

  answered(): void {
    this.confirm = undefined;
  }

  givenUp(): void {
    this.confirm?.();
    this.confirm = undefined;
  }
}

/** An input that holds a part in reset while it is low. Left unwired, it is high. */
export class ResetPin {
  private fellAt: number | undefined = undefined;

  /** `reset` runs on both edges. */
  constructor(
    private readonly context: DeviceContext<unknown>,
    private readonly name: string,
    shortestPulse: number,
    reset: () => void,
  ) {
    const pin = context.pin(name);
    pin.pull('up', 'leak');
    if (pin.level === 0) this.fellAt = -Infinity;
    pin.watch(() => {
      const now = context.now();
      const pulse = now - (this.fellAt ?? -Infinity);
      this.fellAt = pin.level === 0 ? now : undefined;
      if (pulse < shortestPulse) {
        const message = `its ${name} pin is low for ${formatDuration(pulse)}, which may not reset it; hold it for ${formatDuration(shortestPulse)}`;
        context.report(DEVICE_MISUSE, message, name);
      }
      reset();
    });
  }

  get held(): boolean {
    return this.fellAt !== undefined;
  }

  /** True while the part is held in reset, which is then named. */
  refuses(): boolean {
    if (!this.held) return false;
    const message = `it is spoken to while its ${this.name} pin is low, and does not answer; drive the pin high first`;
    this.context.report(DEVICE_NOT_READY, message, this.name);
    return true;
  }
}
