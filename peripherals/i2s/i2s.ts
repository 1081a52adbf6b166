import { BLOCK_NOT_ENABLED } from '../../bus/diagnostics.js';
import type { Bus } from '../../bus/bus.js';
import type { Line } from '../../bus/line.js';
import type { BusUsage, Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { formatDuration, formatFrequency } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import { type Clocks, frameRate } from './clocks.js';
import { I2S_CLOCK_LOST, I2S_CLOCK_STOPPED, I2S_WCLK_ERROR } from './diagnostics.js';
import { InputStream, OutputStream } from './directions.js';
import { I2sFaults } from './faults.js';
import { describeFormat, type EarlyEdge, findEarlyEdge } from './format.js';
import { ClockGenerator } from './generator.js';
import { ALL_IRQS, I2S_ALIASES, I2S_REGISTERS as R, IRQ } from './registers.js';
import { Samplestamp, WCLK_TIMEOUT } from './samplestamp.js';
import { type Cells, Settings } from './settings.js';
import type { Stream } from './stream.js';
import { I2sWire } from './wire.js';

/** BCLK cycles from enabling the interface until a trigger can start it. */
const WARM_UP_CYCLES = 32;

interface I2sPort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly bus: Bus;
  readonly irq: Line;
  /** The audio clock that the board supplies when CLKCFG selects none. */
  boardHz(): number;
}

/** The audio interface. It arms one timer, for the next flag; words move as the wire catches up. */
export class I2s {
  readonly registers: RegisterFile<typeof R>;
  readonly aliases = I2S_ALIASES;
  readonly wire: I2sWire;
  readonly streams: readonly Stream[];

  private readonly cells: Cells;
  private readonly input: InputStream;
  private readonly output: OutputStream;
  private readonly settings: Settings;
  private readonly generator: ClockGenerator;
  private readonly stamp: Samplestamp;
  private readonly usage: BusUsage;
  private readonly timer: Timer;
  private readonly timeout: Timer;
  private powered = false;
  /** The wire's clocks, if the interface is listening to them. */
  private clocks: Clocks | undefined = undefined;
  private readyCycle = 0;
  private earlyEdge: EarlyEdge | undefined = undefined;
  private watched = false;
  private busySince: number | undefined = undefined;

  constructor(private readonly port: I2sPort) {
    const { scheduler, probe, bus } = port;
    this.usage = probe.usage();
    const lazy = {
      catchUp: () => this.wire.catchUp(),
      reach: () => [...this.output.reach, ...this.input.reach],
    };
    this.wire = new I2sWire({ scheduler, probe, setLazy: (on) => bus.setLazy(lazy, on) });
    const streamPort = {
      ...port,
      wire: this.wire,
      usage: this.usage,
      raise: (flags: number) => this.raise(flags),
      isRequesting: (flags: number) => (this.requests & flags) !== 0,
      beginTransfer: (stream: Stream) => faults.beginTransfer(stream),
    };
    this.output = new OutputStream(streamPort);
    this.input = new InputStream(streamPort);
    this.streams = [this.output, this.input];
    const faults = new I2sFaults(scheduler, probe, this);
    this.stamp = new Samplestamp(scheduler);
    this.registers = new RegisterFile(R, probe, this.hooks());
    this.cells = this.registers.cells;
    this.settings = new Settings(this.cells, probe);
    this.generator = new ClockGenerator(this.cells, probe);
    this.timer = scheduler.timer('i2s buffer', () => {
      this.wire.catchUp();
      this.plan();
    });
    this.timeout = scheduler.timer('i2s WCLK timeout', () => this.timeOut());
    this.wire.attach({
      name: probe.source,
      drive: (cycle) => this.send(cycle),
      sample: (cycle) => this.receive(cycle),
      retime: () => this.followClocks(),
    });
    probe.onWantsChange(() => this.disturb(() => this.followWants()));
  }

  // The board's side.

