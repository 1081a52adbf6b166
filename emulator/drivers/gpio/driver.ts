import { EDGE, IOC } from '../../../peripherals/gpio/ioc-registers.js';
import { GPIO_BYTES, GPIO_REGISTERS } from '../../../peripherals/gpio/registers.js';
import type { Hwi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';
import { setDependency } from '../power/resources.js';
import { GPIO_NOT_CONFIGURED } from './diagnostics.js';
import { iocAddress, writePin } from './pins.js';

/** A pin's configuration is a value of IOCn, with the three flags below in place of PORTCFG. */
export const DRIVER_FLAGS = IOC.PORTCFG.mask;
export const STARTS_HIGH = 1;
export const IS_INPUT = 2;
export const INTERRUPTS = 4;

const { MIS, ICLR, IMSET, IMCLR } = GPIO_REGISTERS;

/** The state of one board's GPIO driver. Other drivers share its interrupt. */
export class GpioDriver {
  readonly callbacks: (((pin: number) => void) | null)[];
  readonly userArgs: unknown[];

  /** A bit for each pin that is known to have been set up. */
  private configured = 0;
  private interrupting = 0;
  /** Made on first need, so that a guest may bring its own handler instead. */
  private hwi: Hwi | undefined;

  constructor(readonly kernel: Kernel) {
    this.callbacks = new Array<null>(kernel.chip.pins.count).fill(null);
    this.userArgs = [...this.callbacks];
    setDependency(kernel, 'gpio');
  }

  strobe(register: { offset: number }, pin: number): void {
    this.kernel.write32(this.kernel.chip.base.gpio + register.offset, 1 << pin);
  }

  setInterrupt(pin: number, enabled: boolean): void {
    const { handlers } = this.kernel;
    if (enabled) {
      this.hwi ??= handlers.createHwi(this.kernel.chip.exceptions.gpio, () =>
        this.serveInterrupt(),
      );
      this.strobe(ICLR, pin);
    }
    this.interrupting = enabled ? this.interrupting | (1 << pin) : this.interrupting & ~(1 << pin);
    if (this.hwi) this.hwi.awaitsInput = this.interrupting !== 0;
    this.strobe(enabled ? IMSET : IMCLR, pin);
  }

  configure(pin: number, config: number, mux: number): void {
    const { kernel } = this;
    const outputEnable = kernel.chip.base.gpio + GPIO_BYTES.DOE + pin;
    const isOutput = (config & IS_INPUT) === 0;
    this.configured |= 1 << pin;
    // In this order a pin never glitches, nor does an open-drain one drive high for a moment.
    if (isOutput) writePin(kernel, pin, config & STARTS_HIGH);
    else kernel.write(outputEnable, 0, 1);
    if (isOutput && (config & IOC.IOMODE.mask) === 0) kernel.write(outputEnable, 1, 1);
    kernel.write32(iocAddress(kernel, pin), (config & ~DRIVER_FLAGS) | (mux & IOC.PORTCFG.mask));
    if (isOutput) kernel.write(outputEnable, 1, 1);
    this.setInterrupt(pin, (config & INTERRUPTS) !== 0);
  }

  checkConfigured(pin: number): void {
    if (this.configured & (1 << pin)) return;
    const { bus } = this.kernel;
    this.configured |= 1 << pin;
    if (
      bus.peek(iocAddress(this.kernel, pin), 4) ||
      bus.peek(this.kernel.chip.base.gpio + GPIO_BYTES.DOE + pin, 1)
    )
      return;
    const message = `dio${pin} is neither an input nor an output; call GPIO_setConfig first`;
    this.kernel.probe('gpio').report(GPIO_NOT_CONFIGURED, message, String(pin));
  }

  /** The highest pin first. */
  private serveInterrupt(): void {
    let pins = this.kernel.read32(this.kernel.chip.base.gpio + MIS.offset);
    this.kernel.write32(this.kernel.chip.base.gpio + ICLR.offset, pins);
    while (pins !== 0) {
      const pin = 31 - Math.clz32(pins);
      pins &= ~(1 << pin);
      this.callbacks[pin]?.(pin);
    }
  }
}

const createDriver = (kernel: Kernel): GpioDriver => new GpioDriver(kernel);

export const gpioDriver = (kernel: Kernel): GpioDriver => kernel.state(createDriver);

/** Runs `handler` in the GPIO Hwi at each edge of a pin, whatever its use, until told to stop. */
export function watchPinEdges(
  kernel: Kernel,
  pin: number,
  edge: keyof typeof EDGE,
  handler: () => void,
): () => void {
  const driver = gpioDriver(kernel);
  const bits = IOC.EDGEDET.mask | IOC.WUENSB.mask;
  driver.callbacks[pin] = handler;
  kernel.modify32(iocAddress(kernel, pin), bits, IOC.EDGEDET.of(EDGE[edge]) | IOC.WUENSB.mask);
  driver.setInterrupt(pin, true);
  return () => {
    driver.setInterrupt(pin, false);
    kernel.modify32(iocAddress(kernel, pin), bits, 0);
    driver.callbacks[pin] = null;
  };
}
