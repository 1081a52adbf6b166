import { PC, SP } from '../state.js';
import { checkedStack, type Emitter } from '../translate/emitter.js';
import type { Encoding, Fields } from '../translate/encoding.js';
import {
  add,
  and,
  assign,
  C,
  clz,
  type Code,
  geU,
  ltU,
  mul,
  N,
  not,
  type Operand,
  or,
  rotr,
  select,
  shl,
  shrS,
  shrU,
  sub,
  T,
  V,
  type Value,
  X,
  xor,
  Y,
  Z,
} from '../translate/operations.js';

/** The second operand of an instruction. */
interface Second {
  value: Operand;
  /** The carry that shifting it gives. */
  carry?: Operand;
  /** It takes the shifter a stage of its own. */
  slow?: boolean;
}

/** The operations, numbered as in the 32-bit encodings. */
const [AND, BIC, ORR, ORN, EOR, ADD, ADC, SBC, SUB, RSB] = [0, 1, 2, 3, 4, 8, 10, 11, 13, 14];
const [LSL, LSR, ASR, ROR] = [0, 1, 2, 3];

const RESULTS: Record<number, ((x: Operand, y: Operand) => Operand) | undefined> = {
  [AND]: and,
  [BIC]: (x, y) => and(x, not(y)),
  // A move has 0 for its first operand.
  [ORR]: (x, y) => (x === 0 ? y : or(x, y)),
  [ORN]: (x, y) => (x === 0 ? not(y) : or(x, not(y))),
  [EOR]: xor,
  [ADD]: add,
  [ADC]: (x, y) => add(add(x, y), C),
  [SBC]: (x, y) => add(add(x, not(y)), C),
  [SUB]: sub,
  [RSB]: (x, y) => sub(y, x),
};

/** Its sign says whether `x + y`, with any carry, overflowed in giving `T`. */
export function overflowOfSum(x: Operand, y: Operand): Operand {
  if (typeof y === 'number') return y < 0 ? and(x, not(T)) : and(not(x), T);
  return and(xor(x, T), xor(y, T));
}

export function overflowOfDifference(x: Operand, y: Operand): Operand {
  return typeof y === 'number' ? overflowOfSum(x, ~y) : and(xor(x, y), xor(x, T));
}

/** Sets V and then C, which an operand may use, for the result `T`. */
function arithmeticFlags(operation: number, x: Operand, y: Operand): Code {
  if (operation === RSB) return arithmeticFlags(SUB, y, x);
  if (operation === SBC) return arithmeticFlags(ADC, x, not(y));
  if (operation === SUB) {
    if (y === 0) return [assign(C, 1), assign(V, 0)];
    return [assign(V, overflowOfDifference(x, y)), assign(C, geU(x, y))];
  }
  const carry = operation === ADD ? ltU(T, x) : shrU(or(and(x, y), and(or(x, y), not(T))), 31);
  return [assign(V, overflowOfSum(x, y)), assign(C, carry)];
}

const SET_NZ = [assign(N, T), assign(Z, T)];

/** `d` is undefined for a comparison. */
function operate(
  e: Emitter,
  operation: number,
  d: number | undefined,
  first: Operand,
  { value, carry, slow }: Second,
  setsFlags: boolean,
): Code | undefined {
  const result = RESULTS[operation]?.(first, value);
  if (result === undefined) return undefined;
  const set = (to: Operand): Code => (d === undefined ? [] : e.set(d, to));
  const waits = slow && first !== 0;
  if (!setsFlags) return waits ? e.setLate(d as number, result) : set(result);
  const logicalFlags = carry === undefined ? [] : assign(C, carry);
  const flags = [
    operation >= ADD ? arithmeticFlags(operation, first, value) : logicalFlags,
    SET_NZ,
  ];
  // The flags need the operands as they were, and must wait until a new SP has been checked.
  const check = d === SP ? checkedStack(Y, T) : [];
  return e.costs(waits ? e.timing.lateResult : 0, assign(T, result), check, flags, set(T));
}

/** In a 32-bit encoding the PC stands for no destination (CMP, TST) or no first operand (MOV). */
function operateWide({ o, s, n, d }: Fields, e: Emitter, second: Second): Code | undefined {
  const first = n === PC && (o === ORR || o === ORN) ? 0 : e.reg(n);
  return operate(e, o, d === PC && s ? undefined : d, first, second, s === 1);
}

function operateNarrow(e: Emitter, o: number, d: number, first: Operand, second: Second): Code {
  return operate(e, o, d, first, second, e.outsideIt) as Code;
}

function compare(e: Emitter, operation: number, n: number, value: Operand): Code | undefined {
  return operate(e, operation, undefined, e.reg(n), { value }, true);
}

