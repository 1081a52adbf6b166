import { hex } from '../../bus/format.js';
import type { Field, Register, RegisterTable } from '../../bus/registers.js';
import { table } from './markdown.js';

/** A list of fields that is longer than this is not repeated. */
const SHORT = 40;

function describeField([name, { shift, width, access, modelled, values }]: [
  string,
  Field,
]): string {
  const bits = width === 1 ? shift : `${shift + width - 1}:${shift}`;
  const named = Object.entries(values ?? {})
    .sort(([, a], [, b]) => a - b)
    .map(([meaning, value]) => `${value} ${meaning}`);
  return `${name}[${bits}] ${access}${modelled ? '' : '†'}${values ? ` (${named.join(', ')})` : ''}`;
}

const fieldsOf = ({ fields }: Register): string =>
  Object.entries(fields).map(describeField).join(', ');

/** What a register has in common with the others of a numbered set. */
function patternOf(register: Register): string {
  const [number] = /\d+/.exec(register.name) ?? [];
  const general = (text: string): string =>
    text.replace(new RegExp(`(?<!\\d)${number}(?!\\d)`), 'n');
  return [general(register.name), register.reset, fieldsOf(register), general(register.about)].join(
    '\n',
  );
}

/** Runs of registers that differ only in their number, at equal distances. */
function numberedSets(registers: readonly Register[]): Register[][] {
  const sets: Register[][] = [];
  for (const register of registers) {
    const set = sets.at(-1) ?? [];
    const [first, second = register] = set;
    const follows =
      first &&
      patternOf(first) === patternOf(register) &&
      register.offset === first.offset + set.length * (second.offset - first.offset);
    if (follows) set.push(register);
    else sets.push([register]);
  }
  return sets;
}

export function registerTable(registers: RegisterTable): string {
  const all = Object.values(registers);
  const rows = numberedSets(all).map((set) => {
    const [first, second] = set;
    const last = set[set.length - 1];
    const fields = fieldsOf(first);
    const original = all.find((other) => fieldsOf(other) === fields) as Register;
    return [
      second
        ? `${hex(first.offset, 3)} to ${hex(last.offset, 3)}, every ${second.offset - first.offset}`
        : hex(first.offset, 3),
      second ? `${first.name} to ${last.name}` : first.name,
      hex(first.reset, 8),
      original === first || fields.length <= SHORT ? fields : `as ${original.name}`,
      second ? patternOf(first).split('\n')[3] : first.about,
    ];
  });
  return table(['offset', 'name', 'reset', 'fields', 'purpose'], rows);
}
