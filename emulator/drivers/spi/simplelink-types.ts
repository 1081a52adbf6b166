import type { Priorities } from '../config-table.js';

export const SPI_CMD_RESERVED = 32;
export const SPI_STATUS_RESERVED = -32;
export const SPI_STATUS_SUCCESS = 0;
export const SPI_STATUS_ERROR = -1;
export const SPI_STATUS_UNDEFINEDCMD = -2;
export const SPI_WAIT_FOREVER = 0xffff_ffff;

export const SPI_TRANSFER_COMPLETED = 0;
export const SPI_TRANSFER_STARTED = 1;
export const SPI_TRANSFER_CANCELED = 2;
export const SPI_TRANSFER_FAILED = 3;
export const SPI_TRANSFER_CSN_DEASSERT = 4;
export const SPI_TRANSFER_QUEUED = 6;

export const SPI_CONTROLLER = 0;
export const SPI_PERIPHERAL = 1;
export const SPI_MASTER = SPI_CONTROLLER;
export const SPI_SLAVE = SPI_PERIPHERAL;

export const SPI_POL0_PHA0 = 0;
export const SPI_POL0_PHA1 = 1;
export const SPI_POL1_PHA0 = 2;
export const SPI_POL1_PHA1 = 3;
export const SPI_TI = 4;
export const SPI_MW = 5;

export const SPI_MODE_BLOCKING = 0;
export const SPI_MODE_CALLBACK = 1;

// The commands of SPI_control, by today's names and by those of the CC26xx driver.
export const SPILPF3DMA_CMD_RETURN_PARTIAL_ENABLE = SPI_CMD_RESERVED + 0;
export const SPILPF3DMA_CMD_RETURN_PARTIAL_DISABLE = SPI_CMD_RESERVED + 1;
export const SPILPF3DMA_CMD_SET_CSN_PIN = SPI_CMD_RESERVED + 2;
export const SPILPF3DMA_CMD_CLEAR_CSN_PIN = SPI_CMD_RESERVED + 3;
export const SPILPF3DMA_RETURN_PARTIAL_ENABLE = SPILPF3DMA_CMD_RETURN_PARTIAL_ENABLE;
export const SPILPF3DMA_RETURN_PARTIAL_DISABLE = SPILPF3DMA_CMD_RETURN_PARTIAL_DISABLE;
export const SPILPF3DMA_SET_CSN_PIN = SPILPF3DMA_CMD_SET_CSN_PIN;
export const SPICC26XXDMA_CMD_RETURN_PARTIAL_ENABLE = SPILPF3DMA_CMD_RETURN_PARTIAL_ENABLE;
export const SPICC26XXDMA_CMD_RETURN_PARTIAL_DISABLE = SPILPF3DMA_CMD_RETURN_PARTIAL_DISABLE;
export const SPICC26XXDMA_CMD_SET_CSN_PIN = SPILPF3DMA_CMD_SET_CSN_PIN;
export const SPICC26XXDMA_RETURN_PARTIAL_ENABLE = SPILPF3DMA_CMD_RETURN_PARTIAL_ENABLE;
export const SPICC26XXDMA_RETURN_PARTIAL_DISABLE = SPILPF3DMA_CMD_RETURN_PARTIAL_DISABLE;
export const SPICC26XXDMA_SET_CSN_PIN = SPILPF3DMA_CMD_SET_CSN_PIN;

export type SPI_Status = number;
export type SPI_Mode = number;
export type SPI_FrameFormat = number;
export type SPI_TransferMode = number;

export interface SPI_Transaction {
  /** In frames. Afterwards, how many were transferred. */
  count?: number;
  /** A frame of 9 bits or more takes two bytes. Without a buffer the default word is sent. */
  txBuf?: ArrayBufferView | null;
  /** Without a buffer, what comes in is thrown away. */
  rxBuf?: ArrayBufferView | null;
  arg?: unknown;
  status?: SPI_Status;
}

export type SPI_CallbackFxn = (handle: SPI_Handle, transaction: SPI_Transaction) => void;

export interface SPI_Params {
  transferMode: SPI_TransferMode;
  /** In ticks of 1 µs. Only a blocking transfer has one. */
  transferTimeout: number;
  transferCallbackFxn: SPI_CallbackFxn | null;
  mode: SPI_Mode;
  bitRate: number;
  dataSize: number;
  frameFormat: SPI_FrameFormat;
  custom?: unknown;
}

export type SPI_CloseFxn = (handle: SPI_Handle) => void;
export type SPI_ControlFxn = (handle: SPI_Handle, cmd: number, arg?: unknown) => number;
export type SPI_InitFxn = (handle: SPI_Handle) => void;
export type SPI_OpenFxn = (
  handle: SPI_Handle,
  params?: Partial<SPI_Params> | null,
) => SPI_Handle | null;
export type SPI_ServiceISRFxn = (handle: SPI_Handle) => void;
export type SPI_TransferFxn = (
  handle: SPI_Handle,
  transaction: SPI_Transaction,
) => Promise<boolean>;
export type SPI_TransferCancelFxn = (handle: SPI_Handle) => void;

export interface SPI_FxnTable {
  readonly closeFxn: SPI_CloseFxn;
  readonly controlFxn: SPI_ControlFxn;
  readonly initFxn: SPI_InitFxn;
  readonly openFxn: SPI_OpenFxn;
  readonly transferFxn: SPI_TransferFxn;
  readonly transferCancelFxn: SPI_TransferCancelFxn;
  readonly serviceISRFxn: SPI_ServiceISRFxn;
}

export interface SPI_Config {
  readonly fxnTablePtr: SPI_FxnTable;
  /** Opaque: the state itself is kept for each board. */
  readonly object: object;
  readonly hwAttrs: { readonly baseAddr: number; readonly intNum: number } & Priorities;
}

export type SPI_Handle = SPI_Config;
