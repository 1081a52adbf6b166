import { DEFAULT_CHIP } from '../../../peripherals/chips/list.js';
import {
  EDGE,
  IO_MODE,
  IOC,
  PULL,
  WAKE_FROM_SHUTDOWN,
} from '../../../peripherals/gpio/ioc-registers.js';
import { GPIO_BYTES, GPIO_REGISTERS } from '../../../peripherals/gpio/registers.js';
import { currentKernel } from '../../kernel/current.js';
import { boardPins } from './board-pins.js';
import {
  DRIVER_FLAGS,
  type GpioDriver,
  gpioDriver,
  INTERRUPTS,
  IS_INPUT,
  STARTS_HIGH,
} from './driver.js';
import { iocAddress, readPin, requirePin, writePin } from './pins.js';

export type GPIO_PinConfig = number;
export type GPIO_CallbackFxn = (index: number) => void;

export const GPIO_STATUS_SUCCESS = 0;
export const GPIO_STATUS_ERROR = -1;
export const GPIO_INVALID_INDEX = 0xff;

export const GPIO_CFG_OUTPUT = IOC.INPEN.mask;
export const GPIO_CFG_OUT_STD = GPIO_CFG_OUTPUT;
export const GPIO_CFG_OUT_OD_NOPULL = GPIO_CFG_OUTPUT | IOC.IOMODE.of(IO_MODE.openDrain);
export const GPIO_CFG_OUT_OD_PU = GPIO_CFG_OUT_OD_NOPULL | IOC.PULLCTL.of(PULL.up);
export const GPIO_CFG_OUT_OD_PD = GPIO_CFG_OUT_OD_NOPULL | IOC.PULLCTL.of(PULL.down);
export const GPIO_CFG_OUT_STR_LOW = 0;
export const GPIO_CFG_OUT_STR_MED = IOC.IOCURR.of(1);
export const GPIO_CFG_OUT_STR_HIGH = IOC.IOCURR.of(2);
export const GPIO_CFG_OUT_LOW = 0;
export const GPIO_CFG_OUT_HIGH = STARTS_HIGH;
export const GPIO_CFG_INPUT = IOC.INPEN.mask | IOC.WUENSB.mask | IOC.HYSTEN.mask | IS_INPUT;
export const GPIO_CFG_IN_NOPULL = GPIO_CFG_INPUT;
export const GPIO_CFG_IN_PU = GPIO_CFG_INPUT | IOC.PULLCTL.of(PULL.up);
export const GPIO_CFG_IN_PD = GPIO_CFG_INPUT | IOC.PULLCTL.of(PULL.down);
export const GPIO_CFG_NO_DIR = IS_INPUT;
export const GPIO_CFG_INVERT_OFF = 0;
export const GPIO_CFG_INVERT_ON = IOC.IOMODE.of(IO_MODE.inverted);
export const GPIO_CFG_HYSTERESIS_OFF = 0;
export const GPIO_CFG_HYSTERESIS_ON = IOC.HYSTEN.mask;
export const GPIO_CFG_SLEW_NORMAL = 0;
export const GPIO_CFG_SLEW_REDUCED = IOC.SLEWRED.mask;
export const GPIO_CFG_IN_INT_NONE = 0;
export const GPIO_CFG_IN_INT_FALLING = IOC.EDGEDET.of(EDGE.falling);
export const GPIO_CFG_IN_INT_RISING = IOC.EDGEDET.of(EDGE.rising);
export const GPIO_CFG_IN_INT_BOTH_EDGES = GPIO_CFG_IN_INT_FALLING | GPIO_CFG_IN_INT_RISING;
export const GPIO_CFG_INT_DISABLE = 0;
export const GPIO_CFG_INT_ENABLE = INTERRUPTS;
export const GPIO_CFG_SHUTDOWN_WAKE_OFF = 0;
export const GPIO_CFG_SHUTDOWN_WAKE_LOW = IOC.WUCFGSD.of(WAKE_FROM_SHUTDOWN.low);
export const GPIO_CFG_SHUTDOWN_WAKE_HIGH = IOC.WUCFGSD.of(WAKE_FROM_SHUTDOWN.high);
export const GPIO_CFG_DO_NOT_CONFIG = 0x8000_0000;

export const GPIO_MUX_GPIO = 0;
export const GPIO_MUX_PORTCFG_PFUNC1 = 1;
export const GPIO_MUX_PORTCFG_PFUNC2 = 2;
export const GPIO_MUX_PORTCFG_PFUNC3 = 3;
export const GPIO_MUX_PORTCFG_PFUNC4 = 4;
export const GPIO_MUX_PORTCFG_PFUNC5 = 5;
export const GPIO_MUX_PORTCFG_PFUNC6 = 6;

// A guest file gets those of its own board in their place.
export const { CONFIG_GPIO_LED_0, CONFIG_GPIO_LED_1, CONFIG_GPIO_BUTTON_0, CONFIG_GPIO_BUTTON_1 } =
  boardPins(DEFAULT_CHIP);
export const CONFIG_GPIO_LED_ON = 1;
export const CONFIG_GPIO_LED_OFF = 0;

/** These functions are a few instructions each, which matters to code that bit-bangs. */
const CALL_CYCLES = 8;

