import { I2C } from '../../../peripherals/i2c/block.js';
import { I2C_REGISTERS } from '../../../peripherals/i2c/registers.js';
import type { Hwi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Priorities } from '../config-table.js';
import { muxPin, requirePin, unmuxPin } from '../gpio/pins.js';
import { releaseDependency, setDependency } from '../power/resources.js';

export const I2C_BLOCK = 'i2c0';

const PAD = { pull: 'up', openDrain: true } as const;

export interface I2cPins {
  scl?: number;
  sda?: number;
}

/** What a board file says about the block. */
export type I2cWiring = I2cPins & Priorities;

type Role = 'controller' | 'target';

/** What the controller and the target engine share: the clock, the pins, the interrupt, the log. */
export class I2cBlock {
  readonly probe;
  readonly options;
  /** The bus address of each register. */
  readonly at: Readonly<Record<keyof typeof I2C_REGISTERS, number>>;
  pins: I2cPins = {};

  private readonly model;
  private controller: (() => void) | undefined = undefined;
  private target: (() => void) | undefined = undefined;
  private hwi: Hwi | undefined = undefined;

  constructor(private readonly kernel: Kernel) {
    this.probe = kernel.probe(I2C_BLOCK);
    this.options = kernel.hardware.optionsOf(I2C);
    this.model = kernel.hardware.get(I2C).i2c;
    this.at = Object.fromEntries(
      Object.entries(I2C_REGISTERS).map(([name, { offset }]) => [
        name,
        kernel.chip.base.i2c0 + offset,
      ]),
    ) as typeof this.at;
  }

  isTaken(role: Role): boolean {
    const byGuest =
      this.hwi === undefined && this.kernel.handlers.hasHwi(this.kernel.chip.exceptions.i2c0);
    return this[role] !== undefined || byGuest;
  }

  /** The first to open chooses the pins and the interrupt's priority. */
  open(role: Role, onInterrupt: () => void, wiring: I2cWiring = {}): void {
    const { kernel } = this;
    for (const pin of [wiring.scl, wiring.sda]) if (pin !== undefined) requirePin(kernel, pin);
    this[role] = onInterrupt;
    if (this.hwi) return;
    setDependency(kernel, I2C_BLOCK);
    this.mux(wiring);
    this.hwi = kernel.handlers.createHwi(kernel.chip.exceptions.i2c0, () => this.interrupt(), {
      priority: wiring.intPriority,
      awaitsInput: false,
    });
  }

  close(role: Role): void {
    const { kernel, hwi } = this;
    this[role] = undefined;
    if (this.controller || this.target || !hwi) return;
    this.hwi = undefined;
    kernel.handlers.destroyHwi(hwi);
    unmuxPin(kernel, 'i2c0_scl', this.pins.scl);
    unmuxPin(kernel, 'i2c0_sda', this.pins.sda);
    releaseDependency(kernel, I2C_BLOCK);
  }

  mux({ scl, sda }: I2cPins): void {
    this.pins = {
      scl: muxPin(this.kernel, 'i2c0_scl', scl, PAD),
      sda: muxPin(this.kernel, 'i2c0_sda', sda, PAD),
    };
  }

  /** A listening target may wait for ever without that being a deadlock. */
  setAwaitsInput(awaits: boolean): void {
    if (this.hwi) this.hwi.awaitsInput = awaits;
  }

  /** Tells the bus which bytes are meant to follow, for the diagnostics of a part that refuses. */
  announce(write: Uint8Array): void {
    this.model.tap.intended = write;
  }

  withdraw(write: Uint8Array): void {
    const { tap } = this.model;
    if (tap.intended === write) tap.intended = undefined;
  }

  /** The register would drop the eighth bit, so only a driver can know of it. */
  reportWideAddress(address: number): void {
    this.model.bus.targets.reportWideAddress(address, this.probe);
  }

  /** Check this before building a message for `log`. */
  logs(level: 1 | 2): boolean {
    return this.probe.wants.log && this.options.i2cLog >= level;
  }

  log(level: 1 | 2, text: string): void {
    if (this.logs(level)) this.probe.emit('log', { level, text });
  }

  private interrupt(): void {
    if (this.target !== undefined) {
      this.target();
      if (this.controller === undefined || this.kernel.read32(this.at.CMIS) === 0) return;
    }
    this.controller?.();
  }
}

const createBlock = (kernel: Kernel): I2cBlock => new I2cBlock(kernel);

export const i2cBlock = (kernel: Kernel): I2cBlock => kernel.state(createBlock);
