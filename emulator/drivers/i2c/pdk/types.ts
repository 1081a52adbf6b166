import type { OwnAddress, RestartReply, Transaction } from '../dual-role.js';

export const I2C_CMD_PROBE = 0;
export const I2C_CMD_SET_BUS_FREQUENCY = 1;
export const I2C_CMD_RECOVER_BUS = 2;
export const I2C_CMD_SMBUS_TYPE = 3;
export const I2C_CMD_RESERVED = 32;

// What I2C_control gives.
export const I2C_STATUS_SUCCESS = 0;
export const I2C_STATUS_ERROR = -1;
export const I2C_STATUS_UNDEFINEDCMD = -2;
export const I2C_STATUS_RESERVED = -32;

// What I2C_transfer and its callback give. All but I2C_STS_ERR are truthy.
export const I2C_STS_RESTART = 2;
export const I2C_STS_SUCCESS = 1;
export const I2C_STS_ERR = 0;
export const I2C_STS_ERR_TIMEOUT = -1;
export const I2C_STS_ERR_BUS_BUSY = -2;
export const I2C_STS_ERR_NO_ACK = -3;
export const I2C_STS_ERR_ARBITRATION_LOST = -4;
export const I2C_STS_ERR_ACCESS_ERROR = -5;
export const I2C_STS_ERR_COMMAND_FAILURE = -6;
export const I2C_STS_ERR_INVALID_COMMAND = -7;

export const I2C_TRANS_VALID_PARAM_MASTER_MODE = 1;
export const I2C_TRANS_VALID_PARAM_EXPAND_SA = 2;

export const I2C_WAIT_FOREVER = 0xffff_ffff;
export const I2C_MAX_CONFIG_CNT = 14;

export const I2C_MODE_BLOCKING = 0;
export const I2C_MODE_CALLBACK = 1;
export type I2C_TransferMode = number;

export const I2C_100kHz = 0;
export const I2C_400kHz = 1;
export const I2C_1P0Mhz = 2;
export const I2C_3P4Mhz = 3;
export type I2C_BitRate = number;

export const STANDARD_I2C_CMD = 0;
export const SMBUS_QUICK_CMD = 2;
export const SMBUS_SEND_BYTE_CMD = 3;
export const SMBUS_RECEIVE_BYTE_CMD = 4;
export const SMBUS_WRITE_BYTE_CMD = 5;
export const SMBUS_READ_BYTE_CMD = 6;
export const SMBUS_WRITE_WORD_CMD = 7;
export const SMBUS_READ_WORD_CMD = 8;
export const SMBUS_BLOCK_WRITE_CMD = 9;
export const SMBUS_BLOCK_READ_CMD = 10;
export type I2C_TransferCmd = number;

/** The argument of `I2C_CMD_SMBUS_TYPE`. */
export interface I2C_TransactionCmd {
  transferCmd: I2C_TransferCmd;
  cmdCode?: number;
}

export interface I2C_Transaction extends Transaction, RestartReply {
  /** Which of `masterMode` and `expandSA` count. Left out, both do. */
  validParams?: number;
  slaveAddress?: number;
  /** The same as `slaveAddress`. */
  targetAddress?: number;
  arg?: unknown;
  nextPtr?: unknown;
  /** False to answer as a target. The counts then come back as the bytes that moved. */
  masterMode?: boolean;
  /** True for a 10-bit address. */
  expandSA?: boolean;
}

export type I2C_CallbackFxn = (
  handle: I2C_Handle,
  msg: I2C_Transaction,
  transferStatus: number,
) => void;

export interface I2C_Params extends OwnAddress {
  transferMode: I2C_TransferMode;
  transferCallbackFxn: I2C_CallbackFxn | null;
  bitRate: I2C_BitRate;
  custom: unknown;
}

export type I2C_CloseFxn = (handle: I2C_Handle) => void;
export type I2C_ControlFxn = (
  handle: I2C_Handle,
  cmd: number,
  arg?: unknown,
) => number | Promise<number>;
export type I2C_InitFxn = (handle: I2C_Handle) => void;
export type I2C_OpenFxn = (
  handle: I2C_Handle,
  params?: Partial<I2C_Params> | null,
) => I2C_Handle | null;
export type I2C_TransferFxn = (handle: I2C_Handle, transaction: I2C_Transaction) => Promise<number>;

export interface I2C_FxnTable {
  readonly closeFxn: I2C_CloseFxn;
  readonly controlFxn: I2C_ControlFxn;
  readonly initFxn: I2C_InitFxn;
  readonly openFxn: I2C_OpenFxn;
  readonly transferFxn: I2C_TransferFxn;
}

export interface I2C_Config {
  readonly fxnTablePtr: I2C_FxnTable;
  readonly object: object;
  readonly hwAttrs: {
    readonly baseAddr: number;
    readonly intNum: number;
    readonly intPriority?: number;
  };
}

export type I2C_Handle = I2C_Config;
export type I2C_config_list = readonly I2C_Config[];
