import { PC } from '../state.js';
import type { Emitter } from '../translate/emitter.js';
import type { Encoding, Fields } from '../translate/encoding.js';
import {
  add,
  and,
  assign,
  type Code,
  GE,
  geS,
  LOW,
  ltS,
  mul,
  ne,
  not,
  type Operand,
  or,
  Q,
  rotr,
  select,
  shl,
  shrS,
  shrU,
  sub,
  T,
  type Value,
  X,
  xor,
  Y,
} from '../translate/operations.js';
import { extended, overflowOfDifference, overflowOfSum, shifted } from './data-processing.js';
import { half } from './multiplies.js';

/** For each lane of the result: its operation, and the lane of the second operand that it takes. */
// prettier-ignore
const PARALLEL_LANES: Record<number, readonly (readonly [typeof add, number])[] | undefined> = {
  0: [[add, 0], [add, 1], [add, 2], [add, 3]], // ADD8
  1: [[add, 0], [add, 1]], // ADD16
  2: [[sub, 1], [add, 0]], // ASX
  4: [[sub, 0], [sub, 1], [sub, 2], [sub, 3]], // SUB8
  5: [[sub, 0], [sub, 1]], // SUB16
  6: [[add, 1], [sub, 0]], // SAX
};

const [WRAPPING, SATURATING, HALVING] = [0, 1, 2];

/** `X`, brought within the range of a number of `width` bits. */
function clamped(width: number, unsigned: number): Value {
  const max = 2 ** (unsigned ? width : width - 1) - 1;
  const min = unsigned ? 0 : -max - 1;
  return select(ltS(X, min), min, select(ltS(max, X), max, X));
}

function parallel({ o, n, d, u, k, m }: Fields, e: Emitter): Code | undefined {
  const lanes = PARALLEL_LANES[o];
  if (lanes === undefined || k > HALVING) return undefined;
  const width = 32 / lanes.length;
  const lane = (register: number, index: number): Value =>
    extended(shrS(e.reg(register), index * width), width, u);
  const result = k === SATURATING ? clamped(width, u) : shrS(X, k >> 1);
  const steps = lanes.map(([operation, other], i) => {
    const geBits = (width === 8 ? 1 : 3) << ((i * width) / 8);
    const ge = select(geS(X, u && operation === add ? 2 ** width : 0), geBits, 0);
    return [
      assign(X, operation(lane(n, i), lane(m, other))),
      assign(T, or(T, shl(extended(result, width, 1), i * width))),
      k === WRAPPING ? assign(Y, or(Y, ge)) : [],
    ];
  });
  return [assign(T, 0), assign(Y, 0), steps, k === WRAPPING ? assign(GE, Y) : [], e.set(d, T)];
}

function packHalves(low: Operand, high: Operand): Value {
  return or(and(low, 0xffff), shl(high, 16));
}

function saturateRegister({ u, h, n, i, d, w }: Fields, e: Emitter): Code {
  const saturate = (place: Value, value: Operand): Code => [
    assign(X, value),
    assign(place, clamped(u ? w : w + 1, u)),
    assign(Q, or(Q, ne(place, X))),
  ];
  return h && i === 0
    ? [saturate(T, half(e, n, 0)), saturate(Y, half(e, n, 1)), e.set(d, packHalves(T, Y))]
    : [saturate(T, shifted(e.reg(n), h * 2, i).value), e.set(d, T)];
}

/** Leaves in `T` the sum or the difference, saturated to 32 bits. */
function saturatingSum(x: Value, y: Value, subtracts: number): Code {
  return [
    assign(T, (subtracts ? sub : add)(x, y)),
    assign(LOW, shrU((subtracts ? overflowOfDifference : overflowOfSum)(x, y), 31)),
    assign(T, select(LOW, xor(shrS(x, 31), 0x7fff_ffff), T)),
    assign(Q, or(Q, LOW)),
  ];
}

/** The widths are a halfword, two bytes and a byte. The PC stands for nothing to add to. */
function extendAndAdd({ w, u, n, d, r, m }: Fields, e: Emitter): Code | undefined {
  if (w === 3) return undefined;
  const addend = n === PC ? 0 : e.lateReg(n);
  const low = add(extended(Y, w === 0 ? 16 : 8, u), addend);
  const result =
    w === 1 ? packHalves(low, add(extended(shrS(Y, 16), 8, u), shrS(addend, 16))) : low;
  return [assign(Y, rotr(e.reg(m), r * 8)), n === PC ? e.set(d, result) : e.setLate(d, result)];
}

/** The bytes whose GE flag is set. The first product puts each flag at the bottom of its byte. */
const SELECTED_BYTES = mul(and(mul(GE, 0x0020_4081), 0x0101_0101), 0xff);

export const DSP: readonly Encoding[] = [
  ['11111010 1 ooo nnnn 1111 dddd 0 u kk mmmm', parallel],
  // SSAT, USAT, SSAT16, USAT16
  ['11110 0 11 u 0 h 0 nnnn 0 iii dddd ii 0 wwwww', saturateRegister],
  // SXTAH, UXTAB16, UXTB and their kin
  ['11111010 0 ww u nnnn 1111 dddd 10 rr mmmm', extendAndAdd],
  // QADD, QDADD, QSUB, QDSUB
  [
    '11111010 1000 nnnn 1111 dddd 10 s x mmmm',
    ({ n, d, s, x, m }, e) => [
      assign(Y, e.reg(n)),
      x ? [saturatingSum(Y, Y, 0), assign(Y, T)] : [],
      saturatingSum(e.reg(m), Y, s),
      e.set(d, T),
    ],
  ],
  // SEL
  [
    '11111010 1010 nnnn 1111 dddd 1000 mmmm',
    ({ n, d, m }, e) => [
      assign(T, SELECTED_BYTES),
      e.setLate(d, or(and(e.reg(n), T), and(e.reg(m), not(T)))),
    ],
  ],
  // PKHBT, PKHTB
  [
    '11101010110 0 nnnn 0 iii dddd ii t 0 mmmm',
    ({ n, i, d, t, m }, e) => {
      const kept = t ? ~0xffff : 0xffff;
      return e.set(d, or(and(e.reg(n), kept), and(shifted(e.reg(m), t * 2, i).value, ~kept)));
    },
  ],
];
