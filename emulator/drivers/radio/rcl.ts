import { RADIO_REGISTERS, RADIO_TICK } from '../../../peripherals/radio/registers.js';
import { MS, US } from '../../../scheduler/time.js';
import { COSTS } from '../../kernel/costs.js';
import { currentKernel } from '../../kernel/current.js';
import {
  CLOSE_WHILE_PENDING,
  DRIVER_HANDLE_CLOSED,
  DRIVER_NOT_INITIALISED,
  DRIVER_OPEN_REFUSED,
} from '../../kernel/diagnostics.js';
import { enterDriver } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import { complete, type LRF_Config, type RCL_CmdGenericTx } from './command.js';
import { CommandQueue } from './command-queue.js';
import { RCL_CommandStatus_Error_Setup, RCL_StopType_Hard } from './constants.js';
import type { Setup } from './transmitter.js';
import { constantPower, LEVEL, readTable, type TxPowerTable } from './tx-power.js';

export {
  type LRF_Config,
  type RCL_Buffer_TxBuffer,
  type RCL_Callback,
  type RCL_CmdGenericTx,
  RCL_CmdGenericTx_DefaultRuntime,
  RCL_CmdGenericTx_DefaultRuntime as RCL_CmdGenericTx_Default,
  type RCL_Command,
} from './command.js';
export * from './constants.js';
export {
  LRF_EventNone,
  LRF_EventOpDone,
  type LRF_Events,
  RCL_EventCmdStarted,
  RCL_EventLastCmdDone,
  RCL_EventNone,
  type RCL_Events,
  RCL_EventStartRejected,
  RCL_EventTxBufferFinished,
} from './events.js';
export {
  RCL_TxBuffer_get,
  RCL_TxBuffer_head,
  RCL_TxBuffer_init,
  RCL_TxBuffer_len,
  RCL_TxBuffer_len_u32,
  RCL_TxBuffer_put,
} from './tx-buffer.js';
export type {
  TxPower as RCL_Command_TxPower,
  TxPowerEntry as LRF_TxPowerTable_Entry,
  TxPowerTable as LRF_TxPowerTable,
} from './tx-power.js';

export const LRF_TxPower_Use_Min = constantPower(LEVEL.min);
export const LRF_TxPower_Use_Max = constantPower(LEVEL.max);
export const LRF_TxPower_Use_Raw = constantPower(LEVEL.raw);
export const LRF_TxPower_None = constantPower(LEVEL.none);

/** Stands for the setup that SysConfig would generate. The power table is Tickwire's own. */
export const LRF_configGfsk500Kbps: Readonly<Required<LRF_Config>> = Object.freeze({
  txPowerTable: Object.freeze([-20, -16, -12, -8, -4, 0, 2, 4, 6, 8, 10]),
  bitRate: 500_000,
  preambleBytes: 4,
  syncWordBytes: 4,
  crcBytes: 2,
});

/** Any object: the driver keeps nothing in it. */
export type RCL_Client = object;
export type RCL_Handle = RCL_Client;

interface Driver {
  initialised: boolean;
  readonly queue: CommandQueue;
  readonly clients: Map<RCL_Handle, Setup>;
}

const createDriver = (kernel: Kernel): Driver => ({
  initialised: false,
  queue: new CommandQueue(kernel),
  clients: new Map(),
});

function setupOf(kernel: Kernel, handle: RCL_Handle, call: string): Setup | undefined {
  const setup = kernel.state(createDriver).clients.get(handle);
  if (!setup) {
    const message = `${call} was given a handle that is not open; call RCL_open first`;
    kernel.probe('radio').report(DRIVER_HANDLE_CLOSED, message, call);
  }
  return setup;
}

export function RCL_init(): void {
  enterDriver('RCL_init', 'radio').state(createDriver).initialised = true;
}

