import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { PNG } from 'pngjs';
import { simulate } from 'tickwire';
import { usleep } from 'tickwire/guest';
import { tickwire } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';
import { exchange, openI2c } from '../../support/i2c.js';

/** Lights the top left pixel, and 50 ms later the one beside it. */
async function guest() {
  const i2c = openI2c();
  await exchange(i2c, 0x3c, [0, 0x8d, 0x14, 0xa1, 0xc8, 0xaf]);
  for (let i = 0; i < 2; i++) await exchange(i2c, 0x3c, [0x40, 1]).then(() => usleep(50_000));
}

const devices = [{ type: 'ssd1306', name: 'oled' }];

/** A file with the first `lit` pixels white, and the rest transparent. */
function fileWith(lit, height = 64) {
  const png = new PNG({ width: 128, height });
  png.data.fill(0xff, 0, 4 * lit);
  const file = join(folderWith(), 'wanted.png');
  writeFileSync(file, PNG.sync.write(png));
  return file;
}

const reasonOf = async (screen) =>
  (await simulate({ guest, devices, expect: [{ screen: { device: 'oled', ...screen } }] })).reason;

describe('the screen expectation', () => {
  it('holds for the same picture, at the end or at a time', async () => {
    for (const screen of [{ matches: fileWith(2) }, { matches: fileWith(1), at: '20ms' }]) {
      expect(await reasonOf(screen)).to.not.include('expect');
    }
  });

  it('says where the pictures differ', async () => {
    expect(await reasonOf({ matches: fileWith(5) })).to.include(
      'differed in 3 pixels, from (2, 0) to (4, 0)',
    );
    expect(await reasonOf({ matches: fileWith(2, 32) })).to.include(
      '128 × 64 and the file 128 × 32',
    );
    expect(await reasonOf({ matches: fileWith(2), at: '1s' })).to.include(
      'the run ended before then',
    );
  });

  it('names a file that is no PNG, or is cut short', async () => {
    const file = fileWith(2);
    writeFileSync(file, readFileSync(file).subarray(0, 60));
    expect(await reasonOf({ matches: file })).to.include('wanted.png: the PNG file is damaged');
    writeFileSync(file, 'text');
    expect(await reasonOf({ matches: file })).to.include('wanted.png: not a PNG file');
  });

  it('fails for a missing file until --update writes it', () => {
    const cwd = folderWith({
      'main.ts': 'export default () => {};',
      'scenario.yaml':
        'guest: main.ts\ndevices: [{ type: ssd1306 }]\nexpect: [{ screen: { device: ssd1306, matches: a.png } }]',
    });
    const statuses = [[], ['--update'], []].map(
      (flags) => tickwire(['test', ...flags], { cwd }).status,
    );
    expect(statuses).to.eql([1, 0, 0]);
  });
});

describe('the report of a run with a display', () => {
  it('holds each picture that stayed, the last one first', async () => {
    const report = join(folderWith(), 'report.html');
    await simulate({ guest, devices }, { report });
    const pictures = readFileSync(report, 'utf8').match(/(?<=image\/png;base64,)[^"]+/g);
    const lit = pictures.map(
      (text) =>
        PNG.sync.read(Buffer.from(text, 'base64')).data.filter((byte, i) => i % 4 === 0 && byte)
          .length,
    );
    expect(lit).to.eql([2, 1]);
  });
});
