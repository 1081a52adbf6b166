import { parseDuration, parseInteger } from '../input/quantities.js';
import { ARGUMENTS } from '../input/source.js';

/** Readers for the arguments of debugger commands. Each refuses with an `InputError`. */

export function refuse(message: string): never {
  return ARGUMENTS.reject(message);
}

export function integerWord(
  word: string | undefined,
  what: string,
  min = 0,
  max = 0xffff_ffff,
): number {
  const value = parseInteger(word) ?? NaN;
  if (value >= min && value <= max) return value;
  return refuse(`expected ${what} from ${min} to ${max}, got ${word ?? 'nothing'}`);
}

export function timeWords(words: readonly string[]): number {
  const text = words.join(' ');
  return parseDuration(text) ?? refuse(`expected a time such as 5ms, got ${text || 'nothing'}`);
}

/** Splits a line at spaces and around `=`, `==` and `!=`, but not inside double quotes. */
export function splitWords(line: string): string[] {
  return line.match(/"(?:[^"\\]|\\.)*"|[=!]?=|[^\s=!]+|!/g) ?? [];
}

export function unquote(word: string): string {
  if (!word.startsWith('"')) return word;
  try {
    return JSON.parse(word) as string;
  } catch {
    return refuse(`${word} is not a valid quoted text`);
  }
}
