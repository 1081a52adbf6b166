import { qualify } from '../../../bus/diagnostic-log.js';
import type { EventOf } from '../../../bus/events.js';
import { hex, hexBytes, plural } from '../../../bus/format.js';
import { RESET_WORDS } from '../../../peripherals/power/reset-log.js';
import { TUNING_TOLERANCE } from '../../../peripherals/radio/antenna.js';
import { nameIn } from '../../../peripherals/radio/bluetooth.js';
import { formatDuration, formatTime } from '../../../scheduler/time.js';
import type { Source } from '../../input/source.js';
import { describeTransfer, shorten } from '../describe-event.js';
import { LineSplitter } from '../line-splitter.js';
import type { Check } from './check.js';
import type {
  ConsoleSpec,
  EdgeSpec,
  OccurrenceSpec,
  PacketSpec,
  ResetSpec,
  TransferSpec,
} from './fields.js';

const EXAMPLES_SHOWN = 4;

/** Counts the matching events that fall inside a timing window. */
class Tally {
  metAt: number | undefined = undefined;

  private inside = 0;
  private firstOutside: number | undefined = undefined;
  /** The latest events of the same sort, to show what happened instead. */
  private readonly others: (() => string)[] = [];

  constructor(
    private readonly spec: OccurrenceSpec,
    private readonly previous: Check | undefined,
  ) {}

  describe(what: string): string {
    const { board, after, before, within, count } = this.spec;
    return [
      count === 0 ? `never ${what}` : what,
      board && `on ${board}`,
      count && plural(count, 'time'),
      after !== undefined && `from ${formatDuration(after)}`,
      before !== undefined && `by ${formatDuration(before)}`,
      within !== undefined && `within ${formatDuration(within)} of the expectation above`,
    ]
      .filter(Boolean)
      .join(' ');
  }

  match(board: string, time: number): void {
    const { after = 0, before = Infinity, within } = this.spec;
    if (board !== (this.spec.board ?? board)) return;
    const since = time - (this.previous?.metAt ?? Infinity);
    if (
      time >= after &&
      time <= before &&
      (within === undefined || (since >= 0 && since <= within))
    ) {
      this.inside++;
      this.metAt ??= time;
    } else {
      this.firstOutside ??= time;
    }
  }

  miss(time: number, describe: () => string): void {
    this.others.push(() => `${formatTime(time)} ${shorten(describe())}`);
    if (this.others.length > EXAMPLES_SHOWN) this.others.shift();
  }

  verdict(): string | undefined {
    const { count } = this.spec;
    if (count === undefined ? this.inside > 0 : this.inside === count) return undefined;
    if (this.metAt !== undefined) {
      return `it happened ${plural(this.inside, 'time')}, first at ${formatTime(this.metAt)}`;
    }
    if (this.firstOutside !== undefined) return `it happened at ${formatTime(this.firstOutside)}`;
    if (this.others.length === 0) return 'there was nothing of the sort';
    return ['it never happened; the last were', ...this.others.map((other) => other())].join(
      '\n  ',
    );
  }
}

function tallyCheck(tally: Tally, what: string, rest: Pick<Check, 'listensTo' | 'observe'>): Check {
  return {
    ...rest,
    expected: tally.describe(what),
    get metAt() {
      return tally.metAt;
    },
    verdict: () => tally.verdict(),
  };
}

export function consoleCheck(
  spec: ConsoleSpec,
  previous: Check | undefined,
  source: Source,
): Check {
  const { contains, line, matches } = spec;
  if (
    [contains, line, matches].filter((form) => form !== undefined).length !== 1 ||
    contains === ''
  ) {
    source.reject('it takes exactly one of contains (with some text), line and matches');
  }
  const tally = new Tally(spec, previous);
  const lines = new LineSplitter((board, text, time) => {
    if (text === line || matches?.test(text)) tally.match(board, time);
    else tally.miss(time, () => JSON.stringify(text));
  });
  const tails = new Map<string, string>();
  const findText = (wanted: string, { board, text, time }: EventOf<'console'>): void => {
    const pieces = ((tails.get(board) ?? '') + text.replaceAll('\r', '')).split(wanted);
    for (let i = 1; i < pieces.length; i++) tally.match(board, time);
    tails.set(board, (pieces.at(-1) as string).slice(-wanted.length));
  };
  const what =
    contains === undefined
      ? `a line ${matches ? `matching ${matches}` : JSON.stringify(line)}`
      : `the text ${JSON.stringify(contains)}`;
  const check = tallyCheck(tally, what, {
    listensTo: ['console'],
    observe(event) {
      if (event.kind !== 'console') return;
      if (contains !== undefined) findText(contains.replaceAll('\r', ''), event);
      lines.add(event.board, event.text, event.time);
    },
  });
  check.verdict = () => {
    lines.finish();
    return tally.verdict();
  };
  return check;
}

