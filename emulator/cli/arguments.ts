import { InvalidArgumentError } from 'commander';
import { FAULT_KINDS, type FaultKind } from '../../bus/faults.js';
import { parseDuration, parseInteger, parseNumber } from '../input/quantities.js';

/** Parsers for the values of command-line options. */

function refuse(expected: string): never {
  throw new InvalidArgumentError(`Expected ${expected}.`);
}

export function durationArgument(text: string): number {
  return parseDuration(text) ?? refuse('a time with its unit, such as 500ms');
}

/** A wall-clock limit: a bare number is seconds, and 0 is no limit. */
export function timeoutArgument(text: string): number {
  return durationArgument(parseNumber(text) === undefined ? text : `${text}s`) || Infinity;
}

export function integerArgument(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = parseInteger(text) ?? NaN;
    return value >= min && value <= max ? value : refuse(`a whole number from ${min} to ${max}`);
  };
}

/** Gathers `a,b`, also from repeats of the option. */
export function listArgument(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())];
}

/** Gathers `a=1,b=2`, also from repeats of the option. */
export function pairsArgument(
  text: string,
  earlier: Record<string, string> = {},
): Record<string, string> {
  const pairs = text.split(/,(?=[^,=]*=)/).map((pair) => {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? refuse('key=value');
    return [key.trim(), value.trim()];
  });
  return { ...earlier, ...(Object.fromEntries(pairs) as Record<string, string>) };
}

export function faultArgument(text: string, earlier: object[] = []): object[] {
  return [...earlier, pairsArgument(text)];
}

export function faultKindsArgument(text: string, earlier: FaultKind[] = []): FaultKind[] {
  return listArgument(text, earlier).map(
    (word) =>
      FAULT_KINDS.find((kind) => kind === word.toLowerCase()) ??
      refuse(`some of ${FAULT_KINDS.join(', ')}`),
  );
}

export function shardArgument(text: string): { index: number; count: number } {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text.trim())?.slice(1).map(Number) ?? [0, 0];
  return index >= 1 && index <= count
    ? { index, count }
    : refuse('i/n with i from 1 to n, such as 2/4');
}
