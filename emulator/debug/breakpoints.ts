import { qualify } from '../../bus/diagnostic-log.js';
import { EVENT_KINDS, type EventKind, type SimEvent } from '../../bus/events.js';
import { hex } from '../../bus/format.js';
import { EXCEPTION_COUNT } from '../../bus/interrupts.js';
import { exceptionName } from '../../peripherals/description.js';
import { peekRegister } from '../machine/register-names.js';
import { parseDuration, parseInteger } from '../input/quantities.js';
import { ARGUMENTS } from '../input/source.js';
import { suggest } from '../input/suggest.js';
import { checkDiagnosticCode } from '../checks/diagnostic-codes.js';
import { type CodePlaces, findCode } from './code-breakpoints.js';
import { eventText } from './event-text.js';
import type { Scope } from './scope.js';
import type { FirmwareVariable } from './variables.js';
import { integerWord, refuse, timeWords, unquote } from './words.js';

const LONGEST_WATCH = 4096;

/** A reason to stop: an event, a time, an instruction, or a change of state. */
export interface Breakpoint {
  /** The only kind of event that it can match. */
  kind?: EventKind;
  code?: CodePlaces;
  matches?(event: SimEvent): boolean;
  time?: number;
  /** Looks at the state, and says what has changed since it last looked, if that should stop. */
  poll?(): string | undefined;
}

export function parseBreak(scope: Scope, words: readonly string[]): Breakpoint {
  const [first, ...rest] = words;
  const kind = first?.toLowerCase() ?? refuse('break on what? "help break" lists the forms');
  if (kind === 'at' || kind === 'time') return { time: timeWords(rest) };
  if (parseDuration(words.join(' ')) !== undefined) return { time: timeWords(words) };
  if (kind === 'read' || kind === 'write' || kind === 'access')
    return onAccess(scope, kind, rest[0]);
  if (kind === 'interrupt' || kind === 'irq') return onInterrupt(scope, rest[0]);
  if (EVENT_KINDS.some((known) => known === kind)) return onEvent(scope, kind as EventKind, rest);
  if (kind === 'field') return parseBreak(scope, rest);
  if (rest.length > 0 && scope.findVariable(first)) return onValue(scope, first, rest);
  const name = kind === 'function' ? (rest[0] ?? first) : first;
  const code = findCode(scope, name);
  if (code) return { code };
  if (/:\d+$/.test(name)) refuse('breakpoints are on the hardware, not on lines; see "help break"');
  if (scope.findVariable(name)) refuse(`${name} is a variable; use watch ${name}`);
  if (!name.includes('.')) {
    const functions = scope.firmwareOn()?.core.symbols.functions.map((each) => each.name) ?? [];
    refuse(
      `cannot break on "${name}"; ${suggest(name, ['at', 'read', 'write', ...EVENT_KINDS], functions)}`,
    );
  }
  return rest.length === 0 ? onAccess(scope, 'access', first) : onValue(scope, first, rest);
}

function onAccess(scope: Scope, kind: string, name: string | undefined): Breakpoint {
  const wholeBlock = !scope.split(name).rest.includes('.');
  const { chip, block } = wholeBlock ? scope.block(name) : scope.register(name);
  const address = wholeBlock ? undefined : scope.register(name).address;
  const board = chip.name;
  return {
    kind: 'access',
    matches: (event) =>
      event.kind === 'access' &&
      event.board === board &&
      event.target === block &&
      (address === undefined || event.address - (event.address % 4) === address) &&
      (kind === 'access' || event.write === (kind === 'write')),
  };
}

function onInterrupt(scope: Scope, name: string | undefined): Breakpoint {
  const { chip, rest } = scope.split(name);
  const names = Array.from({ length: EXCEPTION_COUNT }, (_, exception) =>
    exceptionName(chip.description, exception),
  );
  const wanted =
    parseInteger(rest) ?? names.findIndex((each) => each.toLowerCase() === rest.toLowerCase());
  if (name && !names[wanted]) {
    refuse(
      `no interrupt is named "${rest}"; ${suggest(
        rest,
        names.filter((each) => !each.includes(' ')),
      )}`,
    );
  }
  const board = chip.name;
  return {
    kind: 'interrupt',
    matches: (event) =>
      event.kind === 'interrupt' &&
      event.phase === 'enter' &&
      (!name || (event.board === board && event.exception === wanted)),
  };
}

