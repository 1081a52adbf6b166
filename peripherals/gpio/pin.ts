import { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import type { Level, Signal } from '../../bus/waves.js';
import { PIN_CONTENTION } from './diagnostics.js';

/** What one party does to a pin. A drive beats a pull, and a pull beats a leak. */
export type Drive = 'low' | 'high' | 'pull-down' | 'pull-up' | 'leak-down' | 'leak-up' | 'off';

/** A block that keeps its drive up to date only while the pin is `watched`. */
export interface LazySource {
  catchUp(): void;
  watchersChanged(): void;
}

/** The `need` of a watcher that follows only what software does by hand. */
export const noTimerEdges = (): Line => new Line();

/** One party's hold on a pin: the chip's own pad, a device, a bus. */
export class PinDriver {
  drive: Drive = 'off';
  source: LazySource | undefined = undefined;

  constructor(
    readonly name: string,
    private readonly changed: () => void,
  ) {}

  set(drive: Drive): void {
    if (drive === this.drive) return;
    this.drive = drive;
    this.changed();
  }
}

/** Pins that are wired together, and everything that drives them. */
interface Net {
  readonly pins: Pin[];
  readonly drivers: PinDriver[];
}

/** A pin of the chip or of a device, seen from outside. One that nothing drives or pulls keeps its last level. */
export class Pin {
  /** When its level last changed. */
  changedAt = 0;

  private shown: Level = 0;
  /** For each watcher, whether it needs every edge. */
  private readonly needs: (Line | undefined)[] = [];
  private net: Net = { pins: [this], drivers: [] };
  private readonly watchers: ((level: Level) => void)[] = [];
  private readonly signal: Signal | undefined;

  constructor(
    /** Undefined for a pin that is not the chip's, which traces do not show. */
    readonly number: number | undefined,
    private readonly probe: Probe,
    private readonly now: () => number,
  ) {
    this.signal = number === undefined ? undefined : probe.signal('', 0);
  }

  /** `dio5`, or `expander.gpa0`. */
  get name(): string {
    return this.probe.source;
  }

  get level(): Level {
    this.catchUp();
    return this.shown;
  }

  /** Whether anything would notice if a lazy source left out edges. */
  get watched(): boolean {
    const { pins, drivers } = this.net;
    const rivals = drivers.filter(
      ({ drive, source }) => source || drive === 'low' || drive === 'high',
    );
    return (
      this.probe.waves.wanted ||
      this.probe.needsEvery('pin') ||
      rivals.length > 1 ||
      pins.some(({ needs }) => needs.some((need) => need?.level ?? true))
    );
  }

  get floating(): boolean {
    return this.net.drivers.every(({ drive }) => drive === 'off');
  }

  /** Whether some party does this to its net. */
  has(drive: Drive): boolean {
    return this.net.drivers.some((driver) => driver.drive === drive);
  }

  /** Who drives or pulls it, for the debugger. */
  get drivers(): string[] {
    const active = this.net.drivers.filter(({ drive }) => drive !== 'off');
    return active.map(({ name, drive }) => `${name}: ${drive}`);
  }

  /** Adds a party, which `name` stands for in messages. */
  attach(name: string, drive: Drive = 'off'): PinDriver {
    const driver = new PinDriver(name, () => {
      if (driver.source) return this.resolve();
      this.catchUp();
      this.resolve();
      this.tellSources();
    });
    this.net.drivers.push(driver);
    driver.set(drive);
    return driver;
  }

  /** Calls `watcher` after every change of level. While `need` is low, it may miss a timer's. */
  watch(watcher: (level: Level) => void, need?: Line): void {
    this.catchUp();
    this.watchers.push(watcher);
    this.needs.push(need);
    need?.watch(() => this.tellSources());
    this.tellSources();
  }

  /** Wires this pin to another, of any board. */
  join(other: Pin): void {
    const { net } = this;
    const { pins, drivers } = other.net;
    if (other.net === net) return;
    net.pins.push(...pins);
    net.drivers.push(...drivers);
    for (const pin of pins) pin.net = net;
    this.resolve();
  }

  /** Tells lazy sources that `watched` may have changed. */
  tellSources(): void {
    const { drivers } = this.net;
    for (let i = 0; i < drivers.length; i++) drivers[i].source?.watchersChanged();
  }

  private catchUp(): void {
    const { drivers } = this.net;
    for (let i = 0; i < drivers.length; i++) drivers[i].source?.catchUp();
  }

  private resolve(): void {
    const { pins } = this.net;
    // A watcher may drive the net again, so each pin gets the level as it is by then.
    for (let i = 0; i < pins.length; i++) pins[i].show(this.netLevel());
  }

  private netLevel(): Level {
    let low: PinDriver | undefined;
    let high: PinDriver | undefined;
    let pulled: Level | undefined;
    let leaked: Level | undefined;
    for (const driver of this.net.drivers) {
      const { drive } = driver;
      if (drive === 'low') low = driver;
      else if (drive === 'high') high = driver;
      // Of two opposite pulls the later wins: a board's resistor is stronger than the chip's.
      else if (drive === 'pull-up' || drive === 'pull-down') pulled = drive === 'pull-up' ? 1 : 0;
      else if (drive !== 'off') leaked = drive === 'leak-up' ? 1 : 0;
    }
    if (low && high) {
      const message = `${high.name} drives the pin high while ${low.name} drives it low; make one an input, or both open-drain`;
      this.probe.report(PIN_CONTENTION, message);
    }
    return low ? 0 : high ? 1 : (pulled ?? leaked ?? this.shown);
  }

  private show(level: Level): void {
    if (level === this.shown) return;
    const { probe, watchers } = this;
    this.shown = level;
    this.changedAt = this.now();
    this.signal?.draw(this.changedAt, level);
    if (probe.wants.pin && this.number !== undefined)
      probe.emit('pin', { pin: this.number, level });
    for (let i = 0; i < watchers.length; i++) watchers[i](level);
  }
}
