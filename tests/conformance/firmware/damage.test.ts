import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { valueText } from '../../../emulator/formats/image/c-values.js';
import { parseElf } from '../../../emulator/formats/image/elf.js';
import { Symbols } from '../../../emulator/formats/image/symbols.js';
import { Random } from '../../../scheduler/random.js';
import { buildCase } from './support.js';

const SECTIONS = ['info', 'abbrev', 'line', 'frame', 'rnglists', 'str'].map(
  (name) => `.debug_${name}`,
);
/** The program's own unit comes early in each section, and the C library's can be left out. */
const REACH = 4000;

describe('damaged debugging information', () => {
  it('loses some names, and never throws', () => {
    const image = parseElf('f', readFileSync(buildCase('shapes.c', '', { flags: ['-O2'] })));
    const random = new Random(1);
    const places = image.functions.filter(({ name }) => ['count', 'main', 'tick'].includes(name));
    const variableCounts = new Set();
    for (let run = 0; run < 600; run++) {
      const copies = new Map(
        SECTIONS.map((name) => [name, Uint8Array.from(image.sections(name).subarray(0, REACH))]),
      );
      const victim = copies.get(SECTIONS[run % SECTIONS.length]);
      for (let i = 0; i < 8; i++)
        victim[random.below(Math.min(victim.length, REACH))] = random.below(256);
      const symbols = new Symbols({
        ...image,
        sections: (name) => copies.get(name) ?? image.sections(name),
      });
      for (const { name, address } of places) {
        expect(symbols.describeAll(address + 4).at(-1)).to.include(name);
        symbols.unwinding.ruleAt(address + 4);
        symbols.localAt(address + 4, -12);
      }
      for (const { address, type } of symbols.variables)
        expect(valueText({ address, type: type() }, () => 1, symbols)).to.be.a('string');
      variableCounts.add(symbols.variables.length);
    }
    expect(variableCounts.size, 'the damage reached the variables').to.be.above(2);
  });
});
