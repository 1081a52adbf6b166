import { type Bus, BusFault } from '../../bus/bus.js';
import { BLOCK_NOT_ENABLED } from '../../bus/diagnostics.js';
import type { DmaClient, DmaPort } from '../../bus/dma-port.js';
import { DEFAULT_STALL, type FaultSite } from '../../bus/faults.js';
import { hex } from '../../bus/format.js';
import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import { Clock } from '../../scheduler/clock.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { EventRoutes } from '../description.js';
import type { Inspection } from '../devices/device.js';
import { Cycle, type DmaWatcher, Run } from './cycle.js';
import { DMA_BAD_CONTROL, DMA_BUS_ERROR, DMA_CLOCK_STOPPED } from './diagnostics.js';
import {
  alternateOffset,
  DMA_ENTRY,
  DMA_MODE,
  type DMA_REGISTERS,
  dmaRegisters,
} from './registers.js';

/** Estimates, for transfers that no peripheral paces. */
const CYCLES_PER_BURST = 8;
const CYCLES_PER_ITEM = 2;
/** Channels can be made to feed each other for ever; after this many bursts, time must pass. */
const BURSTS_PER_INSTANT = 8192;

interface DmaWiring {
  clockHz: number;
  channels: number;
  triggers: EventRoutes['dmaTriggers'];
  scheduler: Scheduler;
  probe: Probe;
  bus: Bus;
  gate: Line;
  standby: Line;
  doneIrq: Line;
  errorEvent: Line;
}

/** A peripheral's request lines, and the channel that EVTSVT leads them to. */
interface Requester {
  readonly trigger: string;
  readonly dataAddress: number;
  client?: DmaClient;
  channel?: number;
  single: boolean;
  burst: boolean;
  run?: Run;
}

type ChannelFlags = 'burstOnly' | 'masked' | 'enabled' | 'alternate' | 'urgent';

/** The µDMA controller. Its per-channel state is kept as in its registers, one bit a channel. */
export class Dma {
  readonly registers: RegisterFile<typeof DMA_REGISTERS>;
  watcher: DmaWatcher | undefined = undefined;

  private readonly flags = { burstOnly: 0, masked: 0, enabled: 0, alternate: 0, urgent: 0 };
  private masterEnabled = false;
  private table = 0;
  private doneMask = 0;
  private finished = 0;
  private singleRequests = 0;
  private burstRequests = 0;
  /** Requests from software or events, and auto cycles under way. Serving these takes time. */
  private latched = 0;
  private heldEvents = 0;
  private serving = false;

  private readonly requesters: Requester[] = [];
  private readonly routes: (Requester | undefined)[];
  private readonly allChannels: number;
  private readonly cycle = new Cycle();
  private readonly clock: Clock;
  private readonly burstTimer: Timer;
  private readonly stallTimer: Timer;
  private readonly faults: FaultSite;
  private readonly readWord = (address: number): number => this.wiring.bus.read(address, 4);

  constructor(private readonly wiring: DmaWiring) {
    const { scheduler, probe, gate, standby, channels } = wiring;
    const table = dmaRegisters(channels);
    this.allChannels = (1 << channels) - 1;
    this.routes = new Array<Requester | undefined>(channels).fill(undefined);
    this.registers = new RegisterFile(table, probe, this.hooks(table));
    this.clock = new Clock(wiring.clockHz);
    this.burstTimer = scheduler.timer('dma burst', () => this.finishTimedBurst());
    this.stallTimer = scheduler.timer('dma stall', () => this.resume(this.allChannels));
    this.faults = probe.faultSite(['dma-stall'], ({ duration = DEFAULT_STALL }) =>
      this.reprogram(this.allChannels, () => this.stallTimer.after(duration)),
    );
    for (const line of [gate, standby]) {
      line.watch((level) => {
        if (level === (line === standby)) this.reportStopped();
        if (this.flags.enabled !== 0) this.reprogram(this.allChannels, () => undefined);
      });
    }
  }

  /** The port of a peripheral whose data register is at `dataAddress`. */
  port(trigger: string, dataAddress: number): DmaPort {
    const requester: Requester = {
      trigger,
      dataAddress,
      client: undefined,
      channel: undefined,
      single: false,
      burst: false,
      run: undefined,
    };
    this.requesters.push(requester);
    // Every selector resets to 0.
    if (this.wiring.triggers[trigger].id === 0) this.route(0, 0);
    return {
      connect: (client) => void (requester.client = client),
      request: (single, burst) => {
        if (single === requester.single && burst === requester.burst) return;
        requester.single = single;
        requester.burst = burst;
        if (requester.channel === undefined) return;
        this.sampleRequests(requester.channel);
        if (single || burst) this.serve();
      },
      run: () => (requester.run = this.lendCycle(requester)),
    };
  }

