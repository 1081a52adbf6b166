import { plural } from '../../bus/format.js';
import { formatDuration } from '../../scheduler/time.js';
import type { DeviceContext } from '../board/context.js';
import { pinPart } from '../board/pin-socket.js';
import { netField, type NetName } from '../board/wiring.js';
import type { Control, Device, Inspection } from './device.js';

/** An LED and its resistor. It loads its pin, so it is dark unless the pin is driven or pulled. */
class Led implements Device {
  readonly controls: Record<string, Control>;
  /** How often it has lit up. */
  flashes = 0;

  private litBefore = 0;
  private litSince: number | undefined;

  constructor(private readonly context: DeviceContext<{ pin: NetName; active: 'high' | 'low' }>) {
    const { name, options } = context;
    const pin = context.pin('pin', options.pin);
    const activeLevel = options.active === 'high' ? 1 : 0;
    context.summarize(() => [
      `${name}: lit ${plural(this.flashes, 'time')}, for ${formatDuration(this.timeLit)}`,
    ]);
    pin.pull(activeLevel ? 'down' : 'up', 'leak');
    pin.watch((level) => this.show(level === activeLevel));
    this.show(pin.level === activeLevel);
    const set = (): never => {
      throw new RangeError('an LED follows its pin, and can only be read');
    };
    this.controls = { on: { get: () => this.litSince !== undefined, set } };
  }

  /** In ns. */
  get timeLit(): number {
    const now = this.context.now();
    return this.litBefore + now - (this.litSince ?? now);
  }

  inspect(): Inspection {
    return { on: this.litSince !== undefined, flashes: this.flashes, timeLit: this.timeLit };
  }

  private show(lit: boolean): void {
    this.litBefore = this.timeLit;
    this.litSince = lit ? this.context.now() : undefined;
    if (lit) this.flashes++;
  }
}

export const LED = pinPart({
  type: 'led',
  summary: 'An LED on a pin. Its control `on` can be read.',
  options: (f, { pins }) => ({
    pin: f.withDefault(netField(f), `dio${pins.board.redLed}`, 'The pin that drives it.'),
    active: f.withDefault(f.oneOf('high', 'low'), 'high', 'The level that lights it.'),
  }),
  create: (context) => new Led(context),
});
