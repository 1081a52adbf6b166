import type { Encoding, Translate } from '../translate/encoding.js';

/** The other hints (NOP, YIELD, CSDB and those not yet assigned) do nothing. */
const HINTS: Record<number, string | undefined> = {
  2: 'cpu.waitForEvent();',
  3: 'cpu.waitForInterrupt();',
  4: 'state.event = true;',
};

const hint: Translate = ({ h }, e) => (HINTS[h] ? e.call(HINTS[h]) : '');

function unsupported(message: string): Translate {
  return (_, e) => e.trap(`cpu.unsupported(${JSON.stringify(message)});`);
}

function trustZone(name: string): Translate {
  return unsupported(
    `${name} is a TrustZone instruction, and only the Secure state is modelled; build without -mcmse`,
  );
}

export const SYSTEM: readonly Encoding[] = [
  ['10111111 hhhh 0000', hint],
  ['111100111010 1111 1000 0000 hhhhhhhh', hint],
  // DSB, DMB; ISB, which leaves the region so that rewritten code is noticed
  ['111100111011 1111 1000 1111 010 - ----', () => ''],
  ['111100111011 1111 1000 1111 0110 ----', (_, e) => e.call('cpu.endBurst();')],
  // CPSIE, CPSID; MSR; MRS
  [
    '10110110011 d 00 i f',
    ({ d, i, f }, e) => e.call(`cpu.special.changeMasks(${d}, ${i === 1}, ${f === 1});`),
  ],
  [
    '111100111000 nnnn 1000 kk 00 ssssssss',
    ({ n, k, s }, e) => e.call(`cpu.special.move(${s}, r[${n}], ${k});`),
  ],
  [
    '111100111110 1111 1000 dddd ssssssss',
    ({ d, s }, e) => e.call(e.set(d, `cpu.special.fetch(${s})`)),
  ],
  // SVC, BKPT
  ['11011111 --------', (_, e) => e.call('cpu.exceptions.supervisorCall();')],
  ['10111110 iiiiiiii', ({ i }, e) => e.call(`cpu.breakpoint(${i});`)],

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
