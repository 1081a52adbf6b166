import { US } from '../../../scheduler/time.js';
import { type Course, type Drive, NO_TRIGGERS, SIGNAL, type Stop, type Triggers } from './drive.js';

/** How far back the search for the previous instruction starts, and how fast that grows. */
const FIRST_WINDOW = 20 * US;
const WINDOW_GROWTH = 16;

/** Something that GDB did to the run, and where. */
export interface RecordedChange {
  readonly position: number;
  apply(drive: Drive): void;
}

/** The run again from its start, in a session of its own that prints and saves nothing. */
export class Replay {
  private applied = 0;

  constructor(
    readonly drive: Drive,
    private readonly changes: readonly RecordedChange[],
  ) {}

  /** As `Drive.run`, making each change again on the way. */
  async run(course: Course, limit: number): Promise<Stop | undefined> {
    const { drive, changes } = this;
    for (;;) {
      const change = changes.at(this.applied);
      const next = change && change.position <= limit ? change : undefined;
      const stop = await drive.run(course, next?.position ?? limit);
      if (stop?.isFault && course.note) continue;
      if (stop || !next) return stop;
      this.applied++;
      next.apply(drive);
    }
  }

  /** Goes to a position, past any breakpoint. Only Ctrl-C stops it. */
  seek(position: number): Promise<Stop | undefined> {
    return this.run({ triggers: NO_TRIGGERS, steps: Infinity, note: () => undefined }, position);
  }
}

/** A place in the past, and why GDB stops there. */
export interface Destination {
  position: number;
  stop: Stop;
}

const START: Destination = { position: 0, stop: { signal: SIGNAL.trap, atStart: true } };

/** The last place before `limit` at which a trigger fires. Undefined if Ctrl-C ends the search. */
export async function lastTrigger(
  replay: Replay,
  triggers: Triggers,
  limit: number,
): Promise<Destination | undefined> {
  let last = START;
  const note = (stop: Stop, position: number): void => {
    if (position <= limit) last = { stop, position };
  };
  return (await replay.run({ triggers, steps: Infinity, note }, limit)) ? undefined : last;
}

/** Finds the instruction before a position. It keeps what it has seen, since steps come in runs. */
export class InstructionHistory {
  private positions: number[] = [];
  private end = 0;

  async before(limit: number, open: () => Promise<Replay>): Promise<Destination | undefined> {
    for (let window = FIRST_WINDOW; ; window *= WINDOW_GROWTH) {
      const position =
        limit <= this.end ? this.positions.findLast((each) => each < limit) : undefined;
      if (position !== undefined) return { position, stop: { signal: SIGNAL.trap } };
      if (window > Math.max(limit * WINDOW_GROWTH, FIRST_WINDOW)) return START;
      const positions: number[] = [];
      const course = {
        triggers: NO_TRIGGERS,
        steps: 0,
        note: (_: Stop, at: number) => void positions.push(at),
      };
      const replay = await open();
      if ((await replay.seek(Math.max(0, limit - window))) ?? (await replay.run(course, limit)))
        return undefined;
      [this.positions, this.end] = [positions, limit];
    }
  }
}
