import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { openCapture } from '../../emulator/formats/capture/capture.js';
import { folderWith, ROOT } from '../support/files.js';
import { capture, tool } from './support.js';

const ROLES = {
  i2c: ['scl', 'sda'],
  spi: ['cs', 'clk', 'mosi', 'miso'],
  uart: ['rx'],
  i2s: ['bclk', 'wclk', 'data'],
} as const;
/** CSV has a row for every sample, so it is made only of captures with fewer than this. */
const MOST_CSV_ROWS = 2_100_000;
const CSV_FORMATS = ['csv', 'csv:time=true:label=channel'];
/** Its first channels are disabled, and sigrok-cli 0.7.2 then writes a VCD file with no changes. */
const LOST_IN_VCD = 'sht21-clock-stretch.sr';

function convert(session, format) {
  const file = join(folderWith(), 'converted');
  tool('sigrok-cli', ['-i', session, '-O', format, '-o', file]);
  return file;
}

/** sigrok rounds times to its VCD's timescale, so they may differ by a nanosecond. */
function expectSameChanges(recording, other) {
  const [a, b] = [recording.cursor(), other.cursor()];
  for (let changes = 0; ; changes++) {
    if (a.levels !== b.levels || Math.abs(a.time - b.time) > 1) {
      expect.fail(`change ${changes} is ${a.levels} at ${a.time}, but ${b.levels} at ${b.time}`);
    }
    const more = a.next();
    if (b.next() !== more) expect.fail(`only one ends after ${changes} changes`);
    if (!more) return expect(changes).to.be.above(50);
  }
}

describe('every capture reads the same as sigrok-cli converts it', () => {
  for (const [bus, roles] of Object.entries(ROLES)) {
    for (const name of readdirSync(capture(bus)).filter((name) => name.endsWith('.sr'))) {
      it(`${bus}/${name}`, () => {
        const session = capture(`${bus}/${name}`);
        const recording = openCapture(session, { roles });
        const short = recording.endTime / Number(recording.samplePeriod) < MOST_CSV_ROWS;
        const formats = [...(name === LOST_IN_VCD ? [] : ['vcd']), ...(short ? CSV_FORMATS : [])];
        for (const format of formats) {
          expectSameChanges(recording, openCapture(convert(session, format), { roles }));
        }
      });
    }
  }
});

describe('the capture that also comes as VCD', () => {
  it('reads the same in both forms', () => {
    const [session, vcd] = ['sr', 'vcd'].map((extension) =>
      openCapture(capture(`i2c/24aa025-page-wrap.${extension}`), { roles: ROLES.i2c }),
    );
    expectSameChanges(session, vcd);
  });
});

describe('a large capture', () => {
  it('is read as 65 MB of VCD in under 200 MB', () => {
    const vcd = convert(capture('spi/w25q80-erase-write-read.sr'), 'vcd');
    const outfile = join(folderWith(), 'read.cjs');
    const contents = `
      const { openCapture } = require('./emulator/formats/capture/capture.ts');
      const cursor = openCapture(process.argv[2], { roles: ['cs', 'clk', 'mosi', 'miso'] }).cursor();
      while (cursor.next());
      console.log(cursor.time, process.memoryUsage.rss());`;
    buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, platform: 'node', outfile });
    const [endTime, memory] = tool(process.execPath, [outfile, vcd]).split(' ').map(Number);
    expect(statSync(vcd).size).to.be.above(60e6);
    // The session holds 9,121,622 samples at 10 MHz.
    expect(endTime).to.equal(912_162_200);
    expect(memory).to.be.below(200e6);
  });
});
