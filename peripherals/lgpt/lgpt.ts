import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { type RegisterCell, RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import { Clock } from '../../scheduler/clock.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { TimerDescription } from '../description.js';
import type { Inspection } from '../devices/device.js';
import type { Publication } from '../system/evtsvt.js';
import { EventFlags } from '../system/flags.js';
import { Counter, TARGET } from './counter.js';
import { TIMER_LOST_IN_STANDBY } from './diagnostics.js';
import { InputFilter } from './input-filter.js';
import { type OutputPort, Outputs } from './outputs.js';
import {
  CHANNEL_CONFIG,
  CHANNELS,
  EDGE,
  FILTER,
  FLAG,
  LGPT_REGISTERS,
  lgptRegisters,
  MEASURE,
  MODE,
  SOURCE,
} from './registers.js';

const { CTL, PRECFG, CHFILT, DMA } = LGPT_REGISTERS;
const ALL_FLAGS = 0x77f;
const MODE_NAMES = ['off', 'up once', 'up', 'up and down'];

export interface ChannelPort extends OutputPort {
  readonly fromPin: Line;
  readonly fromEvent: Line;
}

export interface LgptPort {
  readonly timer: TimerDescription;
  readonly clockHz: number;
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly irq: Line;
  readonly gate: Line;
  readonly standby: Line;
  readonly channels: readonly ChannelPort[];
  /** The events that it can count, and that can start it. */
  readonly tick: Line;
  readonly start: Line;
  readonly dmaRequest: Publication;
  readonly adcTrigger: Publication;
}

/**
 * A general-purpose timer. It arms a timer only for the next tick that something is waiting for,
 * and catches up with the rest when it is looked at.
 */
export class Lgpt {
  readonly registers: RegisterFile;

  private readonly flags: EventFlags;
  private readonly outputs: Outputs;
  private readonly filters: InputFilter[];
  private readonly timer: Timer;
  private readonly counter: Counter;
  /** A copy of the counter that runs ahead. */
  private readonly scout: Counter;
  /** Undefined while the system clock does not drive the counter. */
  private clock: Clock | undefined = undefined;
  /** The cycle of that clock at which the counter last ticked. */
  private lastTick = 0;
  private divider = 1;
  private watchedOutputs = 0;
  /** In cycles, if each event leaves the counter as it is now, and only pulses DMA or the ADC. */
  private period = 0;
  private edgesCounted = 0;
  /** The flags that request DMA, and that trigger the ADC. */
  private dmaFlag = 0;
  private adcFlag = 0;
  private dmaAccesses = 0;
  /** Until it has, there is nothing to lose, and most software never uses most timers. */
  private hasHadClock: boolean;

  constructor(private readonly port: LgptPort) {
    const { scheduler, probe, channels } = port;
    this.counter = new Counter(2 ** port.timer.bits - 1);
    this.scout = new Counter(this.counter.top);
    this.flags = new EventFlags(port.irq, ALL_FLAGS);
    this.outputs = new Outputs(channels);
    this.timer = scheduler.timer(`${probe.source} event`, () => this.fire());
    this.registers = new RegisterFile(lgptRegisters(port.timer), probe, this.hooks());
    this.hasHadClock = port.gate.level;
    this.filters = channels.map(({ fromPin, fromEvent, event }, n) => {
      for (const line of [fromPin, fromEvent]) line.watch(() => this.sense(n));
      event.chosen.watch(() => this.update());
      return new InputFilter(scheduler, `${probe.source} filter`, (level) =>
        this.change(() => this.counter.edge(n, level)),
      );
    });
    for (const { chosen } of [port.dmaRequest, port.adcTrigger]) chosen.watch(() => this.update());
    port.tick.watch((level) => this.countEdge(level));
    port.start.watch(() => this.change(() => this.startIfDue()));
    port.gate.watch(() => {
      this.hasHadClock = true;
      this.change(() => this.restartClock());
    });
    port.standby.watch((standby) => {
      if (!this.hasHadClock) return;
      if (standby) this.loseState();
      else this.update();
    });
  }

  /** Brings the counter, the flags and the outputs up to now. */
  catchUp(): void {
    const { clock, counter, divider } = this;
    const { now } = this.port.scheduler;
    if (clock === undefined || !counter.running) return;
    const cycle = clock.cyclesAt(now);
    const ticks = Math.floor((cycle - this.lastTick) / divider);
    if (ticks <= 0) return;
    const before = counter.outputs;
    this.period = 0;
    this.lastTick += divider * counter.run(ticks, 0, 0);
    this.publish(counter.outputs !== before);
  }

  /** Catches up, and looks afresh for the next tick that matters. */
  update(): void {
    this.change(() => (this.watchedOutputs = this.outputs.watched));
  }

  reset(): void {
    this.clear();
    this.update();
  }

  inspect(): Inspection {
    this.catchUp();
    const { mode, count, values, outputs } = this.counter;
    return {
      mode: MODE_NAMES[mode] ?? 'waiting for its start event',
      count,
      target: values[TARGET],
      channels: values.slice(1),
      outputs: CHANNELS.map((n) => (outputs >> n) & 1),
    };
  }

  // Registers.

  private hooks(): Record<string, RegisterHooks> {
    const { counter, flags } = this;
    const hooks: Record<string, RegisterHooks> = {
      ...flags.hooks(),
      CTL: {
        value: () => (this.registers.cells.CTL.value & ~CTL.MODE.mask) | counter.mode,
        write: (bits, _, lanes) => this.control(bits, lanes),
      },
      OUTCTL: { write: (bits) => this.forceOutputs(bits) },
      CNTR: this.stateHooks(
        () => counter.count,
        (count) => (counter.count = count),
      ),
      PRECFG: { write: () => this.restartClock() },
      CHFILT: { write: () => this.checkFilter() },
      DMA: {
        write: () => {
          this.dmaFlag = flagOf(this.registers.cells.DMA.get(DMA.REQ));
          this.dmaAccesses = 0;
        },
      },
      DMARW: {
        value: () => this.dmaWindow(0)?.peek() ?? 0,
        read: (size) => this.dmaWindow(1)?.read(size) ?? 0,
        write: (bits, _, lanes) => this.dmaWindow(1)?.write(bits, lanes),
      },
      ADCTRG: { write: () => (this.adcFlag = flagOf(this.registers.cells.ADCTRG.value)) },
      IOCTL: { write: () => (this.outputs.overrides = this.registers.cells.IOCTL.value) },
      ...this.valueHooks('TGT', TARGET, FLAG.target | FLAG.zero),
    };
    for (const n of CHANNELS) {
      Object.assign(hooks, this.valueHooks(`C${n}CC`, n + 1, FLAG.channel << n));
      hooks[`C${n}CFG`] = this.stateHooks(
        () => counter.configs[n],
        (config) => this.configure(n, config & 0x77f),
      );
    }
    return Object.fromEntries(Object.entries(hooks).map(([name, h]) => [name, this.timely(h)]));
  }

  /** Makes an access see, and change, the timer as it is now. */
  private timely({ value, read, write }: RegisterHooks): RegisterHooks {
    return {
      value: value && (() => (this.catchUp(), value())),
      read: read && ((size) => this.change(() => read(size))),
      write: write && ((bits, previous, lanes) => this.change(() => write(bits, previous, lanes))),
    };
  }

  private stateHooks(value: () => number, set: (value: number) => void): RegisterHooks {
    const { top } = this.counter;
    return { value, write: (bits, _, lanes) => set((((value() & ~lanes) | bits) & top) >>> 0) };
  }

  /** The four registers that lead to one value and to its pipeline. */
  private valueHooks(name: string, index: number, flag: number): Record<string, RegisterHooks> {
    const { counter, flags } = this;
    const hooks: Record<string, RegisterHooks> = {};
    for (const [prefix, values] of [
      ['', counter.values],
      ['P', counter.pipeline],
    ] as const) {
      const get = (): number => values[index];
      const set = (value: number): void => {
        values[index] = value;
        if (values === counter.pipeline) counter.queued |= 1 << index;
      };
      hooks[`${prefix}${name}NC`] = this.stateHooks(get, set);
      hooks[`${prefix}${name}`] = {
        ...this.stateHooks(get, (value) => (flags.clear(flag), set(value))),
        read: () => (flags.clear(flag), get()),
      };
    }
    return hooks;
  }

  private control(bits: number, lanes: number): void {
    const { counter } = this;
    for (const n of CHANNELS) {
      if (!((CTL.CRST.from(bits) >> n) & 1)) continue;
      counter.values[n + 1] = counter.pipeline[n + 1] = 0;
      this.outputs.inUse &= ~(1 << n);
      this.configure(n, 0);
    }
    if (!(lanes & CTL.MODE.mask)) return;
    const mode = CTL.MODE.from(bits);
    if (mode === MODE.synchronised) this.port.probe.unmodelled('the quadrature decoder (CTL.MODE)');
    counter.lateFlags = CTL.INTP.from(bits) === 1;
    counter.compareDirection = CTL.CMPDIR.from(bits);
    counter.setMode(mode === MODE.synchronised ? MODE.off : mode);
    this.restartClock();
    this.startIfDue();
  }

  private configure(n: number, config: number): void {
    const { CCACT, OUT } = CHANNEL_CONFIG;
    if (CCACT.from(config) === MEASURE && CHANNEL_CONFIG.EDGE.from(config) === 3) {
      this.port.probe.unmodelled(`measuring a period from both edges (C${n}CFG.EDGE)`);
    }
    this.counter.configs[n] = config;
    this.outputs.inUse |= OUT.from(config);
    this.filters[n].assume(this.input(n));
  }

  private forceOutputs(bits: number): void {
    for (const n of CHANNELS) {
      const [clear, set] = [(bits >> (2 * n)) & 1, (bits >> (2 * n + 1)) & 1];
      this.counter.outputs = (this.counter.outputs | (set << n)) & ~(clear << n);
      this.outputs.inUse |= (set | clear) << n;
    }
  }

  /** The register that DMARW leads to now. It then moves on by `step`. */
  private dmaWindow(step: number): RegisterCell | undefined {
    const { cells, byWord } = this.registers;
    const cell = byWord[cells.DMA.get(DMA.RWADDR) + this.dmaAccesses];
    this.dmaAccesses = (this.dmaAccesses + step) % (cells.DMA.get(DMA.RWCNTR) + 1);
    return cell === cells.DMARW ? undefined : cell;
  }

  // Inputs.

  private input(n: number): boolean {
    const { fromPin, fromEvent } = this.port.channels[n];
    return (CHANNEL_CONFIG.INPUT.from(this.counter.configs[n]) ? fromPin : fromEvent).level;
  }

  private sense(n: number): void {
    const filter = this.registers.cells.CHFILT;
    const mode = filter.get(CHFILT.MODE);
    if (!this.port.gate.level) return this.filters[n].assume(this.input(n));
    const cycles = (filter.get(CHFILT.LOAD) + 1) * (mode === FILTER.timerClock ? this.divider : 1);
    const delay = mode === FILTER.off ? 0 : new Clock(this.port.clockHz).duration(cycles);
    this.filters[n].set(this.input(n), delay);
  }

  private checkFilter(): void {
    const { cells } = this.registers;
    if (cells.PRECFG.has(PRECFG.TICKSRC) && cells.CHFILT.get(CHFILT.MODE) > FILTER.clock) {
      this.port.probe.unmodelled('an input filter that is clocked by an event (CHFILT.MODE)');
    }
  }

  private countEdge(level: boolean): void {
    const edges = this.registers.cells.PRECFG.get(PRECFG.TICKSRC);
    if (!this.port.gate.level || !(edges & (level ? EDGE.rising : EDGE.falling))) return;
    this.edgesCounted = (this.edgesCounted + 1) % this.divider;
    if (this.edgesCounted === 0) this.change(() => this.counter.run(1, 0, 0));
  }

  private startIfDue(): void {
    const { counter, port } = this;
    if (counter.mode <= MODE.synchronised || !port.start.level || !port.gate.level) return;
    counter.setMode(counter.mode - MODE.synchronised);
    this.restartClock();
  }

  // Time.

  private change<Result>(action: () => Result): Result {
    this.catchUp();
    const result = action();
    this.publish(!this.port.standby.level);
    this.schedule();
    return result;
  }

  private restartClock(): void {
    const { gate, clockHz, scheduler } = this.port;
    const prescaler = this.registers.cells.PRECFG;
    const counts = gate.level && !prescaler.has(PRECFG.TICKSRC);
    this.clock = counts ? new Clock(clockHz, scheduler.now) : undefined;
    this.divider = prescaler.get(PRECFG.TICKDIV) + 1;
    this.lastTick = this.edgesCounted = 0;
    this.checkFilter();
  }

  private publish(outputs: boolean): void {
    const { counter, port } = this;
    const { raised } = counter;
    counter.raised = 0;
    if (raised & ~this.flags.raised) this.flags.raise(raised);
    if (outputs) this.outputs.show(counter.outputs, counter.configs);
    if (raised & this.adcFlag) port.adcTrigger.line.pulse();
    if (raised & this.dmaFlag) port.dmaRequest.line.pulse();
  }

  private fire(): void {
    if (this.period === 0) {
      this.catchUp();
      return this.schedule();
    }
    this.lastTick += this.period;
    this.timer.at((this.clock as Clock).edge(this.lastTick + this.period));
    this.counter.raised = this.scout.raised;
    this.publish(false);
  }

  private schedule(): void {
    const { clock, counter, scout, port } = this;
    this.period = 0;
    if (clock === undefined || !counter.running) return this.timer.cancel();
    const flags =
      (this.flags.mask & ~this.flags.raised) |
      (port.dmaRequest.chosen.level ? this.dmaFlag : 0) |
      (port.adcTrigger.chosen.level ? this.adcFlag : 0);
    const outputs = this.watchedOutputs;
    if (flags === 0 && outputs === 0) return this.timer.cancel();
    scout.copyFrom(counter);
    const ticks = scout.run(Infinity, flags, outputs);
    if (ticks < Infinity && !(scout.raised & this.flags.mask) && scout.isInStepWith(counter)) {
      this.period = ticks * this.divider;
    }
    this.timer.at(ticks === Infinity ? ticks : clock.edge(this.lastTick + ticks * this.divider));
  }

  /** The block has no power in standby, though its pins hold their levels until the chip wakes. */
  private loseState(): void {
    this.catchUp();
    if (this.counter.mode !== MODE.off && this.port.gate.level) {
      const message = `the chip entered standby while the timer ran, which stops it and clears its registers; hold a constraint against standby`;
      this.port.probe.report(TIMER_LOST_IN_STANDBY, message);
    }
    this.registers.reset();
    this.clear();
  }

  private clear(): void {
    this.counter.copyFrom(new Counter(this.counter.top));
    this.outputs.overrides = this.outputs.inUse = 0;
    this.dmaFlag = this.adcFlag = this.dmaAccesses = 0;
    this.flags.reset();
    this.filters.forEach((filter, n) => filter.assume(this.input(n)));
    this.restartClock();
    this.timer.cancel();
  }
}

/** The flag that a value of DMA.REQ or ADCTRG.SRC stands for. */
function flagOf(source: number): number {
  if (source >= SOURCE.channel) return (FLAG.channel << (source - SOURCE.channel)) & ALL_FLAGS;
  return [0, FLAG.target, FLAG.zero, FLAG.fault][source];
}
