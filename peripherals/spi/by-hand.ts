import type { Probe } from '../../bus/probe.js';
import type { Level } from '../../bus/waves.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { SECOND } from '../../scheduler/time.js';
import type { Ioc } from '../gpio/ioc.js';
import { noTimerEdges, type PinDriver } from '../gpio/pin.js';
import { SPI_MODE_MISMATCH } from './diagnostics.js';
import { type Format, idlesHigh, samplesOnRise, samplesOnSecondEdge } from './format.js';
import type { SpiLine } from './pads.js';
import type { SpiMode } from './public.js';
import type { Target } from './target.js';
import type { SpiWire } from './wire.js';

interface HandPort {
  readonly scheduler: Scheduler;
  readonly ioc: Ioc;
  readonly probe: Probe;
  readonly wire: SpiWire;
  readonly pins: Readonly<Record<Exclude<SpiLine, 'cs'>, number>>;
  /** The pin of the block's own chip select, for a device that has no other. */
  readonly select: number | undefined;
  /** Software has proved to use these pins for the bus. */
  used(): void;
}

/** One device as it is reached edge by edge, by software that drives SCLK as a GPIO. */
export class HandClocking {
  /** Known from the first edge or read in each selection. */
  private format: Format | undefined = undefined;
  private sclk: Level;
  private poci: PinDriver | undefined = undefined;
  /** When the next word's first bit became due. The device is asked for it only once it matters. */
  private dueSince: number | undefined = undefined;
  private word = { start: 0, bits: 0, pico: 0, poci: 0, lateChanges: 0, timelyChanges: 0 };
  private lastSample = -Infinity;
  private selectsByHand = false;

  constructor(
    private readonly port: HandPort,
    private readonly target: Target,
  ) {
    const { ioc, pins, select } = port;
    const sclk = ioc.pin(pins.sclk);
    this.sclk = sclk.level;
    sclk.watch((level) => this.clockChanged(level), noTimerEdges());
    ioc.pin(pins.pico).watch((level) => this.dataChanged(level), noTimerEdges());
    target.onSelection = (selected) => (selected ? this.begin() : this.end());
    if (select === undefined) return;
    for (const pin of [select, pins.sclk]) ioc.watchPad(pin, () => this.followSelect(select));
  }

  private get byHand(): boolean {
    return this.port.ioc.isOutput(this.port.pins.sclk) && !this.port.wire.clocked;
  }

  private get listens(): boolean {
    const { selected, gone, device } = this.target;
    return selected && !gone && !device.deaf;
  }

  private followSelect(pin: number): void {
    const { ioc, pins, wire } = this.port;
    const active = this.target.device.selectsHigh ? 'high' : 'low';
    const selects = ioc.isOutput(pins.sclk) && ioc.isOutput(pin) && ioc.driveOf(pin) === active;
    if (selects === this.selectsByHand) return;
    this.selectsByHand = selects;
    wire.change(() => (this.target.pinAsserted = selects || undefined));
  }

  private begin(): void {
    if (this.byHand) this.owe();
  }

  private end(): void {
    if (this.format) this.endWord();
    this.format = this.dueSince = undefined;
    this.lastSample = -Infinity;
    this.poci?.set('off');
  }

  private clockChanged(level: Level): void {
    const { target } = this;
    const { scheduler, wire } = this.port;
    const idle = this.sclk;
    this.sclk = level;
    if (!this.byHand) return;
    if (this.listens && !this.format) this.meet(idle);
    for (const tap of wire.taps) tap.sclk.draw(scheduler.now, level);
    if (!this.listens) {
      if (level === 1 && !target.selected && !target.gone)
        target.device.idleClocks?.(1, scheduler.now);
      return;
    }
    const { mode } = this.format as Format;
    if ((level === 1) === samplesOnRise(mode)) this.sample();
    else if (target.bitsLeft > 0 || samplesOnSecondEdge(mode)) this.putOut(scheduler.now);
    else this.owe();
  }

