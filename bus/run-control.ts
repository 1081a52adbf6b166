export type RunStatus = 'passed' | 'failed' | 'invalid' | 'hung' | 'interrupted';

/** Where a run left its golden trace, and how. */
export interface Departure {
  time: number;
  board: string;
  source: string;
  text: string;
}

export interface Outcome {
  status: RunStatus;
  /** Why the run ended, in one or more lines. */
  reason: string;
  departure?: Departure;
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

  constructor(private readonly explain: (culprit: string, error: unknown) => Outcome) {}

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
    this.outcome ??= this.explain(culprit, error);
  }
}
