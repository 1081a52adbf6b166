import type { RegisterCell } from '../../bus/register-file.js';
import type { Field } from '../../bus/registers.js';
import type { Chip } from './chip.js';
import { ARGUMENTS, type Source } from '../input/source.js';
import { suggest } from '../input/suggest.js';

export interface NamedRegister {
  block: string;
  address: number;
  cell: RegisterCell;
  field?: Field;
}

/** A block's registers, or a register's fields, under each name that they have. */
export function withAliases<Value>(
  chip: Chip,
  block: string,
  named: Readonly<Record<string, Value>>,
): [string, Value][] {
  const aliases = Object.entries(chip.peripherals.get(block)?.model.aliases ?? {}).filter(
    ([, name]) => name in named,
  );
  return [
    ...Object.entries(named),
    ...aliases.map(([alias, name]): [string, Value] => [alias, named[name]]),
  ];
}

/** Finds `i2c0.CSTA` or `i2c0.CSTA.BUSY`, in any letter case. */
export function findRegister(chip: Chip, name: string, asker: Source = ARGUMENTS): NamedRegister {
  const pick = <Value>(what: string, wanted: string, choices: [string, Value][]): Value =>
    choices.find(([key]) => key.toLowerCase() === wanted.toLowerCase())?.[1] ??
    asker.reject(
      `no ${what} is named "${wanted}"; ${suggest(
        wanted,
        choices.map(([key]) => key),
      )}`,
    );
  const [blockName, registerName, fieldName, ...rest] = name.trim().split('.');
  if (registerName === undefined || rest.length > 0) {
    asker.reject(`expected block.REGISTER or block.REGISTER.FIELD, got "${name}"`);
  }
  const block = pick(
    'block',
    blockName,
    chip.bus.blocks.map((each) => [each.name, each]),
  );
  const cell = pick(
    `register of ${block.name}`,
    registerName,
    withAliases(chip, block.name, block.registers.cells).filter(
      ([, { register }]) => register.name in block.registers.table,
    ),
  );
  const { offset, fields } = cell.register;
  const field =
    fieldName === undefined
      ? undefined
      : pick(`field of ${cell.register.name}`, fieldName, withAliases(chip, block.name, fields));
  return { block: block.name, address: block.base + offset, cell, field };
}

/** The value of a register or field, with no side effect. */
export function peekRegister(chip: Chip, { address, field }: NamedRegister): number {
  const value = chip.bus.peek(address, 4) ?? 0;
  return field ? field.from(value) : value;
}
