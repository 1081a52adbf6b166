import { expect } from 'chai';
import { simulate } from 'tickwire';
import { codesOf } from '../../support/run.js';
import { folderWith } from '../../support/files.js';

/** Runs a guest file whose `lines` are lines 3 and up. */
function run(lines, scenario = {}) {
  const source = [
    "import * as g from 'tickwire/guest';",
    'export default async function main(): Promise<void> {',
    ...lines,
    '}',
  ];
  return simulate(
    { guest: 'main.ts', ...scenario },
    { folder: folderWith({ 'main.ts': source.join('\n') }) },
  );
}

describe('how a run ends', () => {
  it('passes when the first task returns, whatever the others do', async () => {
    const result = await run([
      'g.createTask(async () => { for (;;) await g.usleep(10); });',
      'await g.usleep(100);',
    ]);
    expect(result.exitCode).to.equal(0);
    expect(result.time).to.be.within(100_000, 110_000);
  });

  it('goes on to `until` after the guest has returned', async () => {
    const result = await run(["g.createTimer(() => console.log('tick')).start(400, 400);"], {
      until: '1ms',
    });
    expect([result.exitCode, result.output, result.time]).to.deep.equal([
      0,
      'tick\ntick\n',
      1_000_000,
    ]);
  });

  it('stops a polling guest at `until`, even if it catches errors', async () => {
    const result = await run(
      ['try { for (;;) g.read32(0x20000000); } catch {}', "console.log('late');"],
      { until: '1ms' },
    );
    expect([result.exitCode, result.output, result.time]).to.deep.equal([0, '', 1_000_000]);
  });

  it("fails with the guest's own line when it throws", async () => {
    const result = await run(['await g.usleep(1);', "throw new Error('no sensor');"]);
    expect(result.exitCode).to.equal(1);
    expect(result.reason).to.match(/^task main threw Error: no sensor\n {2}at .*main\.ts:4$/);
  });

  it('names the block on a bus fault', async () => {
    const { exitCode, reason } = await run(['g.read32(0x400D0000);']);
    expect(exitCode).to.equal(1);
    expect(reason).to.match(/0x400D0000: that is CANFD.*\n.*main\.ts:3/);
  });

  it('fails when a promise that nothing awaits is rejected', async () => {
    const { exitCode, reason } = await run([
      "(async () => { throw new Error('lost'); })();",
      'await g.usleep(1);',
    ]);
    expect(exitCode).to.equal(1);
    expect(reason).to.include('Error: lost');
  });

  for (const [title, warmUp, scenario] of [
    ['', 0, {}],
    [' after a long run', 2000, {}],
    [' despite `until`', 0, { until: '1s' }],
  ]) {
    it(`lists each task, its wait and its line in a deadlock${title}`, async () => {
      const { exitCode, reason } = await run(
        [
          "const [a, b] = ['a', 'b'].map((name) => g.createSemaphore(0, { name }));",
          `for (let i = 0; i < ${warmUp}; i++) await a.pend(1);`,
          "g.createTask(async () => { await b.pend(); }, { name: 'worker' });",
          'await a.pend();',
        ],
        scenario,
      );
      expect(exitCode).to.equal(3);
      expect(reason).to.match(/task main waits in pend for semaphore a \(.*main\.ts:6\)/);
      expect(reason).to.match(/task worker waits in pend for semaphore b \(.*main\.ts:5\)/);
    });
  }

  it('lets a guest that waits for an interrupt idle until `until`', async () => {
    const result = await run(['g.createHwi(16, () => {});', 'await g.createSemaphore().pend();'], {
      until: '1s',
    });
    expect([result.exitCode, result.time]).to.deep.equal([0, 1e9]);
  });

  it('names the line at which a guest spins', async () => {
    const { exitCode, reason } = await run(['await g.usleep(1);', 'for (;;);'], {
      timeout: '300ms',
    });
    expect(exitCode).to.equal(3);
    expect(reason).to.match(/spins at .*main\.ts:4/);
  });

  it('stops a guest that never returns at the wall-clock limit', async () => {
    const { exitCode, reason } = await run(['for (;;) await g.usleep(1);'], { timeout: '100ms' });
    expect(exitCode).to.equal(3);
    expect(reason).to.match(/limit of 100 ms has passed[^]*task main/);
  });

  for (const awaited of [
    'new Promise(() => {})',
    "require('node:timers/promises').setTimeout(1)",
  ]) {
    it(`names the line that awaits ${awaited}`, async () => {
      const { exitCode, reason } = await run([
        'await g.usleep(1);',
        `await ${awaited};`,
        'g.busy(1);',
      ]);
      expect(exitCode).to.equal(3);
      expect(reason).to.match(/outside the simulation \(.*main\.ts:4\)/);
    });
  }

  for (const next of [
    '',
    'await g.usleep(1);',
    'g.read32(0x20000000);',
    "console.log('too soon');",
  ]) {
    it(`names the line of a forgotten await before ${next || 'the return'}`, async () => {
      const result = await run(['g.usleep(5);', next]);
      expect([result.exitCode, result.output, codesOf(result)]).to.deep.equal([
        1,
        '',
        ['missing-await'],
      ]);
      expect(result.diagnostics[0].location).to.match(/main\.ts:3$/);
    });
  }

  it('names the line of a blocking call in a handler, even one that would not have to wait', async () => {
    const result = await run([
      'const free = g.createSemaphore(1);',
      'g.createSwi(async () => {',
      'await free.pend();',
      '}).post();',
    ]);
    expect([result.exitCode, codesOf(result)]).to.deep.equal([1, ['blocking-in-handler']]);
    expect(result.diagnostics[0].location).to.match(/main\.ts:5$/);
  });

  it('fails for a warning only when strict', async () => {
    const lines = ['for (let i = 0; i < 3; i++) g.write32(g.BASE.clkctl + 0xff0, 1);'];
    const [lenient, strict] = [await run(lines), await run(lines, { strict: true })];
    expect([lenient.exitCode, strict.exitCode]).to.deep.equal([0, 1]);
    expect(lenient.diagnostics).to.have.lengthOf(1);
    expect(lenient.diagnostics[0]).to.include({ code: 'register-not-modelled', count: 3 });
    expect(lenient.diagnostics[0].location).to.match(/main\.ts:3$/);
  });
});
