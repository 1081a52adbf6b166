import type { DeviceContext } from '../board/context.js';
import type { DevicePin } from '../board/device-pin.js';
import { pinPart } from '../board/pin-socket.js';
import { netField, type NetName } from '../board/wiring.js';
import { PIN_FLOATING } from '../gpio/diagnostics.js';
import { type Control, type Device, type Inspection, switchControl } from './device.js';

const MOST_REBOUNDS = 4;

interface ButtonOptions {
  pin: NetName;
  /** What the pin is joined to while it is pressed. */
  active: 'low' | 'high';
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
  private madeCleanEdge = false;
  private closed = false;
  /** When the contact has yet to change, the latest first. */
  private chatter: number[] = [];
  private cancelRebound: (() => void) | undefined;
  private readonly pin: DevicePin;

  constructor(private readonly context: DeviceContext<ButtonOptions>) {
    const { options } = context;
    this.pin = context.pin('pin', options.pin);
    this.pressed = options.pressed;
    this.setContact(this.pressed);
    if (options.resistor) this.pin.pull(options.active === 'high' ? 'down' : 'up');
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
    const { now, random } = this.context;
    const { bounce } = this.context.options;
    const rebounds = bounce > 0 ? 1 + random.below(MOST_REBOUNDS) : 0;
    const times = Array.from({ length: 2 * rebounds }, () => now() + random.next() * bounce);
    this.chatter = times.sort((a, b) => b - a);
    this.pressed = pressed;
    if (pressed) {
      this.checkPulled();
      this.madeCleanEdge = !this.pin.floating;
    }
    this.setContact(pressed);
    // Software that a press has woken may have no more use for the pull.
    if (!pressed && !this.madeCleanEdge) this.checkPulled();
  }

  private setContact(closed: boolean): void {
    const { context, pin } = this;
    const next = this.chatter.pop();
    this.closed = closed;
    this.cancelRebound?.();
    if (next !== undefined) {
      this.cancelRebound = context.after(Math.max(next - context.now(), 0), () =>
        this.setContact(!closed),
      );
    }
    if (closed) pin.drive(context.options.active === 'high' ? 1 : 0);
    else pin.release();
  }

  private checkPulled(): void {
    const { pin, context } = this;
    if (!pin.floating || !pin.sensed) return;
    const config = context.options.active === 'high' ? 'GPIO_CFG_IN_PD' : 'GPIO_CFG_IN_PU';
    const message = `${pin.net} floats while the button is open, so a press makes no clean edge; configure it with ${config}`;
    context.report(PIN_FLOATING, message);
  }
}

export const BUTTON = pinPart({
  type: 'button',
  summary: 'A push button on a pin, with the control `pressed`.',
  options: (f, { pins }) => ({
    pin: f.withDefault(netField(f), `dio${pins.board.leftButton}`, 'The pin that it switches.'),
    active: f.withDefault(f.oneOf('low', 'high'), 'low', 'The level while it is pressed.'),
    resistor: f.withDefault(f.boolean(), false, 'Whether a resistor pulls the pin the other way.'),
    bounce: f.withDefault(f.duration(), '0ms', 'How long the contact chatters after a change.'),
    pressed: f.withDefault(f.boolean(), false, 'Whether it is held down at the start.'),
  }),
  create: (context) => new Button(context),
});
