import { ROUNDING } from '../float-format.js';
import type { Fpu } from '../fpu.js';
import { PC, SLOT } from '../state.js';
import { CONDITIONS, type Emitter } from '../translate/emitter.js';
import { type Encoding, type Fields, signExtend, type Translate } from '../translate/encoding.js';
import {
  and,
  assign,
  C,
  type Code,
  eq,
  lasting,
  N,
  not,
  select,
  serve,
  type Service,
  shl,
  shortcut,
  shrU,
  slot,
  T,
  V,
  type Value,
  when,
  xor,
  Z,
} from '../translate/operations.js';
import * as quick from './float-shortcuts.js';
import { indexed, words } from './loads-and-stores.js';

const SIGN = 1 << 31;
/** The rounding of VRINT and VCVT with the suffixes A, N, P and M. */
const DIRECTED = [ROUNDING.away, ROUNDING.nearest, ROUNDING.up, ROUNDING.down];
/** EQ, VS, GE and GT. */
const SELECT_CONDITIONS = [0, 6, 10, 12];

const START = lasting(
  when(
    eq(slot(SLOT.floatReady), 0),
    serve((cpu) => cpu.startFloat()),
  ),
);

/** Works out the bits of a result from those of the registers that the fields name. */
type Exact = (fpu: Fpu, operands: { d: number; n: number; m: number }) => number;

const single = (n: number): Value => slot(SLOT.singles + n);

/** A register that is needed as the instruction starts. */
function operand(e: Emitter, n: number): Value {
  e.instruction.floatNeeds |= 1 << n;
  return single(n);
}

/**
 * A register's number is split into four bits (`d`, `n`, `m`) and one (`D`, `N`, `M`). The one is
 * the lowest for a single register and the highest for a double.
 */
function float(pattern: string, translate: Translate): Encoding {
  return [
    pattern,
    (f, e) => {
      const singles = { d: f.d * 2 + f.D, n: (f.n * 2 + f.N) | 0, m: (f.m * 2 + f.M) | 0 };
      const code = translate({ ...f, ...singles }, e);
      return code && [START, code];
    },
  ];
}

function service({ d, n, m }: Fields, exact: Exact): Service {
  const singles = SLOT.singles;
  return ({ r, fpu }) => {
    r[singles + d] = exact(fpu, { d: r[singles + d], n: r[singles + n], m: r[singles + m] });
  };
}

/** For instructions too rare to need a shortcut. */
function slow(exact: (f: Fields) => Exact): Translate {
  return (f) => serve(service(f, exact(f)));
}

function compute(f: Fields, e: Emitter, code: Code, exact: Exact): Code {
  e.instruction.floatLate = 1 << f.d;
  return shortcut(
    [quick.IN_USUAL_MODE, code, assign(single(f.d), quick.RESULT)],
    service(f, exact),
  );
}

/** Adds a product to the destination; either may be negated first. */
function accumulate(fused: boolean, negates: number): Translate {
  return (f, e) => {
    const [addend, a, b] = [single(f.d), operand(e, f.n), operand(e, f.m)];
    const [first, sign] = [negates ? SIGN : 0, f.o ? SIGN : 0];
    const code = fused
      ? quick.fused(addend, a, b, f.o, negates)
      : [quick.product(a, b), quick.sum(addend, T, f.o, negates)];
    const exact: Exact = fused
      ? (fpu, { d, n, m }) => fpu.fusedMultiplyAdd(d ^ first, n ^ sign, m)
      : (fpu, { d, n, m }) => fpu.add(d ^ first, fpu.multiply(n, m) ^ sign);
    return e.costs(e.timing.floatAccumulate, compute(f, e, code, exact));
  };
}

function multiply(f: Fields, e: Emitter): Code {
  const sign = f.o ? SIGN : 0;
  const code = quick.product(operand(e, f.n), operand(e, f.m), f.o);
  return compute(f, e, code, (fpu, { n, m }) => fpu.multiply(n, m) ^ sign);
}

function addOrSubtract(f: Fields, e: Emitter): Code {
  const code = quick.sum(operand(e, f.n), operand(e, f.m), f.o);
  return compute(f, e, code, (fpu, { n, m }) => (f.o ? fpu.subtract(n, m) : fpu.add(n, m)));
}

function divide(f: Fields, e: Emitter): Code {
  const code = quick.quotient(operand(e, f.n), operand(e, f.m));
  return e.costs(
    e.timing.floatDivide,
    compute(f, e, code, (fpu, { n, m }) => fpu.divide(n, m)),
  );
}

