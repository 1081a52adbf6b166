import { calculate, Op } from '../translate/operations.js';

const WORDS = 2 ** 32;
const SIGN = 1 << 31;

/** One of the `width + 1` words from `low` upwards, wrapping round. */
export class Range {
  constructor(
    readonly low: number,
    readonly width: number,
    /** Whether it seems to go down as time passes. Only guesses rest on this. */
    readonly falls = false,
    /** If set, the word is exactly what this place held as the turn began, plus `offset`. */
    readonly origin = -1,
    readonly offset = 0,
  ) {}
}

/** A word, or what is known of it. */
export type Known = number | Range;

const ANY = new Range(0, WORDS - 1);
const EITHER = new Range(0, 1);

export function spanning(low: number, width: number, falls = false): Known {
  return width === 0 ? low | 0 : width >= WORDS - 1 ? ANY : new Range(low | 0, width, falls);
}

const lowOf = (a: Known): number => (typeof a === 'number' ? a : a.low);
const widthOf = (a: Known): number => (typeof a === 'number' ? 0 : a.width);
const isFalling = (a: Known): boolean => typeof a !== 'number' && a.falls;

/** The least, unsigned, after `bias` is added. `SIGN` gives the signed order. */
function leastOf(a: Known, bias = 0): number {
  const least = (lowOf(a) + bias) >>> 0;
  return least + widthOf(a) < WORDS ? least : 0;
}

function mostOf(a: Known, bias = 0): number {
  return Math.min(((lowOf(a) + bias) >>> 0) + widthOf(a), WORDS - 1);
}

/** The bits that are not the same in all of a range. */
function varyingIn(a: Known): number {
  return typeof a === 'number' ? 0 : (-1 >>> Math.clz32(leastOf(a) ^ mostOf(a))) | 0;
}

function between(least: number, most: number, falls = false): Known {
  return spanning(least, (most - least) >>> 0, falls);
}

function moved(a: Range, distance: number): Range {
  return new Range((a.low + distance) | 0, a.width, a.falls, a.origin, (a.offset + distance) | 0);
}

/** As `calculate`. The result holds every word that the operands could give, and may hold more. */
export function estimate(op: Op, a: Known, b: Known): Known {
  if (typeof b !== 'number') return general(op, a, b);
  if (typeof a === 'number') return calculate(op, a, b);
  const { low, width, falls } = a;
  switch (op) {
    case Op.add:
      return moved(a, b);
    case Op.sub:
      return moved(a, -b);
    case Op.mul:
      return spanning(Math.imul(low, b), width * (b >>> 0), falls);
    case Op.shl:
      return spanning(low << b, width * 2 ** (b & 31), falls);
    case Op.shrU:
    case Op.divU:
    case Op.mulHighU:
      return between(calculate(op, leastOf(a) | 0, b), calculate(op, mostOf(a) | 0, b), falls);
    case Op.shrS:
      return between((leastOf(a, SIGN) ^ SIGN) >> b, (mostOf(a, SIGN) ^ SIGN) >> b, falls);
    case Op.xor:
      return b === -1 ? spanning(~(low + width), width, !falls) : general(op, a, b);
    case Op.and: {
      const keepsAll = (b & (b + 1)) === 0 && ((low & b) >>> 0) + width <= b >>> 0;
      return keepsAll ? spanning(low & b, width, falls) : general(op, a, b);
    }
    default:
      return general(op, a, b);
  }
}

function general(op: Op, a: Known, b: Known): Known {
  const width = widthOf(a) + widthOf(b);
  switch (op) {
    case Op.add:
      return spanning(lowOf(a) + lowOf(b), width, isFalling(a) || isFalling(b));
    case Op.sub:
      return spanning(
        lowOf(a) - lowOf(b) - widthOf(b),
        width,
        widthOf(a) ? isFalling(a) : !isFalling(b),
      );
    case Op.and:
    case Op.or:
    case Op.xor:
      return bitwise(op, a, b);
    case Op.eq:
    case Op.ne:
      return leastOf(general(Op.sub, a, b)) === 0 ? EITHER : Number(op === Op.ne);
    case Op.ltS:
    case Op.ltU:
    case Op.geS:
    case Op.geU: {
      const bias = op === Op.ltS || op === Op.geS ? SIGN : 0;
      const isBelow = mostOf(a, bias) < leastOf(b, bias);
      if (!isBelow && leastOf(a, bias) < mostOf(b, bias)) return EITHER;
      return Number(isBelow === (op === Op.ltS || op === Op.ltU));
    }
    default:
      return ANY;
  }
}

function bitwise(op: Op, a: Known, b: Known): Known {
  const inA = varyingIn(a);
  const inB = varyingIn(b);
  if (op === Op.xor) return spanning((lowOf(a) ^ lowOf(b)) & ~(inA | inB), (inA | inB) >>> 0);
  const least = calculate(op, lowOf(a) & ~inA, lowOf(b) & ~inB);
  return between(least, calculate(op, lowOf(a) | inA, lowOf(b) | inB));
}

/** One of two. */
export function either(a: Known, b: Known): Known {
  return a === b ? a : ANY;
}

export function countLeadingZeros(a: Known): Known {
  return between(Math.clz32(mostOf(a)), Math.clz32(leastOf(a)));
}
