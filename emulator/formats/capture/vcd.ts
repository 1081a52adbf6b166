import type { ByteFile } from './byte-file.js';
import { type CaptureFile, MAX_CHANNELS, parseSampleRate, quote, type Steps } from './format.js';
import { Lines } from './lines.js';

/** Wider vectors are skipped. */
const MAX_VECTOR_WIDTH = 64;
const MAX_SCOPE_DEPTH = 256;
const MAX_SECTION_WORDS = 64;
const SPACE = 0x20;
const ZERO = 0x30;
const UNIT_EXPONENTS: Record<string, number> = { s: 9, ms: 6, us: 3, ns: 0, ps: -3, fs: -6 };

/** What a word of the body is, by its first character. */
const [LOW, HIGH, UNKNOWN, VECTOR, OTHER_VALUE, TIME, COMMAND] = [1, 2, 3, 4, 5, 6, 7];
const KINDS = new Uint8Array(256);
['0lL', '1hHzZ', 'xXuUwW-', 'bB', 'rRsS', '#', '$'].forEach((characters, index) => {
  for (const character of characters) KINDS[character.charCodeAt(0)] = LOW + index;
});

interface Channel {
  name: string;
  path: string;
  id: Identifier;
  /** Its place in a vector, from the least significant bit. */
  bit: number;
}

interface Header {
  channels: Channel[];
  ids: Set<Identifier>;
  /** A tick is `multiplier / divisor` ns. Both are whole, which keeps times exact. */
  multiplier: number;
  divisor: number;
  sampleRate?: number;
}

/** Short identifiers, which nearly all are, become numbers, so that the body makes no strings. */
type Identifier = number | string;

/** The words of a file, which any white space parts. */
class Words {
  start = 0;
  end = 0;

  constructor(readonly lines: Lines) {}

  next(): boolean {
    const { lines } = this;
    const { bytes } = lines;
    let at = this.end;
    for (;;) {
      while (at < lines.end && bytes[at] <= SPACE) at++;
      if (at < lines.end) break;
      if (!lines.next()) return false;
      at = lines.start;
    }
    this.start = at;
    while (at < lines.end && bytes[at] > SPACE) at++;
    this.end = at;
    return true;
  }

  get text(): string {
    return this.lines.text(this.start, this.end);
  }

  /** The word from `start` on. */
  identifier(start: number): Identifier {
    if (this.end - start > 3) return this.lines.text(start, this.end);
    let key = 0;
    for (let at = start; at < this.end; at++) key = (key << 8) | this.lines.bytes[at];
    return key;
  }

  /** Reads past the next `$end`, and gives the first words before it. */
  section(): string[] {
    const words: string[] = [];
    while (this.next()) {
      const { text } = this;
      if (text.toLowerCase() === '$end') return words;
      if (words.length < MAX_SECTION_WORDS) words.push(text);
    }
    return this.lines.reject('the file ends inside a section that has no $end');
  }
}

function readHeader(words: Words): Header {
  const header: Header = { channels: [], ids: new Set(), multiplier: 0, divisor: 1 };
  const lines: Lines = words.lines;
  const scopes: string[] = [];
  while (words.next()) {
    const keyword = words.text.toLowerCase();
    // sigrok-cli puts a line such as `META samplerate: 1000` before some conversions.
    if (!keyword.startsWith('$')) continue;
    if (keyword === '$var') {
      declare(header, words, scopes);
      continue;
    }
    const section = words.section();
    if (keyword === '$enddefinitions') {
      if (header.multiplier === 0) lines.reject('no $timescale; add one: $timescale 1ns $end');
      return header;
    } else if (keyword === '$timescale') {
      const [, count, unit] = /^(\d{1,9})(?:\.0*)?([munpf]?s)$/i.exec(section.join('')) ?? [];
      if (!Number(count)) lines.reject(`${quote(section.join(' '))} is not a timescale like 10 ns`);
      const exponent = UNIT_EXPONENTS[unit.toLowerCase()];
      header.multiplier = Number(count) * 10 ** Math.max(0, exponent);
      header.divisor = 10 ** Math.max(0, -exponent);
    } else if (keyword === '$scope') {
      if (scopes.push(section[1] ?? '') > MAX_SCOPE_DEPTH) {
        lines.reject(`scopes nest deeper than the limit of ${MAX_SCOPE_DEPTH}`);
      }
    } else if (keyword === '$upscope') {
      scopes.pop();
    } else if (keyword === '$comment') {
      header.sampleRate ??= parseSampleRate(section.join(' ').split('channels at')[1]);
    }
  }
  return lines.reject('the file ends before $enddefinitions');
}

