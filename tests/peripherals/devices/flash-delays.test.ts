import { expect } from 'chai';
import { simulate } from 'tickwire';
import { usleep } from 'tickwire/guest';
import { onSpi } from '../../support/parts.js';
import { codesOf } from '../../support/run.js';
import { exchange, openSpi } from '../../support/spi.js';

const ID = [0xc2, 0x28, 0x14];
const NOTHING = [0xff, 0xff, 0xff];
const run = (body, codes = [], options = {}) =>
  onSpi({ bitRate: 8e6 }, { type: 'mx25r8035f', ...options }, body, codes);

describe('the MX25R8035F', () => {
  it('loses the command that wakes it, and those of the next 35 µs', () =>
    run(
      async (talk) => {
        await talk([0xb9]);
        await usleep(50);
        expect([await talk([0x9f], 3), await talk([0x9f], 3)]).to.eql([NOTHING, NOTHING]);
        await usleep(35);
        expect(await talk([0x9f], 3)).to.eql(ID);
      },
      ['flash-asleep', 'device-not-ready'],
    ));

  it('takes polling of its status for a way to wait out the wake-up', () =>
    run(async (talk) => {
      await talk([0xb9]);
      await usleep(50);
      await talk([0xab]);
      expect(await talk([0x05], 1)).to.eql([0xff]);
      while ((await talk([0x05], 1))[0] & 1);
      expect(await talk([0x9f], 3)).to.eql(ID);
    }));

  it('does not wake until it has slept for 40 µs', () =>
    run(
      async (talk) => {
        await talk([0xb9]);
        await talk([0xab]);
        await usleep(100);
        expect(await talk([0x9f], 3)).to.eql(NOTHING);
      },
      ['device-not-ready', 'flash-asleep'],
    ));

  it('needs 800 µs after a cold start', () =>
    run(
      async (talk) => {
        expect(await talk([0x9f], 3)).to.eql(NOTHING);
        await usleep(800);
        expect(await talk([0x9f], 3)).to.eql(ID);
      },
      ['device-not-ready'],
      { coldStart: true },
    ));

  it('keeps its configuration over a short status write, and protects the bottom with TB', () =>
    run(
      async (talk) => {
        for (const command of [
          [0x01, 0, 0x08, 0x02],
          [0x01, 0x04],
          [0x02, 0, 0, 0, 0x55],
        ]) {
          await talk([0x06]);
          await talk(command);
          await usleep(11_000);
        }
        expect([await talk([0x15], 2), await talk([3, 0, 0, 0], 1)]).to.eql([[0x08, 0x02], [0xff]]);
      },
      ['flash-protected'],
    ));

  it('is left half erased by a reset in the middle of an erase', () =>
    run(async (talk) => {
      for (const command of [
        [0x02, 0, 0, 0, ...Array(128).fill(0)],
        [0x20, 0, 0, 0],
      ]) {
        await talk([0x06]);
        await talk(command);
        await usleep(29_000);
      }
      for (const command of [0x66, 0x99]) await talk([command]);
      await usleep(12_000);
      const ones = (await talk([3, 0, 0, 0], 128))
        .map((byte) => byte.toString(2))
        .join('')
        .replaceAll('0', '');
      expect(ones.length).to.be.within(430, 590);
    }));

  it('ends the run at a command that the real part has and the model lacks', async () => {
    const guest = () => exchange(openSpi(), [0x5a, 0, 0, 0, 0, 0]);
    const result = await simulate({ guest, devices: [{ type: 'mx25r8035f' }] });
    expect([result.status, ...codesOf(result)]).to.eql(['failed', 'feature-not-modelled']);
  });
});
