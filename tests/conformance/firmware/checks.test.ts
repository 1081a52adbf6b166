import { expect } from 'chai';
import { formatDiagnostic } from 'tickwire';
import { tool } from '../support.js';
import { buildCase, LEVELS, marked, runCase } from './support.js';

const bug = (mark) => marked('bugs.c', mark);
const taskBug = (mark) => marked('task-bugs.c', mark);

/** Each case, the one diagnostic that it must get, and what that must say. */
const BUGS = {
  'bugs.c': {
    growsIntoData: ['stack-overflow', 'the stack has grown', ', into ', bug('large array')],
    growsIntoHeap: ['stack-overflow', 'into the heap', bug('recurse')],
    writesThroughNull: ['hard-fault', 'write to 0x00000004', 'null pointer', bug('null')],
    sendsFromLeftFrame: ['dma-stack-frame', 'reads', 'frame of sendLocal, which has returned'],
    sendsFromCoveredFrame: ['dma-stack-frame', 'frame of sendLocalAndCall,'],
    sendsFromCoveredLeaf: ['dma-stack-frame', 'frame of sendLocalFromLeaf,'],
    receivesIntoLeftFrame: ['dma-stack-frame', 'writes to', 'frame of receiveLocal,'],
    changesInFlight: ['dma-changed-in-flight', 'message[30] was changed', bug('change')],
    readsAfterRefill: ['dma-refilled-unread', 'halves[1] is read too late', bug('read')],
    isOvertakenByRefill: ['dma-refilled-unread', 'halves[1] is read too late', bug('read')],
  },
  'task-bugs.c': {
    overflowsTask: ['stack-overflow', 'the stack of task deep', taskBug('frame')],
    deadlocks: [
      'task-deadlock',
      `for mutex logLock, which task logger holds (${taskBug('reader')})`,
      `for mutex busLock, which task reader holds (${taskBug('logger')})`,
    ],
    inverts: [
      'priority-inversion',
      'task high (priority 3) waited',
      'semaphore busLock, which task low',
      'task middle (priority 2) ran for 5',
    ],
    sendsFromOtherTask: ['dma-stack-frame', 'frame of queueLocal,'],
  },
};

const LOOK_ALIKES = {
  'bugs.c': ['switchesStack', 'changesAfterCancelling', 'discardsWhatItReceives'],
  'task-bugs.c': ['signalsLate'],
};

async function findings(file, name, options) {
  const { diagnostics } = await runCase(buildCase(file, name, options), name);
  // A case stops listening once it has shown its bug.
  return diagnostics.filter(({ code }) => code !== 'uart-overrun').map(formatDiagnostic);
}

for (const level of LEVELS) {
  describe(`the checks on firmware, at ${level}`, () => {
    const flags = [level];
    for (const [file, cases] of Object.entries(BUGS)) {
      for (const [name, [code, ...words]] of Object.entries(cases)) {
        it(`name ${code} in a program that ${name}, and nothing in its correction`, async () => {
          const found = await findings(file, name, { flags });
          expect(found, found.join('\n')).to.have.length(1);
          for (const text of [`[${code}]`, ...words]) expect(found[0]).to.include(text);
          expect(await findings(file, name, { flags, fixed: true })).to.deep.equal([]);
        });
      }
      for (const name of LOOK_ALIKES[file]) {
        it(`say nothing of a program that ${name}`, async () => {
          expect(await findings(file, name, { flags })).to.deep.equal([]);
        });
      }
    }

    it('name the task whose stack has reached PSPLIM', async () => {
      const [found] = await findings('task-bugs.c', 'overflowsTask', { flags, limits: true });
      expect(found).to.match(/below PSPLIM.*enlarge the stack of task deep/);
    });
  });
}

describe('a stripped image', () => {
  it('runs the same to the nanosecond, and says which checks it lacks', async () => {
    const elf = buildCase('task-bugs.c', 'sendsFromOtherTask', { flags: ['-O2'] });
    tool('arm-none-eabi-strip', [elf, '-o', `${elf}.stripped`]);
    const [named, stripped] = [await runCase(elf), await runCase(`${elf}.stripped`)];
    const measures = ({ summary }) =>
      summary.split('\n').filter((line) => /uart0|active/.test(line));
    expect(measures(stripped)).to.have.length(2).and.deep.equal(measures(named));
    expect([stripped.output, stripped.status]).to.deep.equal([named.output, named.status]);
    expect(stripped.summary).to.include('no symbols: stack overflow, FreeRTOS tasks');
    expect(named.summary).to.not.include('no symbols');
  });
});