  /** The device samples on its own edge, whichever level the clock rests at. */
  private meet(idle: Level): Format {
    const { modes = [0], bits = 8 } = this.target.device;
    const ownEdge = [0, 1, 2, 3].filter(
      (mode) => samplesOnRise(mode as SpiMode) === samplesOnRise(modes[0]),
    );
    const mode = [...modes, ...(ownEdge as SpiMode[])].find(
      (mode) => idlesHigh(mode) === (idle === 1),
    );
    const { ioc, pins, scheduler, wire } = this.port;
    for (const tap of wire.taps) {
      tap.sclk.draw(this.dueSince ?? scheduler.now, idle);
      tap.pico.draw(this.dueSince ?? scheduler.now, ioc.pin(pins.pico).level);
    }
    return (this.format = { protocol: 'Motorola', mode: mode as SpiMode, bits });
  }

  private owe(): void {
    const { ioc, scheduler } = this.port;
    this.dueSince = scheduler.now;
    if (!ioc.beforeRead.includes(this.settle)) ioc.beforeRead.push(this.settle);
  }

  private readonly settle = (): void => {
    if (this.dueSince === undefined || !this.listens || !this.byHand) return;
    const { mode } = this.format ?? this.meet(this.sclk);
    if (!samplesOnSecondEdge(mode)) this.putOut(this.dueSince);
  };

  private putOut(time: number): void {
    const { target } = this;
    const { ioc, pins, wire } = this.port;
    this.dueSince = undefined;
    target.prepare(this.format as Format, time);
    const bit = target.output(1);
    // The pin of a device that has no `pins` may have another use.
    const drives = target.reply !== undefined && ioc.isInput(pins.poci) && !ioc.isOutput(pins.poci);
    this.poci ??= ioc.pin(pins.poci).attach(target.name);
    this.poci.set(!drives ? 'off' : bit ? 'high' : 'low');
    for (const tap of wire.taps) tap.poci.draw(time, bit);
  }

  private sample(): void {
    const { target, word } = this;
    const { ioc, pins, scheduler } = this.port;
    const { now } = scheduler;
    if (target.bitsLeft === 0) this.putOut(this.dueSince ?? now);
    target.prepare(
      this.format as Format,
      now,
      word.bits > 0 ? SECOND / (now - this.lastSample) : 0,
    );
    const bit = ioc.pin(pins.pico).level;
    if (word.bits++ === 0) word.start = now;
    word.pico = (word.pico << 1) | bit;
    word.poci = (word.poci << 1) | target.output(1);
    this.lastSample = now;
    target.shift(1, bit, bit, now);
    if (target.bitsLeft === 0) this.endWord();
  }

  /** Counts the changes of PICO inside a word, by whether they follow or precede a sampling edge. */
  private dataChanged(level: Level): void {
    const { format, word } = this;
    if (format === undefined) return;
    for (const tap of this.port.wire.taps) tap.pico.draw(this.port.scheduler.now, level);
    if (word.bits === 0) return;
    if ((this.sclk === 1) === samplesOnRise(format.mode)) word.lateChanges++;
    else word.timelyChanges++;
  }

  private endWord(): void {
    const { start, bits, pico, poci, lateChanges, timelyChanges } = this.word;
    const { mode } = this.format as Format;
    const { probe, wire, scheduler } = this.port;
    if (bits === 0) return;
    this.word = { start, bits: 0, pico: 0, poci: 0, lateChanges: 0, timelyChanges: 0 };
    if (!samplesOnSecondEdge(mode) && lateChanges > 1 && timelyChanges === 0) {
      const message = `PICO changes just after the edge on which ${this.target.name} samples it, as in mode ${mode + 1}, so every bit arrives one clock late; set each bit before that edge`;
      probe.report(SPI_MODE_MISMATCH, message, String(mode + 1));
    }
    this.port.used();
    wire.countByHand(this.target, start, scheduler.now, bits, pico, poci);
  }
}
