import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { createSimulation, simulate } from 'tickwire';
import { folderWith } from '../../support/files.js';
import { buildCase, LEVELS, runCase } from './support.js';

/** In µs: a turn of `spin` takes three cycles at 96 MHz. */
const spinTime = (turns) => (turns * 3) / 96;

/** The µs of each chain of calls, such as `reset main brief`. */
function timesOf(file) {
  const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(file, 'utf8'));
  const paths = new Map([[nodes[0].id, '']]);
  for (const { id, children } of nodes) {
    for (const child of children)
      paths.set(child, `${paths.get(id)} ${nodes[child - 1].callFrame.functionName}`.trim());
  }
  const times = {};
  samples.forEach((id, i) => (times[paths.get(id)] = (times[paths.get(id)] ?? 0) + timeDeltas[i]));
  return times;
}

for (const level of LEVELS) {
  describe(`the profile of firmware at ${level}`, () => {
    let [alone, watched, times, report] = [];
    before(async () => {
      const firmware = buildCase('shapes.c', '', { flags: [level] });
      const files = {
        profile: join(folderWith(), 'run.cpuprofile'),
        report: join(folderWith(), 'run.html'),
      };
      [alone, watched] = [await simulate(firmware), await simulate(firmware, files)];
      [times, report] = [timesOf(files.profile), readFileSync(files.report, 'utf8')];
    });

    it('changes nothing, and accounts for the whole run', () => {
      expect(watched).to.deep.equal(alone);
      expect(Object.values(times).reduce((a, b) => a + b)).to.be.closeTo(alone.time / 1000, 0.02);
    });

    it("splits a function's time by caller, and keeps a handler's apart", () => {
      expect(times['reset main brief spin']).to.be.closeTo(spinTime(100_000), 10);
      expect(times['reset main lengthy spin']).to.be.closeTo(spinTime(300_000), 30);
      // SysTick comes each ms: ten times during lengthy, and once to end the WFI.
      expect(times['tick spin']).to.be.closeTo(11 * spinTime(3200), 20);
    });

    it("puts the top function, and each interrupt's worst times, in the report", () => {
      expect(report).to.match(/With calls<\/th><\/tr><tr><td>spin<\/td><td>9\d\.\d%/);
      const [, latency, length] =
        /SysTick<\/td><td>11<\/td><td>([\d.]+) µs[^<]*<\/td><td>([\d.]+) µs/.exec(report);
      expect(Number(latency)).to.be.within(spinTime(6400), spinTime(6400) + 1);
      expect(Number(length)).to.be.within(spinTime(3200), spinTime(3200) + 1);
    });
  });

  describe(`FreeRTOS tasks at ${level}`, () => {
    it('emit the events from which the report draws its lanes', async () => {
      const firmware = buildCase('task-bugs.c', 'deadlocks', { flags: [level] });
      const simulation = await createSimulation({ firmware, until: '2500us' });
      const seen = [];
      simulation.on('task', ({ task, waitsFor, state }) =>
        seen.push(`${task}: ${waitsFor ?? state}`),
      );
      await simulation.run();
      expect(seen).to.deep.equal([
        ...[
          'reader: running',
          'reader: its delay to end',
          'logger: running',
          'logger: its delay to end',
          'IDLE: running',
        ],
        'reader: running',
        'reader: mutex logLock, which task logger holds',
        'IDLE: running',
      ]);
    });

    it('have their high-water marks in the summary', async () => {
      const { summary } = await runCase(
        buildCase('task-bugs.c', 'overflowsTask', { flags: [level], fixed: true }),
      );
      // Its deepest call has 200 bytes of locals, and three small frames at most around them.
      expect(Number(/deep (\d+) of 512 bytes/.exec(summary)[1])).to.be.within(200, 240);
    });
  });
}
