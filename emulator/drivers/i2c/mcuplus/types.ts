import type { OwnAddress, Transaction } from '../dual-role.js';

// A transaction's status. The values differ from the PDK's of the same names.
export const I2C_STS_SUCCESS = 0;
export const I2C_STS_ERR = -1;
export const I2C_STS_ERR_TIMEOUT = -2;
export const I2C_STS_ERR_INVALID_PARAM = -3;
export const I2C_STS_ERR_BUS_BUSY = -4;
export const I2C_STS_ERR_NO_ACK = -5;
export const I2C_STS_ERR_ARBITRATION_LOST = -6;
export const I2C_STS_ERR_ACCESS_ERROR = -7;
export const I2C_STS_RESTART = -8;

export const I2C_WAIT_FOREVER = 0xffff_ffff;

export const I2C_MODE_BLOCKING = 0;
export const I2C_MODE_CALLBACK = 1;

export const I2C_100KHZ = 0;
export const I2C_400KHZ = 1;
export const I2C_1P0MHZ = 2;
export const I2C_3P4MHZ = 3;

export const I2C_MEM_ADDR_SIZE_8_BITS = 1;
export const I2C_MEM_ADDR_SIZE_16_BITS = 2;

export const I2C_MEM_TXN_DIR_INVALID = 0;
export const I2C_MEM_TXN_DIR_TX = 1;
export const I2C_MEM_TXN_DIR_RX = 2;

export interface I2C_Mem_Transaction {
  /** Sent with its high byte first. */
  memAddr?: number;
  memAddrSize?: number;
  buffer?: ArrayBufferView | null;
  size?: number;
  memDataDir?: number;
}

export interface I2C_Transaction extends Transaction {
  targetAddress?: number;
  /** The same as `targetAddress`. */
  slaveAddress?: number;
  nextPtr?: unknown;
  arg?: unknown;
  /** False to answer as a target. The counts then come back as the bytes that moved. */
  controllerMode?: boolean;
  /** True for a 10-bit address. */
  expandSA?: boolean;
  /** True to use `memTransaction` in place of the buffers. */
  memTxnEnable?: boolean;
  memTransaction?: I2C_Mem_Transaction | null;
  /** An `I2C_STS_` code, written by the driver. */
  status?: number;
}

export type I2C_CallbackFxn = (
  handle: I2C_Handle,
  msg: I2C_Transaction,
  transferStatus: number,
) => void;

export interface I2C_Params extends OwnAddress {
  transferMode: number;
  transferCallbackFxn: I2C_CallbackFxn | null;
  bitRate: number;
}

export interface I2C_Config {
  readonly object: object;
  readonly hwAttrs: {
    readonly baseAddr: number;
    readonly intNum: number;
    readonly intPriority?: number;
  };
}

export type I2C_Handle = I2C_Config;
