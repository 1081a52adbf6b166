import { expect } from 'chai';
import { createSimulation, simulate } from 'tickwire';
import { alloc, busy, createTimer, now, usleep } from 'tickwire/guest';
import { folderWith } from '../../support/files.js';
import { codesOf } from '../../support/run.js';

describe('Simulation', () => {
  it('pauses, shows memory, and carries on', async () => {
    let counter;
    const simulation = await createSimulation({
      async guest() {
        counter = alloc(1);
        while (++counter[0] < 10) await usleep(1000);
      },
    });
    expect(await simulation.runFor('2.5ms')).to.equal(undefined);
    expect(simulation.now).to.equal(2_500_000);
    expect([...simulation.board().memory(counter.address, 1)]).to.deep.equal([3]);
    expect((await simulation.runFor('1s')).exitCode).to.equal(0);
  });

  it('keeps simulations that run at once apart', async () => {
    const guest = (us) => async () => {
      for (let i = 0; i < 30_000; i++) await usleep(us);
      console.log(us, now());
    };
    const outputs = (results) => results.map(({ output }) => output);
    const alone = [await simulate({ guest: guest(3) }), await simulate({ guest: guest(7) })];
    const together = await Promise.all([3, 7].map((us) => simulate({ guest: guest(us) })));
    expect(outputs(together)).to.deep.equal(outputs(alone));
  });

  it('keeps the rejection of an async handler that it has stopped from reaching the host', async () => {
    const { exitCode } = await simulate({
      async guest() {
        createTimer(async () => usleep(1)).start(10);
        await usleep(100);
      },
    });
    // Mocha fails the test for an unhandled rejection, which Node reports before the next turn.
    await new Promise(setImmediate);
    expect(exitCode).to.equal(1);
  });

  it('refuses guest calls from outside a run', () => {
    expect(() => now()).to.throw('only in guest code');
  });

  it('gives each board its own variables when they run the same file', async () => {
    const folder = folderWith({
      'main.ts': 'let runs = 0; export default () => console.log(++runs);',
    });
    const boards = { a: { guest: 'main.ts' }, b: { guest: 'main.ts' } };
    expect((await simulate({ boards }, { folder })).output).to.equal('1\n1\n');
  });

  it("notes a task that holds back another board's", async () => {
    const boards = { a: { guest: () => usleep(10) }, b: { guest: () => busy(96_000 * 5) } };
    expect(codesOf(await simulate({ boards }))).to.deep.equal(['board-held-back']);
  });

  it("gives a guest file seeded randomness and the simulation's clock", async () => {
    const folder = folderWith({
      'main.ts': `import { usleep } from 'tickwire/guest';
        export default async () => { await usleep(7500); console.log(Date.now(), +new Date(), Math.random()); }`,
    });
    const [first, again, other] = await Promise.all(
      [1, 1, 2].map((seed) => simulate({ guest: 'main.ts', seed }, { folder })),
    );
    expect(first.output)
      .to.match(/^7 7 0\.\d+\n$/)
      .and.equal(again.output)
      .and.not.equal(other.output);
  });

  it("knows the I2S registers by the CC27xx's names too", async () => {
    const board = (await createSimulation({ guest() {} })).board();
    expect(board.register('i2s0.FMTCFG')).to.equal(0x170);
    expect(board.register('i2s0.fmtcfg.DATADLY')).to.equal(1);
  });
});
