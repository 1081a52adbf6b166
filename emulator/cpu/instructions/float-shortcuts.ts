// The host's floating point, where its result is sure to be Arm's and to raise no new flag.
// Each piece of code leaves the bits of its result in `T`, or gives up.
import { FLUSH_TO_ZERO, INEXACT, ROUNDING_MODE } from '../fpu.js';
import { SLOT } from '../state.js';
import {
  and,
  assign,
  type Code,
  eq,
  geU,
  giveUp,
  lasting,
  ne,
  Op,
  or,
  select,
  shl,
  slot,
  sub,
  T,
  Value,
  when,
} from '../translate/operations.js';
import { DOUBLE_LOCAL, FLOAT_LOCAL, Wasm } from '../translate/wasm.js';

export const FPSCR = slot(SLOT.fpscr);

const INFINITY = 0x7f80_0000;
const ABOVE_SMALLEST_NORMAL = 0x0080_0001;

const native = (code: number, a?: Value, b?: Value): Value => new Value(Op.native, code, a, b);
const LAST_FLOAT = native(Wasm.localGet | (FLOAT_LOCAL << 8));
/** What `T` holds after a result that is a float, in a form that spares moving it about. */
export const RESULT = native(Wasm.bitsFromF32, LAST_FLOAT);

const floatOf = (place: Value): Value => (place === T ? LAST_FLOAT : new Value(Op.single, place.n));
const doubleOf = (place: Value): Value => native(Wasm.f64FromF32, floatOf(place));
const keep = (float: Value): Code =>
  assign(T, native(Wasm.bitsFromF32, native(Wasm.localTee | (FLOAT_LOCAL << 8), float)));

/** Doubling drops the sign. */
const isZero = (bits: Value): Value => eq(shl(bits, 1), 0);
const isAtLeast = (bits: Value, size: number): Value => geU(shl(bits, 1), size << 1);
const IS_EXTREME = geU(
  sub(shl(T, 1), ABOVE_SMALLEST_NORMAL << 1),
  (INFINITY - ABOVE_SMALLEST_NORMAL) << 1,
);

const IS_UNUSUAL = ne(and(FPSCR, ROUNDING_MODE | FLUSH_TO_ZERO | INEXACT), INEXACT);
/** All but `comparison` and `fromInteger` need this first. */
export const IN_USUAL_MODE = lasting(giveUp(IS_UNUSUAL));

/** A sum is exact if it is tiny, so it cannot underflow. */
export function sum(a: Value, b: Value, subtracts: number, negatesFirst = 0): Code {
  const first = negatesFirst ? native(Wasm.f32Neg, floatOf(a)) : floatOf(a);
  return [
    keep(native(subtracts ? Wasm.f32Sub : Wasm.f32Add, first, floatOf(b))),
    giveUp(isAtLeast(T, INFINITY)),
  ];
}

/** Gives up on a result near overflow or underflow, unless it is zero and `exactZero` holds. */
function moderate(result: Value, exactZero: Value): Code {
  return [keep(result), when(IS_EXTREME, giveUp(eq(and(isZero(T), exactZero), 0)))];
}

export function product(a: Value, b: Value, negates = 0): Code {
  const result = native(Wasm.f32Mul, floatOf(a), floatOf(b));
  return moderate(negates ? native(Wasm.f32Neg, result) : result, or(isZero(a), isZero(b)));
}

export function quotient(a: Value, b: Value): Code {
  return moderate(native(Wasm.f32Div, floatOf(a), floatOf(b)), isZero(a));
}

export function squareRoot(a: Value): Code {
  return [giveUp(geU(a, INFINITY)), keep(native(Wasm.f32Sqrt, floatOf(a)))];
}

/** The product is exact in a double. Rounding the sum twice can mislead only if the first makes a tie. */
export function fused(addend: Value, a: Value, b: Value, subtracts: number, negates: number): Code {
  const first = negates ? native(Wasm.f64Neg, doubleOf(addend)) : doubleOf(addend);
  const exact = native(Wasm.f64Mul, doubleOf(a), doubleOf(b));
  const second = subtracts ? native(Wasm.f64Neg, exact) : exact;
  const total = native(Wasm.f64Add, first, second);
  const kept = native(Wasm.localGet | (DOUBLE_LOCAL << 8));
  const lowBits = native(Wasm.i32FromI64, native(Wasm.bitsFromF64, kept));
  const leaves = (taken: Value, rest: Value): Value =>
    native(Wasm.f64Eq, native(Wasm.f64Sub, kept, taken), rest);
  const isExact = and(leaves(first, second), leaves(second, first));
  return [
    moderate(
      native(Wasm.f32FromF64, native(Wasm.localTee | (DOUBLE_LOCAL << 8), total)),
      native(Wasm.f64Eq, kept, doubleOf(T)),
    ),
    when(eq(shl(lowBits, 3), 1 << 31), giveUp(eq(isExact, 0))),
  ];
}

/** Sets the flags of FPSCR. With no second operand it compares with zero. */
export function comparison(a: Value, b?: Value): Code {
  const second = b ? floatOf(b) : native(Wasm.f32FromBits, new Value(Op.constant, 0));
  const test = (code: number): Value => native(code, floatOf(a), second);
  const flags = select(test(Wasm.f32Lt), 0x8 << 28, select(test(Wasm.f32Eq), 0x6 << 28, 0x2 << 28));
  return [
    giveUp(
      or(
        or(isAtLeast(a, INFINITY + 1), b ? isAtLeast(b, INFINITY + 1) : 0),
        and(FPSCR, FLUSH_TO_ZERO),
      ),
    ),
    assign(FPSCR, or(and(FPSCR, 0x0fff_ffff), flags)),
  ];
}

/** A number below 2²⁴ is exact in any mode. */
export function fromInteger(a: Value, signed: number): Code {
  return [
    giveUp(and(IS_UNUSUAL, geU(a, 2 ** 24))),
    keep(native(signed ? Wasm.f32FromI32 : Wasm.f32FromU32, a)),
  ];
}

/** Rounds towards zero. */
export function toInteger(a: Value, signed: number): Code {
  const [twoTo31, twoTo32] = [0x4f00_0000, 0x4f80_0000];
  return [
    giveUp(signed ? isAtLeast(a, twoTo31) : geU(a, twoTo32)),
    assign(T, native(signed ? Wasm.i32FromF32 : Wasm.u32FromF32, floatOf(a))),
  ];
}
