// The shadow of a value has a 1 for each of its bits that depends on something never written.
import { PROBE_SLOT } from '../../cpu/probe-memory.js';
import { SLOT, SP } from '../../cpu/state.js';
import {
  and,
  eq,
  ne,
  not,
  Op,
  type Operand,
  or,
  select,
  shl,
  shrS,
  shrU,
  sub,
  Value,
  xor,
} from '../../cpu/translate/operations.js';

export const probeSlot = (n: number): Value => new Value(Op.slot, n);

/** False for SP, and for the slots that are the emulator's own. */
export function hasShadow(n: number): boolean {
  return n !== SP && (n < SLOT.it || n >= SLOT.fpscr);
}

export function either(a: Operand, b: Operand): Operand {
  if (typeof a === 'number' && typeof b === 'number') return a | b;
  return a === 0 ? b : or(a, b);
}

/** All ones if any bit is set. */
export function spread(shadow: Operand): Operand {
  return shadow === 0 ? 0 : sub(0, ne(shadow, 0));
}

export function isLoad({ op }: Value): boolean {
  return op === Op.load || op === Op.loadSigned || op === Op.loadWord;
}

export function isLiteral(address: Value): boolean {
  return address.op === Op.here || address.op === Op.wordHere;
}

/** The load in a value, of which there is at most one. */
export function loadIn(value: Value | undefined): Value | undefined {
  if (value === undefined || isLoad(value)) return value;
  return loadIn(value.a) ?? loadIn(value.b) ?? loadIn(value.c);
}

/** The slots that a value reads, other than for an address. */
export function slotsIn(value: Value | undefined): number[] {
  if (value === undefined || isLoad(value)) return [];
  if (value.op === Op.slot || value.op === Op.single) return [value.n];
  return [value.a, value.b, value.c].flatMap(slotsIn);
}

/** Not zero if any slot that it reads has an unwritten bit. It is cheap, and may overstate. */
export function roughShadowOf(...values: Value[]): Operand {
  const slots = new Set(values.flatMap(slotsIn).filter(hasShadow));
  return [...slots].map((n): Operand => probeSlot(PROBE_SLOT.shadows + n)).reduce(either, 0);
}

/** For a load, that of the current access. */
export function shadowOf(value: Value): Operand {
  const { op, n } = value;
  const a = value.a as Value;
  if (op === Op.slot) return hasShadow(n) ? probeSlot(PROBE_SLOT.shadows + n) : 0;
  if (op <= Op.wordHere) return 0;
  if (op === Op.loadWord) return new Value(Op.shadow, 4, new Value(Op.constant, n));
  if (isLoad(value)) {
    if (isLiteral(a)) return 0;
    const loaded = new Value(Op.shadow, n, new Value(Op.constant, 0));
    return op === Op.loadSigned ? shrS(shl(loaded, 32 - 8 * n), 32 - 8 * n) : loaded;
  }
  if (op === Op.clz) return spread(shadowOf(a));
  if (op !== Op.select) return shadowOfBinary(op, a, value.b as Value);
  const [ifSo, ifNot] = [shadowOf(a), shadowOf(value.b as Value)];
  const chosen = ifSo === 0 && ifNot === 0 ? 0 : select(value.c as Value, ifSo, ifNot);
  return either(chosen, spread(shadowOf(value.c as Value)));
}

function shadowOfBinary(op: Op, a: Value, b: Value): Operand {
  const [ofA, ofB] = [shadowOf(a), shadowOf(b)];
  const any = either(ofA, ofB);
  if (any === 0 || cancels(op, a, b)) return 0;
  switch (op) {
    case Op.add:
    case Op.sub:
    case Op.mul:
      // A carry goes only upwards.
      return or(any, sub(0, any));
    case Op.and:
    case Op.or:
      return masked(a, b, ofA, ofB, op === Op.and ? (bits) => bits : not);
    case Op.xor:
      return any;
    case Op.shl:
    case Op.shrS:
    case Op.shrU:
    case Op.rotr:
      return either(ofA === 0 ? 0 : new Value(op, 0, ofA as Value, b), spread(ofB));
    case Op.eq:
    case Op.ne:
      // One written bit that differs settles it.
      return (loadIn(a) ?? loadIn(b))
        ? ne(any, 0)
        : and(ne(any, 0), eq(and(xor(a, b), not(any)), 0));
    case Op.ltS:
    case Op.geS:
      return b.op === Op.constant && b.n === 0 ? shrU(any, 31) : ne(any, 0);
    case Op.ltU:
    case Op.geU:
      return ne(any, 0);
    default:
      return spread(any);
  }
}

/** `passing` gives the bits of an operand that let those of the other through. */
function masked(
  a: Value,
  b: Value,
  ofA: Operand,
  ofB: Operand,
  passing: (bits: Operand) => Operand,
): Operand {
  const through = (shadow: Operand, other: Value, ofOther: Operand): Operand => {
    if (shadow === 0 || loadIn(other)) return shadow;
    return and(shadow, either(passing(other.op === Op.constant ? other.n : other), ofOther));
  };
  return either(through(ofA, b, ofB), through(ofB, a, ofA));
}

/** `x - x`, `x ^ x` and `x + ~x`, which compilers use on registers that hold anything. */
function cancels(op: Op, a: Value, b: Value): boolean {
  if (op === Op.sub || op === Op.xor) return a === b;
  return op === Op.add && b.op === Op.xor && b.a === a && b.b?.op === Op.constant && b.b.n === -1;
}
