import type { Timing } from '../costs.js';
import { CpuFault, explainUndefined } from '../faults.js';
import { CONDITIONS, Emitter } from './emitter.js';
import { ALWAYS, Instruction } from './instruction.js';
import { type Code, flatten } from './operations.js';

/** The fields of an instruction, by their letters in its pattern. One that it lacks is undefined. */
export type Fields = Readonly<Record<string, number>>;

/** Gives the code of an instruction, or undefined to leave it to a later encoding. */
export type Translate = (fields: Fields, e: Emitter) => Code | undefined;

/**
 * A bit pattern of 16 or 32 places, top bit first, and what it means. A letter marks a bit of the
 * field of that name, which need not be contiguous; `-` is ignored, and spaces are for the eye.
 */
export type Encoding = readonly [pattern: string, translate: Translate];

export const FIRST_WIDE_HALFWORD = 0xe800;

/** Keeps memory flat, however much code there is. */
const REMEMBERED_LIMIT = 6000;

interface Matcher {
  readonly places: string;
  readonly mask: number;
  readonly value: number;
  readonly translate: Translate;
  /** The stretches of places that share a letter, once they have been needed. */
  parts?: { name: string; shift: number; width: number }[];
}

/** Gives the meaning of bits on one kind of core, by the first encoding that fits them. */
export class Decoder {
  private readonly narrow: Matcher[] = [];
  private readonly wide: Matcher[] = [];
  /** By IT state, and then by bits. */
  private remembered: (Map<number, Instruction> | undefined)[] = [];
  private count = 0;

  constructor(
    encodings: readonly Encoding[],
    readonly timing: Timing,
  ) {
    for (const [pattern, translate] of encodings) {
      const places = pattern.replaceAll(' ', '');
      if (places.length !== 16 && places.length !== 32) throw new RangeError(pattern);
      const mask = parseInt(places.replaceAll('0', '1').replace(/[^1]/g, '0'), 2) | 0;
      const value = parseInt(places.replace(/[^1]/g, '0'), 2) | 0;
      const matcher = { places, mask, value, translate, parts: undefined };
      (places.length === 16 ? this.narrow : this.wide).push(matcher);
    }
  }

  /** The first halfword of a 32-bit instruction is the top one of `bits`. */
  decode(bits: number, it: number): Instruction {
    let instruction = this.remembered[it]?.get(bits);
    if (instruction === undefined) {
      if (this.count++ % REMEMBERED_LIMIT === 0) this.remembered = new Array(256).fill(undefined);
      instruction = this.translate(bits, it);
      (this.remembered[it] ??= new Map()).set(bits, instruction);
    }
    return instruction;
  }

  private translate(bits: number, it: number): Instruction {
    const size = bits < 0 ? 4 : 2;
    const condition = it !== 0 && it >> 4 < ALWAYS ? CONDITIONS[it >> 4] : undefined;
    const matchers = size === 2 ? this.narrow : this.wide;
    for (let i = 0; ; i++) {
      const matcher: Matcher | undefined = matchers[i];
      if (matcher !== undefined && (bits & matcher.mask) !== matcher.value) continue;
      const e = new Emitter(new Instruction(size, it), this.timing);
      const code = matcher ? matcher.translate(fieldsOf(bits, matcher), e) : refuse(bits, e);
      if (code === undefined) continue;
      e.instruction.define(flatten(code), condition);
      return e.instruction;
    }
  }
}

function refuse(bits: number, e: Emitter): Code {
  return e.trap(() => {
    throw new CpuFault('UNDEFINSTR', explainUndefined(bits));
  });
}

function fieldsOf(bits: number, matcher: Matcher): Fields {
  const { places } = matcher;
  const parts = (matcher.parts ??= Array.from(places.matchAll(/([A-Za-z])\1*/g), (found) => ({
    name: found[1],
    shift: places.length - found.index - found[0].length,
    width: found[0].length,
  })));
  const fields: Record<string, number> = {};
  for (let i = 0; i < parts.length; i++) {
    const { name, shift, width } = parts[i];
    fields[name] = (fields[name] << width) | ((bits >>> shift) & ((1 << width) - 1));
  }
  return fields;
}

export function signExtend(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}