/** A shift by a constant, in which 0 stands for 32, or for ROR means RRX. */
export function shifted(value: Value, type: number, amount: number): Second {
  const bit = (index: number): Value => and(shrU(value, index), 1);
  if (type === LSL) {
    if (amount === 0) return { value };
    return { value: shl(value, amount), carry: bit(32 - amount), slow: amount > 3 };
  }
  if (type === ROR && amount === 0) {
    return { value: or(shl(C, 31), shrU(value, 1)), carry: bit(0), slow: true };
  }
  const carry = bit((amount || 32) - 1);
  if (type === LSR) return { value: amount === 0 ? 0 : shrU(value, amount), carry, slow: true };
  return {
    value: type === ASR ? shrS(value, amount || 31) : rotr(value, amount),
    carry,
    slow: true,
  };
}

/** `X` shifted by 0 to 255. */
function shiftedBy(type: number, amount: Value): Value {
  if (type === ROR) return rotr(X, amount);
  if (type === ASR) return shrS(X, select(ltU(amount, 32), amount, 31));
  return select(ltU(amount, 32), (type === LSL ? shl : shrU)(X, amount), 0);
}

function shiftByRegister({ t, d, n, m }: Fields, e: Emitter, setsFlags: boolean): Code {
  const operands = [assign(X, e.reg(n)), assign(Y, and(e.reg(m), 255))];
  if (!setsFlags) return [operands, e.set(d, shiftedBy(t, Y))];
  const oneShort = shiftedBy(t, sub(Y, 1));
  const carry = t === LSL ? shrU(oneShort, 31) : and(oneShort, 1);
  return [
    operands,
    assign(T, shiftedBy(t, Y)),
    assign(C, select(Y, carry, C)),
    SET_NZ,
    e.set(d, T),
  ];
}

/** A byte that is either repeated across the word or rotated into place. */
function modifiedImmediate(bits: number): Second {
  const rotation = bits >> 7;
  if (rotation < 8) {
    return { value: Math.imul(bits & 0xff, [1, 0x10001, 0x1000100, 0x1010101][bits >> 8]) };
  }
  const value = (0x80 | (bits & 0x7f)) << (32 - rotation);
  return { value, carry: value >>> 31, slow: true };
}

type TwoRegisters = (e: Emitter, d: number, m: number) => Code | undefined;

const plain =
  (operation: number): TwoRegisters =>
  (e, d, m) =>
    operateNarrow(e, operation, d, e.reg(d), { value: e.reg(m) });
const fromZero =
  (operation: number): TwoRegisters =>
  (e, d, m) =>
    operateNarrow(e, operation, d, 0, { value: e.reg(m) });
const shift =
  (t: number): TwoRegisters =>
  (e, d, m) =>
    shiftByRegister({ t, d, n: d, m }, e, e.outsideIt);
const test =
  (operation: number): TwoRegisters =>
  (e, d, m) =>
    compare(e, operation, d, e.reg(m));

const multiply: TwoRegisters = (e, d, m) => {
  const product = mul(e.reg(d), e.reg(m));
  if (!e.outsideIt) return e.setLate(d, product);
  return e.costs(e.timing.lateResult, assign(T, product), SET_NZ, e.set(d, T));
};

// prettier-ignore
const TWO_REGISTERS = [
  plain(AND), plain(EOR), shift(LSL), shift(LSR), shift(ASR), plain(ADC), plain(SBC), shift(ROR),
  test(AND), fromZero(SUB), test(SUB), test(ADD), plain(ORR), multiply, plain(BIC), fromZero(ORN),
];

/** Swaps the neighbouring groups of `width` bits in `X`, of which `mask` covers the lower. */
function swapGroups(width: number, mask: number): Code {
  return assign(X, or(shl(and(X, mask), width), and(shrU(X, width), mask)));
}

const REV16 = swapGroups(8, 0x00ff_00ff);
const REV = [REV16, assign(X, rotr(X, 16))];
/** REV, REV16, RBIT and REVSH of `X`. */
const REVERSALS = [
  REV,
  REV16,
  [REV, swapGroups(4, 0x0f0f_0f0f), swapGroups(2, 0x3333_3333), swapGroups(1, 0x5555_5555)],
  [REV16, assign(X, extended(X, 16, 0))],
];
const RBIT = 2;

function reverse({ o, m, d }: Fields, e: Emitter): Code {
  return [assign(X, e.reg(m)), REVERSALS[o], e.set(d, X)];
}

export function extended(value: Value, width: number, unsigned: number): Value {
  return unsigned ? and(value, 2 ** width - 1) : shrS(shl(value, 32 - width), 32 - width);
}

