import { SUPPLY_INPUT } from '../../../peripherals/adc/registers.js';
import { DMA_MAX_ITEMS } from '../../../peripherals/dma/registers.js';
import { formatDuration, SECOND } from '../../../scheduler/time.js';
import { TICK } from '../../kernel/costs.js';
import { CLOSE_WHILE_PENDING } from '../../kernel/diagnostics.js';
import { requireBuffer, ticksToDuration } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import { KernelSemaphore } from '../../kernel/semaphore.js';
import type { Priorities } from '../config-table.js';
import { ADC_CONVERSION_REFUSED, ADC_TIMEOUT_TOO_SHORT } from './diagnostics.js';
import { highestFrequency } from './hardware.js';
import { Sampler } from './sampler.js';
import {
  type ADCBuf_Conversion,
  type ADCBuf_Handle,
  type ADCBuf_Params,
  ADCBuf_RECURRENCE_MODE_CONTINUOUS,
  ADCBuf_RETURN_MODE_BLOCKING,
  ADCBuf_STATUS_ERROR,
  ADCBuf_STATUS_SUCCESS,
  ADCBufLPF3_STATUS_OVERFLOW,
} from './types.js';

const LAST_PIN_INPUT = 11;

export function isChannel(channel: number): boolean {
  return (
    (Number.isInteger(channel) && channel >= 0 && channel <= LAST_PIN_INPUT) ||
    channel === SUPPLY_INPUT
  );
}

function faultOfParams(kernel: Kernel, params: ADCBuf_Params): string | undefined {
  const { returnMode, recurrenceMode, samplingFrequency, callbackFxn } = params;
  const highest = highestFrequency(kernel);
  if (![0, 1].includes(returnMode)) return `${returnMode} is not a returnMode`;
  if (![0, 1].includes(recurrenceMode)) return `${recurrenceMode} is not a recurrenceMode`;
  if (!(samplingFrequency >= 1 && samplingFrequency <= highest)) {
    return `samplingFrequency is ${samplingFrequency}; choose from 1 to ${highest} Hz`;
  }
  if (returnMode !== ADCBuf_RETURN_MODE_BLOCKING) {
    return callbackFxn ? undefined : 'callback mode needs a callbackFxn';
  }
  const continuous = recurrenceMode === ADCBuf_RECURRENCE_MODE_CONTINUOUS;
  return continuous
    ? 'continuous conversion never returns; use ADCBuf_RETURN_MODE_CALLBACK'
    : undefined;
}

/** The open driver: it checks conversions, and ends each in a callback or by waking its task. */
export class AdcInstance {
  readonly blocking: boolean;

  private readonly continuous: boolean;
  private complete?: (buffer: Uint16Array, status: number) => void;
  private firstBuffer?: Uint16Array;

  private constructor(
    private readonly kernel: Kernel,
    private readonly handle: ADCBuf_Handle,
    private readonly params: ADCBuf_Params,
    private readonly sampler: Sampler,
    private readonly swiPriority: number | undefined,
  ) {
    this.blocking = params.returnMode === ADCBuf_RETURN_MODE_BLOCKING;
    this.continuous = params.recurrenceMode === ADCBuf_RECURRENCE_MODE_CONTINUOUS;
  }

  /** The instance, or why there is none. */
  static open(
    kernel: Kernel,
    handle: ADCBuf_Handle,
    params: ADCBuf_Params,
    { intPriority, swiPriority }: Priorities,
  ): AdcInstance | string {
    const fault = faultOfParams(kernel, params);
    if (fault) return fault;
    const continuous = params.recurrenceMode === ADCBuf_RECURRENCE_MODE_CONTINUOUS;
    const sampler = Sampler.open(kernel, params.samplingFrequency, continuous, intPriority);
    if (!sampler) return 'other drivers hold the DMA channels that the ADC can use';
    const instance = new AdcInstance(kernel, handle, params, sampler, swiPriority);
    instance.log(1, 'opened');
    return instance;
  }

  close(): void {
    if (this.sampler.running) {
      const message =
        'ADCBuf_close cancelled a conversion; wait for it, or call ADCBuf_convertCancel first';
      this.kernel.probe('adc').report(CLOSE_WHILE_PENDING, message);
    }
    this.cancel();
    this.sampler.close();
  }

