import { CALENDAR_TIME, Ds1307, parseCalendarTime } from '../../../peripherals/devices/ds1307.js';
import { Eeprom, type EepromGeometry } from '../../../peripherals/devices/eeprom.js';
import { RegisterBank } from '../../../peripherals/devices/i2c-register-bank.js';
import { Sht21 } from '../../../peripherals/devices/sht21.js';
import { Tmp117 } from '../../../peripherals/devices/tmp117.js';
import { defineDeviceType, type DeviceType } from '../device-type.js';
import * as f from '../../input/fields.js';
import { attachPart, freePlaceFields, I2C_BUSES, placeFields, portOf } from './i2c-wiring.js';
import { attachImage, imageFields } from './image.js';

function eepromType(type: string, geometry: EepromGeometry): DeviceType {
  const { size, pageSize, addressBytes } = geometry;
  return defineDeviceType({
    type,
    summary: `An EEPROM of ${size} bytes, with ${pageSize}-byte pages and ${addressBytes}-byte addresses.`,
    buses: I2C_BUSES,
    options: () => ({
      ...placeFields('0x50'),
      writeCycle: f.withDefault(f.duration(), '5ms', 'How long it NACKs after a write.'),
      ...imageFields(),
    }),
    create(context, options) {
      const eeprom = new Eeprom(portOf(context), geometry, options.writeCycle);
      eeprom.markLoaded(attachImage(context, options, eeprom.memory));
      context.onFinish(() => eeprom.reportRefusal());
      return attachPart(context, options, eeprom);
    },
  });
}

const SHT21 = defineDeviceType({
  type: 'sht21',
  summary: 'A humidity and temperature sensor that holds SCL while it measures.',
  buses: I2C_BUSES,
  options: () => ({
    ...placeFields('0x40'),
    temperature: f.withDefault(f.number(-40, 125), 25, 'In °C. Also a control.'),
    humidity: f.withDefault(f.number(0, 100), 50, 'Relative, in percent. Also a control.'),
  }),
  create(context, { temperature, humidity, ...place }) {
    return attachPart(context, place, new Sht21(portOf(context), { temperature, humidity }));
  },
});

const DS1307 = defineDeviceType({
  type: 'ds1307',
  summary: 'A real-time clock with 56 bytes of RAM.',
  buses: I2C_BUSES,
  options: () => ({
    ...placeFields('0x68'),
    time: f.withDefault(
      f.scalar(CALENDAR_TIME, { type: 'string' }, parseCalendarTime),
      '2000-01-01T00:00:00',
      'The date and time at the start. Also a control.',
    ),
    halted: f.withDefault(f.boolean(), false, 'Start with the CH bit set, as a new part does.'),
  }),
  create: (context, options) =>
    attachPart(context, options, new Ds1307(portOf(context), options.time, options.halted)),
});

const TMP117 = defineDeviceType({
  type: 'tmp117',
  summary: 'A temperature sensor with limits, an offset and one-shot conversions.',
  buses: I2C_BUSES,
  options: () => ({
    ...placeFields('0x48'),
    temperature: f.withDefault(f.number(-255, 255), 25, 'In °C. Also a control.'),
  }),
  create: (context, options) =>
    attachPart(context, options, new Tmp117(portOf(context), options.temperature)),
});

const REGISTERS = defineDeviceType({
  type: 'i2c-registers',
  summary: 'A bank of registers behind a pointer, as most sensors have. Each is a control.',
  buses: I2C_BUSES,
  options: () => ({
    ...freePlaceFields(),
    size: f.withDefault(f.integer(1, 0x1_0000), 256, 'The number of registers.'),
    width: f.withDefault(f.integer(1, 4), 1, 'Bytes in a register, most significant first.'),
    pointerWidth: f.withDefault(f.integer(0, 2), 1, 'Bytes in the pointer that starts a write.'),
    autoIncrement: f.withDefault(f.boolean(), true, 'The pointer moves on after each register.'),
    registers: f.withDefault(f.map(f.anything()), {}, 'Initial values, as { 0x0F: 0x33 }.'),
    readOnly: f.withDefault(f.list(f.integer()), [], 'Registers that ignore writes.'),
    stretch: f.withDefault(f.duration(), 0, 'How long it holds SCL at the start of a read.'),
  }),
  create(context, options) {
    const values = new Map(
      Object.entries(options.registers).map(([register, value]) => {
        const source = context.source.at('registers', register);
        return [
          source.parse(f.integer(0, options.size - 1), register),
          source.parse(f.integer(0, 256 ** options.width - 1), value),
        ];
      }),
    );
    return attachPart(context, options, new RegisterBank(portOf(context), { ...options, values }));
  },
});

export const I2C_PARTS: readonly DeviceType[] = [
  eepromType('24aa025', { size: 256, pageSize: 16, addressBytes: 1 }),
  eepromType('24lc64', { size: 8192, pageSize: 32, addressBytes: 2 }),
  eepromType('24c256', { size: 32_768, pageSize: 64, addressBytes: 2 }),
  SHT21,
  DS1307,
  TMP117,
  REGISTERS,
];
