import { expect } from 'chai';
import { simulate } from 'tickwire';
import * as ti from 'tickwire/ti/drivers';
import { rejectionOf, runGuest } from '../../../support/run.js';
import { bytesOf, chunk, fileWith, formatChunk, riff } from '../../formats/capture/support.js';

/** Volts on A0 each millisecond, from about 15 µs on. */
async function measure(devices, count, options = {}) {
  const sampleBuffer = new Uint16Array(count);
  const guest = async () => {
    ti.ADCBuf_init();
    const adc = ti.ADCBuf_open(0, {
      samplingFrequency: 1000,
      blockingTimeout: ~0,
    }) as ti.ADCBuf_Handle;
    await ti.ADCBuf_convert(adc, { sampleBuffer, samplesRequestedCount: count }, 1);
  };
  await runGuest(guest, { devices }, options);
  return Array.from(sampleBuffer, (code) => (code / 4095) * 3.3);
}

async function expectVolts(devices, expected) {
  const volts = await measure(devices, expected.length);
  expect(volts.map((value) => Number(value.toFixed(1)))).to.deep.equal(expected);
}

const stereo = () =>
  fileWith(
    riff(
      formatChunk({ channels: 2, rate: 500 }),
      chunk('data', bytesOf(Int16Array.of(0, 32767, 0, -32768))),
    ),
  );

describe('analog sources', () => {
  it('holds a ramp at its ends, or repeats it', async () => {
    const ramp = { type: 'analog-ramp', from: 1, to: 2, start: '1ms', duration: '2ms' };
    await expectVolts([ramp], [1, 1, 1.5, 2, 2]);
    await expectVolts([{ ...ramp, repeat: true }], [1, 1, 1.5, 1, 1.5]);
  });

  it('adds the sources on an input, and prefers them to one with no input', () => {
    const sine = { type: 'analog-sine', channel: 0, frequency: 250, offset: 0, phase: 90 };
    const level = { type: 'analog-constant', voltage: '1500 mV' };
    return expectVolts([sine, { ...level, pin: 'dio28' }, level], [2.5, 1.5, 0.5, 1.5]);
  });

  it('plays a track of a WAV file, then rests or repeats', async () => {
    const wav = { type: 'analog-wav', file: stereo(), track: 1, offset: 2 };
    await expectVolts([wav], [3, 2, 1, 1.5, 2, 2]);
    await expectVolts([{ ...wav, repeat: true }], [3, 2, 1, 2, 3, 2]);
  });

  it('joins the rows of a CSV file', () => {
    const file = fileWith('Time (ms);Level (V)\n10;0,5\n12;1,5\n');
    return expectVolts([{ type: 'analog-csv', file, start: '1ms' }], [0.5, 0.5, 1, 1.5, 1.5]);
  });

  it('makes white noise of the asked size that depends on the seed alone', async () => {
    const devices = [{ type: 'analog-noise', offset: 1.5, rms: 0.2 }];
    const volts = await measure(devices, 1000, { seed: 1 });
    const mean = (term) =>
      volts
        .map((value) => value - 1.5)
        .map(term)
        .reduce((a: number, b) => a + (b as number), 0) / 1000;
    expect(mean((x) => x)).to.be.closeTo(0, 0.02);
    expect(Math.sqrt(mean((x) => x * x))).to.be.closeTo(0.2, 0.02);
    expect(mean((x, i, all) => x * (all[i - 1] ?? 0)) / 0.04).to.be.closeTo(0, 0.1);
    expect(await measure(devices, 9, { seed: 1 })).to.deep.equal(volts.slice(0, 9));
    expect(await measure(devices, 9, { seed: 2 })).to.not.deep.equal(volts.slice(0, 9));
  });

  const faults = {
    'pin: dio5 has no analog input; choose from dio17': { type: 'analog-constant', pin: 5 },
    'pin: give a pin or a channel': { type: 'analog-constant', pin: 28, channel: 0 },
    'duration: a ramp must last longer': { type: 'analog-ramp', to: 1, duration: 0 },
    'steps[1].at: it is earlier': {
      type: 'analog-steps',
      steps: ['2ms', '1ms'].map((at) => ({ at, voltage: 1 })),
    },
    'period: it must be longer': { type: 'analog-steps', steps: [], period: 0 },
    'none.csv: cannot read': { type: 'analog-csv', file: 'none.csv' },
  };
  for (const [message, device] of Object.entries(faults)) {
    it(`refuses, saying ${message}`, async () => {
      expect(await rejectionOf(simulate({ guest() {}, devices: [device] }))).to.include(message);
    });
  }
});
