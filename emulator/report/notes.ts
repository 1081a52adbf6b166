import type { Diagnostic } from '../../bus/diagnostic-log.js';
import type { EventOf, EventStream } from '../../bus/events.js';
import type { Outcome } from '../../bus/run-control.js';
import { RESET_WORDS } from '../../peripherals/power/reset-log.js';
import { formatDuration } from '../../scheduler/time.js';
import type { Note } from './format.js';

export const NOTE_LIMIT = 5000;
/** A longer line of console output goes on in the next note. */
const LINE_LIMIT = 400;

/** Keeps the first and the last notes, half of the limit each. */
class NoteList {
  dropped = 0;

  private readonly first: Note[] = [];
  private readonly ring: Note[] = [];

  constructor(private readonly noun: string) {}

  add(note: Note): void {
    const half = NOTE_LIMIT / 2;
    if (this.first.length < half) this.first.push(note);
    else if (this.ring.length < half) this.ring.push(note);
    else this.ring[this.dropped++ % half] = note;
  }

  get loss(): string {
    return `${this.dropped} ${this.noun} are left out`;
  }

  /** With a note of its own in the place of those that were dropped. */
  get notes(): Note[] {
    const { first, ring, dropped } = this;
    if (dropped === 0) return [...first, ...ring];
    const oldest = dropped % ring.length;
    const { time, board, source } = ring[oldest];
    const mark: Note = { time, board, source, tone: 'warning', text: `… ${this.loss} …` };
    return [...first, mark, ...ring.slice(oldest), ...ring.slice(0, oldest)];
  }
}

/** Each line has the time of its first character. */
export function recordConsole(events: EventStream): NoteList {
  const list = new NoteList('console lines');
  const unfinished = new Map<string, Note>();
  events.on('console', ({ time, board, source, text }) => {
    // Copying by character also keeps a line from holding on to a huge string that it was part of.
    for (const character of text) {
      if (character === '\r') continue;
      let line = unfinished.get(board);
      if (!line || (line.text.length >= LINE_LIMIT && character !== '\n')) {
        unfinished.set(board, (line = { time, board, source, tone: 'console', text: '' }));
        list.add(line);
      }
      if (character === '\n') unfinished.delete(board);
      else line.text += character;
    }
  });
  return list;
}

export function recordFaults(events: EventStream): NoteList {
  const list = new NoteList('injected faults and resets');
  events.on('fault', (event) => list.add(faultNote(event)));
  events.on('reset', ({ time, board, source, cause }) =>
    list.add({
      time,
      board,
      source,
      tone: 'fault',
      title: 'reset',
      text: `by ${RESET_WORDS[cause]}`,
    }),
  );
  return list;
}

function faultNote({ time, board, source, fault }: EventOf<'fault'>): Note {
  const { kind, duration, byte, bit, percent, device, direction } = fault;
  const lasting = duration === undefined ? undefined : formatDuration(duration);
  const details = Object.entries({ for: lasting, byte, bit, percent, device, direction })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `, ${key} ${value}`);
  return { time, board, source, tone: 'fault', title: kind, text: `injected${details.join('')}` };
}

export function departureNotes({ departure }: Outcome): Note[] {
  return departure ? [{ ...departure, tone: 'error', title: 'golden trace' }] : [];
}

export function diagnosticNote({ code, severity, message, ...rest }: Diagnostic): Note {
  return { ...rest, tone: severity, title: code, text: message };
}
