import type { Fault } from '../../bus/faults.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { Inspection } from '../devices/device.js';
import { SPI_BUS_CONTENTION, SPI_NOTHING_SELECTED } from './diagnostics.js';
import { type BitClock, type Format, idlesHigh, lowBits } from './format.js';
import { Frame } from './frame.js';
import { FrameFaults } from './frame-faults.js';
import { checkFrame, checkWords } from './pads.js';
import type { Tap, Transfer } from './tap.js';
import type { Target } from './target.js';

/** Whoever drives SCLK: a chip's controller, or a recording. */
export interface Clocker {
  /** Undefined for a recording. */
  readonly tap: Tap | undefined;
  /** Brings the wire up to the present, before something changes it. */
  settle(): void;
  /** The wire has changed, and with it perhaps `frame.due`. */
  replan(): void;
}

const NOBODY: readonly Target[] = [];

/** The four wires of a bus, and everything on them. */
export class SpiWire {
  readonly taps: Tap[] = [];
  readonly targets: Target[] = [];
  readonly frame = new Frame();
  /** A jumper from PICO to POCI. */
  loopback: { readonly name: string; gone: boolean } | undefined = undefined;

  private readonly counters: Target[] = [];
  private readonly faults = new FrameFaults();
  private clocker: Clocker | undefined = undefined;
  private hardwareSelect = false;
  /** Whether any chip select is asserted. */
  private asserted = false;
  /** In the TI format, the chip-select wire idles low and carries frame pulses instead. */
  private carriesPulses = false;
  private listeners = NOBODY;
  /** Those that are not selected, and count clocks all the same. */
  private bystanders = NOBODY;
  private frameDropped = false;
  /** Set when the selection has changed since it was last checked for mistakes. */
  private unchecked = true;
  /** What to say if a word goes out while nothing is selected. */
  private unheard: string | undefined = undefined;
  private transfer: Transfer | undefined = undefined;

  constructor(private readonly scheduler: Scheduler) {}

  attach(target: Target): void {
    if (target.device.idleClocks) this.counters.push(target);
    this.change(() => this.targets.push(target));
  }

  /** Makes a change to who is selected or listening, which may come in the middle of a frame. */
  change(action: () => void): void {
    const { frame } = this;
    const { now } = this.scheduler;
    this.clocker?.settle();
    if (frame.active) this.shift(now);
    action();
    this.updateSelection(now);
    if (!frame.active) return;
    this.plan();
    this.clocker?.replan();
  }

  inject(fault: Fault, tap: Tap): void {
    const { now } = this.scheduler;
    this.change(() => {
      if (fault.kind === 'clock-error') this.faults.skewClock(fault, now);
      else if (fault.kind === 'device-gone') this.unplug(fault);
      else this.faults.hold(fault, tap);
    });
  }

  drawUntilNow(): void {
    if (this.frame.active) this.frame.draw(this.taps, this.scheduler.now);
  }

  inspect(): Inspection {
    return {
      chipSelect: this.asserted ? 'asserted' : 'released',
      selected: this.listeners.map(({ name }) => name),
      frame: this.frame.active ? { start: this.frame.start, pico: this.frame.pico } : 'none',
    };
  }

  // For whoever drives SCLK.

  /** Puts the wires at the idle levels of a format. */
  rest(format: Format): void {
    if (this.clocker !== undefined) return;
    const { now } = this.scheduler;
    this.carriesPulses = format.protocol === 'TI';
    for (const { sclk, cs } of this.taps) {
      sclk.draw(now, idlesHigh(format.mode));
      cs.draw(now, !this.asserted && !this.carriesPulses);
    }
  }

  /** Takes the clock for a burst of frames. Returns false, having said so, if another has it. */
  claim(clocker: Clocker, format: Format, select: boolean): boolean {
    if (this.clocker !== undefined) {
      const message = 'two controllers are clocking the bus at once; make one of them a peripheral';
      (clocker.tap ?? this.taps[0]).probe.report(SPI_BUS_CONTENTION, message, 'clock');
      return false;
    }
    this.rest(format);
    this.clocker = clocker;
    this.hardwareSelect = select;
    if (select) this.updateSelection(this.scheduler.now);
    return true;
  }

  /** Ends the burst, and cuts short a frame that is under way. */
  release(): void {
    const { frame } = this;
    const { now } = this.scheduler;
    if (frame.active) {
      this.shift(now);
      frame.active = false;
      if (this.transfer) this.transfer.status = 'cut-short';
      for (const { sclk } of this.taps) sclk.draw(now, idlesHigh(frame.format.mode));
    }
    this.clocker = undefined;
    this.hardwareSelect = false;
    frame.picoLevel = 0;
    for (const { pico } of this.taps) pico.draw(now, 0);
    this.updateSelection(now);
  }

