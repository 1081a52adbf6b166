import { defineRegisters, ro, rw, unmodelled, wo } from '../../bus/registers.js';
import type { PinDescription } from '../description.js';

export const UNLOCK_KEY = 0xc5af_6927;

export type ComparatorInputs = Record<'positive' | 'negative', Record<string, number>>;

/** LPCMPCFG.PSEL and LPCMPCFG.NSEL, by what they select. */
export function comparatorInputs({ comparator }: PinDescription): ComparatorInputs {
  const [a1, a2, a3] = comparator.map((pin) => `dio${pin}`);
  return {
    positive: { [a1]: 1, [a2]: 2, [a3]: 3, vdds: 8 },
    negative: { [a2]: 1, [a3]: 2, vdds: 3, vddd: 4 },
  };
}

/** By the value of LPCMPCFG.DIV. */
export const DIVIDERS = ['1/1', '3/4', '1/2', '1/3', '1/4'] as const;

const trim = { about: 'Factory trims; stored only', fields: { VAL: rw(0, 32) } };

export const SYS0_REGISTERS = defineRegisters({
  MUNLOCK: {
    offset: 0x00c,
    about: 'The key opens the TMUTE registers to writes; anything else locks them',
    fields: { KEY: wo(0, 32) },
  },
  TSENSCFG: {
    offset: 0x108,
    about: 'Temperature sensor',
    fields: { SEL: rw(0, 2), TSENS2EN: rw(11) },
  },
  LPCMPCFG: {
    offset: 0x10c,
    about: 'The comparator: inputs, divider, output and event',
    fields: {
      EN: rw(0),
      DIV: rw(1, 3),
      DIVPATH: rw(4),
      HYSSEL: unmodelled(rw(5, 3), 'hysteresis'),
      PSEL: rw(8, 4),
      NSEL: rw(12, 3),
      EDGCFG: rw(16),
      EVTEN: rw(17),
      WUENSB: rw(18),
      COUT: ro(20),
      COUTEN: unmodelled(rw(21), 'the output pin of the comparator'),
      EVTIFG: rw(24),
      ATESTMUX: rw(28, 2),
      HYSPOL: rw(30),
    },
  },
  DEVICEID: {
    offset: 0x3fc,
    reset: 0x2f,
    about: "JTAG identity; only TI's manufacturer code is filled in",
    standIn: 'its DEVICE and VERSION read as 0',
    fields: { ALWAYSONE: ro(0), MANUFACTURER: ro(1, 11), DEVICE: ro(12, 16), VERSION: ro(28, 4) },
  },
  LIFECYC: {
    offset: 0x7fc,
    reset: 5,
    about: 'Life cycle: a production device',
    fields: { VAL: ro(0, 8) },
  },
  TMUTE0: { offset: 0x800, ...trim },
  TMUTE1: { offset: 0x804, ...trim },
  TMUTE2: {
    offset: 0x808,
    about: 'Analog trims. OFFSET, which is signed, is added to ADC results',
    fields: {
      CDACU: rw(0, 2),
      RES: rw(2, 2),
      OFFSET: rw(4, 12),
      LATCH: rw(16, 7),
      TRIM: rw(23, 3),
      IBTRIM: rw(26, 5),
    },
  },
  TMUTE3: { offset: 0x80c, ...trim },
  TMUTE4: { offset: 0x810, ...trim },
  TMUTE5: { offset: 0x814, ...trim },
});
