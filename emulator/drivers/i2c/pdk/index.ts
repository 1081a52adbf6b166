/** The I2C driver of the J721E PDK. */
import { DEFAULT_CHIP } from '../../../../peripherals/chips/list.js';
import { fillDefaults } from '../../../kernel/driver-support.js';
import { type ConfigTable, LEAST_URGENT } from '../../config-table.js';
import { Instances } from '../../instances.js';
import { loadNumber } from '../../pointer.js';
import { I2C_BLOCK } from '../block.js';
import { DualRole, type Outcome } from '../dual-role.js';
import { frameOf, parseCommand } from './smbus.js';
import * as c from './types.js';

export * from './types.js';

type Handle = c.I2C_Handle | null | undefined;

const STATUS_CODES: Record<Outcome, number> = {
  ok: c.I2C_STS_SUCCESS,
  restart: c.I2C_STS_RESTART,
  'address-nack': c.I2C_STS_ERR_NO_ACK,
  'data-nack': c.I2C_STS_ERR_NO_ACK,
  'arbitration-lost': c.I2C_STS_ERR_ARBITRATION_LOST,
  'bus-busy': c.I2C_STS_ERR_BUS_BUSY,
  timeout: c.I2C_STS_ERR_TIMEOUT,
  overflow: c.I2C_STS_ERR_ACCESS_ERROR,
  cancelled: c.I2C_STS_ERR,
  invalid: c.I2C_STS_ERR,
};

/** By open driver: the SMBus command that its transfers follow. */
const commands = new WeakMap<object, Required<c.I2C_TransactionCmd>>();

export const I2C_config: c.I2C_config_list = Object.freeze([
  Object.freeze({
    fxnTablePtr: Object.freeze<c.I2C_FxnTable>({
      closeFxn: (handle) => DRIVER.release(handle)?.close(),
      controlFxn: control,
      initFxn: () => DRIVER.init(),
      openFxn: (handle, params) =>
        DRIVER.open(handle, (kernel, { attributes }) => DualRole.open(kernel, params, attributes)),
      transferFxn: transfer,
    }),
    object: Object.freeze({}),
    hwAttrs: Object.freeze({
      baseAddr: DEFAULT_CHIP.base.i2c0,
      intNum: DEFAULT_CHIP.exceptions.i2c0,
      intPriority: LEAST_URGENT,
    }),
  }),
]);

const DRIVER = new Instances<DualRole<c.I2C_CallbackFxn>, c.I2C_Handle>(
  'I2C',
  [I2C_BLOCK],
  I2C_config,
);

/** A `table` of the guest's own takes the place of the driver's. */
export function I2C_init(table?: ConfigTable<c.I2C_Config>): void {
  DRIVER.init(table);
}

export function I2C_Params_init(params?: Partial<c.I2C_Params> | null): c.I2C_Params {
  return fillDefaults<c.I2C_Params>(
    {
      transferMode: c.I2C_MODE_BLOCKING,
      transferCallbackFxn: null,
      bitRate: c.I2C_100kHz,
      custom: null,
    },
    params,
  );
}

export function I2C_transactionInit(transaction?: c.I2C_Transaction | null): c.I2C_Transaction {
  return fillDefaults<c.I2C_Transaction>(
    {
      validParams: c.I2C_TRANS_VALID_PARAM_MASTER_MODE,
      writeBuf: null,
      writeCount: 0,
      readBuf: null,
      readCount: 0,
      slaveAddress: 0,
      arg: null,
      nextPtr: null,
      timeout: c.I2C_WAIT_FOREVER,
      rsWrToMstBuf: null,
      rsWrToMstCnt: 0,
      masterMode: true,
      expandSA: false,
    },
    transaction,
  );
}

export function I2C_open(idx: number, params?: Partial<c.I2C_Params> | null): c.I2C_Handle | null {
  return DRIVER.dispatchOpen(idx, params ?? I2C_Params_init());
}

export function I2C_close(handle: Handle): void {
  if (handle) DRIVER.table('close', handle).closeFxn(handle);
}

