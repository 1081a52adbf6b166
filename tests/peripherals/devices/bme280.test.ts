import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import { NACK, onI2c, onSpi, stepping } from '../../support/parts.js';

const DEVICE = { type: 'bme280', temperature: 25.08, pressure: 1006.5327 };
const run = (body, codes = [], options = {}) => onI2c(0x76, { ...DEVICE, ...options }, body, codes);
const raw = ([high, middle, low]) => (high << 12) | (middle << 4) | (low >> 4);

describe('the BME280', () => {
  for (const [bus, on, writeMask] of [
    ['I2C', run, 0xff],
    ['SPI', (body) => onSpi({}, DEVICE, body), 0x7f],
  ] as const) {
    // Bosch's worked example for these trimming values: 519888 is 25.08 °C, and 415148 is 100653.27 Pa.
    it(`gives the raw values of Bosch's example over ${bus}`, () =>
      on(async (talk) => {
        expect([await talk([0xd0], 1), await talk([0x88], 2)]).to.eql([[0x60], [0x70, 0x6b]]);
        await talk([0xf2 & writeMask, 1, 0xf4 & writeMask, 0xb5]);
        await usleep(67_000);
        expect(await talk([0xf3], 2)).to.eql([0x08, 0xb5]);
        await usleep(1000);
        expect(await talk([0xf3], 2)).to.eql([0x00, 0xb4]);
        const data = await talk([0xf7], 8);
        expect(raw(data.slice(3))).to.be.closeTo(519_888, 16);
        expect(raw(data)).to.be.closeTo(415_148, 3);
      }));
  }

  it('names a result that is read too soon, unless the status is read with it', async () => {
    const guest = (from) => async (talk) => {
      await talk([0xf4, 0x25]);
      expect((await talk([from], 0xfa - from)).slice(-3)).to.eql([0x80, 0, 0]);
    };
    await run(guest(0xf7), ['result-not-ready']);
    await run(guest(0xf3));
  });

  it('skips the humidity if ctrl_hum is written after ctrl_meas', () =>
    run(
      async (talk) => {
        await talk([0xf4, 0x27, 0xf2, 1]);
        await usleep(20_000);
        expect(await talk([0xfd], 2)).to.eql([0x80, 0]);
      },
      ['device-ignored-command'],
    ));

  it('ignores config in normal mode', () =>
    run(
      async (talk) => {
        await talk([0xf4, 0x27, 0xf5, 0xa0]);
        expect(await talk([0xf5], 1)).to.eql([0]);
      },
      ['device-ignored-command'],
    ));

  it('halves what is left of a step with each measurement, with its lightest filter', () =>
    run(
      async (talk) => {
        const results = [];
        await talk([0xf5, 0x04]);
        for (let i = 0; i < 4; i++) {
          await talk([0xf4, 0x21]);
          await usleep(5000);
          results.push(raw(await talk([0xfa], 3)));
        }
        expect(results[2] - results[1]).to.be.closeTo((results[1] - results[0]) / 2, 1);
        expect(results[3] - results[2]).to.be.above(1000);
      },
      [],
      { temperature: stepping({ 0: 20, 6: 30 }) },
    ));

  it('has no trimming values until 2 ms after a soft reset', () =>
    run(
      async (talk) => {
        await talk([0xe0, 0xb6]);
        expect([await talk([0xf3], 1), await talk([0x88], 1)]).to.eql([[1], [0]]);
        await usleep(2000);
        expect([await talk([0xf3], 1), await talk([0x88], 1)]).to.eql([[0], [0x70]]);
      },
      ['device-not-ready'],
    ));

  it('does not answer at once after a cold start', () =>
    run(async (talk) => expect(await talk([0xd0], 1)).to.equal(NACK), ['device-not-ready'], {
      coldStart: true,
    }));

  it('names a burst write, whose second value it takes for an address', () =>
    run((talk) => talk([0xf2, 1, 0x00, 0x27]), ['device-unknown-command']));
});
