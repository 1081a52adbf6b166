import { expect } from 'chai';
import { createSemaphore, now, usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { exchange, openI2c } from '../../support/i2c.js';
import { input, onI2c } from '../../support/parts.js';

/** The times of the next `count` falling edges of dio9. */
async function fallingEdges(count) {
  const fell = createSemaphore(0);
  const times = [];
  ti.GPIO_setConfig(9, ti.GPIO_CFG_IN_PU | ti.GPIO_CFG_IN_INT_FALLING);
  ti.GPIO_setCallback(9, () => fell.post());
  ti.GPIO_enableInt(9);
  while (times.length < count) times.push((await fell.pend(), now()));
  ti.GPIO_disableInt(9);
  return times;
}

describe('the DS3231', () => {
  const run = (body, codes = [], options = {}) =>
    onI2c(0x68, { type: 'ds3231', pins: { int: 'dio9' }, ...options }, body, codes);

  it('flips its century bit as the year wraps', () =>
    run(
      async (talk) => {
        await usleep(1_000_000);
        expect(await talk([0], 7)).to.eql([0, 0, 0, 6, 1, 0x81, 0]);
      },
      [],
      { time: '2099-12-31T23:59:59' },
    ));

  it('wakes the guest with an alarm, and holds the pin until the flag is cleared', () =>
    run(
      async (talk) => {
        await talk([0x07, 0x30, 0x01, 0x00, 0x01]);
        await talk([0x0e, 0x05]);
        expect((await fallingEdges(1))[0]).to.be.closeTo(100e9, 1e6);
        await talk([0x0f, 0x03]);
        expect([await talk([0x0f], 1), ti.GPIO_read(9)]).to.eql([[0x01], 0]);
        await talk([0x0f, 0]);
        expect(ti.GPIO_read(9)).to.equal(1);
      },
      [],
      { time: '2024-02-29T23:59:50' },
    ));

  it('flags an alarm on a weekday, with no interrupt unless it is enabled', () =>
    run(
      async (talk) => {
        const int = input(9);
        await talk([0x0b, 0x00, 0x00, 0x42]);
        await usleep(61_000_000);
        expect([await talk([0x0f], 1), int()]).to.eql([[0x0a], 1]);
      },
      [],
      { time: '2024-05-05T23:59:00' },
    ));

  it('puts out a square wave in place of the alarms', () =>
    run(async (talk) => {
      await talk([0x0e, 0x08]);
      const times = await fallingEdges(10);
      expect(times[9] - times[1]).to.be.closeTo(8e9 / 1024, 2000);
    }));

  it('names a temperature that is read during a forced conversion', () =>
    run(
      async (talk) => {
        await talk([0x0e, 0x3c]);
        expect(await talk([0x0e], 5)).to.eql([0x3c, 0x0c, 0, 0xfc, 0xc0]);
        await usleep(125_000);
        expect(await talk([0x0e], 2)).to.eql([0x1c, 0x08]);
      },
      ['result-not-ready'],
      { temperature: -3.25 },
    ));

  it('loses its time in a cold start only if it has no battery', async () => {
    const time = '2024-05-06T07:08:09';
    for (const [battery, year, status] of [
      [true, 0x24, 0],
      [false, 0, 0x80],
    ] as const) {
      const guest = async (talk) =>
        expect([(await talk([6], 1))[0], (await talk([0x0f], 1))[0] & 0x80]).to.eql([year, status]);
      await run(guest, [], { time, battery, coldStart: true });
    }
  });

  it('names a time that is not BCD', () => run((talk) => talk([1, 45]), ['device-misuse']));
});

describe('the DS1307', () => {
  const run = (body, codes = []) =>
    onI2c(0x68, { type: 'ds1307', pins: { sqw: 'dio9' } }, body, codes);

  it('lowers its square wave as the seconds count', () =>
    run(async (talk) => {
      await talk([7, 0x10]);
      await usleep(1000);
      const times = await fallingEdges(2);
      expect(times.map((time) => Math.round(time / 1e6))).to.eql([1000, 2000]);
      expect(await talk([0], 1)).to.eql([2]);
    }));

  it('holds the pin at its OUT bit while the wave is off', () =>
    run(async (talk) => {
      const sqw = input(9);
      expect([sqw(), (await talk([7, 0x80]), sqw())]).to.eql([0, 1]);
    }));

  it('names a bus of 400 kHz', () =>
    onI2c(0x68, { type: 'ds1307' }, undefined, ['device-clock-too-fast'], {
      guest: () => exchange(openI2c({ bitRate: ti.I2C_400kHz }), 0x68, [0], 7),
    }));
});
