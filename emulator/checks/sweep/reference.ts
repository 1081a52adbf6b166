import type { Machine } from '../../machine/machine.js';
import { turnOn, watchBusUse, watchWork, type Work } from './work.js';

/** Keeps memory flat for software whose every line differs. */
const KINDS_OF_WORK_LIMIT = 1000;
const LOOKS = 61;

interface Habit extends Work {
  /** When it was last done within the scenario's own time, or -1. */
  last: number;
  /** How often it was done in overtime, if it was still being done towards the end of that. */
  recurs: number;
}

/** What the undisturbed run does. It is plain data, so that it can go to a worker thread. */
export interface Reference {
  /** When the scenario's own time was over. */
  readonly end: number;
  readonly returned: boolean;
  /** False if it goes wrong after `until`, where a trial then cannot be judged either. */
  readonly lastsOvertime: boolean;
  readonly habits: ReadonlyMap<string, Habit>;
  /** For each bus that is used over and over: the pause that counts as the end of a round. */
  readonly pauses: ReadonlyMap<string, number>;
  /** For each bus, when it was last used. */
  readonly lastUses: ReadonlyMap<string, number>;
  /** Where the software was seen after `end`, and when last. */
  readonly places: ReadonlyMap<string, number>;
  /** Where it was seen most often, which is where it waits between rounds. */
  readonly home: string;
}

/** Watches the undisturbed run, which goes on for `until` again to show what it keeps doing. */
export class ReferenceRecorder {
  private readonly habits = new Map<string, Habit & { latest: number }>();
  /** For each bus, its two longest pauses in overtime. */
  private readonly longestPauses = new Map<string, number[]>();
  private readonly lastUses = new Map<string, number>();
  private readonly places = new Map<string, number>();
  private readonly sightings = new Map<string, number>();

  constructor(
    private readonly machine: Machine,
    private readonly until = Infinity,
  ) {
    watchWork(machine, (work) => this.note(work));
    watchBusUse(machine, 'watchWrites', (bus, pause) => this.noteUse(bus, pause));
  }

  /** Calls `onEnd` when the overtime is over. */
  beginOvertime(onEnd: () => void): void {
    let looks = 0;
    const timer = this.machine.scheduler.limitTimer('look at the software', () => {
      this.notePlace();
      if (++looks > LOOKS) onEnd();
      else timer.at(this.until * (1 + looks / LOOKS));
    });
    timer.after(0);
  }

  finish(passed: boolean): Reference {
    const { machine, until, lastUses, places } = this;
    const stillDone = (time: number): boolean => passed && time > 1.5 * until;
    this.notePlace();
    const habits = new Map<string, Habit>();
    for (const [text, { latest, ...habit }] of this.habits)
      habits.set(text, { ...habit, recurs: stillDone(latest) ? habit.recurs : 0 });
    const pauses = new Map<string, number>();
    for (const [bus, [longest, second = 0]] of this.longestPauses) {
      if (!stillDone(lastUses.get(bus) ?? 0)) continue;
      const turn = turnOn(bus);
      pauses.set(bus, longest / 2);
      habits.set(turn.text, { ...turn, last: -1, recurs: second >= longest / 2 ? 2 : 1 });
    }
    const end = Math.min(until, machine.duration);
    const { returned } = machine;
    const [[home]] = [...this.sightings].sort((a, b) => b[1] - a[1]);
    return { end, returned, lastsOvertime: passed, habits, pauses, lastUses, places, home };
  }

  private note(work: Work): void {
    const { now } = this.machine.scheduler;
    const habit = this.habits.get(work.text) ?? { ...work, last: -1, recurs: 0, latest: 0 };
    if (work.kind !== 'line' || this.habits.size < KINDS_OF_WORK_LIMIT)
      this.habits.set(work.text, habit);
    habit.latest = now;
    if (now > this.until) habit.recurs++;
    else habit.last = now;
  }

  private noteUse(bus: string, pause: number): void {
    const { now } = this.machine.scheduler;
    this.lastUses.set(bus, now);
    const longest = this.longestPauses.get(bus) ?? [];
    if (now <= this.until || pause <= (longest[1] ?? 0)) return;
    this.longestPauses.set(bus, [...longest, pause].sort((a, b) => b - a).slice(0, 2));
  }

  private notePlace(): void {
    const place = this.machine.describe().join('\n');
    this.places.set(place, this.machine.scheduler.now);
    this.sightings.set(place, (this.sightings.get(place) ?? 0) + 1);
  }
}