  /** The block stands still while its clock is gated off, and in standby. */
  setPowered(powered: boolean): void {
    if (powered === this.powered) return;
    this.disturb(() => {
      if (!powered && this.streams.some(({ underWay }) => underWay)) {
        const message =
          'standby or its clock gate stopped a stream; call Power_setConstraint(PowerLPF3_DISALLOW_STANDBY) and keep the clock on until it ends';
        this.port.probe.report(I2S_CLOCK_STOPPED, message);
      }
      this.powered = powered;
      this.stamp.restartTicks();
      this.updateClocks();
    });
  }

  /** A pulse of the event that is routed to the samplestamp generator. */
  capture(): void {
    if (!this.stamp.enabled) return;
    this.stamp.capture();
    this.raise(IRQ.XCNTCPT);
  }

  /** True while output is under way that no handler will add to. */
  get draining(): boolean {
    const { state, startCycle, flag } = this.output;
    return (state === 'running' || startCycle < Infinity) && !(this.cells.IRQMASK.value & flag);
  }

  finish(): void {
    this.wire.finish();
    this.plan();
    if (!this.stamp.enabled && this.streams.some((one) => one.state === 'waiting' && one.primed)) {
      const message =
        'DMA has a buffer, but the frame counter that starts it is off; set STMPCTL.STMPEN';
      this.port.probe.report(BLOCK_NOT_ENABLED, message);
    }
    for (const stream of this.streams) stream.finish(this.cells.IRQFLAGS.has(R.IRQFLAGS.PTRERR));
  }

  reset(): void {
    this.disturb(() => {
      for (const stream of this.streams) stream.disable();
      this.stamp.reset();
      this.wire.inputPins = 0;
      this.updateClocks();
      this.readyCycle = 0;
    });
    this.lower(ALL_IRQS);
  }

  inspect(): Inspection {
    const { clocks, wire } = this;
    wire.catchUp();
    return {
      frameRate: clocks ? formatFrequency(frameRate(clocks, wire.cycle)) : 'no clock',
      cyclesPerFrame: clocks?.period || undefined,
      format: describeFormat(this.settings.format),
      output: this.output.inspect(),
      input: this.input.inspect(),
      devices: wire.devices.filter((device) => wire.isConnected(device)).map(({ name }) => name),
    };
  }

  /** Runs `action` with everything up to date, and plans afresh after it. */
  disturb(action: () => void): void {
    this.wire.catchUp();
    this.stamp.settle();
    action();
    this.planTimeout();
    this.plan();
  }

  loseSync(cause: string): void {
    this.earlyEdge = undefined;
    if (!this.streams.some(({ active }) => active)) return;
    for (const stream of this.streams) stream.break('wclk-error');
    this.raise(IRQ.WCLKERR);
    const message = `${cause} (WCLKERR); check the format against the clock leader's, and restart the interface`;
    this.port.probe.report(I2S_WCLK_ERROR, message);
  }

  // Registers.

