import type { Probe } from '../../bus/probe.js';
import type { Level } from '../../bus/waves.js';
import type { Random } from '../../scheduler/random.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { equipment } from '../board/device-type.js';
import { GPIO } from '../gpio/block.js';
import { PIN_FLOATING } from '../gpio/diagnostics.js';
import type { Pin, PinDriver } from '../gpio/pin.js';
import { type Control, type Device, type Inspection, switchControl } from './device.js';

const MOST_REBOUNDS = 4;

interface ButtonPort {
  scheduler: Scheduler;
  probe: Probe;
  random: Random;
  pin: Pin;
  /** Whether the chip is listening to the pin. */
  isInput(): boolean;
}

interface ButtonOptions {
  /** What the pin is joined to while it is pressed. */
  activeLevel: Level;
  /** Whether a resistor pulls the pin the other way. */
  resistor: boolean;
  /** How long the contact chatters after each change, in ns. */
  bounce: number;
  pressed: boolean;
}

/** A push button between a pin and one of the rails. */
class Button implements Device {
  readonly controls: Record<string, Control>;

  private pressed: boolean;
  private closed = false;
  /** When the contact has yet to change, the latest first. */
  private chatter: number[] = [];
  private readonly contact: PinDriver;
  private readonly timer: Timer;

  constructor(
    private readonly port: ButtonPort,
    private readonly options: ButtonOptions,
  ) {
    this.contact = port.pin.attach(port.probe.source);
    this.timer = port.scheduler.timer('button bounce', () => this.setContact(!this.closed));
    this.pressed = options.pressed;
    this.setContact(this.pressed);
    this.controls = {
      pressed: switchControl(
        () => this.pressed,
        (pressed) => this.press(pressed),
      ),
    };
  }

  inspect(): Inspection {
    return { pressed: this.pressed, contact: this.closed ? 'closed' : 'open' };
  }

  private press(pressed: boolean): void {
    if (pressed === this.pressed) return;
    const { scheduler, random } = this.port;
    const { bounce } = this.options;
    const rebounds = bounce > 0 ? 1 + random.below(MOST_REBOUNDS) : 0;
    const times = Array.from(
      { length: 2 * rebounds },
      () => scheduler.now + random.next() * bounce,
    );
    this.chatter = times.sort((a, b) => b - a);
    this.pressed = pressed;
    this.checkPulled();
    this.setContact(pressed);
    this.checkPulled();
  }

  private setContact(closed: boolean): void {
    const { activeLevel, resistor } = this.options;
    const open = !resistor ? 'off' : activeLevel ? 'pull-down' : 'pull-up';
    this.closed = closed;
    this.timer.at(this.chatter.pop() ?? Infinity);
    this.contact.set(!closed ? open : activeLevel ? 'high' : 'low');
  }

  private checkPulled(): void {
    const { pin, probe } = this.port;
    if (!pin.floating || !this.port.isInput()) return;
    const config = this.options.activeLevel ? 'GPIO_CFG_IN_PD' : 'GPIO_CFG_IN_PU';
    const message = `dio${pin.number} floats while the button is open, so a press makes no clean edge; configure it with ${config}`;
    probe.report(PIN_FLOATING, message);
  }
}

export const BUTTON = equipment({
  type: 'button',
  summary: 'A push button on a pin, with the control `pressed`.',
  buses: [],
  options: (f, { pins }) => ({
    pin: f.withDefault(f.pin(), `dio${pins.board.leftButton}`, 'The pin that it switches.'),
    active: f.withDefault(f.oneOf('low', 'high'), 'low', 'The level while it is pressed.'),
    resistor: f.withDefault(f.boolean(), false, 'Whether a resistor pulls the pin the other way.'),
    bounce: f.withDefault(f.duration(), '0ms', 'How long the contact chatters after a change.'),
    pressed: f.withDefault(f.boolean(), false, 'Whether it is held down at the start.'),
  }),
  attach({ random, options: { pin, active, ...options } }, { chip, probe }) {
    const { ioc } = chip.get(GPIO);
    const isInput = (): boolean => ioc.isInput(pin);
    return new Button(
      { scheduler: chip.scheduler, probe, random, pin: ioc.pin(pin), isInput },
      { ...options, activeLevel: active === 'high' ? 1 : 0 },
    );
  },
});
