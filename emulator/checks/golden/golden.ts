import { existsSync } from 'node:fs';
import { qualify } from '../../../bus/diagnostic-log.js';
import type { SimEvent } from '../../../bus/events.js';
import type { Departure } from '../../../bus/run-control.js';
import { formatDuration, formatTime } from '../../../scheduler/time.js';
import { InputError } from '../../input/input-error.js';
import { MIB, readText } from '../../input/read.js';
import { writeAtomically } from '../../input/write.js';
import { describeTransfer, shorten } from '../describe-event.js';
import type { Span } from '../expectations/fields.js';
import { describeSpan, spanToTime } from '../expectations/state-checks.js';
import { LineSplitter } from '../line-splitter.js';
import { describeDifference, describeEntry, sourceOf } from './difference.js';
import {
  formatEntry,
  formatGolden,
  type GoldenEntry,
  NotGoldenError,
  parseGolden,
} from './format.js';

const SIZE_LIMIT = 16 * MIB;
const LINE_OVERHEAD = 24;
const CONTEXT_LINES = 3;

interface Divergence {
  message: string;
  /** Undefined if there is no trace yet. */
  departure?: Departure;
}

function describeEvent(event: SimEvent): string {
  if (event.kind === 'transfer') return `${event.source} ${describeTransfer(event) || 'transfer'}`;
  if (event.kind === 'pin') return `dio${event.pin} ${event.level ? 'high' : 'low'}`;
  if (event.kind === 'diagnostic') return `${event.source} diagnostic ${event.diagnostic.code}`;
  if (event.kind === 'fault') return `${event.source} fault ${event.fault.kind}`;
  if (event.kind === 'power') return `power ${event.state}`;
  if (event.kind === 'reset') return `reset ${event.cause}`;
  if (event.kind === 'interrupt') return `interrupt ${event.name} ${event.phase}`;
  return `${event.source} ${event.kind}`;
}

/** Records a run's events, and compares them with a golden trace or rewrites it. */
export class Golden {
  private readonly entries: GoldenEntry[] = [];
  private readonly lines = new LineSplitter((board, text, time) =>
    this.add(time, `${qualify(board, 'console')} ${quote(text)}`),
  );
  private lastTime = 0;
  private size = 0;

  constructor(
    private readonly file: string,
    private readonly tolerance: Span,
  ) {}

  observe(event: SimEvent): void {
    if (event.kind === 'console') this.lines.add(event.board, event.text, event.time);
    else this.add(event.time, qualify(event.board, describeEvent(event)));
  }

  forgetAfter(time: number): void {
    while (this.lastTime > time) this.lastTime -= (this.entries.pop() as GoldenEntry).gap;
  }

  /** Writes the trace unless it matches already, so that an update leaves no noise in git. */
  update(): boolean {
    try {
      if (!this.compare()) return false;
    } catch (error) {
      const damaged = error instanceof InputError && !(error instanceof NotGoldenError);
      if (!damaged || !/^\s*tickwire golden/i.test(readText(this.file, SIZE_LIMIT))) throw error;
    }
    writeAtomically(this.file, formatGolden(this.entries));
    return true;
  }

  compare(): Divergence | undefined {
    const { file, entries } = this;
    this.lines.finish();
    const text = existsSync(file) ? readText(file, SIZE_LIMIT) : '';
    if (text.trim() === '') return { message: `there is no golden trace in ${file} yet` };
    const golden = parseGolden(file, text);
    let time = 0;
    for (let index = 0; index < Math.max(golden.length, entries.length); index++) {
      const [wanted, actual] = [golden.at(index), entries.at(index)];
      time += actual?.gap ?? 0;
      const cause = this.difference(wanted, actual);
      if (cause === undefined) continue;
      const show = (mark: string, entry: GoldenEntry | undefined): string =>
        `${mark} ${entry ? shorten(formatEntry(entry)) : '(the end)'}`;
      const line = wanted?.line ?? (golden.at(-1)?.line ?? 1) + 1;
      const message = [
        `the run departs from ${file}:${line} at ${formatTime(time)}: ${cause}`,
        ...golden
          .slice(Math.max(0, index - CONTEXT_LINES), index)
          .map((entry) => show('      ', entry)),
        show('golden', wanted),
        show('actual', actual),
        ...entries.slice(index + 1, index + CONTEXT_LINES).map((entry) => show('  then', entry)),
      ];
      return {
        message: message.join('\n'),
        departure: {
          time,
          ...sourceOf(((actual ?? wanted) as GoldenEntry).text),
          text: `${cause} (${file}:${line})`,
        },
      };
    }
    return undefined;
  }

  private difference(wanted?: GoldenEntry, actual?: GoldenEntry): string | undefined {
    if (!wanted)
      return `it has more events, starting with ${describeEntry((actual as GoldenEntry).text)}`;
    if (!actual) return `it has fewer events, and lacks ${describeEntry(wanted.text)}`;
    if (wanted.text !== actual.text) return describeDifference(wanted.text, actual.text);
    const late = actual.gap - wanted.gap;
    if (Math.abs(late) <= spanToTime(this.tolerance, Math.abs(wanted.gap))) return undefined;
    const how = `${formatDuration(Math.abs(late))} ${late > 0 ? 'late' : 'early'}`;
    return `${describeEntry(actual.text)} is ${how}, and the tolerance is ${describeSpan(this.tolerance)}`;
  }

  private add(time: number, text: string): void {
    this.size += text.length + LINE_OVERHEAD;
    if (this.size > SIZE_LIMIT) {
      const remedy = 'shorten the run or record fewer kinds of event';
      throw new InputError(
        `${this.file}: the trace passes the limit of ${SIZE_LIMIT / MIB} MiB; ${remedy}`,
      );
    }
    this.entries.push({ gap: time - this.lastTime, text });
    this.lastTime = time;
  }
}

/** As JSON, which leaves these two line separators bare. */
function quote(text: string): string {
  return JSON.stringify(text).replace(
    /[\u2028\u2029]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16)}`,
  );
}
