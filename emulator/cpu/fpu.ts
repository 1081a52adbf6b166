import {
  ALTERNATIVE_HALF_MAX,
  bitsOf,
  exponentIn,
  type FloatFormat,
  HALF,
  ROUNDING,
  roundToInteger,
  SINGLE,
  sumForRounding,
  valueOf,
} from './float-format.js';

// The bits of FPSCR.
const INVALID = 1 << 0;
const DIVIDED_BY_ZERO = 1 << 1;
const OVERFLOW = 1 << 2;
const UNDERFLOW = 1 << 3;
export const INEXACT = 1 << 4;
const INPUT_DENORMAL = 1 << 7;
export const ROUNDING_MODE = 3 << 22;
export const FLUSH_TO_ZERO = 1 << 24;
const USE_DEFAULT_NAN = 1 << 25;
const USE_ALTERNATIVE_HALF = 1 << 26;
const WRITABLE = 0xf7c0_009f;
const [LESS, EQUAL, GREATER, UNORDERED] = [0x8, 0x6, 0x2, 0x3];

const SIGN = 1 << 31;
const INFINITY = 0x7f80_0000;
const QUIET = 0x0040_0000;
const DEFAULT_NAN = INFINITY | QUIET;
const SMALLEST_NORMAL = 2 ** SINGLE.minExponent;
const HALF_INFINITY = 0x7c00;

const isNan = (bits: number): boolean => (bits & ~SIGN) > INFINITY;
const isSignalling = (bits: number): boolean => isNan(bits) && (bits & QUIET) === 0;

/**
 * Single-precision arithmetic as Arm defines it, on bit patterns. Each result is worked out in
 * double precision, closely enough that one rounding gives the right value and flags.
 */
export class Fpu {
  /** `cell` is the one word that holds FPSCR. */
  constructor(private readonly cell: Int32Array = new Int32Array(1)) {}

  get fpscr(): number {
    return this.cell[0];
  }

  set fpscr(value: number) {
    this.cell[0] = value & WRITABLE;
  }

  get rounding(): number {
    return (this.fpscr & ROUNDING_MODE) >> 22;
  }

  add(a: number, b: number): number {
    return this.result(this.sum(this.unpack(a), this.unpack(b)), a, b);
  }

  subtract(a: number, b: number): number {
    return this.result(this.sum(this.unpack(a), -this.unpack(b)), a, b);
  }

  multiply(a: number, b: number): number {
    return this.result(this.unpack(a) * this.unpack(b), a, b);
  }

  divide(a: number, b: number): number {
    const dividend = this.unpack(a);
    const divisor = this.unpack(b);
    if (divisor === 0 && dividend !== 0 && Number.isFinite(dividend)) this.fpscr |= DIVIDED_BY_ZERO;
    return this.result(dividend / divisor, a, b);
  }

  squareRoot(a: number): number {
    return this.result(Math.sqrt(this.unpack(a)), a, a);
  }

  fusedMultiplyAdd(addend: number, a: number, b: number): number {
    const product = this.unpack(a) * this.unpack(b);
    const sum = this.sum(this.unpack(addend), product);
    if (!Number.isNaN(sum)) return this.fromNumber(sum);
    // Zero times infinity is invalid even beside a quiet NaN.
    const invalidProduct = Number.isNaN(product) && !isNan(a) && !isNan(b);
    return invalidProduct && !isSignalling(addend) ? this.nan() : this.nan(addend, a, b);
  }

  /** The larger or the smaller. A number wins over a quiet NaN. */
  extreme(a: number, b: number, larger: boolean): number {
    const x = this.unpack(a);
    const y = this.unpack(b);
    if (isSignalling(a) || isSignalling(b) || (isNan(a) && isNan(b))) return this.nan(a, b);
    if (isNan(a) || isNan(b)) return bitsOf(isNan(a) ? y : x);
    return bitsOf(larger ? Math.max(x, y) : Math.min(x, y));
  }

  compare(a: number, b: number, anyNanIsInvalid: boolean): void {
    const x = this.unpack(a);
    const y = this.unpack(b);
    const flags = x < y ? LESS : x > y ? GREATER : x === y ? EQUAL : UNORDERED;
    this.fpscr = (this.fpscr & 0x0fff_ffff) | (flags << 28);
    if (flags === UNORDERED && (anyNanIsInvalid || isSignalling(a) || isSignalling(b))) {
      this.fpscr |= INVALID;
    }
  }

  toIntegral(a: number, rounding: number, flagsInexact: boolean): number {
    if (isNan(a)) return this.nan(a);
    const value = this.unpack(a);
    const whole = roundToInteger(value, rounding);
    if (flagsInexact && whole !== value) this.fpscr |= INEXACT;
    return bitsOf(whole);
  }

