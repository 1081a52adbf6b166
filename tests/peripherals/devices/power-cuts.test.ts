import { expect } from 'chai';
import { simulate } from 'tickwire';
import { now, usleep } from 'tickwire/guest';
import { exchange, openI2c } from '../../support/i2c.js';
import { NACK, onI2c, output } from '../../support/parts.js';
import { codesOf } from '../../support/run.js';
import { exchange as send, openSpi } from '../../support/spi.js';

/** Runs `before`, cuts the power at `at`, and gives what `after` returns once the chip is back. */
async function acrossCut(device, at, before, after) {
  let boots = 0;
  let seen;
  const guest = async () => {
    if (boots++ > 0) return void (seen = await after());
    await before();
    await usleep(10e6);
  };
  const result = await simulate({ guest, devices: [device], faults: [{ kind: 'power-cut', at }] });
  expect([result.status, ...codesOf(result)], result.summary).to.eql(['passed']);
  return seen;
}

const onesIn = (bytes) => bytes.map((byte) => byte.toString(2).replaceAll('0', '')).join('').length;

describe('a power cut', () => {
  it('tears the bytes that an EEPROM is writing, and no others', async () => {
    const write = () => exchange(openI2c(), 0x50, [4, ...Array(8).fill(0)]);
    const read = () => exchange(openI2c(), 0x50, [0], 16);
    const torn = await acrossCut({ type: '24aa025' }, '4.7ms', write, read);
    expect(onesIn(torn.slice(4, 12))).to.be.within(20, 44);
    expect(onesIn([...torn.slice(0, 4), ...torn.slice(12)])).to.equal(64);
    expect(onesIn(await acrossCut({ type: '24aa025' }, '7ms', write, read))).to.equal(64);
  });

  it('leaves a page of a flash programmed as far as it had got', async () => {
    const program = async () => {
      const spi = openSpi({ bitRate: 12e6 });
      for (const command of [[6], [2, 0, 0, 0, ...Array(256).fill(0)]]) await send(spi, command);
    };
    const read = async () => {
      await usleep(800);
      return (await send(openSpi(), [3, ...Array(259).fill(0)])).slice(4);
    };
    // A quarter of its 3.2 ms has gone by.
    const ones = onesIn(await acrossCut({ type: 'mx25r8035f' }, '1ms', program, read));
    expect(ones / 2048).to.be.closeTo(0.75, 0.04);
  });

  it('tears the block that a card is writing', async () => {
    const device = {
      type: 'sd-card',
      kind: 'sdsc-v1',
      cs: 'dio11',
      initTime: 0,
      writeTime: '400ms',
    };
    const command = (spi, number) => send(spi, [0x40 | number, 0, 0, 0, 0, 0x95, 0xff, 0xff]);
    const start = async () => {
      const [spi, select] = [openSpi({ bitRate: 400_000 }), output(11, 1)];
      await usleep(1000);
      await send(spi, Array(10).fill(0xff));
      select(0);
      for (const number of [0, 1, 1]) await command(spi, number);
      return spi;
    };
    const write = async () => {
      const spi = await start();
      await command(spi, 24);
      await send(spi, [0xfe, ...Array(515).fill(0xff)]);
    };
    const read = async () => {
      const spi = await start();
      await command(spi, 17);
      const bytes = await send(spi, Array(540).fill(0xff));
      return bytes.splice(bytes.indexOf(0xfe) + 1, 512);
    };
    expect(onesIn(await acrossCut(device, '313ms', write, read)) / 4096).to.be.closeTo(0.5, 0.04);
  });

  it('stops only a clock that has no battery', async () => {
    const seconds = (battery) =>
      acrossCut({ type: 'ds1307', battery }, '3s', now, () => exchange(openI2c(), 0x68, [0], 1));
    expect([await seconds(true), await seconds(false)]).to.eql([[3], [0x80]]);
  });

  it("clears a sensor's settings", async () => {
    const write = () => exchange(openI2c(), 0x53, [0x2d, 0x08]);
    const read = () => exchange(openI2c(), 0x53, [0x2d], 1);
    expect(await acrossCut({ type: 'adxl345' }, '1s', write, read)).to.eql([0]);
  });
});

describe('a cold start', () => {
  it('keeps an SHT21 from answering for 15 ms', () =>
    onI2c(
      0x40,
      { type: 'sht21', coldStart: true },
      async (talk) => {
        expect(await talk([0xe7], 1)).to.equal(NACK);
        await usleep(15_000);
        expect(await talk([0xe7], 1)).to.eql([0x3a]);
      },
      ['device-not-ready'],
    ));
});
