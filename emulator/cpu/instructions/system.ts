import { Unsupported } from '../faults.js';
import type { Encoding, Translate } from '../translate/encoding.js';
import { Pairing } from '../translate/instruction.js';
import { type Code, serve, T } from '../translate/operations.js';

/** The other hints (NOP, YIELD, CSDB and those not yet assigned) do nothing. */
const HINTS: Record<number, Code | undefined> = {
  2: serve((cpu) => cpu.waitForEvent()),
  3: serve((cpu) => cpu.waitForInterrupt()),
  4: serve((cpu) => cpu.sendEvent()),
};

const hint: Translate = ({ h }) => HINTS[h] ?? [];

function unsupported(message: string): Translate {
  return (_, e) =>
    e.trap(() => {
      throw new Unsupported(message);
    });
}

function trustZone(name: string): Translate {
  return unsupported(
    `${name} is a TrustZone instruction, and only the Secure state is modelled; build without -mcmse`,
  );
}

export const SYSTEM: readonly Encoding[] = [
  // NOP; the other hints
  [
    '10111111 0000 0000',
    (_, e) => {
      e.instruction.pairing = Pairing.withinWord;
      return [];
    },
  ],
  ['10111111 hhhh 0000', hint],
  ['111100111010 1111 1000 0000 hhhhhhhh', hint],
  // DSB, DMB; ISB. Every write acts at once, even on the next instruction.
  ['111100111011 1111 1000 1111 010 - ----', () => []],
  ['111100111011 1111 1000 1111 0110 ----', () => []],
  // CPSIE, CPSID; MSR; MRS
  [
    '10110110011 d 00 i f',
    ({ d, i, f }) => serve((cpu) => cpu.special.changeMasks(d, i === 1, f === 1)),
  ],
  [
    '111100111000 nnnn 1000 kk 00 ssssssss',
    ({ n, k, s }) => serve((cpu) => cpu.special.move(s, cpu.r[n], k)),
  ],
  [
    '111100111110 1111 1000 dddd ssssssss',
    ({ d, s }, e) => [serve((cpu) => (cpu.r[T.n] = cpu.special.fetch(s))), e.set(d, T)],
  ],
  // SVC, BKPT
  ['11011111 --------', () => serve((cpu) => cpu.supervisorCall())],
  ['10111110 iiiiiiii', ({ i }) => serve((cpu) => cpu.breakpoint(i))],

  ['01000111 0 ---- 100', trustZone('BXNS')],
  ['01000111 1 ---- 100', trustZone('BLXNS')],
  ['1110100101111111 1110100101111111', trustZone('SG')],
  ['111010000100 ---- 1111 ---- -- 000000', trustZone('TT')],
  ['11101100001 - ---- 0000 1010 -0000000', trustZone('VLSTM or VLLDM')],
  [
    '111 - 11 oo -------- ---- cccc --------',
    (f, e) => {
      if (f.o === 3 || f.c > 7) return undefined;
      return unsupported(`an instruction for coprocessor ${f.c}, which is not modelled`)(f, e);
    },
  ],
];