function squareRoot(f: Fields, e: Emitter): Code {
  const code = quick.squareRoot(operand(e, f.m));
  return e.costs(
    e.timing.floatDivide,
    compute(f, e, code, (fpu, { m }) => fpu.squareRoot(m)),
  );
}

function compare({ z, d, q, m }: Fields, e: Emitter): Code {
  const [a, b] = [operand(e, d), z ? undefined : operand(e, m)];
  return shortcut(quick.comparison(a, b), ({ r, fpu }) =>
    fpu.compare(r[a.n], b ? r[b.n] : 0, q === 1),
  );
}

function fromInteger(f: Fields, e: Emitter): Code {
  return shortcut(
    [quick.fromInteger(operand(e, f.m), f.s), assign(single(f.d), T)],
    service(f, (fpu, { m }) => fpu.fromNumber(f.s ? m : m >>> 0)),
  );
}

function toInteger(f: Fields, e: Emitter): Code {
  const code = [quick.toInteger(operand(e, f.m), f.s), assign(single(f.d), T)];
  const exact = service(f, (fpu, { m }) =>
    fpu.toInteger(m, f.z ? ROUNDING.zero : fpu.rounding, !f.s, 32, 1),
  );
  return f.z ? shortcut([quick.IN_USUAL_MODE, code], exact) : serve(exact);
}

function expandImmediate(byte: number): number {
  return ((byte >> 7) << 31) | (byte & 0x40 ? 0x3e00_0000 : 0x4000_0000) | ((byte & 0x3f) << 19);
}

function convertFixed(f: Fields): Code | undefined {
  const { t, u, x, i, I } = f;
  const width = x ? 32 : 16;
  const scale = 2 ** (width - (i * 2 + I));
  if (scale < 1) return undefined;
  const exact: Exact = t
    ? (fpu, { d }) => fpu.toInteger(d, ROUNDING.zero, u === 1, width, scale)
    : (fpu, { d }) => fpu.toNearest((u ? (d >>> 0) % 2 ** width : signExtend(d, width)) / scale);
  return serve(service(f, exact));
}

/** Loads or stores `count` words. `z` marks double registers, of which there are 16. */
function transfer(f: Fields, e: Emitter, count: number, offset: number): Code | undefined {
  const { d, D, z, l, b, u, w, i } = f;
  if (count === 0 || (z && D) || d + count > 32 || (w && b === PC)) return undefined;
  const places = Array.from({ length: count }, (_, index) => single(d + index));
  return words(e, l, places, indexed(e, b, offset, u ? i * 4 : -i * 4, w));
}

function move(e: Emitter, toCore: number, t: number, n: number): Code {
  return toCore ? e.setLate(t, operand(e, n)) : assign(single(n), e.reg(t));
}

const { FPSCR } = quick;
const FLAGS_FROM_FPSCR = [
  assign(N, FPSCR),
  assign(Z, and(not(FPSCR), 1 << 30)),
  assign(C, and(shrU(FPSCR, 29), 1)),
  assign(V, shl(FPSCR, 3)),
];

