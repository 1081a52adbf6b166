import type { MappedBlock } from '../../bus/bus.js';
import { hex } from '../../bus/format.js';
import type { Access, Field, Register } from '../../bus/registers.js';
import { FIRST_INTERRUPT } from '../../bus/interrupts.js';
import { escapeXml } from '../formats/trace/xml.js';
import type { Chip } from './chip.js';

const SVD_ACCESS: Record<Access, string> = {
  rw: 'read-write',
  ro: 'read-only',
  wo: 'write-only',
  w1c: 'read-write',
};

const value = (tag: string, text: string | number): string =>
  `<${tag}>${escapeXml(String(text))}</${tag}>`;

const element = (tag: string, children: string[], attributes = ''): string[] => [
  `<${tag}${attributes}>`,
  ...children.map((line) => `  ${line}`),
  `</${tag}>`,
];

function valuesElement(values: Readonly<Record<string, number>>): string[] {
  const named = Object.entries(values).flatMap(([name, number]) =>
    element('enumeratedValue', [value('name', name), value('value', number)]),
  );
  return element('enumeratedValues', named);
}

function fieldElement([name, field]: [string, Field]): string[] {
  return element('field', [
    value('name', name),
    ...(field.modelled ? [] : [value('description', 'Not modelled.')]),
    value('bitOffset', field.shift),
    value('bitWidth', field.width),
    value('access', SVD_ACCESS[field.access]),
    ...(field.access === 'w1c' ? [value('modifiedWriteValues', 'oneToClear')] : []),
    ...(field.values ? valuesElement(field.values) : []),
  ]);
}

function registerElement(register: Register, _: number, all: readonly Register[]): string[] {
  const { name, about, offset, reset, fields } = register;
  const first = all.find((other) => other.offset === offset) as Register;
  const entries = Object.entries(fields);
  return element('register', [
    value('name', name),
    value('description', about || name),
    ...(first === register ? [] : [value('alternateRegister', first.name)]),
    value('addressOffset', hex(offset, 3)),
    value('resetValue', hex(reset, 8)),
    ...(entries.length > 0 ? element('fields', entries.flatMap(fieldElement)) : []),
  ]);
}

function peripheralElement(chip: Chip, { name, base, registers }: MappedBlock): string[] {
  const exception = chip.peripherals.get(name)?.exception;
  const title = value('name', name.toUpperCase());
  return element('peripheral', [
    title,
    value('baseAddress', hex(base, 8)),
    ...element('addressBlock', [
      value('offset', 0),
      value('size', hex(registers.byWord.length * 4)),
      value('usage', 'registers'),
    ]),
    ...(exception
      ? element('interrupt', [title, value('value', exception - FIRST_INTERRUPT)])
      : []),
    ...element('registers', Object.values(registers.table).flatMap(registerElement)),
  ]);
}

/** The chip's register tables as a CMSIS-SVD file. */
export function chipAsSvd(chip: Chip): string {
  const { name, family, core } = chip.description;
  const blocks = chip.bus.blocks.toSorted((a, b) => a.base - b.base);
  const device = element(
    'device',
    [
      value('name', name),
      value('version', '1.0'),
      value('description', `The ${family} as Tickwire models it`),
      ...element('cpu', [
        value('name', core.name),
        value('revision', 'r0p0'),
        value('endian', 'little'),
        value('mpuPresent', String(core.name === 'CM33')),
        value('fpuPresent', String(core.fpu)),
        value('nvicPrioBits', core.priorityBits),
        value('vendorSystickConfig', 'false'),
      ]),
      value('addressUnitBits', 8),
      value('width', 32),
      value('size', 32),
      value('resetMask', '0xFFFFFFFF'),
      ...element(
        'peripherals',
        blocks.flatMap((block) => peripheralElement(chip, block)),
      ),
    ],
    ' schemaVersion="1.3"',
  );
  return ['<?xml version="1.0" encoding="utf-8"?>', ...device, ''].join('\n');
}
