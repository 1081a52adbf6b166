import { hex, hexBytes, plural } from '../../../bus/format.js';
import { formatDuration, formatTime } from '../../../scheduler/time.js';
import type { Machine } from '../../machine/machine.js';
import { findRegister, peekRegister } from '../../machine/register-names.js';
import { pin as pinField } from '../../input/fields.js';
import type { Source } from '../../input/source.js';
import { shorten } from '../describe-event.js';
import { checkDiagnosticCode } from '../diagnostic-codes.js';
import type { Check } from './check.js';
import type {
  DiagnosticSpec,
  DurationSpec,
  MemorySpec,
  PinSpec,
  RegisterSpec,
  Span,
  StandbySpec,
} from './fields.js';

/** Compares what `read` gives with `wanted`, at a time or at the end. */
function stateCheck(
  what: string,
  wanted: string,
  at: number | undefined,
  read: () => string,
): Check {
  let seen: string | undefined;
  return {
    expected: `${what} to be ${shorten(wanted)}${at === undefined ? '' : ` at ${formatDuration(at)}`}`,
    lookAt: at,
    metAt: at,
    look: () => (seen = read()),
    verdict() {
      if (at === undefined) seen = read();
      if (seen === undefined) return 'the run ended before then';
      return seen === wanted ? undefined : `it was ${shorten(seen)}`;
    },
  };
}

export function pinCheck(
  { pin, level, board, at }: PinSpec,
  machine: Machine,
  source: Source,
): Check {
  const { chip } = machine.board(board, source);
  source.parse(pinField(chip.description.pins.count - 1), pin);
  return stateCheck(`dio${pin}`, String(Number(level)), at, () => String(chip.pinLevel(pin)));
}

export function registerCheck(spec: RegisterSpec, machine: Machine, source: Source): Check {
  const { chip } = machine.board(spec.board, source);
  const register = findRegister(chip, spec.name, source.at('name'));
  return stateCheck(spec.name, hex(spec.value), spec.at, () => hex(peekRegister(chip, register)));
}

export function memoryCheck(spec: MemorySpec, machine: Machine, source: Source): Check {
  const { offset, bytes } = spec;
  const { name, device } = machine.device(spec.device, spec.board, source.at('device'));
  const size = device.memory?.length ?? source.at('device').reject(`${name} has no memory`);
  if (bytes.length === 0) source.at('bytes').reject('it needs at least one byte');
  if (offset + bytes.length > size) source.reject(`${name} holds only ${plural(size, 'byte')}`);
  return stateCheck(`${name} at ${hex(offset)}`, hexBytes(bytes), spec.at, () =>
    hexBytes(device.memory?.subarray(offset, offset + bytes.length) ?? []),
  );
}

export function diagnosticCheck(
  { code, count }: DiagnosticSpec,
  machine: Machine,
  source: Source,
): Check {
  const diagnostics = machine.observatory.diagnostics.entries;
  const name = code ? `${code} diagnostic` : 'diagnostic';
  return {
    expected: count === undefined ? `a ${name}` : plural(count, name),
    verdict() {
      const found = diagnostics.filter(
        (diagnostic) => diagnostic.code === (code ?? diagnostic.code),
      );
      if (code !== undefined && found.length === 0) checkDiagnosticCode(code, machine, source);
      const total = found.reduce((sum, diagnostic) => sum + diagnostic.count, 0);
      if (count === undefined ? total > 0 : total === count) return undefined;
      const all = diagnostics.map(
        (each) => `${each.code} ×${each.count} at ${formatTime(each.time)}`,
      );
      return `the run had ${all.join(', ') || 'none'}`;
    },
  };
}

export function spanToTime(span: Span, whole: number): number {
  return 'time' in span ? span.time : (span.percent * whole) / 100;
}

export function describeSpan(span: Span): string {
  return 'time' in span ? formatDuration(span.time) : `${span.percent}%`;
}

function describeBounds(
  atLeast: Span | undefined,
  atMost: Span | undefined,
  source: Source,
): string {
  const bounds = [
    atLeast && `at least ${describeSpan(atLeast)}`,
    atMost && `at most ${describeSpan(atMost)}`,
  ];
  return bounds.filter(Boolean).join(' and ') || source.reject('it needs atLeast or atMost');
}

export function standbyCheck(spec: StandbySpec, machine: Machine, source: Source): Check {
  const { atLeast, atMost } = spec;
  const { name } = machine.board(spec.board, source).chip;
  let total = 0;
  let since: number | undefined;
  let totalAtRest = 0;
  const totalNow = (): number => total + (since === undefined ? 0 : machine.scheduler.now - since);
  machine.restWatchers.push(() => (totalAtRest = totalNow()));
  return {
    expected: `${describeBounds(atLeast, atMost, source)} in standby`,
    listensTo: ['power'],
    observe(event) {
      if (event.kind !== 'power' || event.board !== name) return;
      total += event.time - (since ?? event.time);
      since = event.state === 'standby' ? event.time : undefined;
    },
    verdict() {
      const now = machine.duration;
      const time = machine.restedAt === undefined ? totalNow() : totalAtRest;
      const enough = !atLeast || time >= spanToTime(atLeast, now);
      if (enough && (!atMost || time <= spanToTime(atMost, now))) return undefined;
      return `it was ${formatDuration(time)} (${((100 * time) / (now || 1)).toFixed(1)}%)`;
    },
  };
}

export function durationCheck(spec: DurationSpec, endTime: () => number, source: Source): Check {
  const [atLeast, atMost] = [spec.atLeast, spec.atMost].map((time) =>
    time === undefined ? time : { time },
  );
  return {
    expected: `the run to take ${describeBounds(atLeast, atMost, source)}`,
    verdict() {
      const time = endTime();
      const fits = time >= (spec.atLeast ?? 0) && time <= (spec.atMost ?? Infinity);
      return fits ? undefined : `it took ${formatDuration(time)}`;
    },
  };
}