/** Gives an `I2C_STS_` code. In callback mode it starts at once and needs no await. */
export function I2C_transfer(
  handle: Handle,
  transaction: c.I2C_Transaction | null,
): Promise<number> {
  if (!handle) return Promise.resolve(c.I2C_STS_ERR);
  return DRIVER.table('transfer', handle).transferFxn(handle, transaction as c.I2C_Transaction);
}

function transfer(handle: c.I2C_Handle, transaction: c.I2C_Transaction | null): Promise<number> {
  const { call, instance: open } = DRIVER.begin('transfer', handle);
  if (!open || !transaction) return Promise.resolve(c.I2C_STS_ERR);
  const { validParams = ~0, masterMode = true, expandSA = false } = transaction;
  let status: number | undefined;
  const report = (code: number): void => {
    status = code;
    open.callback?.(handle, transaction, code);
  };
  const resultOf = (outcome: Outcome): number =>
    (open.callback ? undefined : status) ?? STATUS_CODES[outcome];
  if (validParams & c.I2C_TRANS_VALID_PARAM_MASTER_MODE && !masterMode) {
    return open
      .asTarget(transaction, (outcome) => report(STATUS_CODES[outcome]), call)
      .then(resultOf);
  }
  const frame = frameOf(transaction, commands.get(open));
  if (typeof frame === 'number') return Promise.resolve(frame);
  const address = transaction.slaveAddress || transaction.targetAddress || 0;
  // The PDK as shipped marks expandSA valid by default, so code for wide addresses omits the bit.
  const valid = (validParams & c.I2C_TRANS_VALID_PARAM_EXPAND_SA) !== 0 || address > 0x7f;
  const done = (outcome: Outcome): void =>
    report(outcome === 'ok' && frame.unpack ? frame.unpack() : STATUS_CODES[outcome]);
  const request = { ...frame, address, tenBit: expandSA && valid, done };
  return open.asController(transaction, request, call).then(resultOf);
}

/**
 * Gives an `I2C_STATUS_` code. Only `I2C_CMD_PROBE` blocks and needs await. Where C takes a pointer
 * to a number, `arg` is the number, `{ value }` or an array.
 */
export function I2C_control(
  handle: Handle,
  cmd: typeof c.I2C_CMD_PROBE,
  arg: unknown,
): Promise<number>;
export function I2C_control(
  handle: Handle,
  cmd:
    typeof c.I2C_CMD_SET_BUS_FREQUENCY | typeof c.I2C_CMD_RECOVER_BUS | typeof c.I2C_CMD_SMBUS_TYPE,
  arg?: unknown,
): number;
export function I2C_control(handle: Handle, cmd: number, arg?: unknown): number | Promise<number>;
export function I2C_control(handle: Handle, cmd: number, arg?: unknown): number | Promise<number> {
  return (handle ? DRIVER.table('control', handle).controlFxn : control)(
    handle as c.I2C_Handle,
    cmd,
    arg,
  );
}

function control(handle: Handle, cmd: number, arg?: unknown): number | Promise<number> {
  const use = handle ? DRIVER.begin('control', handle) : undefined;
  const open = use?.instance;
  const statusOf = (done: boolean): number => (done ? c.I2C_STATUS_SUCCESS : c.I2C_STATUS_ERROR);
  const value = loadNumber(arg);
  if (cmd === c.I2C_CMD_PROBE) {
    const found =
      open && value !== undefined ? open.probe(value, use.call) : Promise.resolve(false);
    return found.then(statusOf);
  }
  if (!open) return c.I2C_STATUS_ERROR;
  if (cmd === c.I2C_CMD_SET_BUS_FREQUENCY) return statusOf(open.setBitRate(value));
  if (cmd === c.I2C_CMD_RECOVER_BUS) return statusOf(open.recover(value));
  if (cmd !== c.I2C_CMD_SMBUS_TYPE) return c.I2C_STATUS_UNDEFINEDCMD;
  const command = parseCommand(arg);
  if (command) commands.set(open, command);
  return statusOf(command !== undefined);
}