  /** Draws the TI format's frame pulse over the bit from `tick`, with a clock of its own or not. */
  pulse(clock: BitClock, tick: number, clocked: boolean): void {
    for (const { cs, sclk } of this.taps) {
      cs.draw(clock.at(tick), 1);
      cs.draw(clock.at(tick + 2), 0);
      if (!clocked) continue;
      sclk.draw(clock.at(tick), 1);
      sclk.draw(clock.at(tick + 1), 0);
    }
  }

  /** Starts a frame at `tick`. Call `advance` at `frame.due` until it returns true. */
  beginFrame(format: Format, word: number, clock: BitClock, tick: number): void {
    const { frame, faults } = this;
    const time = clock.at(tick);
    const transfer = this.transfer ?? this.beginTransfer(time);
    if (this.unchecked) this.checkSelection(transfer, time);
    if (this.unheard !== undefined) this.checkHeard(word, format.bits, time);
    clock.skew(tick, faults.periodFactor(time));
    frame.begin(format, word, clock, tick);
    this.frameDropped = false;
    if (faults.pending) this.applyFaults(transfer, time);
    this.plan();
  }

  /** Returns true when the frame is over; `frame.poci` then holds what the controller got. */
  advance(): boolean {
    const { frame, taps } = this;
    const end = frame.due;
    this.shift(end);
    if (!frame.complete) {
      this.plan();
      return false;
    }
    const { start, pico, poci } = frame;
    const { bits } = frame.format;
    frame.active = false;
    this.count(1, bits, start, end);
    this.clockBystanders(bits, end);
    for (let i = 0; i < taps.length; i++) {
      const { routes } = taps[i];
      if (routes && (taps[i] === this.clocker?.tap || taps[i].target?.selected))
        checkFrame(routes, pico, poci, bits);
    }
    this.show(this.clocker?.tap, start, end, bits, pico, poci);
    return true;
  }

  /** Whether a controller or a recording has the clock. */
  get clocked(): boolean {
    return this.clocker !== undefined;
  }

  /** Records a frame that software has clocked by hand to `target`. */
  countByHand(
    target: Target,
    start: number,
    end: number,
    bits: number,
    pico: number,
    poci: number,
  ): void {
    const transfer = this.transfer ?? this.beginTransfer(start, target);
    if (this.unchecked) this.checkSelection(transfer, start);
    this.count(1, bits, start, end);
    this.show(
      this.taps.find(({ probe }) => probe.board === target.board),
      start,
      end,
      bits,
      pico,
      poci,
    );
  }

  private show(
    controller: Tap | undefined,
    start: number,
    end: number,
    bits: number,
    pico: number,
    poci: number,
  ): void {
    const { taps } = this;
    if (taps[0].probe.wants.transfer) this.record(pico, poci);
    if (!taps[0].probe.wants.frame) return;
    for (const tap of taps) {
      if (tap === controller) tap.emitFrame(start, end, bits, pico, poci);
      else tap.emitFrame(start, end, bits, poci, pico);
    }
  }

  /** Whether `exchange` may stand in for the frames after the one that has just begun. */
  get streamable(): boolean {
    const { listeners, frame } = this;
    const { wants, waves } = this.taps[0].probe;
    if (wants.frame || waves.wanted || this.faults.pending || this.frameDropped) return false;
    if (listeners.length === 0) return true;
    return listeners.length === 1 && !this.looped && listeners[0].takesWholeFrames(frame.format);
  }

  /** Runs `count` whole frames from `tick` on, and replaces each word by its answer. */
  exchange(words: Uint16Array, count: number, clock: BitClock, tick: number): void {
    if (count === 0) return;
    const { bits } = this.frame.format;
    const mask = lowBits(bits);
    const device = this.listeners.at(0)?.device;
    const sent = this.taps[0].probe.wants.transfer ? words.slice(0, count) : undefined;
    const routes = this.clocker?.tap?.routes;
    if (routes) checkWords(routes.pico, words, count, bits);
    this.frame.picoLevel = words[count - 1] & 1;
    if (device === undefined) {
      for (let i = 0; i < count && this.unheard; i++)
        this.checkHeard(words[i], bits, clock.at(tick));
      if (!this.looped) words.fill(mask, 0, count);
    } else {
      for (
        let i = 0, time = clock.at(tick);
        i < count && !device.exchange?.(words, i, count);
        i++
      ) {
        const reply = device.reply(time);
        time = clock.at(tick + 2 * bits * (i + 1));
        device.receive(words[i], time);
        words[i] = (reply ?? mask) & mask;
      }
    }
    const end = clock.at(tick + 2 * bits * count);
    if (routes) checkWords(routes.poci, words, count, bits);
    this.count(count, bits, clock.at(tick), end);
    this.clockBystanders(count * bits, end);
    sent?.forEach((word, i) => this.record(word, words[i]));
  }

  private get looped(): boolean {
    return this.loopback !== undefined && !this.loopback.gone;
  }

  private plan(): void {
    if (this.frameDropped) this.frame.plan(NOBODY, false);
    else this.frame.plan(this.listeners, this.looped);
  }

  private shift(time: number): void {
    if (this.taps[0].probe.waves.wanted) this.frame.draw(this.taps, time);
    this.frame.shift(this.frameDropped ? NOBODY : this.listeners, time);
  }