  /** To an integer of `width` bits, or with a `scale` to fixed point. It saturates. */
  toInteger(a: number, rounding: number, unsigned: boolean, width: number, scale: number): number {
    const value = this.unpack(a) * scale;
    const whole = roundToInteger(value, rounding);
    const max = -1 >>> (32 - width + (unsigned ? 0 : 1));
    const limited = Math.max(unsigned ? 0 : -max - 1, Math.min(max, whole));
    if (limited !== whole) this.fpscr |= INVALID;
    else if (whole !== value) this.fpscr |= INEXACT;
    return limited | 0;
  }

  fromNumber(value: number): number {
    const size = Math.abs(value);
    if (size >= SMALLEST_NORMAL && size <= SINGLE.max && (this.fpscr & ROUNDING_MODE) === 0) {
      return this.toNearest(value);
    }
    if (size === 0 || size === Infinity) return bitsOf(value);
    if (size >= SMALLEST_NORMAL || (this.fpscr & FLUSH_TO_ZERO) === 0) {
      return bitsOf(this.round(value, SINGLE));
    }
    this.fpscr |= UNDERFLOW;
    return value < 0 ? SIGN : 0;
  }

  /** For a value in the normal range. Conversion from fixed point rounds so in every mode. */
  toNearest(value: number): number {
    if (Math.fround(value) !== value) this.fpscr |= INEXACT;
    return bitsOf(value);
  }

  fromHalf(half: number): number {
    const sign = (half << 16) & SIGN;
    const exponent = (half >> 10) & 31;
    const fraction = half & 0x3ff;
    if (exponent === 31 && (this.fpscr & USE_ALTERNATIVE_HALF) === 0) {
      return fraction === 0 ? sign | INFINITY : this.nan(sign | INFINITY | (fraction << 13));
    }
    return sign | bitsOf((exponent ? 0x400 + fraction : fraction * 2) * 2 ** (exponent - 25));
  }

  toHalf(a: number): number {
    const value = this.unpack(a);
    const sign = (a >>> 16) & 0x8000;
    if (this.fpscr & USE_ALTERNATIVE_HALF) {
      const status = this.fpscr;
      const rounded = Math.abs(this.round(value, { ...HALF, max: Infinity }));
      if (rounded <= ALTERNATIVE_HALF_MAX) return sign | packHalf(rounded);
      this.fpscr = status | INVALID;
      return isNan(a) ? sign : sign | 0x7fff;
    }
    if (isNan(a)) {
      const nan = this.nan(a);
      return ((nan >>> 16) & 0x8000) | HALF_INFINITY | ((nan >> 13) & 0x3ff);
    }
    const rounded = Math.abs(this.round(value, HALF));
    return sign | (rounded === Infinity ? HALF_INFINITY : packHalf(rounded));
  }

  private unpack(bits: number): number {
    if ((bits & INFINITY) === 0 && (bits & ~SIGN) !== 0 && this.fpscr & FLUSH_TO_ZERO) {
      this.fpscr |= INPUT_DENORMAL;
      return valueOf(bits & SIGN);
    }
    return valueOf(bits);
  }

  private sum(x: number, y: number): number {
    const sum = sumForRounding(x, y);
    // Values that cancel give −0 when rounding down, and +0 otherwise.
    return sum === 0 && this.rounding === ROUNDING.down ? -(-x - y) : sum;
  }

  private result(value: number, a: number, b: number): number {
    return Number.isNaN(value) ? this.nan(a, b) : this.fromNumber(value);
  }

  /** The NaN that these operands give. With none among them, the operation itself was invalid. */
  private nan(...operands: number[]): number {
    const chosen = operands.find(isSignalling) ?? operands.find(isNan);
    if (chosen === undefined || isSignalling(chosen)) this.fpscr |= INVALID;
    return chosen === undefined || this.fpscr & USE_DEFAULT_NAN ? DEFAULT_NAN : chosen | QUIET;
  }

  private round(value: number, format: FloatFormat): number {
    if (!Number.isFinite(value)) return value;
    const { rounding } = this;
    const step = 2 ** (exponentIn(format, value) - format.fractionBits);
    const rounded = roundToInteger(value / step, rounding) * step;
    if (Math.abs(rounded) > format.max) {
      this.fpscr |= OVERFLOW | INEXACT;
      const outward = value > 0 ? ROUNDING.up : ROUNDING.down;
      const toInfinity = rounding === ROUNDING.nearest || rounding === outward;
      return Math.sign(value) * (toInfinity ? Infinity : format.max);
    }
    if (rounded !== value) {
      this.fpscr |= Math.abs(value) < 2 ** format.minExponent ? UNDERFLOW | INEXACT : INEXACT;
    }
    return rounded;
  }
}

/** The leading one of a normal number carries into the exponent field. */
function packHalf(magnitude: number): number {
  const exponent = exponentIn(HALF, magnitude);
  return ((exponent - HALF.minExponent) << 10) + magnitude * 2 ** (HALF.fractionBits - exponent);
}
