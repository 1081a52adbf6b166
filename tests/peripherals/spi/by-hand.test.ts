import { expect } from 'chai';
import { record } from 'tickwire/testing';
import { spiByHand } from '../../support/by-hand.js';
import { codesOf, runGuest } from '../../support/run.js';
import { exchange, FLASH, LOOPBACK, openSpi } from '../../support/spi.js';

const ID = [0xef, 0x40, 0x14];

const custom = (face) => ({
  type: 'custom',
  bus: 'spi0',
  cs: 7,
  model: () => ({ reply() {}, receive() {}, ...face }),
});

describe('SPI by hand', () => {
  for (const style of [{ mode: 0 }, { mode: 0, early: true }, { mode: 3 }]) {
    it(`reads a flash with ${JSON.stringify(style)}`, async () => {
      const guest = () => expect(spiByHand(style)([0x9f, 0, 0, 0]).slice(1)).to.deep.equal(ID);
      expect(codesOf(await runGuest(guest, { devices: [FLASH] }))).to.deep.equal([]);
    });
  }

  it('gives the frames, transfers and diagnostics that the block gives', async () => {
    const essenceOf = async (open) => {
      const guest = async () => {
        const transfer = open();
        for (const words of [
          [0x9f, 0, 0, 0],
          [0x02, 0, 0, 0, 1],
        ])
          await transfer(words);
      };
      const run = await record({ guest, devices: [FLASH] }, { events: ['frame', 'transfer'] });
      const events = (run.events as never[])
        .filter(({ kind }) => kind === 'frame' || kind === 'transfer')
        .map(({ source, text, device, written, read }) => [source, text, device, written, read]);
      return [events, codesOf(run)];
    };
    const byBlock = () => exchange.bind(null, openSpi());
    const [events, codes] = await essenceOf(spiByHand);
    expect([events, codes]).to.deep.equal(await essenceOf(byBlock));
    expect([events.length, codes]).to.deep.equal([11, ['flash-write-not-enabled']]);
  });

  it('reaches a device on any pins that it is wired to', async () => {
    const pins = { sclk: 8, pico: 9, poci: 10, cs: 11 };
    const guest = () => expect(spiByHand(pins)([0x9f, 0, 0, 0]).slice(1)).to.deep.equal(ID);
    await runGuest(guest, { devices: [{ ...FLASH, pins }] });
  });

  it('puts a flash to sleep before the driver takes the pins', async () => {
    const guest = async () => {
      spiByHand()([0xb9]);
      await exchange(openSpi(), [0x9f, 0]);
    };
    expect(codesOf(await runGuest(guest, { devices: [FLASH] }))).to.deep.equal(['flash-asleep']);
  });

  it('asks a device for no word that is never clocked', async () => {
    let asked = 0;
    await runGuest(() => spiByHand()([1, 2]), { devices: [custom({ reply: () => asked++ })] });
    expect(asked).to.equal(2);
  });

  it('names the wrong phase, with every bit a clock late', async () => {
    const heard = [];
    const devices = [custom({ receive: (word) => heard.push(word) })];
    const result = await runGuest(() => spiByHand({ mode: 1 })([0xaa]), { devices });
    expect([heard, codesOf(result)]).to.deep.equal([[0x55], ['spi-mode-mismatch']]);
  });

  it('names a word that is cut short, and a clock that is too fast', async () => {
    const cut = await runGuest(() => spiByHand()([1], { bits: 5 }), { devices: [custom({})] });
    expect(codesOf(cut)).to.deep.equal(['spi-cs-released-early']);
    const fast = await runGuest(() => spiByHand()([1]), { devices: [custom({ maxClock: 4e5 })] });
    expect(codesOf(fast)).to.deep.equal(['device-clock-too-fast']);
  });

  it('hears itself through a loopback', async () => {
    await runGuest(() => expect(spiByHand()([0x3c])).to.deep.equal([0x3c]), {
      devices: [LOOPBACK],
    });
  });
});

describe('clocks while deselected', () => {
  const CMD0 = [0x40, 0, 0, 0, 0, 0x95];

  it('are counted, from the block and by hand, and draw no note', async () => {
    let clocks = 0;
    const devices = [{ ...custom({ idleClocks: (count) => (clocks += count) }), cs: 11 }];
    const guest = async () => {
      await exchange(openSpi(), new Uint8Array(300).fill(0xff));
      spiByHand({ cs: 11 })([0xff, 0xff], { select: false });
    };
    expect(codesOf(await runGuest(guest, { devices }))).to.deep.equal([]);
    expect(clocks).to.equal(302 * 8);
  });

  it("must come before an SD card's first command", async () => {
    const start = async (bytes) => {
      const guest = () => {
        const transfer = spiByHand();
        transfer(Array(bytes).fill(0xff), { select: false });
        transfer([0xff, ...CMD0]);
      };
      return codesOf(await runGuest(guest, { devices: [custom({})] }));
    };
    expect([await start(9), await start(10)]).to.deep.equal([['sd-no-start-clocks'], []]);
  });
});