  private updateSelection(now: number): void {
    const listeners: Target[] = [];
    let asserted = this.hardwareSelect;
    for (const target of this.targets) {
      const { device, pinAsserted } = target;
      target.setSelected(device.alwaysSelected || (pinAsserted ?? this.hardwareSelect), now);
      if (target.selected && target.hearsClock && !device.deaf) listeners.push(target);
      asserted ||= pinAsserted === true;
    }
    this.listeners = listeners;
    this.bystanders =
      this.counters.length === 0
        ? NOBODY
        : this.counters.filter(({ selected, hearsClock }) => !selected && hearsClock);
    this.unchecked = true;
    this.asserted = asserted;
    const idle = !asserted && this.clocker === undefined;
    for (const { cs, poci } of this.taps) {
      if (!this.carriesPulses) cs.draw(now, !asserted);
      if (idle) poci.draw(now, 1);
    }
    if (idle) this.endTransfer(now);
  }

  private checkSelection(transfer: Transfer, time: number): void {
    const { probe } = this.clocker?.tap ?? this.taps[0];
    const drivers = this.listeners.filter(({ device }) => !device.silent).map(({ name }) => name);
    if (this.loopback && this.looped) drivers.push(this.loopback.name);
    this.unchecked = false;
    this.unheard = undefined;
    const routes = this.clocker?.tap?.routes;
    for (const { selected, device, leads, pinAsserted } of this.targets) {
      if (!selected) continue;
      if (device.deaf) device.miss?.(time);
      else if (pinAsserted === undefined && !device.alwaysSelected) routes?.cs.check();
      if (routes && leads?.clocked === false) leads.name('sclk');
    }
    if (drivers.length > 1) {
      const message = `${drivers.join(' and ')} are selected at once and fight over POCI; give each a chip select of its own (cs: PIN) and assert one at a time`;
      probe.report(SPI_BUS_CONTENTION, message, drivers.join(), time);
      transfer.status = 'contention';
    } else if (this.listeners.length === 0 && this.loopback === undefined) {
      // A chip's own block is always on its bus, and tells of missed frames itself.
      const parts = this.targets.filter(({ device }) => device.miss === undefined);
      if (parts.length === 0 || parts.some(({ selected }) => selected)) return;
      this.unheard = `frames go out while ${parts.map(({ name }) => name).join(' and ')} ${parts.length > 1 ? 'are' : 'is'} not selected; assert chip select first`;
    }
  }

  /** Frames of all ones say nothing: they are bare clocks, which an SD card needs while deselected. */
  private checkHeard(word: number, bits: number, time: number): void {
    if (this.unheard === undefined || word === lowBits(bits)) return;
    (this.clocker?.tap ?? this.taps[0]).probe.report(SPI_NOTHING_SELECTED, this.unheard, '', time);
    this.unheard = undefined;
  }

  private beginTransfer(start: number, target = this.listeners.at(0)): Transfer {
    for (const { faultSite } of this.taps) faultSite.beginTransfer();
    const device = (target ?? this.loopback)?.name;
    return (this.transfer = { start, device, written: [], read: [], frames: 0, status: 'ok' });
  }

  private endTransfer(time: number): void {
    const { transfer } = this;
    if (transfer === undefined) return;
    this.transfer = undefined;
    this.faults.endTransfer();
    for (const tap of this.taps) tap.endTransfer(transfer, time);
  }

  private clockBystanders(count: number, time: number): void {
    const { bystanders } = this;
    for (let i = 0; i < bystanders.length; i++) bystanders[i].device.idleClocks?.(count, time);
  }

  private count(frames: number, bits: number, start: number, end: number): void {
    (this.transfer as Transfer).frames += frames;
    for (const { usage } of this.taps) {
      usage.bytes += frames * Math.ceil(bits / 8);
      usage.busyTime += end - start;
    }
  }

  private record(written: number, read: number): void {
    this.transfer?.written.push(written);
    this.transfer?.read.push(read);
  }

  private applyFaults({ frames }: Transfer, time: number): void {
    const { frame, faults, listeners } = this;
    const driven = (): boolean => {
      for (const listener of listeners) listener.prepare(frame.format, time);
      return this.looped || listeners.some(({ reply }) => reply !== undefined);
    };
    if (!faults.take(frames, frame.format.bits, this.clocker?.tap, driven)) return;
    frame.pico ^= faults.picoFlips;
    frame.pociFlips = faults.pociFlips;
    this.frameDropped = faults.dropped;
  }

  private unplug({ device, duration }: Fault): void {
    const parts = [...this.targets, ...(this.loopback ? [this.loopback] : [])].filter(
      ({ name }) => device === undefined || name === device,
    );
    const setGone = (gone: boolean): void => parts.forEach((part) => (part.gone = gone));
    setGone(true);
    if (duration === undefined) return;
    this.scheduler
      .timer('spi device returns', () => this.change(() => setGone(false)))
      .after(duration);
  }
}
