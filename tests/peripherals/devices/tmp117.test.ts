import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import { input, onI2c, stepping, word } from '../../support/parts.js';

const run = (body, codes = [], options = {}) =>
  onI2c(0x48, { type: 'tmp117', pins: { alert: 'dio9' }, ...options }, body, codes);

describe('the TMP117', () => {
  for (const [what, options, act] of [
    ['a soft reset', {}, (talk) => talk([1, 0x02, 0x22])],
    ['a general-call reset', {}, (talk) => talk([6], 0, 0)],
    ['a cold start', { coldStart: true }, () => undefined],
  ] as const) {
    it(`gives −256 °C until its first conversion after ${what}, and names that`, async () => {
      const guest = async (talk) => {
        await act(talk);
        await usleep(120_000);
        expect(word(await talk([0], 2))).to.equal(0x8000);
        await usleep(10_000);
        expect(word(await talk([0], 2))).to.equal(25 * 128);
      };
      const { diagnostics } = await run(guest, ['result-not-ready'], options);
      expect(diagnostics).to.have.lengthOf(1);
      expect(diagnostics[0].message).to.include('−256 °C');
    });
  }

  it('names a one-shot result that is read too soon', () =>
    run(
      async (talk) => {
        await talk([1, 0x0c, 0x00]);
        await talk([0], 2);
      },
      ['result-not-ready'],
    ));

  it('pulls ALERT low beyond a limit, until the configuration is read', () =>
    run(
      async (talk) => {
        const alert = input(9);
        await talk([2, 15, 0]);
        await talk([1, 0, 0]);
        const levels = [];
        for (let i = 0; i < 3; i++) levels.push((await usleep(50_000), alert()));
        expect([...levels, word(await talk([1], 2)) >> 14, alert()]).to.eql([1, 0, 0, 2, 1]);
      },
      [],
      { temperature: stepping({ 0: 25, 60: 31, 110: 25 }) },
    ));

  it('is a thermostat with hysteresis, active high if asked', () =>
    run(
      async (talk) => {
        const alert = input(9);
        await talk([2, 15, 0]);
        await talk([3, 10, 0]);
        await talk([1, 0, 0x18]);
        const levels = [];
        for (let i = 0; i < 4; i++) levels.push((await usleep(50_000), alert()));
        expect(levels).to.eql([0, 1, 1, 0]);
      },
      [],
      { temperature: stepping({ 0: 25, 60: 31, 110: 25, 160: 19 }) },
    ));

  it('signals data-ready on ALERT, until the result is read', () =>
    run(async (talk) => {
      const alert = input(9);
      await talk([0], 2);
      await talk([1, 0x0c, 0x04]);
      expect([alert(), (await usleep(16_000), alert()), (await talk([0], 2), alert())]).to.eql([
        1, 0, 1,
      ]);
    }));

  it('keeps what is written to its unlocked EEPROM over a reset, and is busy meanwhile', () =>
    run(
      async (talk) => {
        await talk([4, 0x80, 0]);
        await talk([2, 0x12, 0x34]);
        expect(word(await talk([4], 2))).to.equal(0xc000);
        await talk([3, 0x11, 0x11]);
        await usleep(7000);
        await talk([6], 0, 0);
        await usleep(2000);
        expect([word(await talk([2], 2)), word(await talk([3], 2))]).to.eql([0x1234, 0x8000]);
      },
      ['device-not-ready'],
    ));
});
