import { expect } from 'chai';
import { busy, createSemaphore, now, usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { simulate } from 'tickwire';
import { codesOf } from '../../support/run.js';
import { exchange, get, openSpi, set } from '../../support/spi.js';
import { input, onI2c, onSpi, output, stepping } from '../../support/parts.js';

const DEVICE = { type: 'adxl345', pins: { int1: 'dio9', int2: 'dio10' } };
const SPI = { frameFormat: ti.SPI_POL1_PHA1, bitRate: 1e6 };
const MEASURE = [0x2d, 0x08];
/** It rises by one count for each sample at 100 Hz, from 1 at the first. */
const COUNTING = { ramp: { from: 0, to: 1, duration: '2560ms' } };

const run = (body, codes = [], options = {}) => onI2c(0x53, { ...DEVICE, ...options }, body, codes);
const axes = (bytes) => [...new Int16Array(Uint8Array.from(bytes).buffer)];
const sample = async (talk) => axes(await talk([0x32], 6));
const entries = async (talk) => (await talk([0x39], 1))[0];

describe('the ADXL345', () => {
  for (const [format, expected] of [
    [0x00, [128, -512, 256]],
    [0x03, [16, -96, 32]],
    [0x0b, [128, -768, 256]],
    [0x05, [64 << 6, -384 << 6, 128 << 6]],
  ] as const) {
    it(`scales, clips and justifies with the format ${format}`, () =>
      run(
        async (talk) => {
          await talk([0x31, format]);
          await talk(MEASURE);
          await usleep(11_200);
          expect(await sample(talk)).to.eql(expected);
        },
        [],
        { x: 0.5, y: -3 },
      ));
  }

  it('adds its offsets, and needs the multiple-byte bit on SPI', () =>
    onSpi(
      SPI,
      DEVICE,
      async (talk) => {
        await talk([0x5e, 1, 0xfe, 0]);
        await talk(MEASURE);
        await usleep(12_000);
        expect([await talk([0x80], 1), axes(await talk([0xf2], 6))]).to.eql([[0xe5], [4, -8, 256]]);
        expect(await talk([0xb2], 2)).to.eql([4, 4]);
      },
      ['device-misuse'],
    ));

  it('interrupts at its data rate, and holds the pin until the sample is read', () =>
    run(async (talk) => {
      const ready = createSemaphore(0);
      const times = [];
      ti.GPIO_setConfig(10, ti.GPIO_CFG_IN_NOPULL | ti.GPIO_CFG_IN_INT_RISING);
      ti.GPIO_setCallback(10, () => ready.post());
      ti.GPIO_enableInt(10);
      await talk([0x2d, 0x08, 0x80, 0x80]);
      while (times.length < 3) {
        times.push((await ready.pend(), now()));
        expect([ti.GPIO_read(10), (await sample(talk), ti.GPIO_read(10))]).to.eql([1, 0]);
      }
      expect(times[2] - times[1]).to.be.closeTo(10e6, 2000);
      await usleep(25_000);
      expect((await talk([0x30], 1))[0] & 0x81, 'ready, and overrun').to.equal(0x81);
    }));

  for (const [mode, control, first] of [
    ['FIFO', 0x50, 1],
    ['stream', 0x90, 9],
  ] as const) {
    it(`keeps 32 samples from the ${first === 1 ? 'oldest' : 'newest'} end in ${mode} mode`, () =>
      run(
        async (talk) => {
          const int1 = input(9);
          await talk([0x38, control]);
          await talk([0x2d, 0x08, 0x02]);
          expect(
            [(await usleep(155_000), int1()), (await usleep(10_000), int1())],
            'watermark',
          ).to.eql([0, 1]);
          await usleep(240_000);
          await talk([0x2d, 0]);
          expect([await entries(talk), (await talk([0x30], 1))[0]]).to.eql([32, 0x83]);
          for (let i = 0; i < 32; i++) expect((await sample(talk))[0]).to.equal(first + i);
          expect([await entries(talk), int1()]).to.eql([0, 0]);
        },
        [],
        { x: COUNTING },
      ));
  }

  it('keeps the samples around an event in trigger mode', () =>
    run(
      async (talk) => {
        await talk([0x24, 8, 0, 0, 0x20]);
        await talk([0x38, 0xc4]);
        await talk([0x2d, 0x08, 0x10]);
        await usleep(2_000_000);
        expect([await entries(talk), (await sample(talk))[0]]).to.eql([0x80 | 32, 97]);
      },
      [],
      { x: COUNTING, y: stepping({ 0: 0, 1000: 1 }) },
    ));

  it('names a FIFO that is read axis by axis', () =>
    run(
      async (talk) => {
        await talk([0x38, 0x80]);
        await talk(MEASURE);
        await usleep(55_000);
        for (const register of [0x32, 0x34]) await talk([register], 2);
        expect(await entries(talk)).to.equal(3);
      },
      ['device-misuse'],
    ));

  it('names a FIFO that is read again within 5 µs', async () => {
    const guest = (pause) => async () => {
      openSpi({ ...SPI, bitRate: 4.8e6 });
      const select = output(11, 1);
      // A driver's own overhead would be pause enough.
      const send = (bytes) => {
        select(0);
        for (const byte of bytes) set('TXDATA', byte);
        while (get('STA') & 0x10);
        select(1);
      };
      const drain = (bytes) => bytes.forEach(() => get('RXDATA'));
      const read = [0xf2, 0, 0, 0, 0, 0, 0];
      set('CTL1', get('CTL1') | 1);
      for (const bytes of [[0x38, 0x80], MEASURE]) drain((send(bytes), bytes));
      busy(96 * 35_000);
      send(read);
      busy(pause);
      send(read);
    };
    const codes = async (pause) =>
      codesOf(
        await simulate({ guest: guest(pause), devices: [{ ...DEVICE, bus: 'spi0', cs: 'dio11' }] }),
      );
    expect([await codes(0), await codes(500)]).to.eql([['device-not-ready'], []]);
  });

  for (const [event, z, sources] of [
    ['a tap', { 100: 5, 105: 1 }, 0x40],
    ['a double tap', { 100: 5, 105: 1, 200: 5, 205: 1 }, 0x60],
    ['no tap in a long push', { 100: 5, 150: 1 }, 0],
    ['a free fall', { 100: 0, 250: 1 }, 0x04],
    ['no free fall in a short drop', { 100: 0, 150: 1 }, 0],
  ] as const) {
    it(`detects ${event}`, () =>
      run(
        async (talk) => {
          const int1 = input(9);
          await talk([0x1d, 48, 0, 0, 0, 16, 16, 200, 0, 0, 0, 0, 6, 20, 0x01]);
          await talk([0x2d, 0x08, 0x64]);
          await usleep(400_000);
          expect([int1(), (await talk([0x30], 1))[0] & 0x7c, int1()]).to.eql([
            Number(sources > 0),
            sources,
            0,
          ]);
        },
        [],
        { z: stepping({ 0: 1, ...z }) },
      ));
  }

  it('falls asleep when it lies still, and wakes when it is moved', () =>
    run(
      async (talk) => {
        const state = async (ms) => (
          await usleep(ms * 1000),
          [(await talk([0x2b], 1))[0], (await talk([0x30], 1))[0] & 0x18]
        );
        await talk([0x24, 4, 4, 2, 0xff]);
        await talk([0x2d, 0x38, 0x18]);
        expect([await state(1900), await state(200), await state(1200)]).to.eql([
          [0, 0],
          [0x08, 0x08],
          [0x40, 0x10],
        ]);
      },
      [],
      { x: stepping({ 0: 0, 3000: 0.5 }) },
    ));

  it('names data that is read before the first sample, or in standby for good', async () => {
    const early = await run(
      async (talk) => (await talk(MEASURE), sample(talk)),
      ['result-not-ready'],
    );
    expect(early.diagnostics[0].message).to.include('wait 11.1 ms');
    await run(sample, ['result-not-ready']);
    await run(async (talk) => (await sample(talk), talk(MEASURE)));
  });

  it('names a part that is never started in software that never returns', () =>
    onI2c(
      0x53,
      DEVICE,
      async (talk) => {
        for (;;) await sample(talk).then(() => usleep(10_000));
      },
      ['result-not-ready'],
      { until: '50ms' },
    ));

  it('ends the run at three-wire SPI, which it does not model', async () => {
    const guest = () => exchange(openSpi(SPI), [0x31, 0x40]);
    const result = await simulate({ guest, devices: [{ ...DEVICE, bus: 'spi0' }] });
    expect([result.status, ...codesOf(result)]).to.eql(['failed', 'feature-not-modelled']);
  });
});
