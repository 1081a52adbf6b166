import { CYCLES } from '../costs.js';
import { ROUNDING } from '../float-format.js';
import { PC } from '../state.js';
import { C, condition, type Emitter, N, V, Z } from '../translate/emitter.js';
import type { Encoding, Fields, Translate } from '../translate/encoding.js';
import { extended } from './data-processing.js';
import { indexed, words } from './loads-and-stores.js';

const NEGATE = `^ ${1 << 31}`;
/** The rounding of VRINT and VCVT with the suffixes A, N, P and M. */
const DIRECTED = [ROUNDING.away, ROUNDING.nearest, ROUNDING.up, ROUNDING.down];
/** EQ, VS, GE and GT. */
const SELECT_CONDITIONS = [0, 6, 10, 12];

/**
 * A register's number is split into four bits (`d`, `n`, `m`) and one (`D`, `N`, `M`). The one is
 * the lowest for a single register and the highest for a double.
 */
function float(pattern: string, translate: Translate): Encoding {
  return [
    pattern,
    (f, e) => {
      const singles = { d: f.d * 2 + f.D, n: f.n * 2 + f.N, m: f.m * 2 + f.M };
      const code = translate({ ...f, ...singles }, e);
      // Inside an IT block, two `located` parts must not nest.
      const start = e.callsOut ? 'cpu.startFloat();' : e.located('cpu.startFloat();');
      return code && `if (!state.floatReady) { ${start} } ${code}`;
    },
  ];
}

/** Tests that an expression, which is left in `v`, is far from overflow and underflow. */
function isModerate(value: string): string {
  return `Math.abs(v = ${value}) > 1e-37 && Math.abs(v) < 1e38`;
}

/** Takes the host's result `v` where `test` finds it sure to be right, and the FPU's otherwise. */
function compute(d: number, test: string, exact: string): string {
  return `if (fpu.isOrdinary && ${test}) f[${d}] = v; else s[${d}] = ${exact};`;
}

function binary({ d, n, m }: Fields, operator: string, method: string): string {
  return compute(d, isModerate(`f[${n}] ${operator} f[${m}]`), `fpu.${method}(s[${n}], s[${m}])`);
}

/** Rounding twice is the same as rounding once, except next to a tie. */
const CLEAR_OF_TIES = `Math.fround(v * ${1 + 2 ** -50}) === Math.fround(v * ${1 - 2 ** -50})`;

/** Adds a product to the destination; either may be negated first. */
function accumulate(fused: boolean, negatesSum: number): Translate {
  return ({ d, n, m, o }, e) => {
    const addend = `s[${d}] ${negatesSum ? NEGATE : ''}`;
    const sign = o ? NEGATE : '';
    const result = fused
      ? `fpu.fusedMultiplyAdd(${addend}, s[${n}] ${sign}, s[${m}])`
      : `fpu.add(${addend}, fpu.multiply(s[${n}], s[${m}]) ${sign})`;
    const product = `f[${n}] * f[${m}]`;
    const sum = `${negatesSum ? '-' : ''}f[${d}] ${o ? '-' : '+'}`;
    const test = fused
      ? `${isModerate(`${sum} ${product}`)} && ${CLEAR_OF_TIES}`
      : `${isModerate(product)} && ${isModerate(`${sum} Math.fround(v)`)}`;
    return e.costs(CYCLES.floatAccumulate, compute(d, test, result));
  };
}

function expandImmediate(byte: number): number {
  return ((byte >> 7) << 31) | (byte & 0x40 ? 0x3e00_0000 : 0x4000_0000) | ((byte & 0x3f) << 19);
}

function convertFixed({ d, t, u, x, i, I }: Fields): string | undefined {
  const width = x ? 32 : 16;
  const scale = 2 ** (width - (i * 2 + I));
  if (scale < 1) return undefined;
  return t
    ? `s[${d}] = fpu.toInteger(s[${d}], ${ROUNDING.zero}, ${u === 1}, ${width}, ${scale});`
    : `s[${d}] = fpu.toNearest(${extended(`s[${d}]`, width, u)} / ${scale});`;
}

