import type { Fault, FaultKind } from '../../../bus/faults.js';
import type { Machine } from '../../machine/machine.js';
import type { Reference } from './reference.js';
import { turnOn, watchBusUse, watchWork, type Work } from './work.js';

/** With no duration these stay, so the software can do no better than to notice and carry on. */
const LASTING: readonly FaultKind[] = ['stuck-sda', 'stuck-scl', 'device-gone', 'clock-error'];
/** Once is not enough: it may be the round in which the software gets stuck. */
const ROUNDS = 2;
/** Stands for any line that the undisturbed run never prints, which is taken to report trouble. */
const NEW_LINE = 'a new line';

/** Compares what software does after a fault with what it does when undisturbed. */
export class Recovery {
  /** Whether it has printed text that the scenario accepts as a clean error. */
  reportedCleanly = false;
  /** Grows with each step towards recovery. */
  progress = 0;

  private struck: { bus: string; time: number; lasting: boolean } | undefined = undefined;
  private readonly sinceFault = new Set<string>();
  private readonly inOvertime = new Map<string, number>();
  private restsAsUsual = false;
  /** Since the latest turn. */
  private wasHome = false;
  private lastTurn = -Infinity;

  constructor(
    private readonly machine: Machine,
    private readonly reference: Reference,
    accepted: readonly string[],
  ) {
    watchWork(machine, (work) => this.note(work));
    watchBusUse(machine, 'watchWrites', (bus, pause) => this.noteUse(bus, pause));
    // A driver that finds the bus busy gives up having only read. A wait that never ends also
    // reads, but does not come home in between.
    watchBusUse(machine, 'watchReads', (bus, pause) => {
      if (this.wasHome && bus === this.struck?.bus) this.noteUse(bus, pause);
    });
    const longest = Math.max(0, ...accepted.map(({ length }) => length));
    let tail = '';
    machine.observatory.events.on('console', ({ text }) => {
      if (!this.struck) return;
      tail = tail.slice(-longest - 1) + text;
      this.reportedCleanly ||= accepted.some((it) => tail.includes(it));
    });
  }

  noteFault(bus: string, { kind, duration }: Fault): void {
    const lasting = duration === undefined && LASTING.includes(kind);
    this.struck ??= { bus, time: this.machine.scheduler.now, lasting };
  }

  /** The work that the software has not got back to so far. Empty if it has recovered. */
  lostWork(): Work[] {
    const { machine, reference, struck } = this;
    // Software that comes to an end, where it would have gone on, has given up in good order.
    if (!struck || (machine.returned && !reference.returned)) return [];
    const place = machine.describe().join('\n');
    this.wasHome ||= place === reference.home;
    const lost = this.lostRoutine(struck.bus, struck.lasting);
    if (lost.length > 0 || reference.pauses.has(struck.bus)) return lost;
    return this.lostOneOffWork(struck.bus, struck.time, place);
  }

  private noteUse(bus: string, pause: number): void {
    const enough = this.reference.pauses.get(bus) ?? Infinity;
    if (pause < enough) return;
    if (bus === this.struck?.bus) {
      const { now } = this.machine.scheduler;
      // A round's first read and first write are one turn.
      if (now - this.lastTurn < enough) return;
      this.lastTurn = now;
      this.wasHome = false;
    }
    this.note(turnOn(bus));
  }

  private lostRoutine(bus: string, lasting: boolean): Work[] {
    const routine = [...this.reference.habits.values()].filter(({ recurs }) => recurs > 0);
    const lost = routine.filter(
      ({ text, recurs }) => (this.inOvertime.get(text) ?? 0) < Math.min(recurs, ROUNDS),
    );
    const keepsReporting = this.inOvertime.get(NEW_LINE) === ROUNDS;
    if (lost.length === routine.length && !keepsReporting) return lost;
    if (lasting && (this.reportedCleanly || keepsReporting)) return [];
    // Which lines are printed and which pins move may depend on data that the fault has spoilt.
    const matters = (work: Work): boolean =>
      work.kind === 'turn'
        ? work.bus === bus
        : !lasting && (work.bus === bus || work.kind === 'output');
    return lost.some(matters) ? lost : [];
  }

  private lostOneOffWork(bus: string, faultTime: number, place: string): Work[] {
    const { habits, places, lastUses } = this.reference;
    const seenThere = places.get(place) ?? -1;
    this.restsAsUsual ||= seenThere >= (lastUses.get(bus) ?? 0);
    if (this.restsAsUsual || this.sinceFault.has(NEW_LINE)) return [];
    return [...habits.values()].filter(
      ({ text, last }) => last >= faultTime && !this.sinceFault.has(text),
    );
  }

  private note({ kind, text }: Work): void {
    if (!this.struck) return;
    const overtime = this.machine.scheduler.now > this.reference.end;
    const usual = this.reference.habits.has(text);
    if (!usual && kind !== 'line') return;
    const key = usual ? text : NEW_LINE;
    this.sinceFault.add(key);
    const count = this.inOvertime.get(key) ?? 0;
    if (!overtime || count === ROUNDS) return;
    this.inOvertime.set(key, count + 1);
    this.progress++;
  }
}
