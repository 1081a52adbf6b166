import { PC, SP } from '../state.js';
import type { Emitter } from '../translate/emitter.js';
import type { Encoding, Fields, Translate } from '../translate/encoding.js';
import {
  add,
  and,
  assign,
  clz,
  type Code,
  divS,
  divU,
  eq,
  HIGH,
  LOW,
  ltS,
  ltU,
  mul,
  mulHighS,
  mulHighU,
  ne,
  type Operand,
  or,
  Q,
  select,
  serve,
  shl,
  shrS,
  shrU,
  sub,
  T,
  type Value,
  when,
  X,
  Y,
} from '../translate/operations.js';
import { extended } from './data-processing.js';

/** The signed bottom or top half of a register. */
export function half(e: Emitter, n: number, top: number): Value {
  return top ? shrS(e.reg(n), 16) : extended(e.reg(n), 16, 0);
}

/** The PC stands for no accumulator. */
function accumulator(e: Emitter, a: number): Operand {
  return a === PC ? 0 : e.lateReg(a);
}

/** The products of the halves, with those of `m` swapped if `x`, and the second negated if `s`. */
function dualProducts({ n, m, x, s }: Fields, e: Emitter): Value[] {
  const second = mul(half(e, n, 1), half(e, m, 1 - x));
  return [mul(half(e, n, 0), half(e, m, x)), s ? sub(0, second) : second];
}

// `HIGH` and `LOW` hold a sum of 64 bits.

function startSum(high: Operand, low: Operand): Code {
  return [assign(HIGH, high), assign(LOW, low)];
}

/** `high` may use `T`, which holds `low`. */
function addToSum(high: Operand, low: Operand): Code {
  return [
    assign(T, low),
    assign(LOW, add(LOW, T)),
    assign(HIGH, add(add(HIGH, ltU(LOW, T)), high)),
  ];
}

function addSigned(term: Operand): Code {
  return addToSum(shrS(T, 31), term);
}

function addProduct({ n, m }: Fields, e: Emitter, unsigned: number): Code {
  const [a, b] = [e.reg(n), e.reg(m)];
  return addToSum((unsigned ? mulHighU : mulHighS)(a, b), mul(a, b));
}

/** Adds to the pair of registers `h` and `l`, or if `start` is given to that. */
function long(
  terms: (f: Fields, e: Emitter) => Code,
  start = (f: Fields, e: Emitter): Code => startSum(e.lateReg(f.h), e.lateReg(f.l)),
): Translate {
  return (f, e) =>
    [f.l, f.h].some((d) => d === SP || d === PC)
      ? undefined
      : [start(f, e), terms(f, e), e.setLate(f.l, LOW), e.setLate(f.h, HIGH)];
}

/** Adds to the accumulator, and sets Q if the sum does not fit. */
function accumulate({ a, d }: Fields, e: Emitter, terms: Value[]): Code {
  if (a === PC && terms.length === 1) return e.setLate(d, terms[0]);
  return [
    startSum(shrS(accumulator(e, a), 31), accumulator(e, a)),
    terms.map(addSigned),
    assign(Q, or(Q, ne(HIGH, shrS(LOW, 31)))),
    e.setLate(d, LOW),
  ];
}

function mostSignificantWord({ n, m, a, d, r }: Fields, e: Emitter, subtracts: boolean): Code {
  const [high, low] = [mulHighS(e.reg(n), e.reg(m)), mul(e.reg(n), e.reg(m))];
  return [
    startSum(accumulator(e, a), r << 31),
    subtracts ? addToSum(sub(sub(0, high), ne(T, 0)), sub(0, low)) : addToSum(high, low),
    e.setLate(d, HIGH),
  ];
}

function sumOfDifferences({ n, a, d, m }: Fields, e: Emitter): Code {
  const byte = (register: number, shift: number): Value => and(shrU(e.reg(register), shift), 255);
  const steps = [0, 8, 16, 24].map((shift) => [
    assign(X, sub(byte(n, shift), byte(m, shift))),
    assign(T, add(T, select(ltS(X, 0), sub(0, X), X))),
  ]);
  return [assign(T, accumulator(e, a)), steps, e.setLate(d, T)];
}

