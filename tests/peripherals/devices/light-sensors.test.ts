import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import { input, onI2c, stepping, word } from '../../support/parts.js';

describe('the BH1750', () => {
  const run = (body, codes = [], options = {}) =>
    onI2c(0x23, { type: 'bh1750', light: 1000, ...options }, body, codes);

  for (const [commands, milliseconds, counts] of [
    [[0x20], 120, 1200],
    [[0x21], 120, 2400],
    [[0x23], 16, 1200],
    [[0x44, 0x6a, 0x10], 240, 2400],
  ] as const) {
    it(`gives ${counts} counts for 1000 lux, ${milliseconds} ms after the commands ${commands}`, () =>
      run(
        async (talk) => {
          for (const command of commands) await talk([command]);
          await usleep(milliseconds * 1000 - 1000);
          expect(word(await talk([], 2))).to.equal(0);
          await usleep(1000);
          expect(word(await talk([], 2))).to.equal(counts);
        },
        ['result-not-ready'],
      ));
  }

  it('follows the light in continuous mode, and keeps a single result', () =>
    run(
      async (talk) => {
        const after = async (ms) => (await usleep(ms * 1000), word(await talk([], 2)));
        await talk([0x10]);
        expect([await after(180), await after(200)]).to.eql([120, 240]);
        await talk([0x20]);
        expect([await after(180), await after(500)]).to.eql([240, 240]);
      },
      [],
      { light: stepping({ 0: 100, 200: 200, 600: 300 }) },
    ));

  it('ignores a reset while it is powered down', () =>
    run((talk) => talk([0x07]), ['device-ignored-command']));

  it('names a command that it lacks', () =>
    run((talk) => talk([0x12]), ['device-unknown-command']));
});

describe('the OPT3001', () => {
  const run = (body, codes = [], options = {}) =>
    onI2c(0x44, { type: 'opt3001', pins: { int: 'dio9' }, ...options }, body, codes);

  it("gives its ids, and ranges by itself to the data sheet's example", () =>
    run(
      async (talk) => {
        expect([word(await talk([0x7e], 2)), word(await talk([0x7f], 2))]).to.eql([0x5449, 0x3001]);
        await talk([1, 0xca, 0x10]);
        await usleep(805_000);
        expect(word(await talk([1], 2))).to.equal(0xca10);
        await usleep(10_000);
        expect([word(await talk([1], 2)), word(await talk([], 2))]).to.eql([0xc890, 0xc810]);
        expect(word(await talk([0], 2))).to.equal(0x789a);
      },
      [],
      { light: 2818.56 },
    ));

  it('overflows a fixed range', () =>
    run(
      async (talk) => {
        await talk([1, 0x0a, 0x10]);
        await usleep(801_000);
        expect([word(await talk([0], 2)), word(await talk([1], 2)) & 0x100]).to.eql([
          0x0fff, 0x100,
        ]);
      },
      [],
      { light: 50 },
    ));

  it('latches its interrupt after two faults in a row, until the configuration is read', () =>
    run(
      async (talk) => {
        const int = input(9);
        await talk([3, 0x34, 0x56]);
        await talk([1, 0xc4, 0x11]);
        const levels = [];
        for (let i = 0; i < 4; i++) levels.push((await usleep(i ? 100_000 : 150_000), int()));
        expect(levels).to.eql([1, 1, 0, 0]);
        expect([word(await talk([1], 2)) & 0x60, int()]).to.eql([0x40, 1]);
      },
      [],
      { light: stepping({ 0: 80, 150: 100, 350: 80 }) },
    ));

  it('signals each result in end-of-conversion mode', () =>
    run(async (talk) => {
      const int = input(9);
      await talk([2, 0xc0, 0]);
      await talk([1, 0xc4, 0x10]);
      for (let i = 0; i < 3; i++) {
        await usleep(110_000);
        expect([int(), (await talk([1], 2), int())]).to.eql([0, 1]);
      }
    }));

  it('names a result that is read in shutdown, before any conversion', async () => {
    const { diagnostics } = await run((talk) => talk([0], 2), ['result-not-ready']);
    expect(diagnostics[0].message).to.include('no conversion made');
  });

  it('names half a word, and a register that it lacks', () =>
    run(
      async (talk) => {
        await talk([1, 0xcc]);
        await talk([4], 2);
      },
      ['device-misuse', 'device-unknown-command'],
    ));
});