  private hooks(): { [Name in keyof typeof R]?: RegisterHooks } {
    const { input, output, stamp, wire } = this;
    const value = (read: () => number): RegisterHooks => ({
      value: () => {
        wire.catchUp();
        return read();
      },
    });
    const write = (apply: (written: number, previous: number) => void): RegisterHooks => ({
      write: (written, previous) => this.disturb(() => apply(written, previous)),
    });
    const clocking = write(() => this.updateClocks());
    const setting = (name: keyof typeof R): RegisterHooks =>
      write((_, previous) => {
        if (this.cells[name].value !== previous) this.changeSetting(name, previous);
      });
    const pointer = (stream: Stream): RegisterHooks => ({
      ...value(() => stream.next),
      write: (written, _, lanes) => {
        wire.catchUp();
        this.lower(stream.flag);
        stream.writeNext(((stream.next & ~lanes) | written) >>> 0);
        this.plan();
      },
    });
    return {
      AIFWCLKSRC: setting('AIFWCLKSRC'),
      AIFDMACFG: setting('AIFDMACFG'),
      AIFDIRCFG: setting('AIFDIRCFG'),
      AIFFMTCFG: setting('AIFFMTCFG'),
      AIFWMASK0: setting('AIFWMASK0'),
      AIFWMASK1: setting('AIFWMASK1'),
      AIFINPTNXT: pointer(input),
      AIFINPTR: value(() => input.buffer.address >>> 0),
      AIFOPTNXT: pointer(output),
      AIFOUTPTR: value(() => output.buffer.address >>> 0),
      STMPCTL: {
        ...value(
          () =>
            Number(stamp.enabled) |
            R.STMPCTL.INRDY.of(Number(this.isReady(input))) |
            R.STMPCTL.OUTRDY.of(Number(this.isReady(output))),
        ),
        ...write(() => stamp.enable(this.cells.STMPCTL.has(R.STMPCTL.STMPEN))),
      },
      STMPXCPT0: { value: () => stamp.capturedTicks },
      STMPXPER: { value: () => stamp.settle().lastPeriod },
      STMPWCPT0: { value: () => stamp.capturedFrames },
      STMPWPER: write(() => stamp.setModulus(this.cells.STMPWPER.value)),
      STMPINTRIG: write(() => undefined),
      STMPOTRIG: write(() => undefined),
      STMPWSET: write((written) => stamp.set(R.STMPWSET.VALUE.from(written))),
      STMPWADD: write((written) => stamp.add(R.STMPWADD.VALINC.from(written))),
      STMPXPRMIN: {
        value: () => stamp.settle().shortestPeriod,
        write: () => stamp.resetShortest(),
      },
      STMPWCNT: { value: () => stamp.settle().frames, read: () => stamp.latch() },
      STMPXCNT: { value: () => stamp.latchedTicks },
      IRQMASK: { write: () => this.update() },
      IRQSET: {
        write: (written) => {
          if (written & IRQ.XCNTCPT) this.capture();
          this.raise(written & ALL_IRQS);
        },
      },
      IRQCLR: {
        write: (written) => {
          this.lower(written);
          if (written & IRQ.WCLKTOUT) this.planTimeout();
        },
      },
      AIFMCLKDIV: clocking,
      AIFBCLKDIV: clocking,
      AIFWCLKDIV: clocking,
      AIFCLKCTL: clocking,
      CLKCFG: write((_, previous) => {
        this.settings.checkClockSwitch(previous);
        this.updateClocks();
      }),
      ADFSCTRL1: clocking,
      ADFSCTRL2: clocking,
    };
  }

  private changeSetting(name: keyof typeof R, previous: number): void {
    const enabled = this.cells.AIFDMACFG.value !== 0;
    if (name === 'AIFDMACFG' && !enabled) this.streams.forEach((stream) => stream.disable());
    if (name === 'AIFDMACFG' && previous === 0) this.readyCycle = this.cycle() + 1 + WARM_UP_CYCLES;
    if (name !== 'AIFWCLKSRC' && this.streams.some(({ state }) => state === 'running')) {
      this.settings.reportChangeInStream(name);
    }
    this.wire.inputPins = this.settings.pinsFor('in');
    if (enabled) this.configureStreams();
    this.updateClocks();
  }

  private configureStreams(): void {
    this.settings.checkInterface();
    for (const stream of this.streams) {
      const setup = this.settings.setupFor(stream.direction);
      if (setup) stream.configure(setup);
      else if (stream.state === 'waiting') stream.disable();
    }
  }

  // Clocks.

  private updateClocks(): void {
    const hz = this.powered ? this.port.boardHz() : 0;
    this.wire.setChipClocks(this.generator.update(hz, this.port.scheduler.now));
    this.followClocks();
  }

  private followClocks(): void {
    const listens = this.settings.external ? this.powered : this.generator.leads;
    const clocks = listens ? this.wire.clocks : undefined;
    if (clocks !== this.clocks) {
      const cyclesToGo = Math.max(this.readyCycle - this.cycle(), 0);
      this.clocks = clocks;
      this.readyCycle = this.cycle() + cyclesToGo;
      for (const stream of this.streams) stream.retime(clocks);
    }
    const { format, channels } = this.settings;
    const enabled = this.streams.some(({ active }) => active);
    this.earlyEdge =
      clocks && enabled ? findEarlyEdge(clocks, this.cycle() + 1, format, channels) : undefined;
    this.stamp.follow(clocks, format.invert);
    this.planTimeout();
    this.plan();
  }