const DIVIDE_BY_ZERO = serve((cpu) => cpu.divideByZero());

function divide({ u, n, d, m }: Fields, e: Emitter): Code {
  // The host may divide by neither 0 nor −1, and for these the quotient is also the product.
  const trivial = u ? eq(Y, 0) : ltU(add(Y, 1), 2);
  const quotient = (u ? divU : divS)(e.reg(n), select(trivial, 1, Y));
  const zeros = (value: Value): Value =>
    clz(u ? value : select(ltS(value, 0), sub(0, value), value));
  // It takes 2 cycles if the quotient is plainly 0, and else 4 and one for every four of its bits.
  const cycles = select(or(ltS(X, 0), eq(Y, 0)), 1, add(shrU(X, 2), 3));
  return [
    assign(Y, e.reg(m)),
    when(eq(Y, 0), DIVIDE_BY_ZERO),
    assign(X, sub(zeros(Y), zeros(e.reg(n)))),
    e.setLate(d, select(trivial, mul(e.reg(n), Y), quotient)),
    e.spend(cycles, 10),
  ];
}

export const MULTIPLIES: readonly Encoding[] = [
  // MUL, MLA, MLS
  [
    '111110110 000 nnnn aaaa dddd 000 s mmmm',
    ({ n, a, d, s, m }, e) => {
      const product = mul(e.reg(n), e.reg(m));
      return e.setLate(d, s ? sub(accumulator(e, a), product) : add(product, accumulator(e, a)));
    },
  ],
  // SMULxy, SMLAxy
  [
    '111110110 001 nnnn aaaa dddd 00 x y mmmm',
    (f, e) => accumulate(f, e, [mul(half(e, f.n, f.x), half(e, f.m, f.y))]),
  ],
  // SMUAD, SMLAD; SMUSD, SMLSD
  [
    '111110110 s p 0 nnnn aaaa dddd 000 x mmmm',
    (f, e) => (f.s === f.p ? undefined : accumulate(f, e, dualProducts(f, e))),
  ],
  // SMULWy, SMLAWy
  [
    '111110110 011 nnnn aaaa dddd 000 y mmmm',
    (f, e) => accumulate(f, e, [mulHighS(e.reg(f.n), shl(half(e, f.m, f.y), 16))]),
  ],
  // SMMUL, SMMLA; SMMLS
  ['111110110 101 nnnn aaaa dddd 000 r mmmm', (f, e) => mostSignificantWord(f, e, false)],
  ['111110110 110 nnnn aaaa dddd 000 r mmmm', (f, e) => mostSignificantWord(f, e, true)],
  // USAD8, USADA8
  ['111110110 111 nnnn aaaa dddd 0000 mmmm', sumOfDifferences],
  // SMULL, UMULL; SMLAL, UMLAL; UMAAL
  [
    '111110111 0 u 0 nnnn llll hhhh 0000 mmmm',
    long(
      () => [],
      ({ u, n, m }, e) =>
        startSum((u ? mulHighU : mulHighS)(e.reg(n), e.reg(m)), mul(e.reg(n), e.reg(m))),
    ),
  ],
  ['111110111 1 u 0 nnnn llll hhhh 0000 mmmm', long((f, e) => addProduct(f, e, f.u))],
  [
    '111110111 110 nnnn llll hhhh 0110 mmmm',
    long(
      (f, e) => [addToSum(0, e.lateReg(f.h)), addProduct(f, e, 1)],
      (f, e) => startSum(0, e.lateReg(f.l)),
    ),
  ],
  // SMLALxy; SMLALD, SMLSLD
  [
    '111110111 100 nnnn llll hhhh 10 x y mmmm',
    long((f, e) => addSigned(mul(half(e, f.n, f.x), half(e, f.m, f.y)))),
  ],
  ['111110111 10 s nnnn llll hhhh 110 x mmmm', long((f, e) => dualProducts(f, e).map(addSigned))],
  // SDIV, UDIV
  ['111110111 0 u 1 nnnn 1111 dddd 1111 mmmm', divide],
];