  /** Leads the trigger numbered `id` to one of the peripheral channels. */
  route(channel: number, id: number): void {
    const chosen = this.requesters.find(({ trigger }) => {
      const { channels, id: triggerId } = this.wiring.triggers[trigger];
      return triggerId === id && channels.includes(channel);
    });
    const previous = this.routes[channel];
    if (chosen === previous) return;
    this.reprogram(1 << channel, () => {
      this.routes[channel] = chosen;
      if (chosen) chosen.channel = channel;
      if (previous) {
        const other = this.routes.indexOf(previous);
        previous.channel = other < 0 ? undefined : other;
        previous.run = undefined;
      }
      this.sampleRequests(channel);
    });
    previous?.client?.changed?.();
  }

  /** The level of an event channel's trigger. With `onEdge` a rise is one request. */
  setEvent(channel: number, level: boolean, onEdge: boolean): void {
    const bit = 1 << channel;
    this.heldEvents = level && !onEdge ? this.heldEvents | bit : this.heldEvents & ~bit;
    if (level) this.latched |= bit & this.flags.enabled & ~this.flags.masked;
    this.serve();
  }

  reset(): void {
    this.burstTimer.cancel();
    this.stallTimer.cancel();
    this.reprogram(this.allChannels, () => {
      for (const name of Object.keys(this.flags) as ChannelFlags[]) this.flags[name] = 0;
      this.masterEnabled = false;
      this.table = this.doneMask = this.finished = 0;
    });
  }

  /** At the end of the run. */
  reportUnserved(): void {
    const { enabled, masked } = this.flags;
    const asking = ((this.singleRequests | this.burstRequests) & ~masked) | this.timedRequests;
    if (this.masterEnabled || (asking & enabled) === 0) return;
    const message = `channel ${lowestBit(asking & enabled)} has a request, but the controller is off, so nothing moves; set CFG.MASTERENABLE`;
    this.wiring.probe.report(BLOCK_NOT_ENABLED, message);
  }

  inspect(): Inspection {
    const channels: Inspection = {};
    for (let channel = 0; channel < this.wiring.channels; channel++) {
      if (!this.has('enabled', channel)) continue;
      channels[channel] = {
        trigger: this.routes[channel]?.trigger ?? 'software or event',
        structure: this.has('alternate', channel) ? 'alternate' : 'primary',
        ...this.peekCycle(channel).inspect(),
      };
    }
    return { enabled: this.masterEnabled, stalled: this.stallTimer.armed, channels };
  }

  // Registers.

  private hooks({ STATUS, CFG, CTRL }: typeof DMA_REGISTERS): {
    [Name in keyof typeof DMA_REGISTERS]?: RegisterHooks;
  } {
    const settled = (value: () => number): RegisterHooks => ({
      value,
      read: () => (this.settle(), value()),
    });
    const setter = (name: ChannelFlags): RegisterHooks => ({
      ...settled(() => this.flags[name]),
      write: (bits) => this.reprogram(bits, () => (this.flags[name] |= bits & this.allChannels)),
    });
    const clearer = (name: ChannelFlags): RegisterHooks => ({
      write: (bits) => this.reprogram(bits, () => (this.flags[name] &= ~bits)),
    });
    const state = (): number => (this.stallTimer.armed ? 8 : this.burstTimer.armed ? 5 : 0);
    return {
      STATUS: { value: () => STATUS.reset | STATUS.STATE.of(state()) | Number(this.masterEnabled) },
      CFG: {
        write: (bits) =>
          this.reprogram(
            this.allChannels,
            () => (this.masterEnabled = !!CFG.MASTERENABLE.from(bits)),
          ),
      },
      CTRL: {
        write: () =>
          this.reprogram(this.allChannels, () => {
            this.table = (this.registers.cells.CTRL.value & CTRL.BASEPTR.mask) >>> 0;
          }),
      },
      ALTCTRL: { value: () => this.table + alternateOffset(this.wiring.channels) },
      SOFTREQ: { write: (bits) => this.reprogram(bits, () => (this.latched |= bits)) },
      SETBURST: setter('burstOnly'),
      CLEARBURST: clearer('burstOnly'),
      SETREQMASK: setter('masked'),
      CLEARREQMASK: clearer('masked'),
      SETCHANNELEN: {
        ...setter('enabled'),
        write: (bits) => {
          if ((bits & this.allChannels & ~this.flags.enabled) !== 0) this.faults.beginTransfer();
          this.reprogram(bits, () => (this.flags.enabled |= bits & this.allChannels));
        },
      },
      CLEARCHANNELEN: clearer('enabled'),
      SETCHNLPRIALT: setter('alternate'),
      CLEARCHNLPRIALT: clearer('alternate'),
      SETCHNLPRIORITY: setter('urgent'),
      CLEARCHNLPRIORITY: clearer('urgent'),
      ERROR: { write: () => this.update() },
      REQDONE: {
        ...settled(() => this.finished),
        write: (bits) => this.reprogram(0, () => (this.finished &= ~bits)),
      },
      DONEMASK: {
        write: () => this.reprogram(0, () => (this.doneMask = this.registers.cells.DONEMASK.value)),
      },
    };
  }

