import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../../support/files.js';
import { rejectionOf, runGuest } from '../../support/run.js';

const MS = 1e6;

async function readingOf(level, scenario = {}) {
  let reading;
  const model = (context) => {
    reading = context.reading('level', { min: -50, max: 50, default: 7 });
    return { controls: { level: reading.control } };
  };
  const devices = [{ type: 'custom', name: 'sensor', model, pins: {}, options: { level } }];
  await runGuest(() => undefined, { devices, ...scenario });
  return reading;
}

async function valuesOf(level, ...milliseconds) {
  const reading = await readingOf(level);
  return milliseconds.map((time) => Math.round(reading.at(time * MS) * 1000) / 1000);
}

function csv(text) {
  const file = join(folderWith(), 'log.csv');
  writeFileSync(file, text);
  return file;
}

describe("a sensor's reading", () => {
  it('is steady when it is a number, or left out', async () => {
    expect(await valuesOf(21.5, 0, 99)).to.deep.equal([21.5, 21.5]);
    expect(await valuesOf(undefined, 0)).to.deep.equal([7]);
  });

  it('follows a ramp, a sine or steps', async () => {
    const ramp = { from: 10, to: 20, duration: '10ms' };
    expect(await valuesOf({ ramp, start: '5ms' }, 0, 10, 99)).to.deep.equal([10, 15, 20]);
    expect(await valuesOf({ ramp, repeat: true }, 12)).to.deep.equal([12]);
    const sine = { period: '4ms', amplitude: 3, offset: 20 };
    expect(await valuesOf({ sine }, 0, 1, 3)).to.deep.equal([20, 23, 17]);
    const steps = [
      { at: '1ms', value: 1 },
      { at: '3ms', value: 2 },
    ];
    expect(await valuesOf({ steps }, 0, 2, 3)).to.deep.equal([1, 1, 2]);
  });

  it('follows the column of a CSV file that has its name, or the one that is asked for', async () => {
    const file = csv('time (ms),flag,level (mV)\n0,1,10\n10,0,30\n');
    expect(await valuesOf({ file }, 5)).to.deep.equal([20]);
    expect(await valuesOf({ file, column: 'flag' }, 5)).to.deep.equal([0.5]);
  });

  it('does not guess among columns', async () => {
    const file = csv('time,a,b\n0,1,2\n');
    expect(await rejectionOf(readingOf({ file }))).to.match(/no column "level"; choose from a, b/);
  });

  it("stays within the sensor's range", async () => {
    expect(await valuesOf({ ramp: { from: -99, to: 99, duration: '1ms' } }, 0, 1)).to.deep.equal([
      -50, 50,
    ]);
  });

  it('has noise of the given size, which is the same in every run', async () => {
    const times = Array.from({ length: 2000 }, (_, i) => i);
    const values = await valuesOf({ value: 20, noise: 2 }, ...times);
    const variance = values.reduce((sum, value) => sum + (value - 20) ** 2, 0) / values.length;
    expect(Math.sqrt(variance)).to.be.closeTo(2, 0.15);
    expect(await valuesOf({ value: 20, noise: 2 }, ...times)).to.deep.equal(values);
  });

  it('holds from when its control is set, and keeps its past', async () => {
    const steps = [
      { delay: '5ms' },
      { 'set-control': { device: 'sensor', control: 'level', value: -3 } },
    ];
    const reading = await readingOf({ ramp: { from: 0, to: 10, duration: '10ms' } }, { steps });
    expect([reading.at(4 * MS), reading.at(6 * MS), reading.steady]).to.deep.equal([4, -3, true]);
  });

  it('refuses what it cannot follow', async () => {
    expect(await rejectionOf(readingOf(51))).to.contain(
      'options.level: expected a number from -50 to 50',
    );
    expect(await rejectionOf(readingOf({ repeat: true }))).to.contain('exactly one of file, sine');
    expect(await rejectionOf(readingOf({ sine: { amplitude: 1 } }))).to.contain(
      'a frequency or a period',
    );
  });
});
