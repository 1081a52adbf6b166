import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import { input, NACK, onI2c, output, word } from '../../support/parts.js';

describe('the MCP23017', () => {
  const pins = { gpa0: 'dio9', gpb1: 'dio10', inta: 'dio11', intb: 'dio12', reset: 'dio15' };
  const run = (body, codes = [], scenario = {}) =>
    onI2c(0x20, { type: 'mcp23017', pins }, body, codes, scenario);

  it('drives a pin only once it is an output, and lets go of it in reset', () =>
    run(
      async (talk) => {
        const level = input(9);
        expect([(await talk([0x12, 0]), level()), (await talk([0x00, 0xfe]), level())]).to.eql([
          1, 0,
        ]);
        output(15, 0);
        expect([level(), await talk([0], 1)]).to.eql([1, NACK]);
      },
      ['device-not-ready'],
    ));

  it('reads pull-ups, inverted inputs and pins that a test holds', () =>
    run(
      async (talk) => {
        await talk([0x0c, 0xf0]);
        await talk([0x02, 0x12]);
        await usleep(2000);
        expect(await talk([0x12], 1)).to.eql([0x62]);
      },
      [],
      { steps: [{ 'set-control': { device: 'mcp23017', control: 'gpa7', value: 0 } }] },
    ));

  it('captures the first change, and interrupts until that is read', () =>
    run(async (talk) => {
      const [inta, intb, set] = [input(11), input(12), output(10, 0)];
      await talk([0x05, 0x02]);
      set(1);
      expect([inta(), intb(), await talk([0x0f], 1)]).to.eql([1, 0, [0x02]]);
      await talk([0x0a, 0x40]);
      expect(inta(), 'mirrored').to.equal(0);
      expect([await talk([0x11], 1), intb()]).to.eql([[0x02], 1]);
    }));

  it('goes on interrupting while a pin differs from DEFVAL', () =>
    run(async (talk) => {
      const [intb, set] = [input(12), output(10, 1)];
      for (const register of [0x09, 0x05]) await talk([register, 0x02]);
      expect([
        (await talk([0x13], 1), intb()),
        (set(0), intb()),
        (await talk([0x13], 1), intb()),
      ]).to.eql([0, 0, 1]);
    }));

  it('moves its registers with BANK, and swaps ports in byte mode', () =>
    run(
      async (talk) => {
        await talk([0x14, 0x11, 0x22]);
        await talk([0x0a, 0x20]);
        expect(await talk([0x14], 3)).to.eql([0x11, 0x22, 0x11]);
        await talk([0x0a, 0x80]);
        expect([await talk([0x0a], 2), await talk([0x1a], 1)]).to.eql([[0x11, 0xff], [0x22]]);
        await talk([0x0c], 1);
      },
      ['device-unknown-command'],
    ));
});

describe('the TCA9548A', () => {
  const devices = [
    { type: 'tca9548a', name: 'mux', pins: { reset: 'dio9' } },
    { type: 'tmp117', via: 'mux.0', temperature: 10 },
    { type: 'tmp117', via: 'mux.7', temperature: 20 },
  ];

  it('reaches parts with one address, each on its channel, until it is reset', () =>
    onI2c(0x70, devices, async (talk) => {
      for (const [mask, degrees] of [
        [0x01, 10],
        [0x80, 20],
      ]) {
        await talk([mask]);
        expect([await talk([], 1), word(await talk([0], 2, 0x48)) / 128]).to.eql([[mask], degrees]);
      }
      const reset = output(9, 0);
      await usleep(1);
      reset(1);
      expect(await talk([], 1)).to.eql([0]);
    }));
});
