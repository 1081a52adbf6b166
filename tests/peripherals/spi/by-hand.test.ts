import { expect } from 'chai';
import { record } from 'tickwire/testing';
import * as ti from 'tickwire/ti/drivers';
import { codesOf, runGuest } from '../../support/run.js';
import { exchange, FLASH, LOOPBACK, openSpi } from '../../support/spi.js';

const ID = [0xef, 0x40, 0x14];

/** A controller on GPIOs. With `early` it reads POCI before the first edge of a bit, not after it. */
function controller({ sclk = 3, pico = 5, poci = 4, cs = 7, mode = 0, early = false } = {}) {
  const idle = mode >> 1;
  ti.GPIO_setConfig(cs, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_HIGH);
  ti.GPIO_setConfig(sclk, ti.GPIO_CFG_OUT_STD | (idle ? ti.GPIO_CFG_OUT_HIGH : 0));
  ti.GPIO_setConfig(pico, ti.GPIO_CFG_OUT_STD);
  ti.GPIO_setConfig(poci, ti.GPIO_CFG_IN_PU);
  const clock = (bit) => {
    if (mode & 1) ti.GPIO_toggle(sclk);
    ti.GPIO_write(pico, bit);
    const before = early && ti.GPIO_read(poci);
    ti.GPIO_toggle(sclk);
    const level = early ? before : ti.GPIO_read(poci);
    if (!(mode & 1)) ti.GPIO_toggle(sclk);
    return level as number;
  };
  return (words, { bits = 8, select = true } = {}) => {
    ti.GPIO_write(cs, select ? 0 : 1);
    const read = words.map((word) => {
      let value = 0;
      for (let bit = bits - 1; bit >= 0; bit--) value = 2 * value + clock((word >> bit) & 1);
      return value;
    });
    ti.GPIO_write(cs, 1);
    return read;
  };
}

const custom = (face) => ({
  type: 'custom',
  bus: 'spi0',
  cs: 7,
  model: () => ({ reply() {}, receive() {}, ...face }),
});

describe('SPI by hand', () => {
  for (const style of [{ mode: 0 }, { mode: 0, early: true }, { mode: 3 }]) {
    it(`reads a flash with ${JSON.stringify(style)}`, async () => {
      const guest = () => expect(controller(style)([0x9f, 0, 0, 0]).slice(1)).to.deep.equal(ID);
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
    const [events, codes] = await essenceOf(controller);
    expect([events, codes]).to.deep.equal(await essenceOf(byBlock));
    expect([events.length, codes]).to.deep.equal([11, ['flash-write-not-enabled']]);
  });

  it('reaches a device on any pins that it is wired to', async () => {
    const pins = { sclk: 8, pico: 9, poci: 10, cs: 11 };
    const guest = () => expect(controller(pins)([0x9f, 0, 0, 0]).slice(1)).to.deep.equal(ID);
    await runGuest(guest, { devices: [{ ...FLASH, pins }] });
  });

  it('puts a flash to sleep before the driver takes the pins', async () => {
    const guest = async () => {
      controller()([0xb9]);
      await exchange(openSpi(), [0x9f, 0]);
    };
    expect(codesOf(await runGuest(guest, { devices: [FLASH] }))).to.deep.equal(['flash-asleep']);
  });

  it('asks a device for no word that is never clocked', async () => {
    let asked = 0;
    await runGuest(() => controller()([1, 2]), { devices: [custom({ reply: () => asked++ })] });
    expect(asked).to.equal(2);
  });

  it('names the wrong phase, with every bit a clock late', async () => {
    const heard = [];
    const devices = [custom({ receive: (word) => heard.push(word) })];
    const result = await runGuest(() => controller({ mode: 1 })([0xaa]), { devices });
    expect([heard, codesOf(result)]).to.deep.equal([[0x55], ['spi-mode-mismatch']]);
  });

  it('names a word that is cut short, and a clock that is too fast', async () => {
    const cut = await runGuest(() => controller()([1], { bits: 5 }), { devices: [custom({})] });
    expect(codesOf(cut)).to.deep.equal(['spi-cs-released-early']);
    const fast = await runGuest(() => controller()([1]), { devices: [custom({ maxClock: 4e5 })] });
    expect(codesOf(fast)).to.deep.equal(['device-clock-too-fast']);
  });

  it('hears itself through a loopback', async () => {
    await runGuest(() => expect(controller()([0x3c])).to.deep.equal([0x3c]), {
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
      controller({ cs: 11 })([0xff, 0xff], { select: false });
    };
    expect(codesOf(await runGuest(guest, { devices }))).to.deep.equal([]);
    expect(clocks).to.equal(302 * 8);
  });

  it("must come before an SD card's first command", async () => {
    const start = async (bytes) => {
      const guest = () => {
        const transfer = controller();
        transfer(Array(bytes).fill(0xff), { select: false });
        transfer([0xff, ...CMD0]);
      };
      return codesOf(await runGuest(guest, { devices: [custom({})] }));
    };
    expect([await start(9), await start(10)]).to.deep.equal([['sd-no-start-clocks'], []]);
  });
});
