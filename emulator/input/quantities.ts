import { MS, SECOND, US } from '../../scheduler/time.js';

/** Each parser gives undefined for what it cannot read. Letter case and spaces do not matter. */

const QUANTITY = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)$/;

const TIME_UNITS = {
  ns: 1,
  us: US,
  ms: MS,
  s: SECOND,
  min: 60 * SECOND,
  h: 3600 * SECOND,
  d: 86_400 * SECOND,
};
const FREQUENCY_UNITS = { '': 1, hz: 1, k: 1e3, khz: 1e3, mhz: 1e6 };
const VOLTAGE_UNITS = { '': 1, v: 1, mv: 1e-3, uv: 1e-6 };

function parseQuantity(value: unknown, units: Record<string, number>): number | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const match = QUANTITY.exec(String(value).trim().replace(/[µμ]/, 'u').toLowerCase());
  if (!match || !Object.hasOwn(units, match[2])) return undefined;
  const quantity = Number(match[1]) * units[match[2]];
  return Number.isFinite(quantity) ? quantity : undefined;
}

/** `3.5ms`, `10 µs` or `0`, in ns. Any other number needs its unit. */
export function parseDuration(value: unknown): number | undefined {
  const duration = value === 0 || value === '0' ? 0 : parseQuantity(value, TIME_UNITS);
  const fits = duration !== undefined && duration >= 0 && duration <= Number.MAX_SAFE_INTEGER;
  return fits ? Math.round(duration) : undefined;
}

/** `400kHz` or `9600`, in Hz. */
export function parseFrequency(value: unknown): number | undefined {
  const hz = parseQuantity(value, FREQUENCY_UNITS);
  return hz !== undefined && hz > 0 ? hz : undefined;
}

/** `3.3`, `3.3V` or `150 mV`, in volts. */
export function parseVoltage(value: unknown): number | undefined {
  return parseQuantity(value, VOLTAGE_UNITS);
}

export function parseNumber(value: unknown): number | undefined {
  return parseInteger(value) ?? parseQuantity(value, { '': 1 });
}

/** `80`, `0x50` or `0b1010000`. */
export function parseInteger(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? value : undefined;
  const text = typeof value === 'string' ? value.trim().replaceAll('_', '') : '';
  return /^([-+]?\d+|0x[\da-f]+|0b[01]+)$/i.test(text) ? parseInteger(Number(text)) : undefined;
}

export function parseBoolean(value: unknown): boolean | undefined {
  if (typeof value === 'object') return undefined;
  const word = String(value).trim().toLowerCase();
  if (['true', 'yes', 'on', '1'].includes(word)) return true;
  return ['false', 'no', 'off', '0'].includes(word) ? false : undefined;
}

/** `5` or `dio5`. */
export function parsePin(value: unknown): number | undefined {
  return parseInteger(typeof value === 'string' ? value.replace(/^\s*dio/i, '') : value);
}

/** A list of numbers, or text such as `00 1A FF`, each at most `max`. */
export function parseBytes(value: unknown, max = 0xff): number[] | undefined {
  const words = typeof value === 'string' ? value.split(/[\s,]+/).filter(Boolean) : undefined;
  const items: unknown = words?.map((word) => `0x${word.replace(/^0x/i, '')}`) ?? value;
  if (!Array.isArray(items) && !(items instanceof Uint8Array)) return undefined;
  const bytes = Array.from(items as Iterable<unknown>, (item) => parseInteger(item) ?? -1);
  return bytes.every((byte) => byte >= 0 && byte <= max) ? bytes : undefined;
}
