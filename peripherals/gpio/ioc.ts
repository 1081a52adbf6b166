import { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { type RegisterCell, RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Level } from '../../bus/waves.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { PinDescription } from '../description.js';
import type { Inspection } from '../devices/device.js';
import { EDGE, IO_MODE, IOC, IOC_REGISTERS, PULL, useOf } from './ioc-registers.js';
import { type Drive, type LazySource, Pin, PinDriver } from './pin.js';

const { DIOSEL, EVTEN, EVTIFG } = IOC_REGISTERS.EVTCFG.fields;

const INVERSE: Partial<Record<Drive, Drive>> = { low: 'high', high: 'low', 'pull-up': 'pull-down' };

interface IocPort {
  scheduler: Scheduler;
  probe: Probe;
  irq: Line;
  pins: PinDescription;
}

/** A pin function whose edges are worth making only while it is `watched`. */
export interface LazyOutput {
  readonly watched: boolean;
  set(drive: Drive): void;
}

/** The chip's side of a pin. */
interface Pad {
  readonly number: number;
  readonly pin: Pin;
  readonly config: RegisterCell;
  readonly driver: PinDriver;
  /** High while its input is enabled. */
  readonly senses: Line;
  use: string;
  /** What the GPIO block would put out. */
  gpio: Drive;
}

/** How a pad is set up. */
export interface PadSettings {
  /** A function, `gpio`, `analog` or `other`. */
  readonly use: string;
  readonly input: boolean;
  readonly inverted: boolean;
  /** The level that it leaves to a pull: 1 for open drain, and 0 for open source. */
  readonly releases: 0 | 1 | undefined;
  readonly pull: 'up' | 'down' | undefined;
  /** A mask of `EDGE`. */
  readonly edges: number;
  /** False while it is as a reset leaves it. */
  readonly touched: boolean;
}

/** The I/O controller: it owns the pins, and decides which block each one serves. */
export class Ioc {
  readonly registers: RegisterFile;
  /** The level that each enabled input sees, a bit a pin. */
  inputs = 0;
  /** Set by the GPIO block. */
  onEdge: (pin: number, wakes: boolean) => void = () => undefined;

  /** Each runs once, before software next reads the inputs. */
  readonly beforeRead: (() => void)[] = [];

  private readonly configWatchers: ((pin: number) => void)[] = [];
  private readonly padWatchers: ((() => void)[] | undefined)[] = [];
  private latched = false;
  private readonly pads: Pad[] = [];
  /** The pads that detect the edges of a block's function. */
  private detectors: Pad[] = [];
  private readonly outputs = new Map<string, PinDriver>();
  private readonly inputLines = new Map<string, Line>();
  /** The pads that carry each lazy output. */
  private readonly carriers = new Map<string, Pad[]>();
  private readonly muxWatchers: ((pin: number) => void)[] = [];

  constructor(private readonly port: IocPort) {
    const { scheduler, probe, pins } = port;
    const hooks: Record<string, RegisterHooks> = { EVTCFG: { write: () => this.update() } };
    for (let pin = 0; pin < pins.count; pin++) {
      hooks[`IOC${pin}`] = { write: (_, previous) => this.configure(this.pads[pin], previous) };
    }
    this.registers = new RegisterFile(IOC_REGISTERS, probe, hooks);
    const now = (): number => scheduler.now;
    for (let number = 0; number < pins.count; number++) {
      const name = `dio${number}`;
      const pin = new Pin(number, probe.child(name), now);
      const driver = pin.attach(probe.board ? `${probe.board}.${name}` : `the chip's ${name}`);
      const config = this.registers.cells[`IOC${number}`];
      const pad: Pad = {
        number,
        pin,
        config,
        driver,
        senses: new Line(),
        use: 'gpio',
        gpio: 'off',
      };
      pin.watch(() => this.sense(pad, true), pad.senses);
      this.pads.push(pad);
    }
    probe.onWantsChange(() => this.pads.forEach(({ pin }) => pin.tellSources()));
  }

  pin(number: number): Pin {
    return this.pads[number].pin;
  }

  /** What is muxed onto a pin. */
  use(pin: number): string {
    return this.pads[pin].use;
  }

  isInput(pin: number): boolean {
    return this.pads[pin].config.has(IOC.INPEN);
  }

  settings(pin: number): PadSettings {
    const { config, use, gpio } = this.pads[pin];
    const mode = modeOf(config);
    const pull = config.get(IOC.PULLCTL);
    return {
      use,
      input: config.has(IOC.INPEN),
      inverted: (mode & IO_MODE.inverted) !== 0,
      releases: mode & IO_MODE.openDrain ? 1 : mode & IO_MODE.openSource ? 0 : undefined,
      pull: pull === PULL.up ? 'up' : pull === PULL.down ? 'down' : undefined,
      edges: config.get(IOC.EDGEDET),
      touched: config.value !== 0 || gpio !== 'off',
    };
  }

  /** Whether software drives a pin by hand, as a GPIO output. */
  isOutput(pin: number): boolean {
    const { use, gpio } = this.pads[pin];
    return use === 'gpio' && gpio !== 'off';
  }

  /** What the chip itself does to a pin. */
  driveOf(pin: number): Drive {
    return this.pads[pin].driver.drive;
  }

  /** Calls `watcher` after any pad's settings are written. */
  onConfigure(watcher: (pin: number) => void): void {
    this.configWatchers.push(watcher);
  }

  /** Calls `watcher` after one pad's settings or its GPIO output have changed. */
  watchPad(pin: number, watcher: () => void): void {
    (this.padWatchers[pin] ??= []).push(watcher);
  }

  /** The lowest pin that carries a function. */
  pinOf(name: string): number | undefined {
    return this.pads.find(({ use }) => use === name)?.number;
  }

  /** Calls `watcher` after a pin's use changes. */
  onMux(watcher: (pin: number) => void): void {
    this.muxWatchers.push(watcher);
  }

  /** What a block puts on whichever pins carry its function: a chip select, an idle level. */
  output(name: string): PinDriver {
    const driver = new PinDriver(name, () => {
      for (const pad of this.pads) if (pad.use === name) this.drive(pad);
    });
    this.outputs.set(name, driver);
    return driver;
  }

  lazyOutput(name: string, source: LazySource): LazyOutput {
    const driver = this.output(name);
    const pads: Pad[] = [];
    driver.source = source;
    this.carriers.set(name, pads);
    return {
      get watched() {
        return pads.length > 0 && pads.some(({ pin }) => pin.watched);
      },
      set: (drive) => driver.set(drive),
    };
  }

  /** What a block sees of the pins that carry its function. It is low if none has its input on. */
  input(name: string): Line {
    const line = new Line();
    this.inputLines.set(name, line);
    return line;
  }

  /** Whether a pin that carries a function detects its edges. */
  detects(name: string): boolean {
    return this.detectors.length > 0 && this.detectors.some(({ use }) => use === name);
  }

  /** An edge of a function whose block carries whole frames, and so leaves the pin's level alone. */
  showEdge(name: string, level: Level): void {
    for (const pad of this.detectors) {
      if (pad.use === name) this.detect(pad, level ^ (modeOf(pad.config) & IO_MODE.inverted));
    }
  }

  setGpioOutput(pin: number, drive: Drive): void {
    this.pads[pin].gpio = drive;
    this.drive(this.pads[pin]);
    this.padWatchers[pin]?.forEach((watcher) => watcher());
  }

  /** Latched pads keep their drive and pull, whatever the blocks do. */
  setLatched(latched: boolean): void {
    this.latched = latched;
    for (const pad of this.pads) this.drive(pad);
  }

  reset(): void {
    for (const pad of this.pads) this.configure(pad, 0);
    this.update();
  }

  inspect(): Inspection {
    const inUse = this.pads.filter(({ pin, config }) => config.value !== 0 || !pin.floating);
    return Object.fromEntries(
      inUse.map(({ pin, use }) => [pin.name, { use, level: pin.level, drivers: pin.drivers }]),
    );
  }

  private configure(pad: Pad, previous: number): void {
    const { number, config, use } = pad;
    pad.use = useOf(this.port.pins, number, config.value);
    // The level that a new pull or driver brings is an edge only if edges were being detected.
    const wanted = config.value;
    config.set(IOC.EDGEDET, config.get(IOC.EDGEDET) & IOC.EDGEDET.from(previous));
    if (pad.use !== use) this.changeSource(pad, use);
    this.drive(pad);
    pad.senses.set(config.has(IOC.INPEN));
    this.sense(pad, false);
    config.value = wanted;
    this.detectors = this.detectors.filter((other) => other !== pad);
    if (pad.use !== 'gpio' && pad.senses.level && config.has(IOC.EDGEDET)) this.detectors.push(pad);
    pad.driver.source?.watchersChanged();
    if (pad.use !== use) for (const name of [use, pad.use]) this.updateInput(name);
    if (pad.use !== use) for (const watcher of this.muxWatchers) watcher(number);
    for (const watcher of this.configWatchers) watcher(number);
    this.padWatchers[number]?.forEach((watcher) => watcher());
  }

  private changeSource(pad: Pad, before: string): void {
    const old = this.carriers.get(before);
    old?.splice(old.indexOf(pad), 1);
    pad.driver.source?.watchersChanged();
    pad.driver.source = this.outputs.get(pad.use)?.source;
    // What the new source did before now must not show on this pin.
    const { use } = pad;
    pad.use = 'other';
    pad.driver.source?.catchUp();
    pad.use = use;
    this.carriers.get(use)?.push(pad);
  }

  private updateInput(name: string): void {
    const isHigh = ({ use }: Pad, pin: number): boolean =>
      use === name && ((this.inputs >> pin) & 1) !== 0;
    this.inputLines.get(name)?.set(this.pads.some(isHigh));
  }

  private drive({ config, driver, use, gpio }: Pad): void {
    if (this.latched) return;
    const mode = modeOf(config);
    let drive = use === 'gpio' ? gpio : (this.outputs.get(use)?.drive ?? 'off');
    if (mode & IO_MODE.inverted) drive = INVERSE[drive] ?? drive;
    const released = mode & IO_MODE.openDrain ? 'high' : mode & IO_MODE.openSource ? 'low' : 'off';
    if (drive === released || drive === 'off') {
      const pull = config.get(IOC.PULLCTL);
      drive = pull === PULL.up ? 'pull-up' : pull === PULL.down ? 'pull-down' : 'off';
    }
    driver.set(drive);
  }

  private sense(pad: Pad, detectEdges: boolean): void {
    const { number, pin, config, use } = pad;
    const level = config.has(IOC.INPEN) ? pin.level ^ (modeOf(config) & IO_MODE.inverted) : 0;
    if (level === ((this.inputs >> number) & 1)) return;
    this.inputs ^= 1 << number;
    if (use !== 'gpio') this.updateInput(use);
    if (detectEdges) this.detect(pad, level);
  }

  private detect({ number, config }: Pad, level: number): void {
    if (!(config.get(IOC.EDGEDET) & (level ? EDGE.rising : EDGE.falling))) return;
    const { EVTCFG } = this.registers.cells;
    if (EVTCFG.has(EVTEN) && EVTCFG.get(DIOSEL) === number) {
      EVTCFG.set(EVTIFG, true);
      this.update();
    }
    this.onEdge(number, config.has(IOC.WUENSB));
  }

  private update(): void {
    const { EVTCFG } = this.registers.cells;
    this.port.irq.set(EVTCFG.has(EVTEN) && EVTCFG.has(EVTIFG));
  }
}

/** The two highest values of IOMODE mean a normal pin. */
function modeOf(config: RegisterCell): number {
  const mode = config.get(IOC.IOMODE);
  return mode >= 6 ? 0 : mode;
}
