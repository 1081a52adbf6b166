import { plural } from '../../bus/format.js';
import type { Level } from '../../bus/waves.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { formatDuration } from '../../scheduler/time.js';
import { equipment } from '../board/device-type.js';
import { GPIO } from '../gpio/block.js';
import type { Pin } from '../gpio/pin.js';
import type { Control, Device, Inspection } from './device.js';

/** An LED and its resistor. It loads its pin, so it is dark unless the pin is driven or pulled. */
class Led implements Device {
  readonly controls: Record<string, Control>;
  /** How often it has lit up. */
  flashes = 0;

  private litBefore = 0;
  private litSince: number | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    pin: Pin,
    name: string,
    activeLevel: Level,
  ) {
    pin.attach(name, activeLevel ? 'leak-down' : 'leak-up');
    pin.watch((level) => this.show(level === activeLevel));
    this.show(pin.level === activeLevel);
    const set = (): never => {
      throw new RangeError('an LED follows its pin, and can only be read');
    };
    this.controls = { on: { get: () => this.litSince !== undefined, set } };
  }

  /** In ns. */
  get timeLit(): number {
    const { now } = this.scheduler;
    return this.litBefore + now - (this.litSince ?? now);
  }

  inspect(): Inspection {
    return { on: this.litSince !== undefined, flashes: this.flashes, timeLit: this.timeLit };
  }

  private show(lit: boolean): void {
    this.litBefore = this.timeLit;
    this.litSince = lit ? this.scheduler.now : undefined;
    if (lit) this.flashes++;
  }
}

export const LED = equipment({
  type: 'led',
  summary: 'An LED on a pin. Its control `on` can be read.',
  buses: [],
  options: (f, { pins }) => ({
    pin: f.withDefault(f.pin(), `dio${pins.board.redLed}`, 'The pin that drives it.'),
    active: f.withDefault(f.oneOf('high', 'low'), 'high', 'The level that lights it.'),
  }),
  attach({ name, options: { pin, active }, summarize }, { chip }) {
    const { ioc } = chip.get(GPIO);
    const led = new Led(chip.scheduler, ioc.pin(pin), name, active === 'high' ? 1 : 0);
    summarize(() => [
      `${name}: lit ${plural(led.flashes, 'time')}, for ${formatDuration(led.timeLit)}`,
    ]);
    return led;
  },
});
