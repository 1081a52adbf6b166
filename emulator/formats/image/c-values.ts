import { hex } from '../../../bus/format.js';
import { extentOf, partName } from './c-parts.js';
import type { CType, Member } from './dwarf-variables.js';
import type { Symbols } from './symbols.js';

/** A variable, or a part of one. */
export interface CObject {
  readonly address: number;
  readonly type: CType;
  readonly bits?: Member['bits'];
}

export type ByteReader = (address: number) => number;

const ELEMENTS_SHOWN = 32;
const CHARACTERS_SHOWN = 200;

export function memberOf({ address }: CObject, { offset, type, bits }: Member): CObject {
  return { address: address + offset, type, bits };
}

/** Undefined for what is not a number, a pointer or an enumeration. */
export function scalarOf(object: CObject, byte: ByteReader): number | bigint | undefined {
  const { address, type, bits } = object;
  if (type.kind === 'array' || type.kind === 'record' || type.kind === 'opaque') return undefined;
  const length = Math.min(extentOf(object), 16);
  const bytes = Buffer.from(Array.from({ length }, (_, i) => byte(address + i)));
  if (type.kind === 'float') {
    return length === 4 ? bytes.readFloatLE() : length === 8 ? bytes.readDoubleLE() : undefined;
  }
  const raw =
    bytes.reduceRight((all, next) => (all << 8n) | BigInt(next), 0n) >> BigInt(bits?.first ?? 0);
  const width = Math.min(bits?.count ?? Infinity, length * 8);
  const value = type.kind === 'signed' ? BigInt.asIntN(width, raw) : BigInt.asUintN(width, raw);
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** As C would write it: `{count = 3, name = "abc"}`. */
export function valueText(object: CObject, byte: ByteReader, symbols: Symbols): string {
  const { address, type } = object;
  const show = (part: CObject): string => valueText(part, byte, symbols);
  if (type.kind === 'record') {
    const members = type.members.map(
      (member) => `${member.name && `${member.name} = `}${show(memberOf(object, member))}`,
    );
    return `{${members.join(', ')}}`;
  }
  if (type.kind === 'array') {
    const { element, length } = type;
    const text = 'isChar' in element && element.isChar ? textAt(address, length, byte) : undefined;
    if (text) return JSON.stringify(text);
    const shown = Array.from({ length: Math.min(length, ELEMENTS_SHOWN) }, (_, i) =>
      show({ address: address + i * element.size, type: element }),
    );
    return `{${shown.join(', ')}${length > shown.length ? `, … (${length} in all)` : ''}}`;
  }
  const value = scalarOf(object, byte);
  if (typeof value !== 'number') return value?.toString() ?? '(of unknown type)';
  if (type.kind === 'boolean') return value > 1 ? String(value) : String(value === 1);
  if (type.kind === 'float') return type.size === 4 ? singleText(value) : String(value);
  if (type.kind !== 'pointer') return ('names' in type && type.names?.get(value)) || String(value);
  const target = symbols.functionAt(value - 1);
  const name =
    target?.address === value - 1 ? target.name : value !== 0 && nameAt(symbols, value, Infinity);
  return hex(value, 8) + (name ? ` <${name}>` : '');
}

/** Undefined unless the bytes are printable text, followed by nothing or by a zero. */
function textAt(address: number, length: number, byte: ByteReader): string | undefined {
  const codes = Array.from({ length: Math.min(length, CHARACTERS_SHOWN) }, (_, i) =>
    byte(address + i),
  );
  const [text] = String.fromCharCode(...codes).split('\0');
  if (!/^[\t\n\r -~]+$/.test(text)) return undefined;
  // One letter and a zero are more likely the start of binary data.
  if (text.length < 2 && codes.slice(text.length).some((code) => code !== 0)) return undefined;
  return text.length === CHARACTERS_SHOWN && length > text.length ? `${text}…` : text;
}

/** The fewest digits that give the same single-precision number. */
function singleText(value: number): string {
  const candidates = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return String(candidates.find((candidate) => Math.fround(candidate) === value) ?? value);
}

/** `queues[2].lock`: the largest part of a variable that starts at `address` and fits in `size`. */
export function nameAt(symbols: Symbols, address: number, size: number): string | undefined {
  const symbol = symbols.objectAt(address);
  if (!symbol) return undefined;
  const [name, offset] = [symbol.name, address - symbol.address];
  if (offset === 0 && symbol.size <= size) return name;
  const type = symbols.variables.find((variable) => variable.address === symbol.address)?.type();
  return partName(name, type, offset, size);
}
