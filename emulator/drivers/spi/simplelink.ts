import { DEFAULT_CHIP } from '../../../peripherals/chips/list.js';
import { fillDefaults, ticksToDuration } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import { type ConfigTable, LEAST_URGENT } from '../config-table.js';
import { requirePin } from '../gpio/pins.js';
import { Instances, type Opening } from '../instances.js';
import { loadNumber } from '../pointer.js';
import { SPI_BLOCKS, SpiEngine } from './engine.js';
import { SpiInstance } from './simplelink-instance.js';
import * as api from './simplelink-types.js';

export * from './simplelink-types.js';

const FORMATS = [0, 1, 2, 3, 'ti', 'microwire'] as const;
/** GPIO_INVALID_INDEX. */
const NO_PIN = 0xff;

const FXN_TABLE = Object.freeze<api.SPI_FxnTable>({
  closeFxn: close,
  controlFxn: control,
  initFxn: () => DRIVER.init(),
  openFxn: (handle, params) =>
    DRIVER.open(handle, (kernel, opening) => create(kernel, opening, params ?? SPI_Params_init())),
  transferFxn: transfer,
  transferCancelFxn: transferCancel,
  serviceISRFxn: serviceISR,
});

export const SPI_config: readonly api.SPI_Config[] = Object.freeze(
  SPI_BLOCKS.map((block) =>
    Object.freeze({
      fxnTablePtr: FXN_TABLE,
      object: Object.freeze({}),
      hwAttrs: Object.freeze({
        baseAddr: DEFAULT_CHIP.base[block],
        intNum: DEFAULT_CHIP.exceptions[block],
        intPriority: LEAST_URGENT,
        swiPriority: 0,
      }),
    }),
  ),
);
export const SPI_count = SPI_config.length;

const DRIVER = new Instances<SpiInstance, api.SPI_Handle>('SPI', SPI_BLOCKS, SPI_config);

/** A `table` of the guest's own takes the place of the driver's. */
export function SPI_init(table?: ConfigTable<api.SPI_Config>): void {
  DRIVER.init(table);
}

export function SPI_Params_init(params?: Partial<api.SPI_Params> | null): api.SPI_Params {
  const defaults: api.SPI_Params = {
    transferMode: api.SPI_MODE_BLOCKING,
    transferTimeout: api.SPI_WAIT_FOREVER,
    transferCallbackFxn: null,
    mode: api.SPI_CONTROLLER,
    bitRate: 1_000_000,
    dataSize: 8,
    frameFormat: api.SPI_POL0_PHA0,
  };
  return fillDefaults(defaults, params);
}

export function SPI_open(
  index: number,
  params?: Partial<api.SPI_Params> | null,
): api.SPI_Handle | null {
  return DRIVER.dispatchOpen(index, params ?? SPI_Params_init());
}

export function SPI_close(handle: api.SPI_Handle): void {
  DRIVER.table('close', handle).closeFxn(handle);
}

/** In callback mode it starts at once and needs no await. */
export function SPI_transfer(
  handle: api.SPI_Handle,
  transaction: api.SPI_Transaction,
): Promise<boolean> {
  return DRIVER.table('transfer', handle).transferFxn(handle, transaction);
}

/** Calls back for every pending transaction before it returns. In blocking mode it does nothing. */
export function SPI_transferCancel(handle: api.SPI_Handle): void {
  DRIVER.table('transferCancel', handle).transferCancelFxn(handle);
}

export function SPI_serviceISR(handle: api.SPI_Handle): void {
  DRIVER.table('serviceISR', handle).serviceISRFxn(handle);
}

/** Where C takes a pointer to a pin, `arg` is the pin's number, `{ value }` or an array. */
export function SPI_control(handle: api.SPI_Handle, cmd: number, arg?: unknown): number {
  return DRIVER.table('control', handle).controlFxn(handle, cmd, arg);
}

// The driver's own function table.

function create(
  kernel: Kernel,
  { handle, unit, attributes }: Opening<api.SPI_Handle>,
  params: Partial<api.SPI_Params>,
): SpiInstance | string {
  const { transferMode = 0, transferTimeout = 0, transferCallbackFxn } = params;
  const { mode = 0, bitRate = 0, dataSize = 0, frameFormat = 0 } = params;
  const format = FORMATS[frameFormat] as (typeof FORMATS)[number] | undefined;
  const blocks = transferMode === api.SPI_MODE_BLOCKING;
  if (format === undefined) return `${frameFormat} is no frame format`;
  if (mode !== api.SPI_CONTROLLER && mode !== api.SPI_PERIPHERAL) return `${mode} is no role`;
  if (!blocks && transferMode !== api.SPI_MODE_CALLBACK)
    return `${transferMode} is no transfer mode`;
  if (!blocks && typeof transferCallbackFxn !== 'function') {
    return 'SPI_MODE_CALLBACK needs a transferCallbackFxn';
  }
  const controller = mode === api.SPI_CONTROLLER;
  const config = { controller, bitRate, bits: dataSize, format, hardwareSelect: true };
  const engine = SpiEngine.open(kernel, unit, config, attributes);
  if (typeof engine === 'string') return engine;
  const callback = blocks ? undefined : (transferCallbackFxn as api.SPI_CallbackFxn);
  return new SpiInstance(kernel, handle, engine, callback, ticksToDuration(transferTimeout));
}

function close(handle: api.SPI_Handle): void {
  DRIVER.release(handle)?.close();
}

function transfer(handle: api.SPI_Handle, transaction: api.SPI_Transaction): Promise<boolean> {
  const { call, instance } = DRIVER.begin('transfer', handle);
  if (!transaction) throw new TypeError('SPI_transfer needs a transaction');
  return instance?.transfer(transaction, call) ?? Promise.resolve(false);
}

function transferCancel(handle: api.SPI_Handle): void {
  DRIVER.use('transferCancel', handle)?.cancel();
}

function serviceISR(handle: api.SPI_Handle): void {
  DRIVER.use('serviceISR', handle)?.engine.service();
}

function control(handle: api.SPI_Handle, cmd: number, arg?: unknown): number {
  const engine = DRIVER.use('control', handle)?.engine;
  if (engine === undefined) return api.SPI_STATUS_ERROR;
  const status = (done: boolean): number => (done ? api.SPI_STATUS_SUCCESS : api.SPI_STATUS_ERROR);
  switch (cmd) {
    case api.SPILPF3DMA_CMD_RETURN_PARTIAL_ENABLE:
      return status(engine.endOnDeselect(true));
    case api.SPILPF3DMA_CMD_RETURN_PARTIAL_DISABLE:
      return status(engine.endOnDeselect(false));
    case api.SPILPF3DMA_CMD_SET_CSN_PIN:
      return status(moveSelect(engine, loadNumber(arg)));
    case api.SPILPF3DMA_CMD_CLEAR_CSN_PIN:
      return status(moveSelect(engine, NO_PIN));
    default:
      return api.SPI_STATUS_UNDEFINEDCMD;
  }
}

function moveSelect(engine: SpiEngine, pin: number | undefined): boolean {
  if (pin === undefined || engine.pending > 0) return false;
  if (pin !== NO_PIN) requirePin(engine.kernel, pin);
  engine.useSelectPin(pin === NO_PIN ? undefined : pin);
  return true;
}
