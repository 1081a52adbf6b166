import { I2C } from '../../../../peripherals/i2c/block.js';
import { fillDefaults } from '../../../kernel/driver-support.js';
import type { Kernel } from '../../../kernel/kernel.js';
import { type ConfigTable, type Attributes } from '../../config-table.js';
import { Instances } from '../../instances.js';
import { I2C_BLOCK } from '../block.js';
import { viewOf } from '../request.js';
import { I2cTargetQueue } from '../target-queue.js';
import { HW_ATTRS, wiringOf } from './hw-attrs.js';
import type { I2CCC26XX_HWAttrsV1, I2CCC26XX_I2CPinCfg } from './i2c-types.js';

export const I2CSLAVE_CMD_RESERVED = 32;
export const I2CSLAVE_STATUS_RESERVED = -32;
export const I2CSLAVE_STATUS_SUCCESS = 0;
export const I2CSLAVE_STATUS_ERROR = -1;
export const I2CSLAVE_STATUS_UNDEFINEDCMD = -2;

export const I2CSLAVE_MODE_BLOCKING = 0;
export const I2CSLAVE_MODE_CALLBACK = 1;
export type I2CSlave_TransferMode = number;

// The states of TI's own driver, for code that names them.
export const I2CSLAVE_IDLE_MODE = 0;
export const I2CSLAVE_WRITE_MODE = 1;
export const I2CSLAVE_READ_MODE = 2;
export const I2CSLAVE_START_MODE = 3;
export const I2CSLAVE_ERROR = 0xff;
export type I2CSlave_Mode = number;

export type I2CSlave_CallbackFxn = (handle: I2CSlave_Handle, status: boolean) => void;

export interface I2CSlave_Params {
  transferMode: I2CSlave_TransferMode;
  transferCallbackFxn: I2CSlave_CallbackFxn | null;
  /** In C this is in the board file. Left out, it is the scenario's `chip.i2cSlaveAddress`. */
  slaveAddress?: number;
  custom: I2CCC26XX_I2CPinCfg | null;
}

export interface I2CSlave_FxnTable {
  closeFxn(handle: I2CSlave_Handle): void;
  controlFxn(handle: I2CSlave_Handle, cmd: number, arg?: unknown): number;
  initFxn(handle: I2CSlave_Handle): void;
  openFxn(handle: I2CSlave_Handle, params: Partial<I2CSlave_Params>): I2CSlave_Handle | null;
  readFxn(handle: I2CSlave_Handle, buffer: ArrayBufferView, size: number): Promise<boolean>;
  writeFxn(handle: I2CSlave_Handle, buffer: ArrayBufferView, size: number): Promise<boolean>;
}

export interface I2CSlave_Config {
  readonly fxnTablePtr: I2CSlave_FxnTable;
  readonly object: object;
  readonly hwAttrs: I2CCC26XX_HWAttrsV1;
}

export type I2CSlave_Handle = I2CSlave_Config;

interface Instance {
  readonly queue: I2cTargetQueue;
  /** Undefined in blocking mode. */
  readonly callback: I2CSlave_CallbackFxn | null | undefined;
}

function create(
  kernel: Kernel,
  params: Partial<I2CSlave_Params>,
  attributes: Attributes,
): Instance | string | undefined {
  const blocks = params.transferMode !== I2CSLAVE_MODE_CALLBACK;
  const callback = blocks ? undefined : params.transferCallbackFxn;
  if (!blocks && !callback) return 'I2CSLAVE_MODE_CALLBACK needs a transferCallbackFxn';
  const address = params.slaveAddress ?? kernel.hardware.optionsOf(I2C).i2cSlaveAddress;
  const queue = I2cTargetQueue.open(kernel, address, wiringOf(attributes, params.custom));
  return queue && { queue, callback };
}

function transferrer(direction: 'read' | 'write'): I2CSlave_FxnTable['readFxn'] {
  return (handle, buffer, size) => {
    const { kernel, call, instance } = DRIVER.begin(direction, handle);
    if (instance === undefined) return Promise.resolve(false);
    const { queue, callback } = instance;
    if (!callback) kernel.requireTask(call.name);
    const request = { [direction]: viewOf('buffer', buffer, size) };
    if (!callback) return queue.transfer(request).then((status) => status === 'ok');
    return Promise.resolve(
      queue.submit({ ...request, done: (status) => callback(handle, status === 'ok') }),
    );
  };
}

const FXN_TABLE = Object.freeze<I2CSlave_FxnTable>({
  closeFxn: (handle) => DRIVER.release(handle)?.queue.close(),
  controlFxn(handle) {
    DRIVER.use('control', handle);
    return I2CSLAVE_STATUS_UNDEFINEDCMD;
  },
  initFxn: () => DRIVER.init(),
  openFxn: (handle, params) =>
    DRIVER.open(handle, (kernel, { attributes }) => create(kernel, params ?? {}, attributes)),
  readFxn: transferrer('read'),
  writeFxn: transferrer('write'),
});

export const I2CSlave_config: readonly I2CSlave_Config[] = Object.freeze([
  Object.freeze({ fxnTablePtr: FXN_TABLE, object: Object.freeze({}), hwAttrs: HW_ATTRS }),
]);
export const I2CSlave_count = I2CSlave_config.length;

const DRIVER = new Instances<Instance, I2CSlave_Handle>('I2CSlave', [I2C_BLOCK], I2CSlave_config);

/** A `table` of the guest's own takes the place of the driver's. */
export function I2CSlave_init(table?: ConfigTable<I2CSlave_Config>): void {
  DRIVER.init(table);
}

export function I2CSlave_Params_init(params?: Partial<I2CSlave_Params> | null): I2CSlave_Params {
  return fillDefaults<I2CSlave_Params>(
    { transferMode: I2CSLAVE_MODE_BLOCKING, transferCallbackFxn: null, custom: null },
    params,
  );
}

export function I2CSlave_open(
  index: number,
  params?: Partial<I2CSlave_Params> | null,
): I2CSlave_Handle | null {
  return DRIVER.dispatchOpen(index, params ?? I2CSlave_Params_init());
}

export function I2CSlave_close(handle: I2CSlave_Handle): void {
  DRIVER.table('close', handle).closeFxn(handle);
}

export function I2CSlave_control(handle: I2CSlave_Handle, cmd: number, arg?: unknown): number {
  return DRIVER.table('control', handle).controlFxn(handle, cmd, arg);
}

/** Takes one write of the controller's. It fails if that was longer than `size`. */
export function I2CSlave_read(
  handle: I2CSlave_Handle,
  buffer: ArrayBufferView,
  size: number,
): Promise<boolean> {
  return DRIVER.table('read', handle).readFxn(handle, buffer, size);
}

/** Answers one read of the controller's, with 0xFF once `size` bytes have gone. */
export function I2CSlave_write(
  handle: I2CSlave_Handle,
  buffer: ArrayBufferView,
  size: number,
): Promise<boolean> {
  return DRIVER.table('write', handle).writeFxn(handle, buffer, size);
}
