import {
  IO_MODE,
  IOC,
  iocOffset,
  muxBits,
  PULL,
  useOf,
} from '../../../peripherals/gpio/ioc-registers.js';
import { GPIO_BYTES } from '../../../peripherals/gpio/registers.js';
import type { Kernel } from '../../kernel/kernel.js';

interface PadOptions {
  pull?: keyof typeof PULL;
  openDrain?: boolean;
}

export function requirePin({ chip }: Kernel, pin: number): void {
  const { count } = chip.pins;
  if (!(Number.isInteger(pin) && pin >= 0 && pin < count)) {
    throw new RangeError(`a pin is a number from 0 to ${count - 1}, not ${pin}`);
  }
}

export const iocAddress = (kernel: Kernel, pin: number): number =>
  kernel.chip.base.ioc + iocOffset(pin);

function padBits({ pull = 'none', openDrain = false }: PadOptions): number {
  const mode = openDrain ? IO_MODE.openDrain : 0;
  return IOC.INPEN.mask | IOC.PULLCTL.of(PULL[pull]) | IOC.IOMODE.of(mode);
}

/**
 * Puts a function on `pin`. Without one it takes the board's pin for that function, unless the
 * guest has put that to another use. Returns the pin that it took.
 */
export function muxPin(
  kernel: Kernel,
  name: string,
  pin?: number,
  options: PadOptions = {},
): number | undefined {
  const chosen = pin ?? kernel.chip.pins.board[name];
  requirePin(kernel, chosen);
  if (pin === undefined) {
    const config = kernel.read32(iocAddress(kernel, chosen));
    const isOutput = kernel.read(kernel.chip.base.gpio + GPIO_BYTES.DOE + chosen, 1) !== 0;
    if ((config !== 0 || isOutput) && useOf(kernel.chip.pins, chosen, config) !== name)
      return undefined;
  }
  kernel.write32(
    iocAddress(kernel, chosen),
    muxBits(kernel.chip.pins, name, chosen) | padBits(options),
  );
  return chosen;
}

/** Undoes `muxPin`, unless the pin has been put to another use since. */
export function unmuxPin(kernel: Kernel, name: string, pin: number | undefined): void {
  if (
    pin === undefined ||
    useOf(kernel.chip.pins, pin, kernel.read32(iocAddress(kernel, pin))) !== name
  )
    return;
  kernel.write(kernel.chip.base.gpio + GPIO_BYTES.DOE + pin, 0, 1);
  kernel.write32(iocAddress(kernel, pin), 0);
}

/** Makes a pin a GPIO output at `level`, with no glitch. It can still be read. */
export function makeOutput(
  kernel: Kernel,
  pin: number,
  level: number,
  options: PadOptions = {},
): void {
  requirePin(kernel, pin);
  writePin(kernel, pin, level);
  const config = kernel.read32(iocAddress(kernel, pin)) & (IOC.PORTCFG.mask | IOC.ANYFUNC.mask);
  kernel.write32(iocAddress(kernel, pin), config | padBits(options));
  kernel.write(kernel.chip.base.gpio + GPIO_BYTES.DOE + pin, 1, 1);
  kernel.write32(iocAddress(kernel, pin), padBits(options));
}

export function writePin(kernel: Kernel, pin: number, level: number): void {
  kernel.write(kernel.chip.base.gpio + GPIO_BYTES.DOUT + pin, level & 1, 1);
}

export function readPin(kernel: Kernel, pin: number): number {
  return kernel.read(kernel.chip.base.gpio + GPIO_BYTES.DIN + pin, 1);
}