  /** In blocking mode it suspends the task, whatever the outcome. */
  convert(conversion: ADCBuf_Conversion, channelCount: number): Promise<number> {
    const refusal = this.faultOf(conversion, channelCount);
    if (refusal) this.kernel.probe('adc').report(ADC_CONVERSION_REFUSED, refusal, refusal);
    if (refusal || this.sampler.running) return this.answer(ADCBuf_STATUS_ERROR);
    if (this.blocking) return this.convertAndWait(conversion);
    const channel = conversion.adcChannel ?? 0;
    this.start(conversion, (buffer, status) => {
      this.log(2, `callback for channel ${channel}, status ${status}`);
      this.params.callbackFxn?.(this.handle, conversion, buffer, channel, status);
    });
    return this.answer(ADCBuf_STATUS_SUCCESS);
  }

  cancel(): number {
    const { complete, firstBuffer } = this;
    if (!this.sampler.stop()) return ADCBuf_STATUS_ERROR;
    this.log(1, 'conversion cancelled');
    if (this.continuous || !firstBuffer) return ADCBuf_STATUS_SUCCESS;
    const report = (): void => complete?.(firstBuffer, ADCBuf_STATUS_ERROR);
    if (this.blocking) {
      report();
    } else {
      // A callback never runs in a task, where a blocking call in it would go unnoticed.
      this.kernel.handlers.createSwi(report, this.swiPriority).post();
      this.kernel.charge(1);
    }
    return ADCBuf_STATUS_SUCCESS;
  }

  log(level: 1 | 2, text: string): void {
    const probe = this.kernel.probe('adc');
    if (probe.wants.log) probe.emit('log', { level, text: `ADCBuf: ${text}` });
  }

  private answer(status: number): Promise<number> {
    return this.blocking
      ? this.kernel.tasks.reschedule(true).then(() => status)
      : Promise.resolve(status);
  }

  private faultOf(conversion: ADCBuf_Conversion, channelCount: number): string | undefined {
    if (channelCount !== 1)
      return `channelCount is ${channelCount}; this chip converts one channel at a time`;
    const { samplesRequestedCount: count = 0, adcChannel = 0 } = conversion;
    if (!(Number.isInteger(count) && count >= 1 && count <= DMA_MAX_ITEMS)) {
      return `samplesRequestedCount is ${count}; DMA moves from 1 to ${DMA_MAX_ITEMS} samples to a buffer`;
    }
    if (!isChannel(adcChannel)) {
      return `adcChannel is ${adcChannel}; choose from 0 to ${LAST_PIN_INPUT}, or ${SUPPLY_INPUT} for the supply`;
    }
    if (!conversion.sampleBuffer) return 'sampleBuffer is null; give it a Uint16Array';
    const lacksSecond = this.continuous && !conversion.sampleBufferTwo;
    return lacksSecond
      ? 'sampleBufferTwo is null; continuous mode fills two buffers in turn'
      : undefined;
  }

  private start(
    conversion: ADCBuf_Conversion,
    complete: NonNullable<AdcInstance['complete']>,
  ): void {
    const { samplesRequestedCount: count, adcChannel: input = 0 } = conversion;
    const fields = this.continuous
      ? (['sampleBuffer', 'sampleBufferTwo'] as const)
      : (['sampleBuffer'] as const);
    this.complete = complete;
    this.firstBuffer = conversion.sampleBuffer;
    this.log(1, `converting ${count} samples of channel ${input}`);
    this.sampler.start({
      input,
      count,
      buffers: () =>
        fields.map((field) => {
          requireBuffer(field, conversion[field], 2 * count);
          return conversion[field] as Uint16Array;
        }),
      filled: (buffer, gap) =>
        complete(buffer, gap ? ADCBufLPF3_STATUS_OVERFLOW : ADCBuf_STATUS_SUCCESS),
    });
  }

  private convertAndWait(conversion: ADCBuf_Conversion): Promise<number> {
    const { kernel, params } = this;
    const done = new KernelSemaphore(kernel, { waitsFor: 'the ADC to fill its buffer' });
    const timeout = ticksToDuration(params.blockingTimeout);
    let outcome: number | undefined;
    this.start(conversion, (_, status) => {
      outcome = status;
      done.post();
    });
    return done.pend(timeout).then(() => {
      if (outcome !== undefined) return outcome;
      this.cancel();
      const needed = (conversion.samplesRequestedCount * SECOND) / params.samplingFrequency;
      if (needed > timeout) {
        const message = `${conversion.samplesRequestedCount} samples at ${params.samplingFrequency} Hz take ${formatDuration(needed)}, but blockingTimeout is ${formatDuration(timeout)}; raise it above ${Math.ceil(needed / TICK)}`;
        kernel.probe('adc').report(ADC_TIMEOUT_TOO_SHORT, message);
      }
      return ADCBuf_STATUS_ERROR;
    });
  }
}
