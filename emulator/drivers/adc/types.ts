import type { Priorities } from '../config-table.js';

export const ADCBuf_CMD_RESERVED = 32;
export const ADCBuf_STATUS_RESERVED = -32;
export const ADCBuf_STATUS_SUCCESS = 0;
export const ADCBuf_STATUS_ERROR = -1;
export const ADCBuf_STATUS_UNDEFINEDCMD = -2;
export const ADCBuf_STATUS_UNSUPPORTED = -3;
/** Given to a continuous callback when samples were lost since the one before. */
export const ADCBufLPF3_STATUS_OVERFLOW = ADCBuf_STATUS_RESERVED - 1;

export const ADCBuf_RECURRENCE_MODE_ONE_SHOT = 0;
export const ADCBuf_RECURRENCE_MODE_CONTINUOUS = 1;
export type ADCBuf_Recurrence_Mode = 0 | 1;

export const ADCBuf_RETURN_MODE_BLOCKING = 0;
export const ADCBuf_RETURN_MODE_CALLBACK = 1;
export type ADCBuf_Return_Mode = 0 | 1;

export interface ADCBuf_Conversion {
  samplesRequestedCount: number;
  sampleBuffer: Uint16Array;
  /** Continuous conversions fill the two buffers in turn. */
  sampleBufferTwo?: Uint16Array | null;
  arg?: unknown;
  /** The analog input, 0 to 11, or 15 for a third of VDDS. */
  adcChannel?: number;
}

/** Runs in the ADC's Hwi, or inside `ADCBuf_convertCancel`. */
export type ADCBuf_Callback = (
  handle: ADCBuf_Handle,
  conversion: ADCBuf_Conversion,
  completedADCBuffer: Uint16Array,
  completedChannel: number,
  status: number,
) => void;

export interface ADCBuf_Params {
  /** In ticks of 1 µs. */
  blockingTimeout: number;
  /** In Hz. */
  samplingFrequency: number;
  returnMode: ADCBuf_Return_Mode;
  callbackFxn: ADCBuf_Callback | null;
  recurrenceMode: ADCBuf_Recurrence_Mode;
  custom: unknown;
}

export interface ADCBuf_FxnTable {
  closeFxn(handle: ADCBuf_Handle): void;
  controlFxn(handle: ADCBuf_Handle, cmd: number, arg?: unknown): number;
  initFxn(handle: ADCBuf_Handle): void;
  openFxn(handle: ADCBuf_Handle, params?: Partial<ADCBuf_Params> | null): ADCBuf_Handle | null;
  convertFxn(
    handle: ADCBuf_Handle,
    conversions: ADCBuf_Conversion | readonly ADCBuf_Conversion[],
    channelCount: number,
  ): Promise<number>;
  convertCancelFxn(handle: ADCBuf_Handle): number;
  getResolutionFxn(handle: ADCBuf_Handle): number;
  adjustRawValuesFxn(
    handle: ADCBuf_Handle,
    sampleBuffer: Uint16Array,
    sampleCount: number,
    adcChannel: number,
  ): number;
  convertAdjustedToMicroVoltsFxn(
    handle: ADCBuf_Handle,
    adcChannel: number,
    adjustedSampleBuffer: Uint16Array,
    outputMicroVoltBuffer: Uint32Array,
    sampleCount: number,
  ): number;
}

export interface ADCBuf_Config {
  readonly fxnTablePtr: Readonly<ADCBuf_FxnTable>;
  readonly object?: object;
  readonly hwAttrs?: Priorities;
}

export type ADCBuf_Handle = ADCBuf_Config;
