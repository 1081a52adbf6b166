import { defineRegisters, type Field, type RegisterSpec, ro, rw, wo } from '../../bus/registers.js';
import { flagRegisters } from '../system/flag-registers.js';
import { MOST_PINS } from './ioc-registers.js';

type FieldMaker = (lowestBit: number, width?: number) => Field;

const word = (offset: number, field: FieldMaker, about: string): RegisterSpec => ({
  offset,
  about,
  fields: { DIO: field(0, MOST_PINS) },
});

export const byteViewName = (prefix: string, first: number): string =>
  `${prefix}${first + 3}_${first}`;

/** Eight registers that give each pin a byte of its own. */
function byteViews(
  prefix: string,
  offset: number,
  field: FieldMaker,
  about: string,
): Record<string, RegisterSpec> {
  const views: Record<string, RegisterSpec> = {};
  for (let first = 0; first < MOST_PINS; first += 4) {
    const fields: Record<string, Field> = {};
    for (let pin = first; pin < Math.min(first + 4, MOST_PINS); pin++) {
      fields[`DIO${pin}`] = field(8 * (pin - first));
    }
    views[byteViewName(prefix, first)] = { offset: offset + first, about, fields };
  }
  return views;
}

const pinEvent = (offset: number): RegisterSpec => ({
  offset,
  about: 'Publishes the edges of one pin as an event',
  fields: { DIOSEL: rw(0, 6), EVTEN: rw(8) },
});

/** Add a pin's number to reach its byte. */
export const GPIO_BYTES = { DOUT: 0x100, DOUTTGL: 0x300, DOE: 0x400, DIN: 0x600 } as const;

export const GPIO_REGISTERS = defineRegisters({
  ...flagRegisters((field) => ({ DIO: field(0, MOST_PINS) }), 8),
  ...byteViews('DOUT', GPIO_BYTES.DOUT, rw, 'Output values, a byte each'),
  DOUT31_0: word(0x200, rw, 'Output values'),
  DOUTSET31_0: word(0x210, wo, 'Ones set outputs'),
  DOUTCLR31_0: word(0x220, wo, 'Ones clear outputs'),
  DOUTTGL31_0: word(0x230, wo, 'Ones toggle outputs'),
  ...byteViews('DOUTTGL', GPIO_BYTES.DOUTTGL, wo, 'Ones toggle outputs, a byte each'),
  ...byteViews('DOE', GPIO_BYTES.DOE, rw, 'Output enables, a byte each'),
  DOE31_0: word(0x500, rw, 'Output enables'),
  DOESET31_0: word(0x510, wo, 'Ones enable outputs'),
  DOECLR31_0: word(0x520, wo, 'Ones disable outputs'),
  DOETGL31_0: word(0x530, wo, 'Ones toggle output enables'),
  ...byteViews('DIN', GPIO_BYTES.DIN, ro, 'Input levels, a byte each'),
  DIN31_0: word(0x700, ro, 'Input levels'),
  EVTCFG: pinEvent(0x800),
  EVTCFG1: pinEvent(0x810),
});
