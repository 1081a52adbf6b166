import { join } from 'node:path';
import { expect } from 'chai';
import { Random } from '../../../scheduler/random.js';
import { folderWith } from '../../support/files.js';
import { instructionMakers } from './sequences.js';
import { build, PROGRAMS, runOnQemu, runOnTickwire } from './toolchain.js';

const SEED = Number(process.env.TICKWIRE_SEED ?? 1);
const SEQUENCES = 1500;
const ROUNDS = 8;
/** Under the first only the code around the sequences runs often enough to be compiled. */
const THRESHOLDS = { stepped: 255, compiled: 1 };

const names = (letter, count) => Array.from({ length: count }, (_, i) => letter + i);
const COLUMNS = [...names('r', 13), 'apsr', 'fpscr', ...names('s', 32), 'memory'];

function assembly(sequences) {
  return [
    // The assembler allows VMOV of half a double register only with a double-precision FPU.
    '.syntax unified; .thumb; .fpu fpv5-d16; .text',
    ...sequences.map((text, i) => `.thumb_func; sequence${i}: ${text}; bx lr`),
    '.align 2; .global sequences; sequences:',
    ...sequences.map((_, i) => `.word sequence${i}`),
    '.word 0\n',
  ].join('\n');
}

function differences(sequences, ours, theirs) {
  return theirs.flatMap((line, index) => {
    const [got, wanted] = [ours[index], line].map((text) => text.split(' '));
    const wrong = COLUMNS.map(
      (name, i) => got[i] !== wanted[i] && `${name} ${got[i]}, not ${wanted[i]}`,
    );
    const sequence = sequences[Math.floor(index / ROUNDS)];
    return line === ours[index] ? [] : [`${sequence}: ${wrong.filter(Boolean).join('; ')}`];
  });
}

describe('random instruction sequences, against QEMU', () => {
  const random = new Random(SEED);
  for (const group of Object.keys(instructionMakers(random))) {
    it(`${group} instructions leave the same registers, flags and memory`, async () => {
      const make = instructionMakers(random.fork(group))[group];
      // Short sequences show every flag; long ones show how instructions combine.
      const sequences = Array.from({ length: SEQUENCES }, (_, i) =>
        Array.from({ length: [1, 1, 2, 8][i % 4] }, make).join('; '),
      );
      const generated = join(folderWith({ 'generated.s': assembly(sequences) }), 'generated.s');
      const elf = build([join(PROGRAMS, 'sequences.c'), generated], ['-O2', `-DROUNDS=${ROUNDS}`]);
      const theirs = runOnQemu(elf).output.trim().split('\n');
      expect(theirs).to.have.length(SEQUENCES * ROUNDS);
      for (const [way, threshold] of Object.entries(THRESHOLDS)) {
        const { status, summary, output } = await runOnTickwire(elf, threshold);
        expect(status, summary).to.equal('passed');
        const wrong = differences(sequences, output.trim().split('\n'), theirs);
        expect(wrong.slice(0, 10).join('\n'), way).to.equal('');
      }
    });
  }
});
