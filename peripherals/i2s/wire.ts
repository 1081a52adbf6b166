import type { Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { MS } from '../../scheduler/time.js';
import type { Clocks } from './clocks.js';
import { DataLines, STRIDE_CYCLES } from './data-lines.js';
import { I2S_CLOCK_CONFLICT } from './diagnostics.js';
import { Drawing } from './drawing.js';
import type { Direction, Format, PinMasks } from './format.js';

/** A trace of a long gap is drawn and handed on in slices, so that memory stays flat. */
const TRACE_SLICE = 1 * MS;

/** One direction of the chip, as it starts. */
export interface StreamStart {
  readonly direction: Direction;
  readonly format: Format;
  readonly masks: PinMasks;
  /** How many bits of a word are both on the wire and in memory. */
  readonly sampleBits: number;
  /** Of its first frame. */
  readonly cycle: number;
}

/** The chip or a device. As the bus advances to a cycle, all drive and then all sample. */
export interface Party {
  readonly name: string;
  /** Makes it the clock leader. `sampleRising` is the edge on which the chip samples. */
  readonly lead?: (sampleRising: boolean) => Clocks;
  drive?(cycle: number): void;
  sample?(cycle: number): void;
  /** The wire has other clocks, or none, or the party has been away. */
  retime?(): void;
  streamStarted?(start: StreamStart): void;
  streamStopped?(direction: Direction, cycle: number): void;
}

interface WirePort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  /** Says whether `catchUp` must run whenever guest code could look. */
  setLazy(lazy: boolean): void;
}

/** What the chip puts on the wires beside data. */
export interface ChipClocks {
  readonly clocks: Clocks | undefined;
  readonly mclk: Clocks | undefined;
  readonly sampleRising: boolean;
}

/** An I2S bus. It has no events of its own: it runs behind the clock and catches up on demand. */
export class I2sWire {
  readonly lines = new DataLines();
  clocks: Clocks | undefined = undefined;
  /** The last cycle that has been dealt with. */
  cycle = -1;
  /** The chip's input pins, a bit for each. */
  inputPins = 0;
  pads: Pick<Party, 'streamStarted' | 'streamStopped'> = {};

  /** The chip comes first. */
  private readonly parties: Party[] = [];
  private connected: Party[] = [];
  private chip: ChipClocks = { clocks: undefined, mclk: undefined, sampleRising: true };
  private readonly drawing: Drawing;
  private nextCycleTime = Infinity;
  private drawnUntil = 0;
  private advancing = false;

  constructor(private readonly port: WirePort) {
    this.drawing = new Drawing(port.probe, this.lines);
    port.probe.waves.onFlush(() => this.catchUp());
  }

  get devices(): readonly Party[] {
    return this.parties.slice(1);
  }

  get leader(): Party | undefined {
    return this.parties.find(({ lead }) => lead);
  }

  attach(party: Party): void {
    this.parties.push(party);
    this.connect(party, true);
  }

  isConnected(party: Party): boolean {
    return this.connected.includes(party);
  }

  connect(party: Party, connected: boolean): void {
    if (connected === this.isConnected(party)) return;
    this.catchUp();
    this.connected = this.parties.filter((p) => (p === party ? connected : this.isConnected(p)));
    if (!this.chooseClocks() && connected) party.retime?.();
  }

  setChipClocks(chip: ChipClocks): void {
    this.catchUp();
    if (chip.mclk !== this.chip.mclk) this.drawing.followMclk(chip.mclk, this.port.scheduler.now);
    this.chip = chip;
    this.chooseClocks();
  }

  announceStart(start: StreamStart): void {
    this.pads.streamStarted?.(start);
    for (const party of this.parties) party.streamStarted?.(start);
  }

  announceStop(direction: Direction, cycle: number): void {
    this.pads.streamStopped?.(direction, cycle);
    for (const party of this.parties) party.streamStopped?.(direction, cycle);
  }

  drawGlitch(): void {
    this.drawing.drawGlitch(this.port.scheduler.now, this.nextCycleTime);
  }

  /** Ends the trace with every wire at rest. */
  finish(): void {
    this.catchUp();
    this.drawing.followClocks(undefined, this.port.scheduler.now);
    this.drawing.followMclk(undefined, this.port.scheduler.now);
  }

  catchUp(): void {
    const { now } = this.port.scheduler;
    const { waves } = this.port.probe;
    if (this.advancing || (now < this.nextCycleTime && !waves.wanted)) return;
    this.advancing = true;
    try {
      if (waves.wanted && this.drawing.moving) {
        for (let time = this.drawnUntil + TRACE_SLICE; time < now; time += TRACE_SLICE) {
          this.advanceTo(time);
          waves.flush(time);
        }
      }
      this.advanceTo(now);
    } finally {
      this.advancing = false;
    }
  }

  private advanceTo(time: number): void {
    const { clocks, connected } = this;
    const drawn = this.port.probe.waves.wanted;
    if (clocks !== undefined && time >= this.nextCycleTime) {
      for (const target = clocks.cycleAt(time); this.cycle < target;) {
        const cycle = Math.min(target, this.cycle + STRIDE_CYCLES);
        for (let i = 0; i < connected.length; i++) connected[i].drive?.(cycle);
        for (let i = 0; i < connected.length; i++) connected[i].sample?.(cycle);
        if (drawn) this.drawing.drawUntil(clocks.timeOf(cycle));
        this.lines.forgetBefore(cycle);
        this.cycle = cycle;
      }
      this.nextCycleTime = clocks.timeOf(this.cycle + 1);
    }
    if (drawn) this.drawing.drawUntil(time);
    this.drawnUntil = time;
  }

  /** Returns true if they have changed. */
  private chooseClocks(): boolean {
    const { scheduler, probe } = this.port;
    const leader = this.connected.find(({ lead }) => lead);
    const clocks = this.chip.clocks ?? leader?.lead?.(this.chip.sampleRising);
    if (clocks === this.clocks) return false;
    if (leader && this.chip.clocks) {
      const message = `the chip and ${leader.name} both drive BCLK and WCLK; make the chip a follower (I2S_TARGET, or WBCLKSRC = 1)`;
      probe.report(I2S_CLOCK_CONFLICT, message);
    }
    this.clocks = clocks;
    this.cycle = clocks?.cycleAt(scheduler.now) ?? -1;
    this.nextCycleTime = clocks?.timeOf(this.cycle + 1) ?? Infinity;
    this.lines.restartAt(this.cycle);
    this.drawing.followClocks(clocks, scheduler.now);
    this.port.setLazy(clocks !== undefined);
    for (const party of this.connected) party.retime?.();
    return true;
  }
}
