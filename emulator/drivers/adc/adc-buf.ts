import { currentKernel } from '../../kernel/current.js';
import { fillDefaults, requireBuffer } from '../../kernel/driver-support.js';
import { type ConfigTable, LEAST_URGENT } from '../config-table.js';
import { SoleInstance } from '../sole-instance.js';
import { adcBoard } from './board.js';
import { readGainTrim } from './hardware.js';
import { AdcInstance, isChannel } from './instance.js';
import {
  type ADCBuf_Config,
  type ADCBuf_Conversion,
  type ADCBuf_Handle,
  type ADCBuf_Params,
  ADCBuf_RECURRENCE_MODE_ONE_SHOT,
  ADCBuf_RETURN_MODE_BLOCKING,
  ADCBuf_STATUS_ERROR,
  ADCBuf_STATUS_SUCCESS,
  ADCBuf_STATUS_UNDEFINEDCMD,
} from './types.js';

export * from './types.js';

/** Estimates of what the loops over samples cost. */
const ADJUST_CYCLES = 12;
const MICROVOLT_CYCLES = 20;

export const ADCBuf_config: readonly ADCBuf_Config[] = [
  {
    fxnTablePtr: {
      closeFxn: close,
      controlFxn: control,
      initFxn: () => DRIVER.init(),
      openFxn: open,
      convertFxn: convert,
      convertCancelFxn: convertCancel,
      getResolutionFxn: getResolution,
      adjustRawValuesFxn: adjustRawValues,
      convertAdjustedToMicroVoltsFxn: convertAdjustedToMicroVolts,
    },
    hwAttrs: { intPriority: LEAST_URGENT, swiPriority: 0 },
  },
];

const DRIVER = new SoleInstance<AdcInstance, ADCBuf_Handle>('ADCBuf', 'adc', ADCBuf_config);

/** A `table` of the guest's own takes the place of the driver's. */
export function ADCBuf_init(table?: ConfigTable<ADCBuf_Config>): void {
  DRIVER.init(table);
}

export function ADCBuf_Params_init(params?: Partial<ADCBuf_Params> | null): ADCBuf_Params {
  return fillDefaults<ADCBuf_Params>(
    {
      returnMode: ADCBuf_RETURN_MODE_BLOCKING,
      blockingTimeout: 25_000,
      callbackFxn: null,
      recurrenceMode: ADCBuf_RECURRENCE_MODE_ONE_SHOT,
      samplingFrequency: 10_000,
      custom: null,
    },
    params,
  );
}

export function ADCBuf_open(
  index: number,
  params?: Partial<ADCBuf_Params> | null,
): ADCBuf_Handle | null {
  return DRIVER.dispatchOpen(index, params ?? ADCBuf_Params_init());
}

export function ADCBuf_close(handle: ADCBuf_Handle): void {
  DRIVER.table('close', handle).closeFxn(handle);
}

/** The chip has no commands of its own. */
export function ADCBuf_control(handle: ADCBuf_Handle, cmd: number, arg?: unknown): number {
  return DRIVER.table('control', handle).controlFxn(handle, cmd, arg);
}

export function ADCBuf_convert(
  handle: ADCBuf_Handle,
  conversions: ADCBuf_Conversion | readonly ADCBuf_Conversion[],
  channelCount = 1,
): Promise<number> {
  return DRIVER.table('convert', handle).convertFxn(handle, conversions, channelCount);
}

/** A one-shot conversion gets its callback, with an error status; a continuous one gets none. */
export function ADCBuf_convertCancel(handle: ADCBuf_Handle): number {
  return DRIVER.table('convertCancel', handle).convertCancelFxn(handle);
}

export function ADCBuf_getResolution(handle: ADCBuf_Handle): number {
  return DRIVER.table('getResolution', handle).getResolutionFxn(handle);
}

/** Corrects for this chip's gain, in place. The ADC itself has corrected for the offset. */
export function ADCBuf_adjustRawValues(
  handle: ADCBuf_Handle,
  sampleBuffer: Uint16Array,
  sampleCount: number,
  adcChannel: number,
): number {
  return DRIVER.table('adjustRawValues', handle).adjustRawValuesFxn(
    handle,
    sampleBuffer,
    sampleCount,
    adcChannel,
  );
}

