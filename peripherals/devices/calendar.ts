import { hex } from '../../bus/format.js';
import type { FieldKit } from '../fields.js';
import type { Control } from './device.js';

/** The seven registers in BCD with which Maxim's clocks begin. */
export const [SECONDS, MINUTES, HOURS, WEEKDAY, DATE, MONTH, YEAR] = [0, 1, 2, 3, 4, 5, 6];

const TWELVE_HOUR = 0x40;
const PM = 0x20;
const CENTURY = 0x80;
const SECONDS_PER_DAY = 86_400;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const CALENDAR_TIME = 'a date and time from 2000 to 2099, such as 2024-02-29T23:59:50';

export const FIRST_DAY = new Date('2000-01-01T00:00:00Z');

const fromBcd = (bcd: number): number => (bcd >> 4) * 10 + (bcd & 0xf);
const toBcd = (value: number): number => (Math.floor(value / 10) << 4) | (value % 10);

/** Reads `2024-02-29T23:59:50`; the time, or its seconds, may be left out. */
function parseCalendarTime(value: unknown): Date | undefined {
  const text = value instanceof Date ? value.toISOString() : String(value).trim();
  const match = /^(20\d\d-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:\.\d+)?Z?)?$/i.exec(text);
  if (!match) return undefined;
  const date = new Date(`${match[1]}T${match[2] ?? '00:00'}${match[3] ?? ':00'}Z`);
  return date.toJSON()?.startsWith(match[1]) ? date : undefined;
}

export const clockFields = (f: FieldKit) => ({
  time: f.withDefault(
    f.scalar(CALENDAR_TIME, { type: 'string' }, parseCalendarTime),
    '2000-01-01T00:00:00',
    'Its time when the run starts. Also a control.',
  ),
  battery: f.withDefault(
    f.boolean(),
    true,
    'Without one, it loses its time in a cold start or a power cut.',
  ),
});

export function timeControl(registers: () => Uint8Array, set: (time: Date) => void): Control {
  return {
    get: () => describeTime(registers()),
    set(value) {
      const time = parseCalendarTime(value);
      if (!time) throw new RangeError(`expected ${CALENDAR_TIME}, got ${value}`);
      set(time);
    },
  };
}

export function describeTime(registers: Uint8Array): string {
  const day = Date.UTC(
    2000 + fromBcd(registers[YEAR]),
    fromBcd(registers[MONTH] & ~CENTURY) - 1,
    fromBcd(registers[DATE]),
  );
  return new Date(day + secondOfDay(registers) * 1000).toISOString().slice(0, 19);
}

export function writeTime(registers: Uint8Array, time: Date): void {
  writeSecondOfDay(registers, (time.getTime() / 1000) % SECONDS_PER_DAY);
  registers[WEEKDAY] = time.getUTCDay() + 1;
  registers[DATE] = toBcd(time.getUTCDate());
  registers[MONTH] = toBcd(time.getUTCMonth() + 1);
  registers[YEAR] = toBcd(time.getUTCFullYear() % 100);
}

/** Counts on. Only a part with a `century` bit flips it as the year wraps. */
export function advance(registers: Uint8Array, seconds: number, century: boolean): void {
  if (seconds === 0) return;
  const total = secondOfDay(registers) + seconds;
  writeSecondOfDay(registers, total % SECONDS_PER_DAY);
  for (let day = SECONDS_PER_DAY; day <= total; day += SECONDS_PER_DAY) nextDay(registers, century);
}

/** What is wrong with `byte` as the contents of one of the seven registers, if anything. */
export function explainBadTime(register: number, byte: number): string | undefined {
  const [name, mask, most] = (
    [
      ['seconds', 0x7f, 59],
      ['minutes', 0x7f, 59],
      byte & TWELVE_HOUR ? (['hours', 0x1f, 12] as const) : (['hours', 0x3f, 23] as const),
      ['weekday', 0x07, 7],
      ['date', 0x3f, 31],
      ['month', 0x1f, 12],
      ['year', 0xff, 99],
    ] as const
  )[register];
  if ((byte & mask & 0xf) <= 9 && fromBcd(byte & mask) <= most) return undefined;
  return `${hex(byte)} is written to the ${name}, and the clock's behaviour is then undefined; write BCD, up to 0x${most}`;
}

function secondOfDay([seconds, minutes, hours]: Uint8Array): number {
  const hour =
    hours & TWELVE_HOUR ? (fromBcd(hours & 0x1f) % 12) + (hours & PM ? 12 : 0) : fromBcd(hours);
  return (hour * 60 + fromBcd(minutes)) * 60 + fromBcd(seconds & 0x7f);
}

function writeSecondOfDay(registers: Uint8Array, second: number): void {
  const hour = Math.floor(second / 3600);
  registers[SECONDS] = toBcd(second % 60);
  registers[MINUTES] = toBcd(Math.floor(second / 60) % 60);
  registers[HOURS] =
    registers[HOURS] & TWELVE_HOUR
      ? TWELVE_HOUR | (hour >= 12 ? PM : 0) | toBcd(hour % 12 || 12)
      : toBcd(hour);
}

/** The weekday is a counter of its own, and every fourth year is a leap year. */
function nextDay(registers: Uint8Array, century: boolean): void {
  const [date, month, year] = [registers[DATE], registers[MONTH] & ~CENTURY, registers[YEAR]].map(
    fromBcd,
  );
  const days = month === 2 && year % 4 === 0 ? 29 : (DAYS_IN_MONTH[month - 1] ?? 31);
  registers[WEEKDAY] = (registers[WEEKDAY] % 7) + 1;
  registers[DATE] = toBcd(date < days ? date + 1 : 1);
  if (date < days) return;
  registers[MONTH] = (registers[MONTH] & CENTURY) | toBcd(month < 12 ? month + 1 : 1);
  if (month < 12) return;
  registers[YEAR] = toBcd((year + 1) % 100);
  if (year === 99 && century) registers[MONTH] ^= CENTURY;
}
