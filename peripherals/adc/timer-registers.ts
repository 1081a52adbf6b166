import { defineRegisters, ro, rw } from '../../bus/registers.js';

/** CTL.MODE. The other modes are not modelled. */
export const TIMER_MODE = { off: 0, periodic: 2 } as const;
/** ADCTRG.SRC. The other sources are not modelled. */
export const TIMER_TRIGGER = { none: 0, zero: 2 } as const;

/** The part of the general-purpose timer LGPT3 that paces the ADC. */
export const TIMER_REGISTERS = defineRegisters({
  CTL: { offset: 0x0c, about: '2 counts up to TGT, over and over', fields: { MODE: rw(0, 3) } },
  CNTR: { offset: 0x14, about: 'The count', fields: { VAL: ro(0, 24) } },
  PRECFG: { offset: 0x18, about: 'Divides 48 MHz by TICKDIV + 1', fields: { TICKDIV: rw(8, 8) } },
  ADCTRG: { offset: 0x44, about: '2 triggers the ADC at count 0', fields: { SRC: rw(0, 4) } },
  TGT: { offset: 0x13c, reset: 0xff_ffff, about: 'The last count', fields: { VAL: rw(0, 24) } },
});
