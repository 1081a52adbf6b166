import { defineRegisters, type RegisterSpec, ro, rw, w1c } from '../../bus/registers.js';
import { setting } from '../power/pmctl-registers.js';

const volts = (offset: number, about: string, field: typeof rw, reset = 0): RegisterSpec => ({
  offset,
  about,
  reset,
  fields: { FRAC: field(0, 8), INT: field(8, 3) },
});
const degrees = (offset: number, about: string, field: typeof rw, reset = 0): RegisterSpec => ({
  offset,
  about,
  reset,
  fields: { FRAC: field(6, 2), INT: field(8, 9) },
});
const EVENTS = {
  BATT_OVER_UL: w1c(0),
  BATT_BELOW_LL: w1c(1),
  TEMP_OVER_UL: w1c(2),
  TEMP_BELOW_LL: w1c(3),
  BATT_UPDATE: w1c(4),
  TEMP_UPDATE: w1c(5),
};

export const PMUD_REGISTERS = defineRegisters({
  CTL: {
    offset: 0x00,
    reset: 6,
    about: 'It measures while MEAS_EN and CALC_EN are set',
    fields: { MEAS_EN: rw(0), CALC_EN: rw(1), HYST_EN: rw(2) },
  },
  MEASCFG: setting(0x04, 'How often it measures'),
  BAT: volts(0x28, 'The supply', ro),
  BATUPD: { offset: 0x2c, about: 'BAT is new', fields: { STA: w1c(0) } },
  TEMP: degrees(0x30, "The die's temperature, before TI's correction", ro),
  TEMPUPD: { offset: 0x34, about: 'TEMP is new', fields: { STA: w1c(0) } },
  EVENTMASK: { offset: 0x48, about: 'Events that interrupt', fields: { MASK: rw(0, 6) } },
  EVENT: { offset: 0x4c, reset: 0x30, about: 'Limits that were passed', fields: EVENTS },
  BATTUL: volts(0x50, 'Upper limit of the supply', rw, 0x7ff),
  BATTLL: volts(0x54, 'Lower limit of the supply', rw),
  TEMPUL: degrees(0x58, 'Upper limit of the temperature', rw, 0xffc0),
  TEMPLL: degrees(0x5c, 'Lower limit of the temperature', rw, 0x1_0000),
  DCDCCFG: setting(0x9c, 'Load meter of the DC/DC converter'),
});
