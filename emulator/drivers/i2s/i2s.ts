import { currentKernel } from '../../kernel/current.js';
import { fillDefaults } from '../../kernel/driver-support.js';
import { SoleInstance } from '../sole-instance.js';
import { i2sBoard } from './board.js';
import { BLOCK, Engine } from './engine.js';
import { workOutSettings } from './settings.js';
import {
  I2S_defaultParams,
  type I2S_Handle,
  type I2S_Params,
  type I2S_Transaction,
} from './types.js';

export * from './list.js';
export * from './types.js';

const HANDLE: I2S_Handle = Object.freeze({ index: 0 });
const DRIVER = new SoleInstance<Engine, I2S_Handle>('I2S', BLOCK, [HANDLE]);

function useFromTask(name: string, handle: I2S_Handle): Engine | undefined {
  currentKernel().requireTask(`I2S_${name}`);
  return DRIVER.use(name, handle);
}

export function I2S_init(): void {
  DRIVER.init();
}

export function I2S_Params_init(params?: Partial<I2S_Params> | null): I2S_Params {
  return fillDefaults({ ...I2S_defaultParams }, params);
}

/** Clears `transaction`, or makes a new one. Its place in a list stays as it is. */
export function I2S_Transaction_init<Buffer extends ArrayBufferView = ArrayBufferView>(
  transaction?: Partial<I2S_Transaction<Buffer>> | null,
): I2S_Transaction<Buffer> {
  const cleared = Object.assign(transaction ?? { next: null, prev: null }, {
    bufPtr: null,
    bufSize: 0,
    bytesTransferred: 0,
    untransferredBytes: 0,
    numberOfCompletions: 0,
    arg: null,
  });
  const queueElement = { value: cleared, configurable: true };
  return Object.defineProperty(cleared, 'queueElement', queueElement) as I2S_Transaction<Buffer>;
}

/** Gives null, with a diagnostic that says why, if it is taken or a parameter is invalid. */
export function I2S_open(index: number, params?: Partial<I2S_Params> | null): I2S_Handle | null {
  const fields = Object.keys(I2S_defaultParams) as (keyof I2S_Params)[];
  const given = params ?? I2S_defaultParams;
  const full = Object.fromEntries(
    fields.map((field) => [field, given[field] ?? 0]),
  ) as unknown as I2S_Params;
  return DRIVER.open(index, (kernel) => {
    const board = kernel.state(i2sBoard);
    const settings = workOutSettings(full, board.audioHz);
    return typeof settings === 'string'
      ? settings
      : new Engine(kernel, HANDLE, full, settings, board);
  });
}

/** Like `I2S_stopRead`, it polls until DMA is done, so it needs a task but no `await`. */
export function I2S_close(handle: I2S_Handle): void {
  currentKernel().requireTask('I2S_close');
  DRIVER.release(handle)?.close();
}

export function I2S_setReadQueueHead(
  handle: I2S_Handle,
  transaction: I2S_Transaction | null,
): void {
  const engine = DRIVER.use('setReadQueueHead', handle);
  if (engine) engine.read.head = transaction ?? null;
}

export function I2S_setWriteQueueHead(
  handle: I2S_Handle,
  transaction: I2S_Transaction | null,
): void {
  const engine = DRIVER.use('setWriteQueueHead', handle);
  if (engine) engine.write.head = transaction ?? null;
}

export function I2S_startClocks(handle: I2S_Handle): void {
  DRIVER.use('startClocks', handle)?.startClocks();
}

export function I2S_stopClocks(handle: I2S_Handle): void {
  useFromTask('stopClocks', handle)?.stopClocks();
}

export function I2S_startRead(handle: I2S_Handle): void {
  const engine = DRIVER.use('startRead', handle);
  engine?.start(engine.read, 'I2S_startRead');
}

export function I2S_startWrite(handle: I2S_Handle): void {
  const engine = DRIVER.use('startWrite', handle);
  engine?.start(engine.write, 'I2S_startWrite');
}

/** Polls until the buffers that DMA has been given are full. */
export function I2S_stopRead(handle: I2S_Handle): void {
  const engine = useFromTask('stopRead', handle);
  engine?.stop(engine.read);
}

/** Polls until the buffers that DMA has been given are sent. */
export function I2S_stopWrite(handle: I2S_Handle): void {
  const engine = useFromTask('stopWrite', handle);
  engine?.stop(engine.write);
}
