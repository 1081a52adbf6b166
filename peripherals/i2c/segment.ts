import type { Level } from '../../bus/waves.js';
import type { Ioc } from '../gpio/ioc.js';
import { noTimerEdges, type PinDriver } from '../gpio/pin.js';
import { HandTransfer } from './by-hand.js';
import type { I2c } from './i2c.js';

export type I2cLine = 'scl' | 'sda';
export type PinPair = Readonly<Record<I2cLine, number>>;

export const I2C_LINES = ['scl', 'sda'] as const;

export interface SegmentPort {
  readonly ioc: Ioc;
  readonly i2c: I2c;
  readonly pullUps: boolean;
  /** Fits the board's resistor to a pin, if it has not been. */
  fitResistor(pin: number): void;
  /** Whether a device's `pins` name these. If not, one of them alone may have another use. */
  wired(): boolean;
  /** Whether edges on its pins are meant for the bus. */
  serves(): boolean;
  /** True while a fault or a wedged target is changing the lines. */
  showing(): boolean;
  /** A START has been made by hand. */
  started(): void;
  /** Runs `action` with the devices on its pins as those that can be reached. */
  within(action: () => void): void;
  floats(pin: number): void;
}

/** Two pins with I2C devices on them. It turns their edges into the steps of a transfer. */
export class Segment {
  private readonly levels: Record<I2cLine, Level> = { scl: 1, sda: 1 };
  private readonly chipPulls = { scl: false, sda: false };
  private readonly drivers: Partial<Record<I2cLine, PinDriver>> = {};
  private transfer: HandTransfer | undefined = undefined;

  constructor(
    private readonly port: SegmentPort,
    readonly pair: PinPair,
  ) {
    for (const line of I2C_LINES) {
      this.levels[line] = this.levelOf(line);
      port.ioc.pin(pair[line]).watch(() => this.follow(line), noTimerEdges());
      port.ioc.watchPad(pair[line], () => this.followPad(line));
    }
  }

  /** Ends a transfer that was being made by hand. */
  abandon(keepsSda: boolean): void {
    if (this.transfer?.open) this.transfer.abandon(keepsSda);
  }

  finish(cutShort: boolean): void {
    this.transfer?.finish(cutShort);
  }

  /** Traces show a resistor only once software sets its pin up, but it has been there all along. */
  private levelOf(line: I2cLine): Level {
    const pin = this.port.ioc.pin(this.pair[line]);
    return this.port.pullUps && pin.floating ? 1 : pin.level;
  }

  private followPad(line: I2cLine): void {
    const { port, pair } = this;
    const pin = pair[line];
    if (!port.serves()) return;
    const inUse = I2C_LINES.map((each) => pair[each]).filter((each) => {
      const { use, touched, pull } = port.ioc.settings(each);
      return use === 'gpio' && touched && pull !== 'down';
    });
    if (inUse.length === 2 || port.wired()) for (const each of inUse) port.fitResistor(each);
    this.follow(line);
    const low = port.ioc.driveOf(pin) === 'low';
    if (low === this.chipPulls[line]) return;
    this.chipPulls[line] = low;
    if (!port.pullUps && port.ioc.pin(pin).floating) port.floats(pin);
    if (this.transfer?.open) this.transfer.chipPulled(line, low, this.levels.scl);
  }

  private follow(line: I2cLine): void {
    const { port, levels } = this;
    const level = this.levelOf(line);
    if (level === levels[line]) return;
    levels[line] = level;
    if (!port.serves()) return;
    const { transfer } = this;
    if (line === 'scl') {
      if (transfer?.open) port.within(() => (level ? transfer.rise(levels.sda) : transfer.fall()));
    } else if (levels.scl === 1 && !port.showing()) {
      if (level === 0) this.start();
      else if (transfer?.open) port.within(() => transfer.stop());
    }
  }

  private start(): void {
    const { ioc, i2c } = this.port;
    const { scheduler, bus, tap } = i2c;
    const pull = (line: I2cLine, low: boolean): void => {
      this.drivers[line] ??= ioc.pin(this.pair[line]).attach('an I2C target');
      this.drivers[line].set(low ? 'low' : 'off');
    };
    (this.transfer ??= new HandTransfer({ scheduler, bus, tap, pull })).start();
    this.port.started();
  }
}