export const FLOATING_POINT: readonly Encoding[] = [
  // VMLA, VMLS; VNMLS, VNMLA; VFMA, VFMS; VFNMS, VFNMA
  float('11101110 0D00 nnnn dddd 1010 N o M 0 mmmm', accumulate(false, 0)),
  float('11101110 0D01 nnnn dddd 1010 N o M 0 mmmm', accumulate(false, 1)),
  float('11101110 1D10 nnnn dddd 1010 N o M 0 mmmm', accumulate(true, 0)),
  float('11101110 1D01 nnnn dddd 1010 N o M 0 mmmm', accumulate(true, 1)),
  // VMUL, VNMUL; VADD, VSUB; VDIV
  float('11101110 0D10 nnnn dddd 1010 N o M 0 mmmm', multiply),
  float('11101110 0D11 nnnn dddd 1010 N o M 0 mmmm', addOrSubtract),
  float('11101110 1D00 nnnn dddd 1010 N 0 M 0 mmmm', divide),
  // VMOV of a constant or a register; VABS; VNEG; VSQRT
  float('11101110 1D11 iiii dddd 1010 0000 iiii', ({ d, i }) =>
    assign(single(d), expandImmediate(i)),
  ),
  float('11101110 1D11 0000 dddd 1010 01 M 0 mmmm', ({ d, m }, e) =>
    assign(single(d), operand(e, m)),
  ),
  float('11101110 1D11 0000 dddd 1010 11 M 0 mmmm', ({ d, m }, e) =>
    assign(single(d), and(operand(e, m), ~SIGN)),
  ),
  float('11101110 1D11 0001 dddd 1010 01 M 0 mmmm', ({ d, m }, e) =>
    assign(single(d), xor(operand(e, m), SIGN)),
  ),
  float('11101110 1D11 0001 dddd 1010 11 M 0 mmmm', squareRoot),
  // VCVTB, VCVTT
  float(
    '11101110 1D11 0010 dddd 1010 t 1 M 0 mmmm',
    slow(
      ({ t }) =>
        (fpu, { m }) =>
          fpu.fromHalf((m >>> (t * 16)) & 0xffff),
    ),
  ),
  float(
    '11101110 1D11 0011 dddd 1010 t 1 M 0 mmmm',
    slow(
      ({ t }) =>
        (fpu, { d, m }) =>
          (d & (t ? 0xffff : ~0xffff)) | (fpu.toHalf(m) << (t * 16)),
    ),
  ),
  // VCMP, VCMPE
  float('11101110 1D11 010 z dddd 1010 q 1 M 0 mmmm', compare),
  // VRINTR, VRINTZ; VRINTX; VRINTA, VRINTN, VRINTP, VRINTM
  float(
    '11101110 1D11 0110 dddd 1010 z 1 M 0 mmmm',
    slow(
      ({ z }) =>
        (fpu, { m }) =>
          fpu.toIntegral(m, z ? ROUNDING.zero : fpu.rounding, false),
    ),
  ),
  float(
    '11101110 1D11 0111 dddd 1010 01 M 0 mmmm',
    slow(
      () =>
        (fpu, { m }) =>
          fpu.toIntegral(m, fpu.rounding, true),
    ),
  ),
  float(
    '11111110 1D11 10 rr dddd 1010 01 M 0 mmmm',
    slow(
      ({ r }) =>
        (fpu, { m }) =>
          fpu.toIntegral(m, DIRECTED[r], false),
    ),
  ),
  // VCVT from an integer; VCVT and VCVTR to one; VCVTA, VCVTN, VCVTP, VCVTM; fixed point
  float('11101110 1D11 1000 dddd 1010 s 1 M 0 mmmm', fromInteger),
  float('11101110 1D11 110 s dddd 1010 z 1 M 0 mmmm', toInteger),
  float(
    '11111110 1D11 11 rr dddd 1010 s 1 M 0 mmmm',
    slow(
      ({ r, s }) =>
        (fpu, { m }) =>
          fpu.toInteger(m, DIRECTED[r], !s, 32, 1),
    ),
  ),
  float('11101110 1D11 1 t 1 u dddd 1010 x 1 I 0 iiii', convertFixed),
  // VSEL; VMAXNM, VMINNM
  float('11111110 0D cc nnnn dddd 1010 N 0 M 0 mmmm', ({ c, d, n, m }, e) =>
    assign(single(d), select(CONDITIONS[SELECT_CONDITIONS[c]], operand(e, n), operand(e, m))),
  ),
  float(
    '11111110 1D00 nnnn dddd 1010 N o M 0 mmmm',
    slow(
      ({ o }) =>
        (fpu, { n, m }) =>
          fpu.extreme(n, m, o === 0),
    ),
  ),

  // VMOV between core registers and a single, half of a double, or two singles
  float('11101110 000 l nnnn tttt 1010 N 001 0000', ({ l, n, t }, e) => move(e, l, t, n)),
  float('11101110 00 N l nnnn tttt 1011 0 001 0000', ({ l, n, t }, e) => move(e, l, t, n)),
  float('11101100 010 l vvvv tttt 101 z 00 M 1 mmmm', ({ l, v, t, z, M, m }, e) =>
    (z && M) || m === 31 ? undefined : e.costs(1, move(e, l, t, m), move(e, l, v, m + 1)),
  ),
  // VMSR, VMRS
  float('11101110 1110 0001 tttt 1010 0001 0000', ({ t }) =>
    serve(({ r, fpu }) => (fpu.fpscr = r[t])),
  ),
  float('11101110 1111 0001 tttt 1010 0001 0000', ({ t }, e) =>
    t === PC ? FLAGS_FROM_FPSCR : e.set(t, FPSCR),
  ),
  // VLDR, VSTR; VLDM, VSTM, VPUSH, VPOP
  float('1110110 1 u D 0 l bbbb dddd 101 z iiiiiiii', (f, e) =>
    transfer(f, e, f.z + 1, f.u ? f.i * 4 : -f.i * 4),
  ),
  float('1110110 p u D w l bbbb dddd 101 z iiiiiiii', (f, e) =>
    f.p === f.u ? undefined : transfer(f, e, f.i & ~f.z, f.u ? 0 : -f.i * 4),
  ),
];
