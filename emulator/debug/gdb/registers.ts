import type { Core } from '../../cpu/core.js';
import { type NamedRegister, namedRegisters } from '../../cpu/named-registers.js';

const FEATURES = {
  core: 'org.gnu.gdb.arm.m-profile',
  system: 'org.gnu.gdb.arm.m-system',
  float: 'org.gnu.gdb.arm.vfp',
};

const TYPES: Record<string, string | undefined> = {
  sp: 'data_ptr',
  msp: 'data_ptr',
  psp: 'data_ptr',
  pc: 'code_ptr',
};

/** A register in GDB's numbering. GDB has doubles, and derives the singles from them. */
export interface GdbRegister {
  name: string;
  words: NamedRegister[];
}

export function gdbRegisters(core: Core): GdbRegister[] {
  return namedRegisters(core).flatMap((register, index, all) => {
    const single = /^s(\d+)$/.exec(register.name);
    if (!single) return [{ name: register.name, words: [register] }];
    const number = Number(single[1]);
    return number % 2 === 0 ? [{ name: `d${number / 2}`, words: [register, all[index + 1]] }] : [];
  });
}

export function targetDescription(registers: readonly GdbRegister[]): string {
  const element = ({ name, words }: GdbRegister): string => {
    const type = words.length === 2 ? 'ieee_double' : (TYPES[name] ?? 'uint32');
    return `<reg name="${name}" bitsize="${words.length * 32}" type="${type}"/>`;
  };
  const features = Object.entries(FEATURES).map(([group, feature]) => {
    const members = registers.filter(({ words }) => words[0].group === group);
    return members.length > 0
      ? `<feature name="${feature}">${members.map(element).join('')}</feature>`
      : '';
  });
  const head = '<architecture>arm</architecture><osabi>none</osabi>';
  return `<?xml version="1.0"?><target version="1.0">${head}${features.join('')}</target>`;
}

/** The hex digits of words, low byte first. */
export function readWords(words: readonly NamedRegister[]): string {
  const bytes = Buffer.alloc(words.length * 4);
  words.forEach((word, i) => bytes.writeUInt32LE(word.read(), i * 4));
  return bytes.toString('hex');
}

/** Says whether the digits fit. Only what differs is written, since sp is also msp or psp. */
export function writeWords(words: readonly NamedRegister[], digits: string): boolean {
  if (digits.length !== words.length * 8) return false;
  const bytes = Buffer.from(digits, 'hex');
  const changes = words
    .map((word, i) => ({ word, value: bytes.readUInt32LE(i * 4) }))
    .filter(({ word, value }) => word.read() !== value);
  for (const { word, value } of changes) word.write(value);
  return true;
}