/** What the setup leaves out is as in `LRF_configGfsk500Kbps`. A bare power table will do. */
export function RCL_open(
  client?: RCL_Client | null,
  lrfConfig?: LRF_Config | TxPowerTable | null,
): RCL_Handle | null {
  const kernel = enterDriver('RCL_open', 'radio');
  const { initialised, clients } = kernel.state(createDriver);
  const probe = kernel.probe('radio');
  if (!initialised) probe.report(DRIVER_NOT_INITIALISED, 'call RCL_init before RCL_open');
  const isTable = lrfConfig && ('powerTable' in lrfConfig || 'length' in lrfConfig);
  const config = isTable ? { txPowerTable: lrfConfig } : lrfConfig;
  const { txPowerTable, ...format } = { ...LRF_configGfsk500Kbps, ...config };
  const { BPS } = RADIO_REGISTERS.RATE.fields;
  if (!(format.bitRate >= 1 && format.bitRate <= BPS.mask)) {
    const message = `bitRate is ${format.bitRate}; give a rate from 1 to ${BPS.mask} bits per second`;
    probe.report(DRIVER_OPEN_REFUSED, message);
    return null;
  }
  const handle = client ?? {};
  clients.set(handle, { ...format, powers: readTable(txPowerTable) });
  return handle;
}

export function RCL_close(handle: RCL_Handle): void {
  const kernel = enterDriver('RCL_close', 'radio');
  const { queue, clients } = kernel.state(createDriver);
  const setup = setupOf(kernel, handle, 'RCL_close');
  clients.delete(handle);
  const pending = setup ? queue.pending(setup) : [];
  if (pending.length === 0) return;
  const message = 'RCL_close stops a pending command; call RCL_Command_pend first';
  kernel.probe('radio').report(CLOSE_WHILE_PENDING, message);
  for (const cmd of pending.reverse()) queue.stop(cmd, RCL_StopType_Hard);
}

/** Returns the command's status. It never blocks, so a callback may call it. */
export function RCL_Command_submit(handle: RCL_Handle, cmd: RCL_CmdGenericTx): number {
  const kernel = currentKernel();
  const call = kernel.enter('RCL_Command_submit', 'radio');
  const setup = setupOf(kernel, handle, call.name);
  complete(cmd);
  if (!setup) return (cmd.common.status = RCL_CommandStatus_Error_Setup);
  return kernel.state(createDriver).queue.submit(cmd, setup, call);
}

/** Blocks until the command has ended, and gives its status. */
export function RCL_Command_pend(cmd: RCL_CmdGenericTx): Promise<number> {
  currentKernel().requireTask('RCL_Command_pend');
  return enterDriver('RCL_Command_pend').state(createDriver).queue.pend(cmd);
}

export function RCL_Command_stop(cmd: RCL_CmdGenericTx, stopType: number): number {
  enterDriver('RCL_Command_stop', 'radio').state(createDriver).queue.stop(cmd, stopType);
  return cmd.common.status;
}

/** Sets what `LRF_TxPower_Use_Raw` stands for. */
export function RCL_Command_setRawTxPower(value: number, temperatureCoefficient: number): void {
  const { transmitter } = enterDriver('RCL_Command_setRawTxPower').state(createDriver).queue;
  transmitter.rawPower = { level: LEVEL.raw, value, tempCoeff: temperatureCoefficient };
}

/** In ticks of 250 ns. It wraps at 32 bits. */
export function RCL_Scheduler_getCurrentTime(): number {
  const kernel = currentKernel();
  kernel.charge(COSTS.busAccess);
  return Math.floor((kernel.now - kernel.hardware.resets.bootedAt) / RADIO_TICK) >>> 0;
}

export const RCL_SCHEDULER_SYSTIM_US = (us: number): number => ((us * US) / RADIO_TICK) >>> 0;
export const RCL_SCHEDULER_SYSTIM_MS = (ms: number): number => ((ms * MS) / RADIO_TICK) >>> 0;
