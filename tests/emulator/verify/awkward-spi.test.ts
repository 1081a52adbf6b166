import { join } from 'node:path';
import { expect } from 'chai';
import { now, usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { verifyCapture } from '../../../emulator/verify/verify.js';
import { folderWith } from '../../support/files.js';
import { codesOf, rejectionOf, runGuest } from '../../support/run.js';
import { spiCapture, statusRead } from '../../support/spi-capture.js';
import { exchange, flashReady, openSpi } from '../../support/spi.js';

const ID = [
  [0x9f, 0, 0, 0],
  [0xff, 0xef, 0x40, 0x14],
];
const READ = [
  [0x03, 0, 0, 0, 0, 0, 0],
  [0xff, 0xff, 0xff, 0xff, 0x5a, 0xa5, 0x69],
];
const SAMPLE = [
  [0, 0],
  [0x25, 0x47],
];
/** The part is busy for 3 ms, and the controller looks from 2 ms on. */
const ERASE = [
  [[0x06]],
  [[0x20, 0, 0, 0], [], 2000],
  ...Array(8).fill(statusRead(3, 100)),
  statusRead(0),
];

const verify = async (transfers, drawing = {}, options = {}) =>
  (await verifyCapture(spiCapture(transfers, drawing), { device: 'w25q80', ...options })).report;

const converter = (mode) => {
  const source = `export default () => { let n = 0; return { modes: [${mode}], select() { n = 0; }, reply: () => [0x25, 0x47][n % 2], receive() { n++; } }; };`;
  return { device: join(folderWith({ 'm.ts': source }), 'm.ts') };
};

describe('verifying an SPI model', () => {
  it('is inconclusive when a flash was only read once', async () =>
    expect(await verify([READ])).to.match(/^inconclusive: every byte read was learned/));

  it('fails on a command that the model does not know', async () =>
    expect(await verify([ID, [[0x4c]]])).to.match(/^mismatch .*0x4C is no command/));

  it('fails on a command that the part has and the model lacks', async () =>
    expect(await verify([ID, [[0x4b]]])).to.match(/^mismatch .*unique id, is not modelled/));

  it('repeats the id of an MX25L1605D', async () => {
    const id = [
      [0x9f, 0, 0, 0, 0],
      [0xff, 0xc2, 0x20, 0x15, 0xc2],
    ];
    expect(await verify([id], {}, { device: 'mx25l1605d' })).to.match(/^passed.*4 bytes/s);
  });

  it('learns the status once, and holds the model to it from then on', async () => {
    expect(await verify([statusRead(0x06), statusRead(0x06)])).to.match(/^passed/);
    expect(await verify([statusRead(0x06), statusRead(0x02)])).to.match(/^mismatch/);
    expect(await verify([[[0x06]], statusRead(0)])).to.match(/^mismatch/);
  });

  it('waits out an erase that began before the capture, or was enabled before it', async () => {
    expect(await verify([statusRead(3), statusRead(1), statusRead(0), ID])).to.match(/^passed/);
    expect(await verify([[[0x60]], statusRead(3), statusRead(3)])).to.match(/^passed/);
  });

  it('suggests the time that fits a busy part', async () => {
    const [, time] = /--set sectorErase=(\S+)ms fits the whole/.exec(await verify(ERASE));
    expect(Number(time)).to.be.within(2.87, 3.01);
  });

  for (const mode of [0, 3]) {
    it(`passes wherever in a read the capture begins, in mode ${mode}`, async () => {
      for (let from = 2100; from < 69_000; from += 2300) {
        expect(await verify([READ, ID], { mode, from }), `${from} ns`).to.match(/^passed/);
      }
    });
  }

  it('still compares the first transfer of a capture that its select triggered', async () => {
    const options = { device: 'mx25l1605d' };
    const report = await verify([ID, statusRead(0), statusRead(0)], { from: 2000 }, options);
    expect(report).to.match(/^mismatch .*expected 0xEF/);
  });

  it('finds an active-high select, unless told otherwise', async () => {
    expect(await verify([ID], { selectHigh: true })).to.match(/^passed.*active high/s);
    const low = verify([ID], { selectHigh: true }, { select: 'low' });
    expect(await rejectionOf(low)).to.include('no SPI transfer');
  });

  for (const mode of [0, 1, 2, 3]) {
    it(`does without MOSI in mode ${mode}`, async () => {
      const report = await verify([SAMPLE], { mode, omit: ['mosi'] }, converter(mode));
      expect(report).to.match(/^passed.*2 bytes compared.*no MOSI/s);
    });
  }

  it('finds the words by their pauses where there is no select', async () => {
    const drawing = { omit: ['cs'], from: 16_200 };
    expect(await verify([SAMPLE, SAMPLE], drawing, converter(0))).to.match(/^passed.*2 bytes/s);
  });

  it('is inconclusive without MISO, or with one that never moves', async () => {
    expect(await verify([ID], { omit: ['miso'] })).to.match(/^inconclusive: .* no MISO/);
    const stuck = Array(2).fill([
      [0x05, 0],
      [0, 0],
    ]);
    expect(await verify(stuck)).to.match(/^inconclusive: MISO never changes/);
  });
});

describe('an SPI replay', () => {
  async function replay(transfers, drawing, guest, options = {}) {
    const device = {
      type: 'replay',
      bus: 'spi0',
      capture: spiCapture(transfers, drawing),
      ...options,
    };
    expect(codesOf(await runGuest(guest, { devices: [device] }))).to.eql([]);
  }

  for (const mode of [0, 1, 2, 3]) {
    it(`sends whole words from a capture that starts on a clock edge, in mode ${mode}`, async () => {
      const heard = (words) => async () => {
        const spi = openSpi({ mode: ti.SPI_PERIPHERAL, frameFormat: mode });
        expect(
          await exchange(
            spi,
            words.map(() => 0),
          ),
        ).to.eql(words);
      };
      const transfers = [[[0x5a, 0x6b]], [[0x35]]];
      await replay(transfers, { mode, from: mode & 1 ? 3500 : 4000 }, heard([0x5a, 0x6b, 0x35]));
      await replay(transfers, { mode, from: 6500 }, heard([0x6b, 0x35]));
    });
  }

  it('answers from the first whole transfer', async () => {
    const guest = async () => expect(await exchange(openSpi(), ID[0])).to.eql(ID[1]);
    await replay([READ, ID], { from: 45_200 }, guest);
  });

  it('takes whatever is sent where there is no MOSI', () =>
    replay([SAMPLE], { omit: ['mosi'] }, async () =>
      expect(await exchange(openSpi(), [1, 2])).to.eql(SAMPLE[1]),
    ));

  it('is selected by a high pin where the recorded part was', async () => {
    const guest = async () => {
      ti.GPIO_init();
      ti.GPIO_setConfig(10, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_LOW);
      const spi = openSpi();
      ti.GPIO_write(10, 1);
      expect(await exchange(spi, ID[0])).to.eql(ID[1]);
    };
    await replay([ID], { selectHigh: true }, guest, { cs: 'dio10' });
  });

  for (const pause of [0, 2900]) {
    it(`is busy for as long after the command as the part was, if polled after ${pause} µs`, () =>
      replay(ERASE, {}, async () => {
        const spi = openSpi();
        await exchange(spi, [0x06]);
        await exchange(spi, [0x20, 0, 0, 0]);
        const begun = now();
        await usleep(pause);
        await flashReady(spi);
        expect(now() - begun).to.be.within(2.9e6, 3.2e6);
      }));
  }
});
