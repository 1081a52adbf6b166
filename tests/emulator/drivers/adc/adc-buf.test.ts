import { expect } from 'chai';
import fc from 'fast-check';
import { simulate } from 'tickwire';
import {
  alloc,
  BASE,
  busy,
  context,
  createSemaphore,
  createTask,
  now,
  read32,
  usleep,
} from 'tickwire/guest';
import { record } from 'tickwire/testing';
import * as ti from 'tickwire/ti/drivers';
import { CLKCTL_REGISTERS } from '../../../../peripherals/system/clkctl-registers.js';
import { codesOf, runGuest } from '../../../support/run.js';

const { ADCBuf_STATUS_SUCCESS: SUCCESS, ADCBuf_STATUS_ERROR: ERROR } = ti;
const CALLBACK = { returnMode: ti.ADCBuf_RETURN_MODE_CALLBACK };
const CONTINUOUS = { ...CALLBACK, recurrenceMode: ti.ADCBuf_RECURRENCE_MODE_CONTINUOUS };
const CYCLES_PER_MS = 96_000;

const steady = (voltage, more = {}) => ({ type: 'analog-constant', voltage, ...more });
/** Rises by one step of the ADC every 100 µs, so that samples at 10 kHz count up. */
const COUNTER = { devices: [{ type: 'analog-ramp', to: 3.3, duration: '409.5ms', start: '30us' }] };

function open(params = {}) {
  ti.ADCBuf_init();
  return ti.ADCBuf_open(0, { ...ti.ADCBuf_Params_init(), ...params }) as ti.ADCBuf_Handle;
}

const conversionOf = (count, more = {}) => ({
  samplesRequestedCount: count,
  sampleBuffer: new Uint16Array(count),
  sampleBufferTwo: new Uint16Array(count),
  adcChannel: 0,
  ...more,
});

async function sample(adc, count, more = {}) {
  const conversion = conversionOf(count, more);
  expect(await ti.ADCBuf_convert(adc, [conversion], 1)).to.equal(SUCCESS);
  return conversion.sampleBuffer;
}

const countingUp = (length) => Array.from({ length }, (_, i) => i);

