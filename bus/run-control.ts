import { inspect } from 'node:util';
import { TimeStalledError } from '../scheduler/scheduler.js';
import { InputError } from '../emulator/input/input-error.js';
import { guestFramesOf } from '../emulator/input/call-site.js';

export const EXIT_CODES = { passed: 0, failed: 1, invalid: 2, hung: 3, interrupted: 130 } as const;

export type RunStatus = keyof typeof EXIT_CODES;

export interface Outcome {
  status: RunStatus;
  /** Why the run ended, in one or more lines. */
  reason: string;
}

/** Unwinds guest code that is still on the stack when the run ends. */
export class Halt extends Error {
  constructor() {
    super('the simulation has ended');
  }
}

/** Records how a run ends. The first outcome stands, even if guest code catches the `Halt`. */
export class RunControl {
  outcome: Outcome | undefined = undefined;

  end(status: RunStatus, reason: string): void {
    this.outcome ??= { status, reason };
  }

  /** Ends the run from inside guest code, a timer or a listener. */
  halt(status: RunStatus, reason: string): never {
    this.end(status, reason);
    throw new Halt();
  }

  /** Ends the run for something that `culprit`, such as a task or a handler, threw. */
  endWithError(culprit: string, error: unknown): void {
    if (this.outcome) return;
    if (error instanceof InputError) return this.end('invalid', error.message);
    if (error instanceof TimeStalledError) return this.end('hung', error.message);
    const frames = new Set(error instanceof Error ? guestFramesOf(error) : []);
    const what = error instanceof Error || typeof error === 'string' ? error : inspect(error);
    const lines = [`${culprit} threw ${what}`, ...[...frames].map((frame) => `  at ${frame}`)];
    this.end('failed', lines.join('\n'));
  }
}
