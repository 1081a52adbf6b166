import { quote } from './format.js';
import type { Lines } from './lines.js';

export const MAX_HEADER_LINES = 1000;

const QUOTE = 0x22;
const SPACE = 0x20;
const MAX_COLUMNS = 1024;
const [PLUS, COMMA, MINUS, POINT, ZERO] = [0x2b, 0x2c, 0x2d, 0x2e, 0x30];
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** The separator that a row of a table uses. Commas come last, since they may be decimal. */
export function separatorOf(row: string): string {
  const bare = row.replace(/"[^"]*"/g, '""').trim();
  return ['\t', ';', '|', ','].find((separator) => bare.includes(separator)) ?? ' ';
}

/** Splits the current line of a CSV file into cells, without making strings of them. */
export class Cells {
  /** Empty cells at the end of the row are not counted. */
  count = 0;

  private readonly starts = new Int32Array(MAX_COLUMNS);
  private readonly ends = new Int32Array(MAX_COLUMNS);

  /** The file's decimal mark. Once one is seen, the other could only be grouping digits. */
  private mark = 0;

  constructor(private readonly lines: Lines) {}

  split(separator: string): void {
    const { bytes, end } = this.lines;
    const code = separator.charCodeAt(0);
    this.count = 0;
    for (let at = this.lines.start, column = 0; at < end && column < MAX_COLUMNS; at++, column++) {
      while (at < end && bytes[at] === SPACE) at++;
      let first = at;
      for (let quoted = false; at < end && (quoted || bytes[at] !== code); at++) {
        if (bytes[at] === QUOTE) quoted = !quoted;
      }
      let last = at;
      while (first < last && (bytes[first] <= SPACE || bytes[first] === QUOTE)) first++;
      while (last > first && (bytes[last - 1] <= SPACE || bytes[last - 1] === QUOTE)) last--;
      this.starts[column] = first;
      this.ends[column] = last;
      if (last > first) this.count = column + 1;
    }
  }

  text(column: number): string {
    return column < this.count
      ? this.lines.text(this.starts[column], this.ends[column]).trim()
      : '';
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, column) => this.text(column));
  }

  /** With a decimal point or comma; NaN for anything else. */
  number(column: number): number {
    if (column >= this.count) return NaN;
    const { bytes } = this.lines;
    const end = this.ends[column];
    let at = this.starts[column];
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    let value = NaN;
    let scale = 0;
    for (; at < end; at++) {
      const byte = bytes[at];
      if (byte >= ZERO && byte <= ZERO + 9) {
        value = (value || 0) * 10 + (byte - ZERO);
        scale *= 10;
      } else if (scale === 0 && (byte === POINT || byte === COMMA)) {
        if ((this.mark ||= byte) !== byte) return NaN;
        scale = 1;
      } else {
        const text = this.text(column).replace(',', '.').replace('\u2212', '-');
        return NUMBER.test(text) ? Number(text) : NaN;
      }
    }
    return (sign * value) / (scale || 1);
  }

  rejectNumber(column: number, expected: string): never {
    const text = this.text(column);
    const mixed = this.mark !== 0 && text.includes(this.mark === POINT ? ',' : '.');
    const hint =
      mixed && /^[-+\d.,]+$/.test(text) ? '; use one decimal mark, and do not group digits' : '';
    return this.lines.reject(`expected ${expected}, got ${quote(text)}${hint}`);
  }
}

const TIME_UNITS: readonly [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/, 1e9],
  [/^(ms|msec|milliseconds?)$/, 1e6],
  [/^([uµμ]s|[uµμ]sec|microseconds?)$/, 1e3],
  [/^(ns|nsec|nanoseconds?)$/, 1],
  [/^(ps|picoseconds?)$/, 1e-3],
  [/^(min|minutes?)$/, 60e9],
  [/^(h|hours?)$/, 3600e9],
];

/** The unit that a heading such as `Time [ms]` names, in ns. */
export function timeUnitOf(heading: string): number | undefined {
  const words = heading.toLowerCase().split(/[^a-zµμ]+/);
  return TIME_UNITS.find(([pattern]) => words.some((word) => pattern.test(word)))?.[1];
}