/** Loads or stores `count` words. `z` marks double registers, of which there are 16. */
function transfer(f: Fields, e: Emitter, count: number, offset: number): string | undefined {
  const { d, D, z, l, b, u, w, i } = f;
  if (count === 0 || (z && D) || d + count > 32 || (w && b === PC)) return undefined;
  const places = Array.from({ length: count }, (_, index) => `s[${d + index}]`);
  return words(e, l, places, indexed(e, b, offset, u ? i * 4 : -i * 4, w));
}

function move(toCore: number, t: number, single: number): string {
  return toCore ? `r[${t}] = s[${single}];` : `s[${single}] = r[${t}];`;
}

export const FLOATING_POINT: readonly Encoding[] = [
  // VMLA, VMLS; VNMLS, VNMLA; VFMA, VFMS; VFNMS, VFNMA
  float('11101110 0D00 nnnn dddd 1010 N o M 0 mmmm', accumulate(false, 0)),
  float('11101110 0D01 nnnn dddd 1010 N o M 0 mmmm', accumulate(false, 1)),
  float('11101110 1D10 nnnn dddd 1010 N o M 0 mmmm', accumulate(true, 0)),
  float('11101110 1D01 nnnn dddd 1010 N o M 0 mmmm', accumulate(true, 1)),
  // VMUL, VNMUL; VADD, VSUB; VDIV
  float(
    '11101110 0D10 nnnn dddd 1010 N o M 0 mmmm',
    (f) => binary(f, '*', 'multiply') + (f.o ? `s[${f.d}] = s[${f.d}] ${NEGATE};` : ''),
  ),
  float('11101110 0D11 nnnn dddd 1010 N o M 0 mmmm', (f) =>
    f.o ? binary(f, '-', 'subtract') : binary(f, '+', 'add'),
  ),
  float('11101110 1D00 nnnn dddd 1010 N 0 M 0 mmmm', (f, e) =>
    e.costs(CYCLES.floatDivide, binary(f, '/', 'divide')),
  ),
  // VMOV of a constant or a register; VABS; VNEG; VSQRT
  float('11101110 1D11 iiii dddd 1010 0000 iiii', ({ d, i }) => `s[${d}] = ${expandImmediate(i)};`),
  float('11101110 1D11 0000 dddd 1010 01 M 0 mmmm', ({ d, m }) => `s[${d}] = s[${m}];`),
  float(
    '11101110 1D11 0000 dddd 1010 11 M 0 mmmm',
    ({ d, m }) => `s[${d}] = s[${m}] & 0x7fffffff;`,
  ),
  float('11101110 1D11 0001 dddd 1010 01 M 0 mmmm', ({ d, m }) => `s[${d}] = s[${m}] ${NEGATE};`),
  float('11101110 1D11 0001 dddd 1010 11 M 0 mmmm', ({ d, m }, e) =>
    e.costs(CYCLES.floatDivide, `s[${d}] = fpu.squareRoot(s[${m}]);`),
  ),
  // VCVTB, VCVTT
  float(
    '11101110 1D11 0010 dddd 1010 t 1 M 0 mmmm',
    ({ d, t, m }) => `s[${d}] = fpu.fromHalf(s[${m}] >>> ${t * 16} & 0xffff);`,
  ),
  float(
    '11101110 1D11 0011 dddd 1010 t 1 M 0 mmmm',
    ({ d, t, m }) =>
      `s[${d}] = s[${d}] & ${t ? 0xffff : ~0xffff} | fpu.toHalf(s[${m}]) << ${t * 16};`,
  ),
  // VCMP, VCMPE
  float(
    '11101110 1D11 010 z dddd 1010 q 1 M 0 mmmm',
    ({ z, d, q, m }) => `fpu.compare(s[${d}], ${z ? 0 : `s[${m}]`}, ${q === 1});`,
  ),
  // VRINTR, VRINTZ; VRINTX; VRINTA, VRINTN, VRINTP, VRINTM
  float(
    '11101110 1D11 0110 dddd 1010 z 1 M 0 mmmm',
    ({ d, z, m }) =>
      `s[${d}] = fpu.toIntegral(s[${m}], ${z ? ROUNDING.zero : 'fpu.rounding'}, false);`,
  ),
  float(
    '11101110 1D11 0111 dddd 1010 01 M 0 mmmm',
    ({ d, m }) => `s[${d}] = fpu.toIntegral(s[${m}], fpu.rounding, true);`,
  ),
  float(
    '11111110 1D11 10 rr dddd 1010 01 M 0 mmmm',
    ({ r, d, m }) => `s[${d}] = fpu.toIntegral(s[${m}], ${DIRECTED[r]}, false);`,
  ),
  // VCVT from an integer; VCVT and VCVTR to one; VCVTA, VCVTN, VCVTP, VCVTM; fixed point
  float(
    '11101110 1D11 1000 dddd 1010 s 1 M 0 mmmm',
    ({ d, s, m }) => `s[${d}] = fpu.fromNumber(s[${m}] ${s ? '' : '>>> 0'});`,
  ),
  float(
    '11101110 1D11 110 s dddd 1010 z 1 M 0 mmmm',
    ({ s, d, z, m }) =>
      `s[${d}] = fpu.toInteger(s[${m}], ${z ? ROUNDING.zero : 'fpu.rounding'}, ${!s}, 32, 1);`,
  ),
  float(
    '11111110 1D11 11 rr dddd 1010 s 1 M 0 mmmm',
    ({ r, d, s, m }) => `s[${d}] = fpu.toInteger(s[${m}], ${DIRECTED[r]}, ${!s}, 32, 1);`,
  ),
  float('11101110 1D11 1 t 1 u dddd 1010 x 1 I 0 iiii', convertFixed),
  // VSEL; VMAXNM, VMINNM
  float(
    '11111110 0D cc nnnn dddd 1010 N 0 M 0 mmmm',
    ({ c, d, n, m }) => `s[${d}] = ${condition(SELECT_CONDITIONS[c])} ? s[${n}] : s[${m}];`,
  ),
  float(
    '11111110 1D00 nnnn dddd 1010 N o M 0 mmmm',
    ({ d, n, o, m }) => `s[${d}] = fpu.extreme(s[${n}], s[${m}], ${o === 0});`,
  ),

  // VMOV between core registers and a single, half of a double, or two singles
  float('11101110 000 l nnnn tttt 1010 N 001 0000', ({ l, n, t }) => move(l, t, n)),
  float('11101110 00 N l nnnn tttt 1011 0 001 0000', ({ l, n, t }) => move(l, t, n)),
  float('11101100 010 l vvvv tttt 101 z 00 M 1 mmmm', ({ l, v, t, z, M, m }) =>
    (z && M) || m === 31 ? undefined : move(l, t, m) + move(l, v, m + 1),
  ),
  // VMSR, VMRS
  float('11101110 1110 0001 tttt 1010 0001 0000', ({ t }) => `fpu.fpscr = r[${t}];`),
  float('11101110 1111 0001 tttt 1010 0001 0000', ({ t }) =>
    t === PC
      ? `t = ${N} = fpu.fpscr; ${Z} = ~t & 1 << 30; ${C} = t >> 29 & 1; ${V} = t >> 28 & 1;`
      : `r[${t}] = fpu.fpscr;`,
  ),
  // VLDR, VSTR; VLDM, VSTM, VPUSH, VPOP
  float('1110110 1 u D 0 l bbbb dddd 101 z iiiiiiii', (f, e) =>
    transfer(f, e, f.z + 1, f.u ? f.i * 4 : -f.i * 4),
  ),
  float('1110110 p u D w l bbbb dddd 101 z iiiiiiii', (f, e) =>
    f.p === f.u ? undefined : transfer(f, e, f.i & ~f.z, f.u ? 0 : -f.i * 4),
  ),
];
