import {
  CKMD_REGISTERS,
  SLOW_CLOCK,
  WATCHDOG_KEY,
} from '../../../peripherals/power/ckmd-registers.js';
import { enterDriver, fillDefaults } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import { Instances } from '../instances.js';

const { CNT, LOCK, TEST } = CKMD_REGISTERS;

export const CONFIG_WATCHDOG_0 = 0;
export const Watchdog_STATUS_SUCCESS = 0;
export const Watchdog_STATUS_ERROR = -1;
export const Watchdog_DEBUG_STALL_ON = 0;
export const Watchdog_DEBUG_STALL_OFF = 1;
export const Watchdog_RESET_OFF = 0;
export const Watchdog_RESET_ON = 1;

/** As on the chip, `callbackFxn` and `resetMode` change nothing: a bite is always a reset. */
export interface Watchdog_Params {
  callbackFxn: ((handle: Watchdog_Handle) => void) | null;
  resetMode: number;
  debugStallMode: number;
  custom: unknown;
}

export type Watchdog_Handle = Readonly<{ index: number }>;

const HANDLE: Watchdog_Handle = Object.freeze({ index: CONFIG_WATCHDOG_0 });
const DRIVER = new Instances<{ ticks: number }, Watchdog_Handle>('Watchdog', ['ckmd'], [HANDLE]);
/** One second, as SysConfig has it. */
const FIRST_RELOAD = SLOW_CLOCK.hz;

function writeUnlocked(kernel: Kernel, { offset }: { offset: number }, value: number): void {
  const { ckmd } = kernel.chip.base;
  const key = kernel.disableInterrupts();
  kernel.write32(ckmd + LOCK.offset, WATCHDOG_KEY);
  kernel.write32(ckmd + offset, value);
  kernel.restoreInterrupts(key);
}

export function Watchdog_init(): void {
  DRIVER.init();
}

export function Watchdog_Params_init(params?: Partial<Watchdog_Params> | null): Watchdog_Params {
  const defaults: Watchdog_Params = {
    callbackFxn: null,
    resetMode: Watchdog_RESET_ON,
    debugStallMode: Watchdog_DEBUG_STALL_ON,
    custom: null,
  };
  return fillDefaults(defaults, params);
}

/** Starts the watchdog, with one second to go. Nothing but a reset stops it. */
export function Watchdog_open(
  index: number,
  params?: Partial<Watchdog_Params> | null,
): Watchdog_Handle | null {
  return DRIVER.open(index, (kernel) => {
    writeUnlocked(kernel, TEST, Number(params?.debugStallMode !== Watchdog_DEBUG_STALL_OFF));
    writeUnlocked(kernel, CNT, FIRST_RELOAD);
    return { ticks: FIRST_RELOAD };
  });
}

/** Feeds it. */
export function Watchdog_clear(handle: Watchdog_Handle | null): void {
  const { kernel, instance } = DRIVER.begin('clear', handle);
  if (instance) writeUnlocked(kernel, CNT, instance.ticks);
}

/** Feeds it with a new count. Zero resets the chip at once. */
export function Watchdog_setReload(handle: Watchdog_Handle | null, ticks: number): number {
  const { kernel, instance } = DRIVER.begin('setReload', handle);
  if (!instance) return Watchdog_STATUS_ERROR;
  writeUnlocked(kernel, CNT, (instance.ticks = ticks >>> 0));
  return Watchdog_STATUS_SUCCESS;
}

/** Gives 0 for a time that the counter cannot hold. */
export function Watchdog_convertMsToTicks(_handle: Watchdog_Handle | null, ms: number): number {
  enterDriver('Watchdog_convertMsToTicks');
  const ticks = Math.floor((ms * SLOW_CLOCK.hz) / 1000);
  return ticks > CNT.VAL.mask ? 0 : ticks;
}