  /** Makes a change that voids the runs of `channels`. */
  private reprogram(channels: number, change: () => void): void {
    this.settle();
    const before = this.flags.enabled;
    change();
    if (this.watcher) this.announceChannels(this.watcher, before ^ this.flags.enabled);
    this.latched &= this.flags.enabled;
    this.update();
    this.resume(channels);
  }

  private announceChannels(watcher: DmaWatcher, changed: number): void {
    for (let rest = changed; rest !== 0; rest &= rest - 1) {
      const channel = lowestBit(rest);
      if (this.has('enabled', channel)) {
        watcher.enabled(channel);
        this.announceCycle(watcher, channel);
      } else watcher.stopped(channel);
    }
  }

  /** It reads memory directly, since a peek would have models catch up in the middle of a move. */
  private announceCycle(watcher: DmaWatcher, channel: number): void {
    const { bus } = this.wiring;
    const read = (address: number): number => bus.memoryAt(address, 4)?.read(address, 4) ?? 0;
    watcher.began(
      channel,
      this.routes[channel]?.trigger ?? '',
      new Cycle().load(read, this.entryOf(channel)),
    );
  }

  private settle(): void {
    const { requesters } = this;
    for (let i = 0; i < requesters.length; i++) {
      if (requesters[i].run !== undefined) requesters[i].client?.settle?.();
    }
  }

  private resume(channels: number): void {
    // All runs are void before any peripheral hears of it, since one may own two of them.
    const affected = channels & this.allChannels;
    for (let rest = affected; rest !== 0; rest &= rest - 1) {
      const requester = this.routes[lowestBit(rest)];
      if (requester !== undefined) requester.run = undefined;
    }
    for (let rest = affected; rest !== 0; rest &= rest - 1) {
      this.routes[lowestBit(rest)]?.client?.changed?.();
    }
    this.serve();
  }

  private update(): void {
    this.wiring.doneIrq.set((this.finished & this.doneMask) !== 0);
    this.wiring.errorEvent.set(this.registers.cells.ERROR.value !== 0);
  }

  // Transfers.

  private get running(): boolean {
    const { gate, standby } = this.wiring;
    return this.masterEnabled && gate.level && !standby.level && !this.stallTimer.armed;
  }

  /** A channel that waits for a peripheral loses nothing; that peripheral says what it does. */
  private reportStopped(): void {
    const { standby, probe } = this.wiring;
    if (!this.masterEnabled || this.timedRequests === 0) return;
    const cause = standby.level ? 'the chip entered standby' : 'its clock was turned off';
    const message = `${cause} while channel ${this.winner(this.timedRequests)} was moving data, so it stands still; disallow standby and keep the clock on until it is done`;
    probe.report(DMA_CLOCK_STOPPED, message);
  }

  private has(name: ChannelFlags, channel: number): boolean {
    return (this.flags[name] & (1 << channel)) !== 0;
  }

  private entryOf(channel: number): number {
    const half = (this.flags.alternate >> channel) & 1 ? alternateOffset(this.wiring.channels) : 0;
    return this.table + half + channel * DMA_ENTRY.size;
  }

  private sampleRequests(channel: number): void {
    const requester = this.routes[channel];
    const others = ~(1 << channel);
    this.singleRequests = (this.singleRequests & others) | (requester?.single ? ~others : 0);
    this.burstRequests = (this.burstRequests & others) | (requester?.burst ? ~others : 0);
  }

  /** High priority first, then the lowest number. */
  private winner(channels: number): number {
    return lowestBit(channels & this.flags.urgent || channels);
  }

  private get timedRequests(): number {
    return (this.latched | (this.heldEvents & ~this.flags.masked)) & this.flags.enabled;
  }