/** Reads the rest of `$var wire 8 ! data [7:0] $end`. */
function declare({ channels, ids }: Header, words: Words, scopes: string[]): void {
  const [type, size] = [words.next() && words.text, words.next() && words.text];
  const id = words.next() ? words.identifier(words.start) : 0;
  const reference = words.section().join(' ').slice(0, 200);
  const width = Number(size);
  if (!Number.isInteger(width) || width < 0 || reference === '') {
    words.lines.reject('expected $var, a type, a width, an identifier, a name and $end');
  }
  if (ids.add(id).size > MAX_CHANNELS || channels.length > MAX_CHANNELS) {
    words.lines.reject(`more signals than the limit of ${MAX_CHANNELS}`);
  }
  if (/^(real|string|event)/i.test(String(type)) || width > MAX_VECTOR_WIDTH) return;
  const [, base = reference, left = width - 1, right = 0] =
    /^(.*?) ?\[(\d+):(\d+)\]$/.exec(reference) ?? [];
  const direction = Number(left) < Number(right) ? -1 : 1;
  const scope = scopes.join('.').slice(-200);
  for (let bit = 0; bit < width; bit++) {
    const name =
      width > 1 ? `${base}[${Number(right) + direction * bit}]` : base.replace(' [', '[');
    channels.push({ name, path: scope ? `${scope}.${name}` : name, id, bit });
  }
}

/** `z` reads as 1, as on a bus with pull-ups; `x` keeps the level before it, which starts as 1. */
class VcdSteps implements Steps {
  time = 0;
  levels = 0;

  /** For each wanted identifier, the mask of each of its bits. */
  private readonly targets = new Map<Identifier, number[]>();
  private readonly vector = new Uint8Array(MAX_VECTOR_WIDTH);
  private readonly header: Header;
  private ticks = 0;
  private changed = false;

  constructor(
    private readonly words: Words,
    channels: readonly Channel[],
    masks: readonly number[],
  ) {
    this.header = readHeader(words);
    channels.forEach(({ id, bit }, index) => {
      if (!masks[index]) return;
      const bits = this.targets.get(id) ?? [];
      while (bits.length <= bit) bits.push(0);
      bits[bit] |= masks[index];
      this.targets.set(id, bits);
      this.levels |= masks[index];
    });
  }

  next(): boolean {
    const { words } = this;
    const { bytes } = words.lines;
    while (words.next()) {
      const kind = KINDS[bytes[words.start]];
      if (kind === TIME) {
        const ticks = this.readTicks();
        if (ticks > this.ticks && this.endMoment(ticks)) return true;
      } else if (kind >= LOW && kind <= UNKNOWN) {
        this.vector[0] = kind;
        this.assign(words.start + 1, 1);
      } else if (kind === VECTOR) {
        const length = Math.min(words.end - words.start - 1, MAX_VECTOR_WIDTH);
        for (let bit = 0; bit < length; bit++) this.vector[bit] = KINDS[bytes[words.end - 1 - bit]];
        if (words.next()) this.assign(words.start, length);
      } else if (kind === OTHER_VALUE) {
        words.next();
      } else if (kind !== COMMAND) {
        words.lines.reject(`expected a time or a value, got ${quote(words.text)}`);
      } else if (!/^\$(dump|end$)/i.test(words.text)) {
        words.section();
      }
    }
    return this.endMoment(this.ticks);
  }

  /** Moves on to `ticks`, and says whether the moment that this ends held any values. */
  private endMoment(ticks: number): boolean {
    const { changed, header } = this;
    this.time = Math.round((this.ticks * header.multiplier) / header.divisor);
    this.ticks = ticks;
    this.changed = false;
    return changed;
  }

  private readTicks(): number {
    const { start, end, lines } = this.words;
    let ticks = end > start + 1 ? 0 : NaN;
    for (let at = start + 1; at < end; at++) {
      const digit = lines.bytes[at] - ZERO;
      ticks = digit >= 0 && digit <= 9 ? ticks * 10 + digit : NaN;
    }
    if (ticks >= this.ticks) return ticks;
    if (!lines.terminated && end === lines.end) return this.ticks;
    const fault = Number.isNaN(ticks) ? 'is not a whole number' : `is before #${this.ticks}`;
    return lines.reject(`the time ${quote(this.words.text)} ${fault}`);
  }

  /** Gives the first `length` bits of `vector` to the identifier at `start`. */
  private assign(start: number, length: number): void {
    const { words, vector } = this;
    const id = words.identifier(start);
    const bits = this.targets.get(id);
    this.changed = true;
    if (bits) {
      const padding = vector[length - 1] === UNKNOWN ? UNKNOWN : LOW;
      for (let bit = 0; bit < bits.length; bit++) {
        const kind = bit < length ? vector[bit] : padding;
        if (kind === HIGH) this.levels |= bits[bit];
        else if (kind === LOW) this.levels &= ~bits[bit];
      }
    } else if (!this.header.ids.has(id) && words.lines.terminated) {
      words.lines.reject(`${quote(words.text)} changes a signal that no $var declares`);
    }
  }
}

/** A Value Change Dump. A name that several scopes use for different wires gets its scope. */
export function openVcd(file: ByteFile): CaptureFile {
  const header = readHeader(new Words(new Lines(file)));
  const wires = new Map(header.channels.map((wire) => [`${wire.id} ${wire.name}`, wire]));
  const channels = [...wires.values()];
  const uses = new Map<string, number>();
  for (const { name } of channels) uses.set(name, (uses.get(name) ?? 0) + 1);
  return {
    channels: channels.map(({ name, path }) => (uses.get(name) === 1 ? name : path)),
    sampleRate: header.sampleRate,
    steps: (masks) => new VcdSteps(new Words(new Lines(file)), channels, masks),
  };
}
