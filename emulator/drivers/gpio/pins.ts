import {
  IO_MODE,
  IOC,
  iocOffset,
  muxBits,
  PULL,
  useOf,
} from '../../../peripherals/gpio/ioc-registers.js';
import { GPIO } from '../../../peripherals/gpio/block.js';
import { GPIO_BYTES } from '../../../peripherals/gpio/registers.js';
import type { Kernel } from '../../kernel/kernel.js';

/** The kernel, whose accesses take time, or its bus, whose do not. */
type PadAccess = Pick<Kernel, 'read' | 'write'>;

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

/** The wires that the LaunchPad fixes. The pins of the others are only our choice. */
const FIXED_WIRE = /^(i2c0|spi0)_|^uart0_[rt]x$/;

/**
 * Puts a function on `pin`. Without one it takes the board's pin for that function, unless the
 * guest has put that to another use. Returns the pin that it took.
 */
export function muxPin(
  kernel: Kernel,
  name: string,
  pin?: number,
  options: PadOptions = {},
  io: PadAccess = kernel,
): number | undefined {
  if (pin !== undefined) requirePin(kernel, pin);
  const chosen = pin ?? choosePin(kernel, name, options, io);
  if (chosen === undefined) return undefined;
  io.write(
    iocAddress(kernel, chosen),
    muxBits(kernel.chip.pins, name, chosen) | padBits(options),
    4,
  );
  return chosen;
}

/** Stands in for SysConfig. */
function choosePin(
  kernel: Kernel,
  name: string,
  options: PadOptions,
  io: PadAccess,
): number | undefined {
  const { pins, base } = kernel.chip;
  const isFree = (pin: number): boolean => {
    const config = io.read(iocAddress(kernel, pin), 4);
    const isOutput = io.read(base.gpio + GPIO_BYTES.DOE + pin, 1) !== 0;
    if ((config === 0 && !isOutput) || useOf(pins, pin, config) === name) return true;
    // Software that has worked the bus by hand may leave its pins set up.
    const mode = IOC.IOMODE.from(config);
    const wasOpenDrain =
      options.openDrain && (!isOutput || mode === IO_MODE.openDrain) && !IOC.EDGEDET.from(config);
    return wasOpenDrain || kernel.hardware.get(GPIO).wired.has(`${name} ${pin}`);
  };
  if (isFree(pins.board[name])) return pins.board[name];
  return FIXED_WIRE.test(name)
    ? undefined
    : Object.keys(pins.functions[name]).map(Number).find(isFree);
}

/** Undoes `muxPin`, unless the pin has been put to another use since. */
export function unmuxPin(
  kernel: Kernel,
  name: string,
  pin: number | undefined,
  io: PadAccess = kernel,
): void {
  if (pin === undefined) return;
  const address = iocAddress(kernel, pin);
  if (useOf(kernel.chip.pins, pin, io.read(address, 4)) !== name) return;
  io.write(kernel.chip.base.gpio + GPIO_BYTES.DOE + pin, 0, 1);
  io.write(address, 0, 4);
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