const { ICLR, IMASK } = GPIO_REGISTERS;

/** Begins a function on one pin. For GPIO_INVALID_INDEX there is nothing to do. */
function enter(name: string, index: number): GpioDriver | undefined {
  const kernel = currentKernel();
  kernel.enter(name, 'gpio', CALL_CYCLES);
  if (index === GPIO_INVALID_INDEX) return undefined;
  requirePin(kernel, index);
  return gpioDriver(kernel);
}

/** Optional, since Board_init calls it on the chip. */
export function GPIO_init(): void {
  enter('GPIO_init', 0);
}

export function GPIO_setConfig(index: number, pinConfig: GPIO_PinConfig): number {
  return configure('GPIO_setConfig', index, pinConfig, GPIO_MUX_GPIO);
}

export function GPIO_setConfigAndMux(
  index: number,
  pinConfig: GPIO_PinConfig,
  mux: number,
): number {
  return configure('GPIO_setConfigAndMux', index, pinConfig, mux);
}

/** Returns the pin to its state at reset, and forgets its callback and argument. */
export function GPIO_resetConfig(index: number): void {
  const driver = enter('GPIO_resetConfig', index);
  if (!driver) return;
  driver.configure(index, GPIO_CFG_NO_DIR, GPIO_MUX_GPIO);
  driver.callbacks[index] = driver.userArgs[index] = null;
}

function configure(name: string, index: number, config: GPIO_PinConfig, mux: number): number {
  const driver = enter(name, index);
  if (config & GPIO_CFG_DO_NOT_CONFIG) return GPIO_STATUS_SUCCESS;
  driver?.configure(index, config, mux);
  return driver ? GPIO_STATUS_SUCCESS : GPIO_STATUS_ERROR;
}

/** Returns what C stores through its second argument. */
export function GPIO_getConfig(index: number): GPIO_PinConfig {
  const kernel = enter('GPIO_getConfig', index)?.kernel;
  if (!kernel) return GPIO_CFG_DO_NOT_CONFIG;
  const config = kernel.read32(iocAddress(kernel, index)) & ~DRIVER_FLAGS & ~IOC.ANYFUNC.mask;
  const interrupts = (kernel.read32(kernel.chip.base.gpio + IMASK.offset) >> index) & 1;
  const isOutput = kernel.read(kernel.chip.base.gpio + GPIO_BYTES.DOE + index, 1) !== 0;
  const direction = isOutput
    ? kernel.read(kernel.chip.base.gpio + GPIO_BYTES.DOUT + index, 1)
    : IS_INPUT;
  return config | direction | (interrupts ? GPIO_CFG_INT_ENABLE : 0);
}

export function GPIO_getMux(index: number): number {
  const kernel = enter('GPIO_getMux', index)?.kernel;
  return kernel ? IOC.PORTCFG.from(kernel.read32(iocAddress(kernel, index))) : GPIO_MUX_GPIO;
}

export function GPIO_read(index: number): number {
  const driver = enter('GPIO_read', index);
  driver?.checkConfigured(index);
  return driver ? readPin(driver.kernel, index) : 0;
}

/** Only the lowest bit of `value` counts. */
export function GPIO_write(index: number, value: number | boolean): void {
  const driver = enter('GPIO_write', index);
  driver?.checkConfigured(index);
  if (driver) writePin(driver.kernel, index, Number(value));
}

export function GPIO_toggle(index: number): void {
  const driver = enter('GPIO_toggle', index);
  driver?.checkConfigured(index);
  driver?.kernel.write(driver.kernel.chip.base.gpio + GPIO_BYTES.DOUTTGL + index, 1, 1);
}

/** Changes which edges are detected, and whether they interrupt. */
export function GPIO_setInterruptConfig(index: number, config: GPIO_PinConfig): void {
  const driver = enter('GPIO_setInterruptConfig', index);
  driver?.kernel.modify32(
    iocAddress(driver.kernel, index),
    IOC.EDGEDET.mask,
    config & IOC.EDGEDET.mask,
  );
  driver?.setInterrupt(index, (config & GPIO_CFG_INT_ENABLE) !== 0);
}

/** Edges from before the call are forgotten. */
export function GPIO_enableInt(index: number): void {
  enter('GPIO_enableInt', index)?.setInterrupt(index, true);
}

export function GPIO_disableInt(index: number): void {
  enter('GPIO_disableInt', index)?.setInterrupt(index, false);
}

export function GPIO_clearInt(index: number): void {
  enter('GPIO_clearInt', index)?.strobe(ICLR, index);
}

/** The callback runs in the Hwi. */
export function GPIO_setCallback(index: number, callback: GPIO_CallbackFxn | null): void {
  const driver = enter('GPIO_setCallback', index);
  if (driver) driver.callbacks[index] = callback;
}

export function GPIO_getCallback(index: number): GPIO_CallbackFxn | null {
  return enter('GPIO_getCallback', index)?.callbacks[index] ?? null;
}

export function GPIO_setUserArg(index: number, arg: unknown): void {
  const driver = enter('GPIO_setUserArg', index);
  if (driver) driver.userArgs[index] = arg;
}

export function GPIO_getUserArg(index: number): unknown {
  return enter('GPIO_getUserArg', index)?.userArgs[index] ?? null;
}
