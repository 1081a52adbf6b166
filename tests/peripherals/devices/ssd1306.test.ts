import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import { readPng } from '../../../emulator/formats/png.js';
import { folderWith } from '../../support/files.js';
import { onI2c, onSpi, output } from '../../support/parts.js';

const UPRIGHT = [0x8d, 0x14, 0xa1, 0xc8, 0xaf];

function litPixels(file) {
  const { width, rgb } = readPng(file);
  return [...rgb.keys()]
    .filter((i) => i % 3 === 0 && rgb[i])
    .map((i) => `${(i / 3) % width},${Math.floor(i / 3 / width)}`);
}

/** The pixels that are lit after some commands, some data, and then whatever `after` does. */
async function shown(commands, data, { codes = [], after = undefined, ...options } = {}) {
  const png = join(folderWith(), 'screen.png');
  const guest = async (talk) => {
    await talk([0x00, ...commands]);
    await talk([0x40, ...data]);
    await after?.(talk);
  };
  await onI2c(0x3c, { type: 'ssd1306', png, ...options }, guest, codes);
  return litPixels(png);
}

describe('the SSD1306', () => {
  for (const [what, commands, data, pixels, options] of [
    ['in a page', [...UPRIGHT, 0xb1, 0x02, 0x11], [0x01, 0x80], ['18,8', '19,15']],
    [
      'row by row in a window',
      [...UPRIGHT, 0x20, 0, 0x21, 4, 5, 0x22, 1, 2],
      [1, 1, 1],
      ['4,8', '5,8', '4,16'],
    ],
    [
      'column by column in a window',
      [...UPRIGHT, 0x20, 1, 0x21, 4, 5, 0x22, 1, 2],
      [1, 1, 1],
      ['4,8', '5,8', '4,16'],
    ],
    ['upside down with neither mirror', [0x8d, 0x14, 0xaf], [0x01], ['127,63']],
    ['from another start line', [...UPRIGHT, 0x41], [0x05], ['0,1', '0,63']],
    [
      'on a panel of 32 rows',
      [...UPRIGHT, 0xa8, 31, 0xda, 0x02],
      [0x03],
      ['0,0', '0,1'],
      { height: 32 },
    ],
    [
      'stretched with the pin layout of a small panel',
      [...UPRIGHT, 0xda, 0x02],
      [0x03],
      ['0,0', '0,2'],
    ],
  ] as const) {
    it(`draws ${what}`, async () => expect(await shown(commands, data, options)).to.eql(pixels));
  }

  it('inverts', async () =>
    expect(await shown([...UPRIGHT, 0xa7], [0x01])).to.have.lengthOf(128 * 64 - 1));

  it('stays dark without its charge pump, and says why', async () => {
    expect(await shown([0xaf], [1], { codes: ['device-ignored-command'] })).to.eql([]);
    expect(await shown([0xaf], [1], { externalVcc: true })).to.have.lengthOf(1);
  });

  it('shows noise where nothing was drawn after a cold start', async () =>
    expect((await shown(UPRIGHT, [0], { coldStart: true })).length).to.be.within(3500, 4700));

  it('scrolls by a column every five frames of 107 Hz', async () => {
    const after = async (talk) => {
      await talk([0x00, 0x26, 0, 0, 0, 7, 0, 0xff, 0x2f]);
      await usleep(490_000);
    };
    expect(await shown(UPRIGHT, [1], { after })).to.eql(['10,0']);
  });

  it('names a command that lacks its control byte, and one of another controller', () =>
    onI2c(0x3c, { type: 'ssd1306' }, async (talk) => (await talk([0xae]), talk([0x00, 0x30])), [
      'device-unknown-command',
      'device-unknown-command',
    ]));

  it('tells commands from pixels on SPI by its DC pin', async () => {
    const png = join(folderWith(), 'screen.png');
    await onSpi({}, { type: 'ssd1306', png, pins: { dc: 'dio9' } }, async (talk) => {
      const dc = output(9, 0);
      await talk(UPRIGHT);
      dc(1);
      await talk([0, 0x02]);
    });
    expect(litPixels(png)).to.eql(['1,1']);
    expect(readFileSync(png).subarray(1, 4).toString()).to.equal('PNG');
  });
});