function sameWords(expected: readonly number[] | undefined, actual: readonly number[]): boolean {
  return (
    !expected ||
    (expected.length === actual.length && expected.every((word, i) => word === actual[i]))
  );
}

export function transferCheck(spec: TransferSpec, previous: Check | undefined): Check {
  const { atLeast = 0, atMost = Infinity } = spec;
  const bus = spec.bus?.toLowerCase();
  const tally = new Tally(spec, previous);
  const fits = (event: EventOf<'transfer'>): boolean =>
    (['device', 'address'] as const).every((key) => event[key] === (spec[key] ?? event[key])) &&
    (spec.status === 'nack'
      ? event.status.endsWith('-nack')
      : event.status === (spec.status ?? event.status)) &&
    sameWords(spec.written, event.written) &&
    sameWords(spec.read, event.read) &&
    event.time - event.start >= atLeast &&
    event.time - event.start <= atMost;
  const what = [
    'a transfer',
    bus && `on ${bus}`,
    describeTransfer(spec) && `(${describeTransfer(spec)})`,
    atLeast > 0 && `of at least ${formatDuration(atLeast)}`,
    atMost < Infinity && `of at most ${formatDuration(atMost)}`,
  ];
  return tallyCheck(tally, what.filter(Boolean).join(' '), {
    listensTo: ['transfer'],
    observe(event) {
      if (event.kind !== 'transfer' || event.source !== (bus ?? event.source)) return;
      const { board, source, start, time } = event;
      if (fits(event)) return tally.match(board, time);
      tally.miss(
        time,
        () =>
          `${qualify(board, source)} ${describeTransfer(event)} in ${formatDuration(time - start)}`,
      );
    },
  });
}

export function packetCheck(spec: PacketSpec, previous: Check | undefined): Check {
  const { type, name, channel, frequency, syncWord, power, data, contains, status } = spec;
  const tally = new Tally(spec, previous);
  const fits = (event: EventOf<'packet'>): boolean =>
    (['type', 'channel', 'syncWord', 'power', 'status'] as const).every(
      (key) => event[key] === (spec[key] ?? event[key]),
    ) &&
    (name === undefined || (event.type !== undefined && nameIn(event.data) === name)) &&
    Math.abs(event.frequency - (frequency ?? event.frequency)) <= TUNING_TOLERANCE &&
    sameWords(data, event.data) &&
    Buffer.from(event.data).includes(Buffer.from(contains ?? []));
  const what = [
    'a packet',
    type,
    name !== undefined && `named ${JSON.stringify(name)}`,
    syncWord !== undefined && `with the sync word ${hex(syncWord, 8)}`,
    data && `of ${hexBytes(data)}`,
    contains && `containing ${hexBytes(contains)}`,
    power !== undefined && `at ${power} dBm`,
    channel !== undefined && `on channel ${channel}`,
    frequency !== undefined && `on ${frequency / 1e6} MHz`,
    status && `(${status})`,
  ];
  return tallyCheck(tally, what.filter(Boolean).join(' '), {
    listensTo: ['packet'],
    observe(event) {
      if (event.kind !== 'packet') return;
      const { board, source, text, time } = event;
      const bytes = data || contains ? `: ${hexBytes(event.data)}` : '';
      if (fits(event)) tally.match(board, time);
      else tally.miss(time, () => `${qualify(board, source)} ${text}${bytes}`);
    },
  });
}

export function edgeCheck(spec: EdgeSpec, previous: Check | undefined): Check {
  const tally = new Tally(spec, previous);
  const kind = spec.level === undefined ? 'an' : spec.level ? 'a rising' : 'a falling';
  return tallyCheck(tally, `${kind} edge on dio${spec.pin}`, {
    listensTo: ['pin'],
    observe(event) {
      if (event.kind !== 'pin' || event.pin !== spec.pin) return;
      if (event.level === Number(spec.level ?? event.level)) tally.match(event.board, event.time);
      else tally.miss(event.time, () => `it went to ${event.level}`);
    },
  });
}

export function resetCheck(spec: ResetSpec, previous: Check | undefined): Check {
  const tally = new Tally(spec, previous);
  return tallyCheck(tally, `a reset${spec.cause ? ` by ${RESET_WORDS[spec.cause]}` : ''}`, {
    listensTo: ['reset'],
    observe(event) {
      if (event.kind !== 'reset') return;
      if (event.cause === (spec.cause ?? event.cause)) tally.match(event.board, event.time);
      else tally.miss(event.time, () => `it was by ${RESET_WORDS[event.cause]}`);
    },
  });
}