  private serve(): void {
    if (this.serving || this.flags.enabled === 0 || !this.running) return;
    const { flags } = this;
    this.serving = true;
    let bursts = 0;
    try {
      for (; bursts < BURSTS_PER_INSTANT && this.running; bursts++) {
        const requests = this.burstRequests | (this.singleRequests & ~flags.burstOnly);
        const ready = requests & flags.enabled & ~flags.masked & ~this.latched;
        if (ready === 0) break;
        const channel = this.winner(ready);
        this.transfer(channel, (this.burstRequests & (1 << channel)) === 0);
      }
    } finally {
      this.serving = false;
    }
    if (!this.burstTimer.armed && (this.timedRequests !== 0 || bursts === BURSTS_PER_INSTANT)) {
      this.burstTimer.after(
        this.clock.duration(CYCLES_PER_BURST + CYCLES_PER_ITEM * this.nextBurst()),
      );
    }
  }

  private nextBurst(): number {
    if (this.timedRequests === 0) return 0;
    const { burst, left } = this.peekCycle(this.winner(this.timedRequests));
    return Math.min(burst, left);
  }

  private peekCycle(channel: number): Cycle {
    const peek = (address: number): number => this.wiring.bus.peek(address, 4) ?? 0;
    return new Cycle().load(peek, this.entryOf(channel));
  }

  private finishTimedBurst(): void {
    if (this.running && this.timedRequests !== 0) {
      const channel = this.winner(this.timedRequests);
      this.wiring.bus.catchUp();
      this.latched &= ~(1 << channel);
      this.serving = true;
      try {
        this.transfer(channel, false);
      } finally {
        this.serving = false;
      }
    }
    this.serve();
  }

  /** One turn on the bus: a single item or a burst. */
  private transfer(channel: number, single: boolean): void {
    const { bus, probe } = this.wiring;
    const { cycle } = this;
    try {
      cycle.load(this.readWord, this.entryOf(channel));
      if (cycle.mode === DMA_MODE.stop) return this.disable(channel);
      if (!cycle.supported) {
        const message = `channel ${channel} has the control word ${hex(cycle.control, 8)}; use basic, auto or ping-pong mode and equal item sizes`;
        probe.report(DMA_BAD_CONTROL, message, String(channel));
        if (cycle.mode > DMA_MODE.pingPong) probe.unmodelled('scatter-gather DMA');
        return this.disable(channel);
      }
      const count = single ? 1 : Math.min(cycle.burst, cycle.left);
      cycle.copy(bus, count);
      // Less than a burst may never be asked for as one, so the rest goes by single requests.
      if (count < cycle.left && cycle.left - count < cycle.burst) {
        this.flags.burstOnly &= ~(1 << channel);
      }
      if (cycle.mode === DMA_MODE.auto && count < cycle.left) this.latched |= 1 << channel;
      this.advance(channel, cycle, count);
    } catch (error) {
      if (!(error instanceof BusFault)) throw error;
      const message = `channel ${channel} met a ${error.message}; check CTRL and the channel's end pointers`;
      probe.report(DMA_BUS_ERROR, message, String(channel));
      this.registers.cells.ERROR.value = 1;
      this.disable(channel);
      this.update();
    }
  }

  private advance(channel: number, cycle: Cycle, count: number): void {
    const bit = 1 << channel;
    this.watcher?.moving(channel, this.routes[channel]?.trigger ?? '', cycle, count);
    cycle.advance(this.wiring.bus, count);
    if (cycle.left > 0) return;
    if (cycle.mode === DMA_MODE.pingPong) this.flags.alternate ^= bit;
    else this.disable(channel);
    if (this.watcher && this.has('enabled', channel)) this.announceCycle(this.watcher, channel);
    this.finished |= bit;
    if ((this.doneMask & bit) !== 0) this.update();
    else this.routes[channel]?.client?.done();
  }

  private disable(channel: number): void {
    this.flags.enabled &= ~(1 << channel);
    this.latched &= ~(1 << channel);
  }

  private lendCycle(requester: Requester): Run | undefined {
    const { bus } = this.wiring;
    const { channel, trigger, dataAddress } = requester;
    if (channel === undefined || this.serving || !this.running || bus.hooks.length !== 0) return;
    const bit = 1 << channel;
    if ((this.flags.enabled & ~this.flags.masked & ~this.latched & bit) === 0) return;
    const entry = this.entryOf(channel);
    if (!bus.memoryAt(entry, DMA_ENTRY.size)?.writable) return;
    const cycle = new Cycle().load(this.readWord, entry);
    const buffer = cycle.bufferFor(bus, dataAddress, trigger.endsWith('tx'));
    if (buffer === undefined) return;
    const burstOnly = this.has('burstOnly', channel);
    return new Run(cycle, buffer, burstOnly, (run, count) => {
      if (requester.run !== run) return;
      if (count === cycle.left) requester.run = undefined;
      this.advance(channel, cycle, count);
    });
  }
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
