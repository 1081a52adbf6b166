/** The MCU+ SDK's I2C driver. */
import { DEFAULT_CHIP } from '../../../../peripherals/chips/list.js';
import { currentKernel } from '../../../kernel/current.js';
import { enterDriver, fillDefaults } from '../../../kernel/driver-support.js';
import { type ConfigTable, LEAST_URGENT } from '../../config-table.js';
import { Instances } from '../../instances.js';
import { SystemP_FAILURE, SystemP_SUCCESS, SystemP_TIMEOUT } from '../../mcuplus-common.js';
import { I2C_BLOCK } from '../block.js';
import { type Buffers, buffersOf, DualRole, type Outcome, prefixed } from '../dual-role.js';
import { NO_BYTES, viewOf } from '../request.js';
import { I2C_ROLE_LEFT_OUT } from './diagnostics.js';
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
  invalid: c.I2C_STS_ERR_INVALID_PARAM,
};

const HANDLE: c.I2C_Handle = Object.freeze({
  object: Object.freeze({}),
  hwAttrs: Object.freeze({
    baseAddr: DEFAULT_CHIP.base.i2c0,
    intNum: DEFAULT_CHIP.exceptions.i2c0,
    intPriority: LEAST_URGENT,
  }),
});

const DRIVER = new Instances<DualRole<c.I2C_CallbackFxn>, c.I2C_Handle>(
  'I2C',
  [I2C_BLOCK],
  [HANDLE],
);

const resultOf = (done: boolean | null | undefined): number =>
  done ? SystemP_SUCCESS : SystemP_FAILURE;

/** A `table` of the guest's own takes the place of the driver's. */
export function I2C_init(table?: ConfigTable<c.I2C_Config>): void {
  DRIVER.init(table);
}

export function I2C_deinit(): void {
  DRIVER.deinit();
}

export function I2C_Params_init(params?: Partial<c.I2C_Params> | null): c.I2C_Params {
  return fillDefaults<c.I2C_Params>(
    { transferMode: c.I2C_MODE_BLOCKING, transferCallbackFxn: null, bitRate: c.I2C_100KHZ },
    params,
  );
}

export function I2C_Transaction_init(transaction?: c.I2C_Transaction | null): c.I2C_Transaction {
  return fillDefaults<c.I2C_Transaction>(
    {
      writeBuf: null,
      writeCount: 0,
      readBuf: null,
      readCount: 0,
      targetAddress: 0,
      nextPtr: null,
      arg: null,
      timeout: c.I2C_WAIT_FOREVER,
      controllerMode: true,
      expandSA: false,
      memTxnEnable: false,
      memTransaction: null,
      status: c.I2C_STS_SUCCESS,
    },
    transaction,
  );
}

export function I2C_Memory_Transaction_init(
  memTransaction?: c.I2C_Mem_Transaction | null,
): c.I2C_Mem_Transaction {
  return fillDefaults<c.I2C_Mem_Transaction>(
    {
      memAddr: 0,
      memAddrSize: c.I2C_MEM_ADDR_SIZE_8_BITS,
      buffer: null,
      size: 0,
      memDataDir: c.I2C_MEM_TXN_DIR_INVALID,
    },
    memTransaction,
  );
}

export function I2C_open(idx: number, params?: Partial<c.I2C_Params> | null): c.I2C_Handle | null {
  return DRIVER.open(idx, (kernel, { attributes }) => DualRole.open(kernel, params, attributes));
}

export function I2C_close(handle: Handle): void {
  if (handle) DRIVER.release(handle)?.close();
}

export function I2C_getHandle(index: number): c.I2C_Handle | null {
  enterDriver('I2C_getHandle');
  return (DRIVER.at(index) && DRIVER.entry(index)) ?? null;
}

/** Gives a `SystemP_` code, and leaves the cause in `status`. Callback mode needs no await. */
export function I2C_transfer(
  handle: Handle,
  transaction: c.I2C_Transaction | null,
): Promise<number> {
  if (!handle) return Promise.resolve(SystemP_FAILURE);
  const { call, instance: open } = DRIVER.begin('transfer', handle);
  if (!open || !transaction) return Promise.resolve(SystemP_FAILURE);
  const report = (outcome: Outcome): void => {
    transaction.status = STATUS_CODES[outcome];
    open.callback?.(handle, transaction, transaction.status);
  };
  const inFlight = open.holds(transaction);
  const conclude = (outcome: Outcome): number => {
    if (outcome === 'invalid' && !inFlight) transaction.status = STATUS_CODES.invalid;
    return outcome === 'timeout' ? SystemP_TIMEOUT : resultOf(outcome === 'ok');
  };
  const address = transaction.targetAddress || transaction.slaveAddress || 0;
  if (!isController(transaction, address))
    return open.asTarget(transaction, report, call).then(conclude);
  const buffers = transaction.memTxnEnable
    ? memoryBuffers(transaction.memTransaction ?? {})
    : buffersOf(transaction);
  if (!buffers || buffers.write.length + buffers.read.length === 0) {
    return Promise.resolve(conclude('invalid'));
  }
  const request = { ...buffers, address, tenBit: transaction.expandSA, done: report };
  return open.asController(transaction, request, call).then(conclude);
}

function isController({ controllerMode }: c.I2C_Transaction, address: number): boolean {
  if (controllerMode !== undefined || address === 0) return Boolean(controllerMode);
  const message =
    'the transaction has no controllerMode, which in C makes it wait as a target; start from I2C_Transaction_init()';
  currentKernel().probe(I2C_BLOCK).report(I2C_ROLE_LEFT_OUT, message);
  return true;
}

function memoryBuffers(memory: c.I2C_Mem_Transaction): Buffers | undefined {
  const { memAddr = 0, memAddrSize, memDataDir, buffer, size } = memory;
  const wide = memAddrSize === c.I2C_MEM_ADDR_SIZE_16_BITS;
  if (!wide && memAddrSize !== c.I2C_MEM_ADDR_SIZE_8_BITS) return undefined;
  const head = wide ? [memAddr >> 8, memAddr] : [memAddr];
  const data = viewOf('memTransaction.buffer', buffer, size);
  if (memDataDir === c.I2C_MEM_TXN_DIR_TX) return { write: prefixed(head, data), read: NO_BYTES };
  if (memDataDir === c.I2C_MEM_TXN_DIR_RX) return { write: Uint8Array.from(head), read: data };
  return undefined;
}

/** Sends the address alone. It blocks in either mode. */
export function I2C_probe(handle: Handle, targetAddr: number): Promise<number> {
  const use = handle ? DRIVER.begin('probe', handle) : undefined;
  return (use?.instance?.probe(targetAddr, use.call) ?? Promise.resolve(false)).then(resultOf);
}

/** `busFrequency` is one of the constants, such as `I2C_400KHZ`. */
export function I2C_setBusFrequency(handle: Handle, busFrequency: number): number {
  return resultOf(handle && DRIVER.use('setBusFrequency', handle)?.setBitRate(busFrequency));
}

/** Frees SDA with clock pulses, whose edges are `i2cDelay` µs apart. */
export function I2C_recoverBus(handle: Handle, i2cDelay?: number): number {
  return resultOf(handle && DRIVER.use('recoverBus', handle)?.recover(i2cDelay));
}
