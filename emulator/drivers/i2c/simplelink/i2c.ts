import { fillDefaults, ticksToDuration } from '../../../kernel/driver-support.js';
import type { Kernel } from '../../../kernel/kernel.js';
import { type ConfigTable, type Attributes } from '../../config-table.js';
import { Instances } from '../../instances.js';
import { STANDARD_BIT_RATES } from '../bit-rate.js';
import { I2C_BLOCK } from '../block.js';
import { I2cController } from '../controller.js';
import { I2C_TRANSACTION_EMPTY } from '../diagnostics.js';
import { type I2cRequest, type I2cStatus, viewOf } from '../request.js';
import { HW_ATTRS, wiringOf } from './hw-attrs.js';
import * as api from './i2c-types.js';
import type {
  I2C_Config,
  I2C_FxnTable,
  I2C_Handle,
  I2C_Params,
  I2C_Transaction,
} from './i2c-types.js';

// The states of TI's own driver, for code that names them.
export const I2CCC26XX_IDLE_MODE = 0;
export const I2CCC26XX_WRITE_MODE = 1;
export const I2CCC26XX_READ_MODE = 2;
export const I2CCC26XX_BUSBUSY_MODE = 3;
export const I2CCC26XX_ERROR = 0xff;

const STATUS_CODES: Record<I2cStatus, number> = {
  ok: api.I2C_STATUS_SUCCESS,
  'address-nack': api.I2C_STATUS_ADDR_NACK,
  'data-nack': api.I2C_STATUS_DATA_NACK,
  'arbitration-lost': api.I2C_STATUS_ARB_LOST,
  'bus-busy': api.I2C_STATUS_BUS_BUSY,
  timeout: api.I2C_STATUS_TIMEOUT,
  cancelled: api.I2C_STATUS_CANCEL,
  invalid: api.I2C_STATUS_INVALID_TRANS,
};

interface Instance {
  readonly engine: I2cController;
  /** Undefined in blocking mode. */
  readonly callback: api.I2C_CallbackFxn | undefined;
  tenBit: boolean;
}

function create(
  kernel: Kernel,
  params: Partial<I2C_Params>,
  attributes: Attributes,
): Instance | string | undefined {
  const blocks = params.transferMode !== api.I2C_MODE_CALLBACK;
  const callback = blocks ? undefined : (params.transferCallbackFxn ?? undefined);
  if (!blocks && !callback) return 'I2C_MODE_CALLBACK needs a transferCallbackFxn';
  const hz = STANDARD_BIT_RATES[params.bitRate ?? api.I2C_100kHz];
  const engine = I2cController.open(kernel, hz, wiringOf(attributes, params.custom));
  return engine && { engine, callback, tenBit: params.addressMode === api.I2C_ADDRESS_MODE_10_BIT };
}

/** In blocking mode there is nothing that it applies to. */
function cancel(handle: I2C_Handle): void {
  const instance = DRIVER.use('cancel', handle);
  if (instance?.callback) instance.engine.cancel();
}

function transfer(
  handle: I2C_Handle,
  transaction: I2C_Transaction,
  timeout?: number,
): Promise<number> {
  const name = timeout === undefined ? 'transfer' : 'transferTimeout';
  const { kernel, call, instance } = DRIVER.begin(name, handle);
  if (!transaction) throw new TypeError(`${call.name} needs a transaction`);
  const write = viewOf('writeBuf', transaction.writeBuf, transaction.writeCount);
  const read = viewOf('readBuf', transaction.readBuf, transaction.readCount);
  const empty = write.length + read.length === 0;
  if (instance && empty) {
    const message = `${call.name} fails, since writeCount and readCount are both 0; set at least one`;
    kernel.probe(I2C_BLOCK).report(I2C_TRANSACTION_EMPTY, message);
  }
  // In callback mode a failure is told to the callback, in its turn.
  if (instance === undefined || (empty && !instance.callback)) {
    transaction.status = api.I2C_STATUS_INVALID_TRANS;
    return Promise.resolve(api.I2C_STATUS_ERROR);
  }
  const { engine, callback, tenBit } = instance;
  const request: I2cRequest = {
    address: transaction.slaveAddress || transaction.targetAddress || 0,
    tenBit,
    write,
    read,
    void: empty,
    timeout: callback || timeout === undefined ? Infinity : ticksToDuration(timeout),
    transaction,
    onStart: () => (transaction.status = api.I2C_STATUS_INCOMPLETE),
    done(status) {
      transaction.status = STATUS_CODES[status];
      callback?.(handle, transaction, status === 'ok');
    },
  };
  if (!engine.holds(transaction)) transaction.status = api.I2C_STATUS_QUEUED;
  if (!callback) return engine.transfer(request, call).then(resultOf);
  return Promise.resolve(resultOf(engine.submit(request, call) ? 'ok' : 'invalid'));
}

