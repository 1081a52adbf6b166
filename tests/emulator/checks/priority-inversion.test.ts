import { expect } from 'chai';
import { busy, createSemaphore, createTask, usleep, yieldTask } from 'tickwire/guest';
import { codesOf, runGuest } from '../../support/run.js';

async function work(ms) {
  for (let i = 0; i < ms * 10; i++) {
    busy(9600);
    await yieldTask();
  }
}

/** `low` has the semaphore from the start; `high` wants it at 0.1 ms; `middle` works from 0.2 ms. */
function contend({
  middlePriority = 3,
  middleMs = 5,
  isLock = true,
  holderSleeps = false,
  timeoutUs = Infinity,
  abandons = false,
}) {
  return runGuest(async () => {
    const lock = createSemaphore(isLock ? 1 : 0, { name: 'bus', binary: true });
    const low = async () => {
      if (isLock) await lock.pend();
      await (holderSleeps ? usleep(8000) : work(1));
      if (!abandons) lock.post();
    };
    const middle = async () => {
      await usleep(200);
      await work(middleMs);
    };
    const high = async () => {
      await usleep(100);
      if ((await lock.pend(timeoutUs)) && isLock) lock.post();
    };
    const tasks = [
      createTask(low, { name: 'low', priority: 2 }),
      createTask(middle, { name: 'middle', priority: middlePriority }),
      createTask(high, { name: 'high', priority: 4 }),
    ];
    for (const task of tasks) await task.join();
  });
}

describe('priority inversion in a guest', () => {
  it('is named with its three tasks and the lock', async () => {
    const { diagnostics } = await contend({});
    expect(diagnostics).to.have.length(1);
    expect(diagnostics[0].message).to.match(
      /^task high \(priority 4\) waited 5\.\d+ ms for semaphore bus, which task low \(priority 2\) held, while task middle \(priority 3\) ran for 5\.0/,
    );
  });

  it('is named when the waiter has timed out, even if the lock is never given back', async () => {
    for (const abandons of [false, true]) {
      const { diagnostics } = await contend({ timeoutUs: 3000, abandons });
      expect(diagnostics[0].message).to.match(/waited 3\.\d+ ms/);
    }
  });

  for (const [why, options] of Object.entries({
    'the third task ranks below the holder': { middlePriority: 1 },
    'the third task ranks above the waiter': { middlePriority: 5 },
    'the third task is brief': { middleMs: 0.5 },
    'the holder is asleep anyway': { holderSleeps: true },
    'the semaphore is a signal': { isLock: false },
  })) {
    it(`is not reported when ${why}`, async () => {
      expect(codesOf(await contend(options))).to.deep.equal([]);
    });
  }
});
