/** The MCU+ SDK's UART driver. */
import type { DiagnosticType } from '../../../bus/diagnostic-log.js';
import { DEFAULT_CHIP } from '../../../peripherals/chips/list.js';
import { SECOND } from '../../../scheduler/time.js';
import { CLOSE_WHILE_PENDING } from '../../kernel/diagnostics.js';
import { enterDriver } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Call } from '../../kernel/task.js';
import type { ConfigTable } from '../config-table.js';
import { Instances } from '../instances.js';
import { SystemP_FAILURE } from '../mcuplus-common.js';
import { UART_FIELD_LEFT_OUT } from './diagnostics.js';
import { type UartEngine, uartEngine } from './engine.js';
import { UART_BLOCKS } from './hardware.js';
import { Direction, type DirectionOwner } from './mcuplus-direction.js';
import { completeParams, guestServesInterrupt, refuseParams, toConfig } from './mcuplus-params.js';
import {
  type UART_Config,
  type UART_Handle,
  type UART_Object,
  type UART_Params,
  UART_Params_init,
  type UART_Transaction,
} from './mcuplus-types.js';

export * from './mcuplus-types.js';

/** TI's driver gives up on a flush after this long. */
const FLUSH_LIMIT = 3 * SECOND;

type Handle = UART_Handle | null | undefined;
type Transaction = UART_Transaction | null | undefined;

class Instance implements DirectionOwner {
  readonly inFlight = new Set<UART_Transaction>();
  readonly read: Direction;
  readonly write: Direction;

  constructor(
    readonly kernel: Kernel,
    readonly handle: UART_Handle,
    readonly engine: UartEngine,
    readonly prms: UART_Params,
  ) {
    this.read = new Direction(this, prms, 'read', engine.reader);
    this.write = new Direction(this, prms, 'write', engine.writer);
  }

  report(type: DiagnosticType, message: string, call: Call): void {
    const { kernel, engine } = this;
    kernel.calls.blame(engine.block, call);
    kernel.probe(engine.block).report(type, message);
  }
}

export const gUartConfig: readonly UART_Config[] = Object.freeze(
  UART_BLOCKS.map((block, index) =>
    Object.freeze({
      attrs: Object.freeze({
        baseAddr: DEFAULT_CHIP.base[block],
        inputClkFreq: DEFAULT_CHIP.clocks.peripheral,
      }),
      get object(): UART_Object {
        const instance = DRIVER.at(index);
        return {
          prms: instance?.prms ?? UART_Params_init(),
          isOpen: instance !== undefined,
          readTrans: instance?.read.pending ?? null,
          writeTrans: instance?.write.pending ?? null,
        };
      },
    }),
  ),
);
export const gUartConfigNum = gUartConfig.length;

const DRIVER = new Instances<Instance, UART_Handle>('UART', UART_BLOCKS, gUartConfig);

/** As in C, a null handle only fails. */
const use = (name: string, handle: Handle): Instance | undefined =>
  handle ? DRIVER.use(name, handle) : undefined;

/** A `table` of the guest's own takes the place of the driver's. */
export function UART_init(table?: ConfigTable<UART_Config>): void {
  DRIVER.init(table);
}

export function UART_deinit(): void {
  DRIVER.deinit();
}

export function UART_open(index: number, prms?: Partial<UART_Params> | null): UART_Handle | null {
  return DRIVER.open(index, (kernel, { handle, unit }) => {
    const engine = uartEngine(kernel, unit) as UartEngine;
    const params = completeParams(prms);
    const problem = engine.claimed ? `${engine.block} is in use` : refuseParams(params);
    if (problem !== undefined) return problem;
    if (prms && prms.dataLength === undefined) {
      const message =
        'the parameters have no dataLength, so frames have 5 bits; start from UART_Params_init()';
      kernel.probe(engine.block).report(UART_FIELD_LEFT_OUT, message);
    }
    engine.claimed = true;
    engine.enable(toConfig(params));
    return new Instance(kernel, handle, engine, params);
  });
}

/** Cancels what is pending, and then polls until the FIFO has been sent. */
export function UART_close(handle: Handle): void {
  const instance = handle && DRIVER.release(handle);
  if (!instance) return;
  const { kernel, engine } = instance;
  const pending = (['write', 'read'] as const).filter((verb) => instance[verb].pending);
  for (const verb of pending) {
    const message = `UART_close cancels a pending ${verb}; wait for it, or call UART_${verb}Cancel first`;
    kernel.probe(engine.block).report(CLOSE_WHILE_PENDING, message);
  }
  for (const verb of pending) instance[verb].channel.abort('cancelled');
  engine.spinUntilSent(FLUSH_LIMIT);
  engine.disable();
  engine.claimed = false;
}

function transfer(verb: 'read' | 'write', handle: Handle, trans: Transaction): Promise<number> {
  if (!handle || !trans) return Promise.resolve(SystemP_FAILURE);
  const { call, instance } = DRIVER.begin(verb, handle);
  return instance?.[verb].transfer(trans, call) ?? Promise.resolve(SystemP_FAILURE);
}

/** It may end with bytes still in the FIFO; `UART_flushTxFifo` waits for the rest. */
export function UART_write(handle: Handle, trans: Transaction): Promise<number> {
  return transfer('write', handle, trans);
}

export function UART_read(handle: Handle, trans: Transaction): Promise<number> {
  return transfer('read', handle, trans);
}

export function UART_writeCancel(handle: Handle, trans: Transaction): number {
  const instance = use('writeCancel', handle);
  return instance && trans ? instance.write.cancel(trans) : SystemP_FAILURE;
}

export function UART_readCancel(handle: Handle, trans: Transaction): number {
  const instance = use('readCancel', handle);
  return instance && trans ? instance.read.cancel(trans) : SystemP_FAILURE;
}

/** Waits until the last stop bit is out. In a callback it polls, and needs no await. */
export function UART_flushTxFifo(handle: Handle): Promise<unknown> {
  const instance = use('flushTxFifo', handle);
  if (instance?.kernel.context === 'task' && !guestServesInterrupt(instance.prms)) {
    return instance.engine.writer.drain(FLUSH_LIMIT);
  }
  instance?.engine.spinUntilSent(FLUSH_LIMIT);
  return Promise.resolve();
}

export function UART_getHandle(index: number): UART_Handle | null {
  enterDriver('UART_getHandle');
  return DRIVER.at(index)?.handle ?? null;
}

export function UART_getBaseAddr(handle: Handle): number {
  return use('getBaseAddr', handle)?.engine.hardware.base ?? 0;
}