function resultOf(status: I2cStatus): number {
  return status === 'ok' || status === 'timeout' ? STATUS_CODES[status] : api.I2C_STATUS_ERROR;
}

export const I2CCC26XX_fxnTable: I2C_FxnTable = Object.freeze<I2C_FxnTable>({
  cancelFxn: cancel,
  closeFxn: (handle) => DRIVER.release(handle)?.engine.close(),
  controlFxn(handle) {
    DRIVER.use('control', handle);
    return api.I2C_STATUS_UNDEFINEDCMD;
  },
  initFxn: () => DRIVER.init(),
  openFxn: (handle, params) =>
    DRIVER.open(handle, (kernel, { attributes }) => create(kernel, params ?? {}, attributes)),
  transferFxn: transfer,
});

export const I2C_config: readonly I2C_Config[] = Object.freeze([
  Object.freeze({ fxnTablePtr: I2CCC26XX_fxnTable, object: Object.freeze({}), hwAttrs: HW_ATTRS }),
]);
export const I2C_count = I2C_config.length;

const DRIVER = new Instances<Instance, I2C_Handle>('I2C', [I2C_BLOCK], I2C_config);

/** A `table` of the guest's own takes the place of the driver's. */
export function I2C_init(table?: ConfigTable<I2C_Config>): void {
  DRIVER.init(table);
}

export function I2C_Params_init(params?: Partial<I2C_Params> | null): I2C_Params {
  return fillDefaults<I2C_Params>(
    {
      transferMode: api.I2C_MODE_BLOCKING,
      transferCallbackFxn: null,
      bitRate: api.I2C_100kHz,
      addressMode: api.I2C_ADDRESS_MODE_7_BIT,
      custom: null,
    },
    params,
  );
}

export function I2C_open(index: number, params?: Partial<I2C_Params> | null): I2C_Handle | null {
  return DRIVER.dispatchOpen(index, params ?? I2C_Params_init());
}

export function I2C_close(handle: I2C_Handle): void {
  DRIVER.table('close', handle).closeFxn(handle);
}

export function I2C_cancel(handle: I2C_Handle): void {
  DRIVER.table('cancel', handle).cancelFxn(handle);
}

export function I2C_control(handle: I2C_Handle, cmd: number, arg?: unknown): number {
  return DRIVER.table('control', handle).controlFxn(handle, cmd, arg);
}

export function I2C_setAddressMode(handle: I2C_Handle, addressMode: api.I2C_AddressMode): void {
  const instance = DRIVER.use('setAddressMode', handle);
  if (instance) instance.tenBit = addressMode === api.I2C_ADDRESS_MODE_10_BIT;
}

const succeeded = (result: number): boolean => result === api.I2C_STATUS_SUCCESS;

export function I2C_transfer(handle: I2C_Handle, transaction: I2C_Transaction): Promise<boolean> {
  return DRIVER.table('transfer', handle).transferFxn(handle, transaction).then(succeeded);
}

/** `timeout` is in system ticks of 1 µs, and applies in blocking mode only. */
export function I2C_transferTimeout(
  handle: I2C_Handle,
  transaction: I2C_Transaction,
  timeout: number,
): Promise<number> {
  return DRIVER.table('transferTimeout', handle).transferFxn(handle, transaction, timeout);
}
