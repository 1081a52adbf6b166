import type { Line } from '../../bus/line.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { Datapath } from './datapath.js';
import { SPI_LOST_IN_STANDBY, SPI_PERIPHERAL_NOT_READY } from './diagnostics.js';
import { lowBits, MICROWIRE_COMMAND_BITS, type Protocol } from './format.js';
import type { SpiMode } from './public.js';
import { SPI_REGISTERS } from './registers.js';
import type { TargetDevice } from './target.js';

const { RIS, STA } = SPI_REGISTERS;

export interface PeripheralPort {
  readonly scheduler: Scheduler;
  readonly standby: Line;
  /** High while chip select is asserted, for the pin that shows it. */
  readonly selected: Line;
  /** Whether the frames on the wire are this block's own. */
  readonly ownFrames: () => boolean;
}

/** The peripheral role: the block as a device on its bus, clocked by someone else. */
export class PeripheralRole implements TargetDevice {
  /** True unless the block is clocked and enabled in this role. Change it through the wire. */
  deaf = true;
  /** True from the start of a word to its end. */
  shifting = false;

  private readonly silence: Timer;
  private missed = false;

  constructor(
    private readonly port: PeripheralPort,
    private readonly path: Datapath,
  ) {
    this.silence = port.scheduler.timer('spi receive timeout', () => {
      if (!this.shifting) path.raise(RIS.RTOUT.mask);
    });
  }

  get modes(): SpiMode[] {
    return [this.path.settings.format.mode];
  }

  get bits(): number {
    return this.path.settings.format.bits;
  }

  get protocol(): Protocol {
    return this.path.settings.format.protocol;
  }

  get silent(): boolean {
    return !this.path.settings.drivesPoci;
  }

  get alwaysSelected(): boolean {
    return !this.deaf && this.path.settings.chipSelect === 'none';
  }

  reset(): void {
    this.silence.cancel();
  }

  select(): void {
    this.missed = false;
    this.port.selected.set(true);
  }

  reply(): number | undefined {
    const { path } = this;
    const { dataBits, idlePoci, drivesPoci } = path.settings;
    this.shifting = true;
    const word = path.tx.count > 0 ? path.take(dataBits) : idlePoci ? lowBits(dataBits) : 0;
    return drivesPoci ? word : undefined;
  }

  receive(word: number): void {
    const { path } = this;
    const { format, dataBits, receiveTimeout } = path.settings;
    this.shifting = false;
    if (receiveTimeout > 0) this.silence.after(receiveTimeout);
    if (path.tx.count === 0) {
      path.cells.STA.set(STA.TXDONE, true);
      path.raise(RIS.IDLE.mask);
    }
    if (format.protocol !== 'Microwire') path.deliver(word, dataBits);
    else path.deliver(word >>> (dataBits + 1), MICROWIRE_COMMAND_BITS);
  }

  deselect(_time: number, looseBits: number): void {
    this.shifting = false;
    if (looseBits > 0) this.path.cells.STA.set(STA.CSD, true);
    this.port.selected.set(false);
  }

  miss(time: number): void {
    if (this.missed || this.port.ownFrames()) return;
    const { probe } = this.path.port;
    const { enabled, controller } = this.path.settings;
    this.missed = true;
    if (enabled && !controller && this.port.standby.level) {
      const message =
        'the controller sends while the chip is in standby, so the words are lost; start the next transfer before it does';
      probe.report(SPI_LOST_IN_STANDBY, message, '', time);
    } else {
      const message =
        'the controller sends while the block is not enabled as a peripheral, so the words are lost; start the transfer before it does';
      probe.report(SPI_PERIPHERAL_NOT_READY, message, '', time);
    }
  }
}