export function ADCBuf_convertAdjustedToMicroVolts(
  handle: ADCBuf_Handle,
  adcChannel: number,
  adjustedSampleBuffer: Uint16Array,
  outputMicroVoltBuffer: Uint32Array,
  sampleCount: number,
): number {
  return DRIVER.table('convertAdjustedToMicroVolts', handle).convertAdjustedToMicroVoltsFxn(
    handle,
    adcChannel,
    adjustedSampleBuffer,
    outputMicroVoltBuffer,
    sampleCount,
  );
}

// The driver's own function table.

function open(handle: ADCBuf_Handle, params?: Partial<ADCBuf_Params> | null): ADCBuf_Handle | null {
  const chosen = params
    ? { ...ADCBuf_Params_init(), blockingTimeout: 0, samplingFrequency: 0, ...params }
    : ADCBuf_Params_init();
  return DRIVER.open(handle, (kernel, { attributes }) =>
    AdcInstance.open(kernel, handle, chosen, attributes),
  );
}

function close(handle: ADCBuf_Handle): void {
  const instance = DRIVER.release(handle);
  instance?.close();
  instance?.log(1, 'closed');
}

function control(handle: ADCBuf_Handle, _cmd: number, _arg?: unknown): number {
  return DRIVER.use('control', handle) ? ADCBuf_STATUS_UNDEFINEDCMD : ADCBuf_STATUS_ERROR;
}

function convert(
  handle: ADCBuf_Handle,
  conversions: ADCBuf_Conversion | readonly ADCBuf_Conversion[],
  channelCount = 1,
): Promise<number> {
  const instance = DRIVER.use('convert', handle);
  if (!instance) return Promise.resolve(ADCBuf_STATUS_ERROR);
  if (instance.blocking) currentKernel().requireTask('ADCBuf_convert');
  const [conversion] = [conversions].flat();
  if (!conversion && channelCount === 1) throw new TypeError('ADCBuf_convert needs a conversion');
  return instance.convert(conversion, channelCount);
}

function convertCancel(handle: ADCBuf_Handle): number {
  return DRIVER.use('convertCancel', handle)?.cancel() ?? ADCBuf_STATUS_ERROR;
}

function getResolution(handle: ADCBuf_Handle): number {
  DRIVER.use('getResolution', handle);
  return adcBoard(currentKernel()).bits;
}

function adjustRawValues(
  handle: ADCBuf_Handle,
  sampleBuffer: Uint16Array,
  sampleCount: number,
  adcChannel: number,
): number {
  if (!DRIVER.use('adjustRawValues', handle) || !isChannel(adcChannel)) return ADCBuf_STATUS_ERROR;
  const kernel = currentKernel();
  const samples = elements('sampleBuffer', sampleBuffer, Uint16Array, sampleCount);
  const gain = readGainTrim(kernel);
  const highest = 2 ** adcBoard(kernel).bits - 1;
  for (let i = 0; i < sampleCount; i++)
    samples[i] = Math.min(highest, Math.round(samples[i] * gain));
  kernel.busy(sampleCount * ADJUST_CYCLES);
  return ADCBuf_STATUS_SUCCESS;
}

function convertAdjustedToMicroVolts(
  handle: ADCBuf_Handle,
  adcChannel: number,
  adjustedSampleBuffer: Uint16Array,
  outputMicroVoltBuffer: Uint32Array,
  sampleCount: number,
): number {
  const open = DRIVER.use('convertAdjustedToMicroVolts', handle);
  if (!open || !isChannel(adcChannel)) return ADCBuf_STATUS_ERROR;
  const kernel = currentKernel();
  const samples = elements('adjustedSampleBuffer', adjustedSampleBuffer, Uint16Array, sampleCount);
  const output = elements('outputMicroVoltBuffer', outputMicroVoltBuffer, Uint32Array, sampleCount);
  const { bits, referenceVolts } = adcBoard(kernel);
  const step = (referenceVolts * 1e6) / (2 ** bits - 1);
  for (let i = 0; i < sampleCount; i++) output[i] = Math.round(samples[i] * step);
  kernel.busy(sampleCount * MICROVOLT_CYCLES);
  return ADCBuf_STATUS_SUCCESS;
}

/** Any typed array's memory as `count` elements of the C type, as a cast would give. */
function elements<Elements>(
  field: string,
  view: ArrayBufferView,
  Type: {
    new (buffer: ArrayBuffer, offset: number, length: number): Elements;
    BYTES_PER_ELEMENT: number;
  },
  count: number,
): Elements {
  requireBuffer(field, view, count * Type.BYTES_PER_ELEMENT);
  return new Type(view.buffer as ArrayBuffer, view.byteOffset, count);
}
