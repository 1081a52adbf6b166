import type { Outcome } from '../../../bus/run-control.js';
import type { Machine } from '../../machine/machine.js';
import type { Source } from '../../input/source.js';
import { suggest } from '../../input/suggest.js';
import type { Check } from './check.js';
import { consoleCheck, edgeCheck, packetCheck, resetCheck, transferCheck } from './event-checks.js';
import { type Expectation, expectationShape, type OccurrenceSpec } from './fields.js';
import {
  diagnosticCheck,
  durationCheck,
  memoryCheck,
  pinCheck,
  registerCheck,
  standbyCheck,
} from './state-checks.js';

/** The check for one entry under `expect`. `previous` is what its `within` counts from. */
export function makeCheck(
  entry: Expectation,
  machine: Machine,
  at: Source,
  previous?: Check,
): Check {
  const source = placeOf(entry, at);
  const { console, edge, diagnostic, pin, memory, standby, duration } = entry;
  const transfer = splitBoards(entry.transfer, ['bus', 'device'], machine);
  const register = splitBoards(entry.register, ['name'], machine);
  const occurrence =
    typeof console === 'object' ? console : (transfer ?? edge ?? entry.packet ?? entry.reset);
  if (occurrence) checkNames(occurrence, machine, source, previous);
  if (console !== undefined) {
    return consoleCheck(
      typeof console === 'string' ? { contains: console } : console,
      previous,
      source,
    );
  }
  if (diagnostic !== undefined) {
    const spec = typeof diagnostic === 'string' ? { code: diagnostic } : diagnostic;
    return diagnosticCheck(spec, machine, source);
  }
  if (transfer) return transferCheck(transfer, previous);
  if (entry.packet) return packetCheck(entry.packet, previous);
  if (edge) return edgeCheck(edge, previous);
  if (entry.reset) return resetCheck(entry.reset, previous);
  if (pin) return pinCheck(pin, machine, source);
  if (register) return registerCheck(register, machine, source);
  if (memory) return memoryCheck(memory, machine, source);
  if (standby) return standbyCheck(standby, machine, source);
  if (duration) return durationCheck(duration, () => machine.duration, source);
  return {
    expected: `the guest to have ${entry.status}`,
    verdict(outcome) {
      const { status, reason } = outcome ?? (machine.control.outcome as Outcome);
      return status === entry.status ? undefined : `it ${status}: ${reason}`;
    },
  };
}

/** The place of the entry's one key. */
function placeOf(entry: Expectation, at: Source): Source {
  const keys = Object.entries(entry).filter(
    ([key, value]) => value !== undefined && key !== 'always',
  );
  if (entry.always && entry.status) at.at('always').reject('status cannot be marked always');
  if (keys.length !== 1) {
    at.reject(`an expectation takes exactly one of ${Object.keys(expectationShape()).join(', ')}`);
  }
  return at.at(keys[0][0]);
}

/** Reads `bus: left.i2c0` as `board: left, bus: i2c0`. */
function splitBoards<Key extends string, Spec extends Record<Key | 'board', string | undefined>>(
  spec: Spec | undefined,
  keys: readonly Key[],
  { boards }: Machine,
): Spec | undefined {
  for (const key of keys) {
    const [, board, name] = /^(.+?)\.(.+)$/.exec(spec?.[key] ?? '') ?? [];
    if (spec && boards.some(({ chip }) => chip.name === board))
      spec = { ...spec, board, [key]: name };
  }
  return spec;
}

/** A misspelt name would match nothing, and so make `count: 0` a check that cannot fail. */
function checkNames(
  { board, within, bus, device }: OccurrenceSpec & { bus?: string; device?: string },
  machine: Machine,
  source: Source,
  previous: Check | undefined,
): void {
  if (within !== undefined && !previous)
    source.at('within').reject('no expectation stands above this one');
  if (board) machine.board(board, source.at('board'));
  const known = {
    bus: machine.boards.flatMap(({ chip }) => [...chip.peripherals.keys()]),
    device: [...machine.devices.values(), ...machine.boards.map(({ chip }) => chip)].map(
      ({ name }) => name,
    ),
  };
  for (const [key, name] of [
    ['bus', bus?.toLowerCase()],
    ['device', device],
  ] as const) {
    if (name === undefined || known[key].includes(name)) continue;
    source
      .at(key)
      .reject(`no ${key} is named "${name}"; ${suggest(name, known[key].filter(Boolean))}`);
  }
}

/** Sets a scenario's expectations to watch the run, and returns the judge of its outcome. */
export async function watchExpectations(
  entries: readonly Expectation[],
  machine: Machine,
  source: Source,
  { onlyAlways = false, update = false },
): Promise<(outcome: Outcome) => Outcome> {
  const checks: Check[] = [];
  for (const [index, entry] of entries.entries()) {
    const at = source.at(index);
    // Only a run that compares pictures loads their library.
    const check = entry.screen
      ? (await import('./screen-check.js')).screenCheck(entry.screen, machine, placeOf(entry, at))
      : makeCheck(entry, machine, at, checks.at(-1));
    checks.push(check);
    machine.observatory.events.onAny((event) => check.observe?.(event), check.listensTo ?? []);
    const look = machine.scheduler.timer('expectation', () => {
      machine.catchUp();
      check.look?.();
    });
    if (!onlyAlways || entry.always) look.at(check.lookAt ?? Infinity);
  }
  const expectsStatus = !onlyAlways && entries.some(({ status }) => status !== undefined);
  return (outcome) => {
    const judged =
      outcome.status === 'passed' || (expectsStatus && ['failed', 'hung'].includes(outcome.status));
    if (!judged) return outcome;
    const written = update ? checks.flatMap((check) => check.accept?.() ?? []) : [];
    if (written.length > 0) outcome = { ...outcome, reason: `wrote ${written.join(', ')}` };
    const failures = checks.flatMap((check, index) => {
      const actual = onlyAlways && !entries[index].always ? undefined : check.verdict(outcome);
      const { place } = source.at(index);
      return actual === undefined
        ? []
        : `${place && `${place}: `}expected ${check.expected}, but ${actual}`;
    });
    if (failures.length === 0) {
      return outcome.status === 'passed'
        ? outcome
        : { status: 'passed', reason: `the guest ${outcome.status}, as expected` };
    }
    const headline = `${failures.length} of ${checks.length} expectations failed`;
    return {
      status: 'failed',
      reason: [headline, ...failures].join('\n').replaceAll('\n', '\n  '),
    };
  };
}
