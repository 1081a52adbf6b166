import type { MappedBlock } from '../../bus/bus.js';
import { hex } from '../../bus/format.js';
import { FIRST_INTERRUPT } from '../../bus/interrupts.js';
import type { Field } from '../../bus/registers.js';
import { IOC } from '../../peripherals/gpio/ioc-registers.js';
import type { Chip } from './chip.js';

const upper = (name: string): string => name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toUpperCase();

const define = (name: string, value: string | number, about = ''): string =>
  `#define ${name} ${value}${about && ` // ${about}`}`;

function fieldLines(register: string, fields: Readonly<Record<string, Field>>): string[] {
  return Object.entries(fields).flatMap(([key, field]) => {
    if (field.width === 32) return [];
    const name = `${register}_${key}`;
    const values = Object.entries(field.values ?? {}).map(([value, number]) =>
      define(`${name}_${upper(value)}`, `${hex(field.of(number))}u`),
    );
    return [
      define(name, `${hex(field.mask)}u`, field.modelled ? '' : 'not modelled'),
      ...(field.width > 1 ? [define(`${name}_SHIFT`, field.shift)] : []),
      ...values,
    ];
  });
}

function blockLines({ name, base, registers }: MappedBlock): string[] {
  const block = upper(name);
  const lines = Object.values(registers.table).flatMap(({ name, offset, about, fields }) => {
    const address = hex(base + offset, 8);
    if (fields !== IOC) {
      const register = `${block}_${name}`;
      return [define(register, `REG32(${address})`, about), ...fieldLines(register, fields)];
    }
    if (name !== 'IOC0') return [];
    return [define('IOC(pin)', `REG32(${address} + 4 * (pin))`), ...fieldLines(block, fields)];
  });
  return ['', define(`${block}_BASE`, `${hex(base, 8)}u`), ...lines];
}

function pinLines({ description: { pins } }: Chip): string[] {
  const usual = Object.entries(pins.board).flatMap(([name, pin]) => {
    const port = pins.functions[name]?.[pin];
    return [
      define(`PIN_${upper(name)}`, pin),
      ...(port === undefined ? [] : [define(`MUX_${upper(name)}`, port)]),
    ];
  });
  const all = Object.entries(pins.functions).flatMap(([name, ports]) =>
    Object.entries(ports).map(([pin, port]) => define(`MUX_${upper(name)}_DIO${pin}`, port)),
  );
  return [
    "// The LaunchPad's pins, and the value of IOC(pin) that gives each its function.",
    ...usual,
    '// The value for every pin that offers a function.',
    ...all,
  ];
}

/** The chip's register tables, interrupts and pins as a C header. */
export function chipAsHeader(chip: Chip): string {
  const { name, clocks, exceptions } = chip.description;
  const interrupts = Object.entries(exceptions).map(
    ([line, exception]) => `  X(${upper(line)}, ${exception - FIRST_INTERRUPT})`,
  );
  return [
    `// The ${name}, written by \`tickwire init --c\`. A field's name is its mask.`,
    '#pragma once',
    '#include <stdint.h>',
    '',
    define('REG32(address)', '(*(volatile uint32_t *)(address))'),
    define('FIELD(name, value)', '(((uint32_t)(value) << name##_SHIFT) & name)'),
    define('CPU_HZ', `${clocks.cpu}u`),
    define('PERIPHERAL_HZ', `${clocks.peripheral}u`),
    '',
    '// Interrupt NAME has the number NAME_IRQn, and calls NAME_IRQHandler.',
    ['#define INTERRUPTS(X)', ...interrupts].join(' \\\n'),
    define('INTERRUPT_NUMBER(name, number)', 'name##_IRQn = number,'),
    'enum { INTERRUPTS(INTERRUPT_NUMBER) };',
    '',
    ...pinLines(chip),
    ...chip.bus.blocks.toSorted((a, b) => a.base - b.base).flatMap(blockLines),
    '',
  ].join('\n');
}
