import { join } from 'node:path';
import { expect } from 'chai';
import { formatDiagnostic, simulate } from 'tickwire';
import { build, PROGRAMS } from '../cpu/toolchain.js';
import { buildCase, LEVELS, marked, runCase } from './support.js';

const bug = (mark) => marked('hidden-bugs.c', mark);
const taskBug = (mark) => marked('task-bugs.c', mark);

/** Each case, the code that it must get, and what the first finding must say. */
const BUGS = {
  'hidden-bugs.c': {
    branchesOnUnwritten: [
      'uninitialised-value',
      `reading.value (${bug('reading')})`,
      'a branch',
      bug('branch'),
    ],
    branchesOnUnwrittenFloat: ['uninitialised-value', 'reading.scale', bug('float')],
    storesIfUnwritten: ['uninitialised-value', 'reading.value', bug('conditional')],
    indexesByUnwritten: [
      'uninitialised-value',
      'byte 5 of a block of 8 bytes',
      bug('index block'),
      'an address',
      bug('index'),
    ],
    sendsUnwritten: ['uninitialised-value', 'copy[399]', 'stored to uart0.DR', bug('send')],
    usesAfterFree: [
      'use-after-free',
      'byte 8 of',
      bug('stale block'),
      bug('stale free'),
      bug('stale read'),
    ],
    freesTwice: ['double-free', bug('twice block'), bug('first free'), bug('second free')],
    overrunsBlock: [
      'heap-overrun',
      'byte 12 of a block of 12 bytes',
      bug('short block'),
      bug('overrun'),
    ],
    losesUpdates: [
      'lost-update',
      `the SysTick handler changed level in tick at ${bug('handler')}`,
      bug('update'),
    ],
  },
  'task-bugs.c': {
    racesWithTask: [
      'lost-update',
      'task intruder changed shared',
      ...['intruder', 'task load', 'task store'].map(taskBug),
    ],
    overrunsKernelHeap: ['heap-overrun', 'byte 16 of a block of 16 bytes', taskBug('port block')],
  },
};

async function findings(file, name, options) {
  const elf = buildCase(file, name, options);
  const { diagnostics } = await runCase(elf, name, { sanitize: true });
  const compiled = await runCase(elf, name, { sanitize: true, compileAtOnce: true });
  expect(compiled.diagnostics, 'when no code is stepped for being cold').to.deep.equal(diagnostics);
  return diagnostics.filter(({ code }) => code !== 'uart-overrun').map(formatDiagnostic);
}

for (const level of LEVELS) {
  describe(`--sanitize, at ${level}`, () => {
    const flags = [level];
    for (const [file, cases] of Object.entries(BUGS)) {
      for (const [name, [code, ...words]] of Object.entries(cases)) {
        it(`names ${code} in a program that ${name}, and nothing in its correction`, async () => {
          const found = await findings(file, name, { flags });
          expect(found, found.join('\n')).to.have.length(1);
          for (const text of [`[${code}]`, ...words]) expect(found[0]).to.include(text);
          expect(await findings(file, name, { flags, fixed: true })).to.deep.equal([]);
        });
      }
    }

    for (const name of ['usesWhatIsWritten', 'usesWhatDmaReceived', 'sharesSafely']) {
      it(`says nothing of a program that ${name}`, async () => {
        expect(await findings('hidden-bugs.c', name, { flags })).to.deep.equal([]);
      });
    }
  });
}

describe('the conformance programs', () => {
  for (const program of ['integers', 'floats', 'exceptions', 'self-modifying']) {
    for (const level of [...LEVELS, '-Os']) {
      it(`give the same result under --sanitize: ${program} at ${level}`, async () => {
        const elf = build([join(PROGRAMS, `${program}.c`)], [level]);
        expect(await simulate(elf, { sanitize: true })).to.deep.equal(await simulate(elf));
      });
    }
  }
});