describe('ADCBuf', () => {
  it('has the documented defaults', () => {
    expect(ti.ADCBuf_Params_init()).to.deep.equal({
      returnMode: ti.ADCBuf_RETURN_MODE_BLOCKING,
      blockingTimeout: 25_000,
      callbackFxn: null,
      recurrenceMode: ti.ADCBuf_RECURRENCE_MODE_ONE_SHOT,
      samplingFrequency: 10_000,
      custom: null,
    });
  });

  for (const hz of [2, 200, 10_000, 1_000_000]) {
    it(`samples a sine at ${hz} Hz to within 1 LSB of the formula`, async () => {
      const frequency = hz / 37;
      const { events, diagnostics } = await record({
        devices: [{ type: 'analog-sine', frequency, amplitude: '1.5V', offset: '1.6V' }],
        guest: () => sample(open({ samplingFrequency: hz, blockingTimeout: ~0 }), 100),
      });
      const { start, read } = events.find((e) => e.kind === 'transfer') as { start; read };
      expect(start).to.be.below(30_000);
      expect(read).to.have.length(100);
      read.forEach((code, i) => {
        const volts = 1.6 + 1.5 * Math.sin(2 * Math.PI * frequency * (start / 1e9 + i / hz));
        expect(code).to.be.closeTo((volts / 3.3) * 4095, 1);
      });
      expect(diagnostics).to.be.empty;
    });
  }

  it('blocks for as long as the samples take, and fills no more than was asked', () =>
    runGuest(async () => {
      const sampleBuffer = alloc(102, Uint16Array).fill(7777);
      await sample(open(), 101, { sampleBuffer });
      expect(now()).to.be.within(10_000_000, 10_050_000);
      expect([...sampleBuffer]).to.deep.equal([...countingUp(101), 7777]);
    }, COUNTER));

  it('reads each channel, an open one as 0 V, and a third of the supply on 15', () =>
    runGuest(
      async () => {
        const adc = open();
        const codes: number[] = [];
        for (const adcChannel of [3, 0, 5, 15])
          codes.push(...(await sample(adc, 1, { adcChannel })));
        expect(codes).to.deep.equal([2730, 4095, 0, 1365]);
      },
      { devices: [steady(2.2, { channel: 3 }), steady(3.3, { pin: 'dio28' })] },
    ));

  for (const [resolution, reference, code] of [
    [12, 'vdds', 1241],
    [10, '2.5V', 409],
    [8, '1.4V', 182],
    [12, 'external', 2730],
  ] as const) {
    it(`gives microvolts at ${resolution} bits against the ${reference} reference`, () =>
      runGuest(
        async () => {
          const adc = open();
          const raw = await sample(adc, 1);
          const microvolts = new Uint32Array(1);
          expect(ti.ADCBuf_getResolution(adc)).to.equal(resolution);
          expect(raw[0]).to.equal(code);
          expect(ti.ADCBuf_convertAdjustedToMicroVolts(adc, 0, raw, microvolts, 1)).to.equal(
            SUCCESS,
          );
          expect(microvolts[0]).to.be.closeTo(1e6, 1.65e6 / 2 ** resolution);
        },
        { devices: [steady(1)], chip: { adc: { resolution, reference, externalReference: 1.5 } } },
      ));
  }

  it("takes out a chip's own gain and offset", () =>
    runGuest(
      async () => {
        const adc = open();
        const samples = await sample(adc, 1);
        expect(samples[0]).to.equal(Math.round(2730 * 0.97));
        expect(ti.ADCBuf_adjustRawValues(adc, samples, 1, 0)).to.equal(SUCCESS);
        expect(samples[0]).to.equal(2730);
      },
      { devices: [steady(2.2)], chip: { adc: { gain: 0.97, offset: 25 } } },
    ));

  it('calls back once for a one-shot, and may start the next from the callback', () =>
    runGuest(async () => {
      const calls: unknown[][] = [];
      const conversion = conversionOf(10, { adcChannel: 2, arg: 'mine' });
      const adc = open({
        ...CALLBACK,
        callbackFxn(...args) {
          if (calls.push(args) === 1) ti.ADCBuf_convert(adc, conversion, 1);
        },
      });
      expect(await ti.ADCBuf_convert(adc, conversion, 1)).to.equal(SUCCESS);
      expect(await ti.ADCBuf_convert(adc, conversion, 1)).to.equal(ERROR);
      expect(calls).to.be.empty;
      await usleep(5000);
      expect(calls).to.have.length(2);
      expect(calls[1]).to.have.ordered.members([
        adc,
        conversion,
        conversion.sampleBuffer,
        2,
        SUCCESS,
      ]);
    }));

  it('fills two buffers in turn with no gap, and is silent after a cancel', async () => {
    const result = await runGuest(async () => {
      const conversion = conversionOf(20);
      const [buffers, samples]: unknown[][] = [[], []];
      const adc = open({
        ...CONTINUOUS,
        callbackFxn(_handle, _conversion, buffer) {
          busy(1.9 * CYCLES_PER_MS);
          buffers.push(buffer === conversion.sampleBuffer ? 1 : 2);
          samples.push(...buffer);
          if (buffers.length === 5) expect(ti.ADCBuf_convertCancel(adc)).to.equal(SUCCESS);
        },
      });
      await ti.ADCBuf_convert(adc, conversion, 1);
      await usleep(20_000);
      expect(buffers).to.deep.equal([1, 2, 1, 2, 1]);
      expect(samples).to.deep.equal(countingUp(100));
      ti.ADCBuf_close(adc);
    }, COUNTER);
    expect(result.diagnostics).to.be.empty;
  });

  it('calls back with an error when a one-shot is cancelled, and only then', () =>
    runGuest(async () => {
      const statuses: number[] = [];
      const conversion = conversionOf(100);
      const adc = open({ ...CALLBACK, callbackFxn: (...args) => statuses.push(args[4]) });
      await ti.ADCBuf_convert(adc, conversion, 1);
      await usleep(450);
      expect([ti.ADCBuf_convertCancel(adc), ti.ADCBuf_convertCancel(adc)]).to.deep.equal([
        SUCCESS,
        ERROR,
      ]);
      await usleep(20_000);
      expect(statuses).to.deep.equal([ERROR]);
      expect([...conversion.sampleBuffer.subarray(0, 6)]).to.deep.equal([0, 1, 2, 3, 4, 0]);
    }, COUNTER));

  it('releases a blocked task when another cancels', () =>
    runGuest(async () => {
      const adc = open();
      createTask(() => usleep(1000).then(() => ti.ADCBuf_convertCancel(adc)));
      expect(await ti.ADCBuf_convert(adc, conversionOf(100), 1)).to.equal(ERROR);
      expect(now()).to.be.below(1_100_000);
    }));

  it('times out, says what the samples need, and then works again', async () => {
    const { diagnostics } = await runGuest(async () => {
      const adc = open();
      expect(await ti.ADCBuf_convert(adc, conversionOf(500), 1)).to.equal(ERROR);
      expect(now()).to.be.within(25_000_000, 25_100_000);
      expect([...(await sample(adc, 2))]).to.deep.equal([250, 251]);
    }, COUNTER);
    expect(diagnostics).to.have.length(1);
    expect(diagnostics[0].message).to.include('take 50 ms, but blockingTimeout is 25 ms');
  });

  it('refuses to open with forbidden parameters, another index, or twice', async () => {
    const result = await runGuest(() => {
      expect(open({ recurrenceMode: ti.ADCBuf_RECURRENCE_MODE_CONTINUOUS })).to.be.null;
      expect(open(CALLBACK)).to.be.null;
      expect(open({ samplingFrequency: 0 })).to.be.null;
      expect(open({ samplingFrequency: 2e6 })).to.be.null;
      expect(ti.ADCBuf_open(1, null)).to.be.null;
      const adc = ti.ADCBuf_open(0, null) as ti.ADCBuf_Handle;
      expect(ti.ADCBuf_control(adc, ti.ADCBuf_CMD_RESERVED, null)).to.equal(
        ti.ADCBuf_STATUS_UNDEFINEDCMD,
      );
      expect(open()).to.be.null;
    });
    expect(codesOf(result)).to.deep.equal(Array(6).fill('driver-open-refused'));
  });

  it('refuses conversions that the chip cannot do', async () => {
    const result = await runGuest(async () => {
      const adc = open({ ...CONTINUOUS, callbackFxn: () => expect.fail() });
      for (const conversions of [
        [conversionOf(0)],
        [conversionOf(1025)],
        [conversionOf(8, { adcChannel: 12 })],
        [conversionOf(8, { sampleBufferTwo: null })],
        [conversionOf(8), conversionOf(8)],
      ]) {
        expect(await ti.ADCBuf_convert(adc, conversions, conversions.length)).to.equal(ERROR);
      }
      const short = conversionOf(8, { sampleBuffer: new Uint16Array(7) });
      expect(() => ti.ADCBuf_convert(adc, short, 1)).to.throw('sampleBuffer holds 14 bytes');
    });
    expect(codesOf(result)).to.deep.equal(Array(5).fill('adc-conversion-refused'));
  });

  describe('mistakes', () => {
    /** Runs buffers of 1 ms, the first of whose callbacks takes `ms`, and gives their statuses. */
    async function withSlowCallback(ms, scenario = {}) {
      const statuses: number[] = [];
      const result = await runGuest(async () => {
        const adc = open({
          ...CONTINUOUS,
          callbackFxn: (...args) => statuses.push(args[4]) === 1 && busy(ms * CYCLES_PER_MS),
        });
        await ti.ADCBuf_convert(adc, conversionOf(10), 1);
        await usleep(10_000);
        ti.ADCBuf_convertCancel(adc);
      }, scenario);
      return { ...result, statuses };
    }

    it('reports a buffer that is overwritten before its callback has finished', async () => {
      const result = await withSlowCallback(1.35);
      expect(codesOf(result)).to.deep.equal(['adc-buffer-overwritten']);
      expect(result.diagnostics[0].message).to.match(
        /^3 of 10 samples .* ran for 1\.35 ms .* fills in 1 ms/,
      );
    });

    it('reports a gap, and carries on, when both buffers run out', async () => {
      const result = await withSlowCallback(2.55);
      expect(codesOf(result)).to.have.members(['adc-buffer-overwritten', 'adc-samples-lost']);
      expect(result.statuses[1]).to.equal(ti.ADCBufLPF3_STATUS_OVERFLOW);
      expect(result.statuses.at(-1)).to.equal(SUCCESS);
      expect(result.statuses).to.have.length(9);
    });

    it('loses samples to a stalled DMA controller', async () => {
      const faults = [{ kind: 'dma-stall', on: 'dma', at: '2.25ms', duration: '500us' }];
      const { diagnostics } = await withSlowCallback(0, { faults });
      expect(diagnostics.map(({ message }) => message).join()).to.match(/^4 samples were lost/);
    });

    it('reports a clipped input', async () => {
      const result = await runGuest(
        async () => expect([...(await sample(open(), 1))]).to.deep.equal([4095]),
        { devices: [steady(5)] },
      );
      expect(codesOf(result)).to.deep.equal(['adc-input-clipped']);
    });

    it('reports an open before init, a close while converting and a closed handle', async () => {
      const result = await runGuest(async () => {
        expect(ti.ADCBuf_open(0, null)).to.be.null;
        const adc = open({ ...CONTINUOUS, callbackFxn: () => expect.fail() });
        await ti.ADCBuf_convert(adc, conversionOf(10), 1);
        ti.ADCBuf_close(adc);
        expect(await ti.ADCBuf_convert(adc, conversionOf(10), 1)).to.equal(ERROR);
        await usleep(5000);
      });
      expect(codesOf(result)).to.deep.equal([
        'driver-not-initialised',
        'close-while-pending',
        'driver-handle-closed',
      ]);
    });

    it('fails a run that blocks in the callback, or does not await', async () => {
      const blocks = async () => {
        const adc = open({ ...CALLBACK, callbackFxn: () => createSemaphore(1).pend() });
        await ti.ADCBuf_convert(adc, conversionOf(1), 1);
        await usleep(1000);
      };
      const forgets = () => void ti.ADCBuf_convert(open(), conversionOf(1), 1);
      expect(codesOf(await simulate({ guest: blocks }))).to.deep.equal(['blocking-in-handler']);
      expect(codesOf(await simulate({ guest: forgets }))).to.deep.equal(['missing-await']);
    });
  });

  it('ends each one-shot exactly once under random cancels and faults, and lets go of the chip', () => {
    const action = fc.record({
      count: fc.integer({ min: 1, max: 6 }),
      wait: fc.nat(80),
      cancel: fc.boolean(),
    });
    const property = fc.asyncProperty(
      fc.array(action, { maxLength: 20 }),
      fc.nat(),
      async (actions, seed) => {
        const guest = async () => {
          let pending = 0;
          const callbackFxn = () => expect(--pending).to.be.at.least(0);
          const adc = open({ ...CALLBACK, samplingFrequency: 100_000, callbackFxn });
          for (const { count, wait, cancel } of actions) {
            pending++;
            if ((await ti.ADCBuf_convert(adc, conversionOf(count), 1)) !== SUCCESS) pending--;
            await usleep(wait);
            if (cancel) ti.ADCBuf_convertCancel(adc);
          }
          await usleep(1000);
          expect(pending).to.equal(0);
          expect(ti.Power_getConstraintMask()).to.equal(0);
          ti.ADCBuf_close(adc);
          expect(read32(BASE.clkctl + CLKCTL_REGISTERS.CLKCFG0.offset)).to.equal(
            CLKCTL_REGISTERS.CLKCFG0.reset,
          );
        };
        const faults = [{ kind: 'dma-stall', on: 'dma', chance: 0.2, duration: '35us' }];
        await runGuest(guest, { faults }, { seed });
      },
    );
    return fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it('gives the same samples at the same times when traced', async () => {
    const outcomes: unknown[] = [];
    const guest = async () => void outcomes.push([await sample(open(), 50), now()]);
    const devices = [{ type: 'analog-noise', offset: 1, rms: 0.1 }];
    await simulate({ guest, devices });
    await record({ guest, devices }, { events: ['frame', 'access'] });
    expect(outcomes).to.have.length(2);
    expect(outcomes[0]).to.deep.equal(outcomes[1]);
  });

  it('calls back for a cancelled one-shot in a Swi, before the cancel returns', () =>
    runGuest(async () => {
      const contexts = [];
      ti.ADCBuf_init();
      const adc = ti.ADCBuf_open(0, {
        ...ti.ADCBuf_Params_init(),
        returnMode: ti.ADCBuf_RETURN_MODE_CALLBACK,
        callbackFxn: () => contexts.push(context()),
      });
      await ti.ADCBuf_convert(
        adc,
        { samplesRequestedCount: 8, sampleBuffer: new Uint16Array(8) },
        1,
      );
      ti.ADCBuf_convertCancel(adc);
      expect(contexts).to.deep.equal(['swi']);
    }));
});
