import { expect } from 'chai';
import { now, usleep } from 'tickwire/guest';
import { input, NACK, onI2c, output, stepping, word } from '../../support/parts.js';

const run = (body, codes = [], options = {}) =>
  onI2c(0x44, { type: 'sht31', ...options }, body, codes);

describe('the SHT31', () => {
  it('holds the clock while it measures, and sends the checksum of its data sheet', () =>
    run(
      async (talk) => {
        const start = now();
        expect(await talk([0x2c, 0x06], 6)).to.eql([0xbe, 0xef, 0x92, 0xbe, 0xef, 0x92]);
        expect(now() - start).to.be.within(12.5e6, 13.6e6);
      },
      [],
      { temperature: -45 + (175 * 0xbeef) / 0xffff, humidity: (100 * 0xbeef) / 0xffff },
    ));

  it('takes polling for no mistake, and gives a result only once', () =>
    run(
      async (talk) => {
        await talk([0x24, 0x0b]);
        const start = now();
        while ((await talk([], 6)) === NACK);
        expect(now() - start).to.be.within(4.5e6, 5.3e6);
        expect(await talk([], 6)).to.equal(NACK);
      },
      ['result-not-ready'],
    ));

  it('names a wait that only a typical part gets by on', async () => {
    const guest = async (talk) => {
      await talk([0x24, 0x00]);
      await usleep(13_000);
      await talk([], 6);
    };
    await run(guest);
    const { diagnostics } = await run(guest, ['result-not-ready'], { timing: 'slowest' });
    expect(diagnostics[0].message).to.match(/read 1\.\d+ ms before the measurement ends/);
  });

  it('raises ALERT beyond a limit, and lowers it only inside the clear limit', () =>
    run(
      async (talk) => {
        const alert = input(9);
        expect(alert(), 'after power-up').to.equal(1);
        await talk([0x30, 0x41]);
        await talk([0x27, 0x37]);
        const levels = [];
        for (let i = 0; i < 4; i++) levels.push((await usleep(i ? 200_000 : 150_000), alert()));
        expect(levels).to.eql([0, 1, 1, 0]);
        expect(word(await talk([0xe0, 0x00], 2))).to.equal(Math.round((102 / 175) * 0xffff));
      },
      [],
      { pins: { alert: 'dio9' }, temperature: stepping({ 0: 25, 200: 61, 400: 59, 600: 57 }) },
    ));

  it('drops a limit with a wrong checksum, and says so in its status', () =>
    run(
      async (talk) => {
        await talk([0x61, 0x1d, 0xbe, 0xef, 0x93]);
        expect(word(await talk([0xf3, 0x2d], 2)) & 3).to.equal(3);
        expect(word(await talk([0xe1, 0x1f], 2))).to.equal(0xcd33);
        await talk([0x61, 0x1d, 0xbe, 0xef, 0x92]);
        expect(word(await talk([0xe1, 0x1f], 2))).to.equal(0xbeef);
      },
      ['device-ignored-command'],
    ));

  for (const [what, options, act] of [
    ['a soft reset', {}, (talk) => talk([0x30, 0xa2])],
    ['a general-call reset', {}, (talk) => talk([0x06], 0, 0)],
    ['power-up', { coldStart: true }, () => undefined],
    [
      'a reset',
      { pins: { reset: 'dio9' } },
      async () => {
        const reset = output(9, 0);
        await usleep(5);
        reset(1);
      },
    ],
  ] as const) {
    it(`does not answer just after ${what}`, async () => {
      const guest = async (talk) => {
        await act(talk);
        expect(await talk([0x30, 0x41])).to.equal(NACK);
        await usleep(1000);
        expect(await talk([0x30, 0x41])).to.eql([]);
      };
      const { diagnostics } = await run(guest, ['device-not-ready'], options);
      expect(diagnostics[0].message).to.include(`after ${what}`);
    });
  }

  it("names another part's command", () =>
    run((talk) => talk([0xe3, 0x00]), ['device-unknown-command']));
});
