import { BusFault } from '../../../bus/bus.js';
import type { BusAccess } from '../../../bus/events.js';
import type { Session } from '../../run/session.js';
import type { Core, Supervisor } from '../../cpu/core.js';
import { CpuFault, type Fault } from '../../cpu/faults.js';

/** As GDB numbers them. */
const SIGNAL = { interrupt: 2, trap: 5, fault: 11 };

export type WatchKind = 'watch' | 'rwatch' | 'awatch';

interface Watchpoint {
  kind: WatchKind;
  address: number;
  length: number;
}

export interface Stop {
  signal: number;
  watchpoint?: Watchpoint;
  /** For the user to read. */
  message?: string;
  /** Set once the run is over. */
  exitCode?: number;
}

/** Runs and stops a simulation for GDB, by what one core does. Stopping takes no simulated time. */
export class Target implements Supervisor {
  readonly breakpoints = new Set<number>();
  /** Why it last stopped, or undefined while it runs. */
  stop: Stop | undefined = { signal: SIGNAL.trap };

  private watchpoints: Watchpoint[] = [];
  private unwatch: (() => void) | undefined = undefined;
  /** Instructions to run before stopping. */
  private stepsLeft = Infinity;

  constructor(
    private readonly session: Session,
    readonly core: Core,
  ) {
    core.supervisor = this;
  }

  get watchesInstructions(): boolean {
    return this.stepsLeft !== Infinity || this.breakpoints.size > 0;
  }

  beforeInstruction(address: number): void {
    const stepping = this.stepsLeft !== Infinity;
    if (stepping ? this.stepsLeft-- === 0 : this.breakpoints.has(address)) {
      this.halt({ signal: SIGNAL.trap });
    }
  }

  beforeFault(fault: Fault): void {
    const isBkpt = fault instanceof CpuFault && fault.kind === 'DEBUGEVT';
    this.halt(isBkpt ? { signal: SIGNAL.trap } : { signal: SIGNAL.fault, message: fault.message });
  }

  /** A run that ends badly stops once more first, so that the user can look around. */
  async resume(steps: number): Promise<Stop> {
    const { session } = this;
    const { control } = session.machine;
    const endedBefore = control.outcome !== undefined;
    this.stop = undefined;
    this.stepsLeft = steps;
    this.core.resume();
    while (!this.stop && !control.outcome) await session.loop.runUntil(Infinity);
    const { outcome } = control;
    if (
      outcome &&
      (endedBefore || outcome.status === 'passed' || outcome.status === 'interrupted')
    ) {
      return (this.stop = { signal: SIGNAL.trap, exitCode: session.finish().exitCode });
    }
    return (this.stop ??= { signal: SIGNAL.trap, message: outcome?.reason });
  }

  interrupt(): void {
    this.halt({ signal: SIGNAL.interrupt });
  }

  kill(): void {
    this.session.machine.control.end('passed', 'stopped by GDB');
  }

  /** Leaves the core to run on by itself. */
  detach(): void {
    this.setWatchpoints([]);
    this.core.supervisor = undefined;
    this.core.resume();
  }

  watch(watchpoint: Watchpoint, wanted: boolean): void {
    const others = this.watchpoints.filter(
      ({ kind, address, length }) =>
        kind !== watchpoint.kind || address !== watchpoint.address || length !== watchpoint.length,
    );
    this.setWatchpoints(wanted ? [...others, watchpoint] : others);
  }

  /** As many of the bytes as are mapped. Registers are peeked at, so no FIFO is popped. */
  read(address: number, length: number): number[] {
    const { bus } = this.core.port;
    const bytes: number[] = [];
    for (let at = address; at < Math.min(address + length, 2 ** 32); at++) {
      const byte = bus.peek(at, 1) ?? (bus.blockAt(at) && 0);
      if (byte === undefined) break;
      bytes.push(byte);
    }
    return bytes;
  }

  /** Flash can be written too, for GDB's `load`. Says whether the write succeeded. */
  write(address: number, bytes: Buffer): boolean {
    const { bus } = this.core.port;
    bus.catchUp();
    const memory = bus.memoryAt(address, bytes.length);
    if (memory) {
      memory.bytes.set(bytes, address - memory.base);
      if (!memory.writable) this.core.code.invalidate(address, bytes.length);
      return true;
    }
    const alignment = address | bytes.length;
    const size = alignment & 1 ? 1 : alignment & 2 ? 2 : 4;
    try {
      for (let i = 0; i < bytes.length; i += size)
        bus.write(address + i, bytes.readUIntLE(i, size), size);
      return true;
    } catch (error) {
      if (error instanceof BusFault) return false;
      throw error;
    }
  }

  private setWatchpoints(watchpoints: Watchpoint[]): void {
    this.watchpoints = watchpoints;
    this.unwatch?.();
    const { bus } = this.core.port;
    this.unwatch = watchpoints.length > 0 ? bus.watch((access) => this.check(access)) : undefined;
  }

  private check({ address, size, write }: BusAccess): void {
    const watchpoint = this.watchpoints.find(
      (watched) =>
        watched.kind !== (write ? 'rwatch' : 'watch') &&
        address < watched.address + watched.length &&
        watched.address < address + size,
    );
    if (watchpoint) this.halt({ signal: SIGNAL.trap, watchpoint });
  }

  private halt(stop: Stop): void {
    if (this.stop) return;
    this.stop = stop;
    this.core.halt();
    this.session.loop.pause();
  }
}
