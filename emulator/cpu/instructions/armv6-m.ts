import { hex } from '../../../bus/format.js';
import { CpuFault } from '../faults.js';
import type { Emitter } from '../translate/emitter.js';
import type { Encoding } from '../translate/encoding.js';
import type { Code } from '../translate/operations.js';
import { MAINLINE } from './sets.js';
import { SYSTEM } from './system.js';

/** Beside their own cycle, for MSR, MRS and the barriers. */
const SYSTEM_CYCLES = 2;

/** The only 32-bit instructions, as mask and value: BL; MSR; MRS; DSB and DMB; ISB; UDF. */
const WIDE = [
  [0xf800_d000, 0xf000_d000],
  [0xfff0_ff00, 0xf380_8800],
  [0xffff_f000, 0xf3ef_8000],
  [0xffff_ffe0, 0xf3bf_8f40],
  [0xffff_fff0, 0xf3bf_8f60],
  [0xfff0_f000, 0xf7f0_a000],
];
const ERASED = 0xffff_ffff;

function refuse(bits: number, e: Emitter): Code {
  const remedy = 'build it and its libraries with -mcpu=cortex-m0plus';
  return e.trap(() => {
    const message = `${hex(bits, 4)} is not an instruction of the Cortex-M0+; ${remedy}`;
    throw new CpuFault('UNDEFINSTR', message);
  });
}

function isLacking(bits: number): boolean {
  if (bits > 0xffff) {
    return bits !== ERASED && !WIDE.some(([mask, value]) => (bits & mask) >>> 0 === value);
  }
  // CBZ and CBNZ; IT; BXNS and BLXNS.
  return (
    (bits & 0xf500) === 0xb100 ||
    ((bits & 0xff00) === 0xbf00 && (bits & 0xf) !== 0) ||
    (bits & 0xff07) === 0x4704
  );
}

function slowed([pattern, translate]: Encoding): Encoding {
  const isWide = pattern.replaceAll(' ', '').length === 32;
  return [
    pattern,
    (fields, e) => {
      const code = translate(fields, e);
      return code && isWide ? e.costs(SYSTEM_CYCLES, code) : code;
    },
  ];
}

/** Armv6-M, as what is left of Mainline. */
export const ARMV6_M: readonly Encoding[] = [
  ['a'.repeat(16), ({ a }, e) => (isLacking(a) ? refuse(a, e) : undefined)],
  [
    'a'.repeat(16) + 'b'.repeat(16),
    ({ a, b }, e) => (isLacking(a * 0x1_0000 + b) ? refuse(a * 0x1_0000 + b, e) : undefined),
  ],
  ...MAINLINE.map((encoding) => (SYSTEM.includes(encoding) ? slowed(encoding) : encoding)),
];
