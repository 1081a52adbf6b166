import { defineRegisters, type RegisterSpec, rw, unmodelled } from '../../bus/registers.js';
import { flagRegisters } from '../system/flag-registers.js';

/** The doorbell shows the same events on this many interrupts. */
export const DOORBELL_LINES = 3;
export const LINE_REGISTERS = ['IMASK', 'RIS', 'MIS', 'ISET', 'ICLR'] as const;

function lineRegisters(): Record<string, RegisterSpec> {
  const specs: Record<string, RegisterSpec> = {};
  for (let n = 0; n < DOORBELL_LINES; n++) {
    const flags = flagRegisters(
      (field) => ({ PBE: field(0, 16), UNITS: field(16, 13), SYSTIM: field(29, 3) }),
      4,
      0x44 + 0x40 * n,
    );
    for (const name of LINE_REGISTERS) specs[`${name}${n}`] = flags[name];
  }
  return specs;
}

export const DOORBELL_REGISTERS = defineRegisters({
  CLKCTL: {
    offset: 0x04,
    reset: 1,
    about: "The clocks of the radio's processors and memories",
    fields: { BRIDGE: rw(0), PARTS: rw(1, 14) },
  },
  DMACFG: {
    offset: 0x08,
    about: "The radio's DMA trigger",
    fields: { EN: unmodelled(rw(0), 'DMA for the radio'), TRIGSRC: rw(1, 2) },
  },
  SYSTIMOEV: {
    offset: 0x0c,
    about: 'What channels 2 to 4 of SYSTIM capture; 4 in SRC2 is a sync word',
    fields: {
      SRC0: unmodelled(rw(0, 4), "capturing the radio's events on channel 2 of SYSTIM"),
      SRC1: unmodelled(rw(4, 4), "capturing the radio's events on channel 3 of SYSTIM"),
      SRC2: rw(8, 4),
    },
  },
  GPOSEL0: {
    offset: 0x14,
    about: "Which of the radio's signals go to pins",
    fields: { SRC: unmodelled(rw(0, 32), "the radio's signals on pins") },
  },
  GPOSEL1: {
    offset: 0x18,
    about: "Which of the radio's signals go to pins",
    fields: { SRC: unmodelled(rw(0, 32), "the radio's signals on pins") },
  },
  ...lineRegisters(),
});
