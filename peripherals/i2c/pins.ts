import type { Ioc } from '../gpio/ioc.js';
import type { PinDriver } from '../gpio/pin.js';
import type { Route } from '../gpio/route.js';
import { I2C_NO_PULL_UP } from './diagnostics.js';
import type { I2c } from './i2c.js';
import { I2C_LINES, type I2cLine, type PinPair, Segment } from './segment.js';

export type { PinPair };

const same = (a: PinPair | undefined, b: PinPair): boolean => a?.scl === b.scl && a.sda === b.sda;

/**
 * Ties the bus to the pins that last carried it. They have pull-ups, show a line that is stuck,
 * and reach the bus as GPIOs too. The bits of the block's transfers do not appear on them.
 */
export class I2cPins {
  private current: PinPair | undefined = undefined;
  /** Whether the block's own signals get through to `current`. */
  private connected = false;
  /** The pins on which a step is being made by hand. */
  private byHand: PinPair | undefined = undefined;
  private showing = false;
  /** Names the lack of pull-ups, while the block is on pins that have none. */
  private nameFloating: (() => void) | undefined = undefined;
  private readonly drivers = new Map<number, PinDriver>();
  private readonly segments: Segment[] = [];
  private readonly wired: PinPair[] = [];

  constructor(
    private readonly ioc: Ioc,
    private readonly i2c: I2c,
    private readonly routes: Readonly<Record<I2cLine, Route>>,
    private readonly pullUps: boolean,
  ) {
    for (const line of I2C_LINES) routes[line].watch(() => this.followMux());
    i2c.bus.idleWatchers.push(() => this.showHeldLines());
    i2c.tap.checkPins = () => {
      if (
        !(routes.scl.unnamedFault || routes.sda.unnamedFault || this.nameFloating) ||
        i2c.loopback
      )
        return;
      routes.scl.check();
      routes.sda.check();
      this.confirmFloating();
    };
  }

  /** There is a device on these pins, or with none on whichever carry the bus. */
  expect(pins?: PinPair): void {
    const { ioc, i2c, pullUps, routes } = this;
    const pair = pins ?? { scl: routes.scl.usualPin, sda: routes.sda.usualPin };
    if (pins) this.wired.push(pins);
    if (this.segments.some((segment) => same(segment.pair, pair))) return;
    const wired = (): boolean => this.wired.some((other) => same(other, pair));
    const port = {
      ioc,
      i2c,
      pullUps,
      fitResistor: (pin: number) => this.fitResistor(pin),
      wired,
      serves: () => !this.current || same(this.current, pair) || wired(),
      showing: () => this.showing,
      started: () => void (routes.scl.pins.length === 0 && this.moveTo(pair)),
      within: (action: () => void) => {
        const outer = this.byHand;
        this.byHand = pair;
        action();
        this.byHand = outer;
      },
      floats: (pin: number) => this.suspectFloating([pin])(),
    };
    this.segments.push(new Segment(port, pair));
  }

  /** Whether whoever is on the bus now reaches the devices on these pins. */
  leadTo(pins: PinPair): boolean {
    if (this.byHand) return same(this.byHand, pins);
    return same(this.current, pins) && (this.connected || !this.i2c.controller.busy);
  }

  /** Where the block was last, for messages. */
  get place(): string {
    return this.current ? `dio${this.current.scl} and dio${this.current.sda}` : 'no pins';
  }

  /** The devices have lost their power, and with it any transfer by hand. */
  powerLost(): void {
    for (const segment of this.segments) segment.abandon(false);
  }

  finishRun(cutShort: boolean): void {
    this.confirmFloating();
    for (const segment of this.segments) segment.finish(cutShort);
  }

  /** A driver that finds the lines low gives up, and never makes a START. */
  private confirmFloating(): void {
    this.nameFloating?.();
    this.nameFloating = undefined;
  }

  private followMux(): void {
    const { routes } = this;
    const [scl, sda] = [routes.scl.pins.at(-1), routes.sda.pins.at(-1)];
    if (scl === undefined || sda === undefined) {
      this.connected = false;
      this.confirmFloating();
    } else {
      this.connected =
        routes.scl.passage(scl) === 'through' && routes.sda.passage(sda) === 'through';
      this.moveTo({ scl, sda });
      this.segments.find(({ pair }) => same(pair, { scl, sda }))?.abandon(true);
      const floating = [scl, sda].filter((pin) => this.floats(pin));
      this.nameFloating = floating.length > 0 ? this.suspectFloating(floating) : undefined;
    }
    this.passOnLevels();
  }

  private moveTo(pair: PinPair): void {
    if (same(this.current, pair)) return;
    for (const line of I2C_LINES) this.fitResistor(pair[line]);
    this.current = pair;
    this.passOnLevels();
  }

  private fitResistor(number: number): void {
    if (this.drivers.has(number)) return;
    const pin = this.ioc.pin(number);
    const driver = pin.attach('the I2C bus');
    this.drivers.set(number, driver);
    driver.set(this.pullUps ? 'pull-up' : 'off');
    pin.watch(() => this.passOnLevels());
  }

  private floats(pin: number): boolean {
    return (
      !this.pullUps && this.ioc.settings(pin).pull !== 'up' && !this.ioc.pin(pin).has('pull-up')
    );
  }

  private suspectFloating(pins: number[]): () => void {
    const names = pins.map((pin) => `dio${pin}`).join(' or ');
    const message = `nothing pulls ${names} up, as the board has no resistors, so the bus stays low; turn on the pull-ups of both pins`;
    return this.i2c.tap.probe.suspect(I2C_NO_PULL_UP, message);
  }

  private showHeldLines(): void {
    if (this.current === undefined) return;
    const { holdsScl, holdsSda } = this.i2c.bus.held;
    const { showing } = this;
    const atRest = this.pullUps ? 'pull-up' : 'off';
    this.showing = true;
    this.drivers.get(this.current.scl)?.set(holdsScl ? 'low' : atRest);
    this.drivers.get(this.current.sda)?.set(holdsSda ? 'low' : atRest);
    this.showing = showing;
  }

  private passOnLevels(): void {
    const { current, ioc, routes } = this;
    if (current === undefined) return;
    const { bus } = this.i2c;
    const released = (pin: number): boolean =>
      ioc.pin(pin).level === 1 || this.drivers.get(pin)?.drive === 'low';
    const muxed = I2C_LINES.filter((line) => routes[line].pins.includes(current[line]));
    const floats = muxed.length === 2 && muxed.some((line) => this.floats(current[line]));
    for (const line of I2C_LINES) {
      // With no pull-ups a controller finds SDA low, and gives up at once.
      const low = floats ? line === 'sda' : muxed.length === 2 && !released(current[line]);
      if (low) bus.held.atPins[line].add(this);
      else bus.held.atPins[line].delete(this);
    }
    bus.drive(released(current.scl), released(current.sda));
  }
}