function insertBits({ n, i, d, m }: Fields, e: Emitter): Code | undefined {
  if (m < i) return undefined;
  const mask = (-1 >>> (31 - m + i)) << i;
  return e.set(d, or(and(e.reg(d), ~mask), n === PC ? 0 : and(shl(e.reg(n), i), mask)));
}

/** The PC is rounded down to a word, as literals have it. */
export function offsetFrom(e: Emitter, n: number, offset: number): Value {
  return n === PC ? e.literal(offset) : add(e.reg(n), offset);
}

export const DATA_PROCESSING: readonly Encoding[] = [
  // ADD, SUB with three operands
  [
    '00011 i s mmm nnn ddd',
    ({ i, s, m, n, d }, e) =>
      operateNarrow(e, s ? SUB : ADD, d, e.reg(n), { value: i ? m : e.reg(m) }),
  ],
  // LSL, LSR, ASR by a constant
  [
    '000 tt iiiii mmm ddd',
    ({ t, i, m, d }, e) => operateNarrow(e, ORR, d, 0, shifted(e.reg(m), t, i)),
  ],
  // MOV, CMP, ADD, SUB with a byte
  ['00100 ddd iiiiiiii', ({ d, i }, e) => operateNarrow(e, ORR, d, 0, { value: i })],
  ['00101 nnn iiiiiiii', ({ n, i }, e) => compare(e, SUB, n, i)],
  [
    '0011 s ddd iiiiiiii',
    ({ s, d, i }, e) => operateNarrow(e, s ? SUB : ADD, d, e.reg(d), { value: i }),
  ],
  ['010000 oooo mmm ddd', ({ o, m, d }, e) => TWO_REGISTERS[o](e, d, m)],
  // ADD, CMP, MOV with any registers
  ['01000100 d mmmm ddd', ({ d, m }, e) => e.set(d, add(e.reg(d), e.reg(m)))],
  ['01000101 n mmmm nnn', ({ n, m }, e) => compare(e, SUB, n, e.reg(m))],
  ['01000110 d mmmm ddd', ({ d, m }, e) => e.set(d, e.reg(m))],
  // ADR; ADD and SUB with SP
  ['1010 s ddd iiiiiiii', ({ s, d, i }, e) => e.set(d, offsetFrom(e, s ? SP : PC, i * 4))],
  ['10110000 s iiiiiii', ({ s, i }, e) => e.set(SP, offsetFrom(e, SP, s ? -i * 4 : i * 4))],
  // SXTH, SXTB, UXTH, UXTB
  ['10110010 u b mmm ddd', ({ u, b, m, d }, e) => e.set(d, extended(e.reg(m), b ? 8 : 16, u))],
  ['10111010 oo mmm ddd', (f, e) => (f.o === RBIT ? undefined : reverse(f, e))],

  [
    '11110 i 0 oooo s nnnn 0 iii dddd iiiiiiii',
    (f, e) => operateWide(f, e, modifiedImmediate(f.i)),
  ],
  [
    '1110101 oooo s nnnn 0 iii dddd ii tt mmmm',
    (f, e) => operateWide(f, e, shifted(e.reg(f.m), f.t, f.i)),
  ],
  // ADDW, SUBW, MOVW, MOVT
  ['11110 i 100000 nnnn 0 iii dddd iiiiiiii', ({ n, d, i }, e) => e.set(d, offsetFrom(e, n, i))],
  ['11110 i 101010 nnnn 0 iii dddd iiiiiiii', ({ n, d, i }, e) => e.set(d, offsetFrom(e, n, -i))],
  [
    '11110 i 10 t 100 hhhh 0 iii dddd iiiiiiii',
    ({ t, h, d, i }, e) =>
      e.set(d, t ? or(and(e.reg(d), 0xffff), (h << 28) | (i << 16)) : (h << 12) | i),
  ],
  // SBFX, UBFX; BFI, BFC
  [
    '11110 0 11 u 100 nnnn 0 iii dddd ii 0 wwwww',
    ({ u, n, i, d, w }, e) => e.set(d, extended(shrU(e.reg(n), i), w + 1, u)),
  ],
  ['11110 0 11 0110 nnnn 0 iii dddd ii 0 mmmmm', insertBits],
  ['11111010 0 tt s nnnn 1111 dddd 0000 mmmm', (f, e) => shiftByRegister(f, e, f.s === 1)],
  ['11111010 1001 ---- 1111 dddd 10 oo mmmm', reverse],
  // CLZ
  ['11111010 1011 ---- 1111 dddd 1000 mmmm', ({ d, m }, e) => e.set(d, clz(e.reg(m)))],
];