/** An event of a kind whose text contains each of the words. */
function onEvent(scope: Scope, kind: EventKind, words: readonly string[]): Breakpoint {
  if (words.length > 0 && (kind === 'frame' || kind === 'transfer')) {
    const buses = scope.machine.boards.flatMap(({ chip }) =>
      [...chip.peripherals.keys()].flatMap((name) => [name, qualify(chip.name, name)]),
    );
    const bus = words[0].toLowerCase();
    if (!buses.some((each) => each.toLowerCase() === bus))
      refuse(`no bus is named "${bus}"; ${suggest(bus, buses)}`);
  }
  if (words.length === 1 && kind === 'diagnostic')
    checkDiagnosticCode(words[0].toLowerCase(), scope.machine, ARGUMENTS);
  const wanted = words.map((word) => unquote(word).toLowerCase());
  return {
    kind,
    matches: (event) =>
      event.kind === kind && wanted.every((word) => eventText(event).toLowerCase().includes(word)),
  };
}

/** It follows the register into the machine of each replay. */
function registerReader(scope: Scope, written: string): () => number {
  const name = scope.absolute(written);
  let register = scope.register(name);
  let { machine } = scope;
  return () => {
    if (machine !== scope.machine) [machine, register] = [scope.machine, scope.register(name)];
    return peekRegister(register.chip, register);
  };
}

/** Stops when the comparison becomes true. */
function onValue(scope: Scope, written: string, [operator, text]: readonly string[]): Breakpoint {
  if (!['=', '==', '!='].includes(operator))
    refuse(`expected == or != after ${written}, got ${operator}`);
  const variable = scope.findVariable(written) && variableFollower(scope, written);
  const wanted = variable?.().parse(text) ?? integerWord(text, 'a value');
  const read = variable ? () => variable().value : registerReader(scope, written);
  const holds = (): boolean => (read() === wanted) === (operator !== '!=');
  let held = holds();
  return {
    poll() {
      const before = held;
      held = holds();
      return held && !before ? `${written} = ${read()}` : undefined;
    },
  };
}

function onChange(scope: Scope, name: string): Breakpoint {
  const read = registerReader(scope, name);
  let value = read();
  return {
    poll() {
      const before = value;
      value = read();
      return value === before ? undefined : `${name} went from ${hex(before)} to ${hex(value)}`;
    },
  };
}

/** It follows the variable into the machine of each replay. A pointer on the way is read once. */
function variableFollower(scope: Scope, written: string): () => FirmwareVariable {
  const board = scope.split(written).chip.name;
  const variable = scope.findVariable(written) as FirmwareVariable;
  return () => variable.on(scope.machine.board(board).chip);
}

function onVariableChange(scope: Scope, written: string): Breakpoint {
  const variable = variableFollower(scope, written);
  if (variable().size > LONGEST_WATCH)
    refuse(`${written} has more than ${LONGEST_WATCH} bytes; watch a part of it`);
  let [bytes, text] = [variable().bytes(), variable().text];
  return {
    poll() {
      const [before, textBefore] = [bytes, text];
      bytes = variable().bytes();
      const i = bytes.findIndex((byte, index) => byte !== before[index]);
      if (i < 0) return undefined;
      text = variable().text;
      if (variable().value === undefined)
        return `${variable().nameOfByte(i)} changed: ${written} = ${text}`;
      // A bit field shares its bytes.
      return text === textBefore ? undefined : `${written} went from ${textBefore} to ${text}`;
    },
  };
}

/** Stops when a register, a field or a variable changes, or bytes on the bus or in a device do. */
export function parseWatch(scope: Scope, [written, ...numbers]: readonly string[]): Breakpoint {
  if (numbers.length === 0 && scope.findVariable(written)) return onVariableChange(scope, written);
  if (!scope.findVariable(written) && scope.split(written).rest.includes('.'))
    return onChange(scope, written);
  const name = scope.absolute(written ?? '');
  const { start, length } = scope.memory(name).part(numbers, 4, LONGEST_WATCH);
  const read = (): number[] => {
    const { byte } = scope.memory(name);
    return Array.from({ length }, (_, i) => byte(start + i));
  };
  let bytes = read();
  return {
    poll() {
      const before = bytes;
      bytes = read();
      const i = bytes.findIndex((byte, index) => byte !== before[index]);
      return i < 0
        ? undefined
        : `the byte at ${hex(start + i)} went from ${hex(before[i])} to ${hex(bytes[i])}`;
    },
  };
}