  private cycle(): number {
    return this.clocks?.cycleAt(this.port.scheduler.now) ?? -1;
  }

  private isReady(stream: Stream): boolean {
    return stream.state === 'waiting' && stream.primed && this.cycle() >= this.readyCycle;
  }

  private planTimeout(): void {
    const watching = this.powered && !this.cells.IRQFLAGS.has(R.IRQFLAGS.WCLKTOUT);
    moveTo(this.timeout, watching ? this.stamp.nextTimeout() : Infinity);
  }

  private timeOut(): void {
    this.wire.catchUp();
    this.raise(IRQ.WCLKTOUT);
    if (this.streams.every(({ buffer }) => buffer.start === 0)) return;
    const { leader } = this.wire;
    const remedy = !this.settings.external
      ? "check the chip's own clocks (AIFWCLKSRC, AIFCLKCTL, CLKCFG)"
      : leader
        ? `${leader.name} must keep its clocks running`
        : 'the chip follows an external clock, so add a device that leads';
    const message = `no frame began for ${formatDuration(WCLK_TIMEOUT)} (WCLKTOUT); ${remedy}`;
    this.port.probe.report(I2S_CLOCK_LOST, message);
  }

  // The wire's side.

  private send(cycle: number): void {
    if (this.output.startCycle <= cycle) this.output.start();
    if (this.input.startCycle <= cycle) this.input.start();
    this.output.send(cycle);
  }

  private receive(cycle: number): void {
    this.input.receive(cycle);
    if (this.earlyEdge && this.earlyEdge.cycle <= cycle) this.loseSync(this.earlyEdge.cause);
  }

  private followWants(): void {
    const { wants } = this.port.probe;
    this.watched = wants.frame || wants.access;
    for (const { log } of this.streams) log.showsFrames = wants.frame;
  }

  /** Arms the timer for the next cycle at which something happens that cannot wait for a look. */
  private plan(): void {
    const { input, output, cells } = this;
    const { now } = this.port.scheduler;
    // Where one direction reads what the other writes, the order of single words matters.
    const everyWord = this.watched || input.buffer.overlaps(output.buffer);
    let cycle = this.earlyEdge?.cycle ?? Infinity;
    let busy = false;
    for (const stream of this.streams) {
      if (stream.state === 'running') {
        busy = true;
        const careful = everyWord || stream.stalled || stream.buffer.illegal;
        cycle = Math.min(cycle, stream.nextStop(careful));
      } else if (stream.state === 'waiting') {
        const trigger = (stream === input ? cells.STMPINTRIG : cells.STMPOTRIG).value;
        stream.startCycle = stream.primed
          ? this.stamp.cycleOfTrigger(trigger, this.readyCycle)
          : Infinity;
        cycle = Math.min(cycle, stream.startCycle);
      }
    }
    moveTo(this.timer, this.clocks?.timeOf(cycle) ?? Infinity);
    this.usage.busyTime += now - (this.busySince ?? now);
    this.busySince = busy ? now : undefined;
  }

  // The interrupt.

  private get requests(): number {
    return this.cells.IRQFLAGS.value & this.cells.IRQMASK.value;
  }

  private raise(flags: number): void {
    this.cells.IRQFLAGS.value |= flags;
    this.update();
  }

  private lower(flags: number): void {
    this.cells.IRQFLAGS.value &= ~flags;
    this.update();
  }

  private update(): void {
    this.port.irq.set(this.requests !== 0);
  }
}

/** Leaves a timer that is already right where it is among those of the same instant. */
function moveTo(timer: Timer, time: number): void {
  if (!timer.armed || timer.due !== time) timer.at(time);
}
