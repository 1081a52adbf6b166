import { hex, plural } from '../../../bus/format.js';
import { blame } from '../../cpu/backtrace.js';
import type { Core } from '../../cpu/core.js';
import { LR, SP } from '../../cpu/state.js';
import { contextOf, type Frame, unwind } from '../../cpu/unwind.js';
import { DOUBLE_FREE, HEAP_OVERRUN, USE_AFTER_FREE } from './diagnostics.js';

/** In `ProbeMemory.owners`: a byte of a heap that is in no block. */
export const OFF_LIMITS = 0xff;

/** What a call asks for, from its arguments. */
interface Request {
  frees?: number;
  size?: number;
  zeroed?: boolean;
}

type Reading = (...args: number[]) => Request;

const C_LIBRARY: Record<string, Reading> = {
  malloc: (size) => ({ size }),
  calloc: (count, size) => ({ size: count * size, zeroed: true }),
  realloc: (frees, size) => ({ frees, size }),
  memalign: (_, size) => ({ size }),
  free: (frees) => ({ frees }),
  mallinfo: () => ({}),
  malloc_stats: () => ({}),
  malloc_trim: () => ({}),
  malloc_usable_size: () => ({}),
};

/** Each of newlib's has a form whose first argument is the task's state. */
const FUNCTIONS: Record<string, Reading | undefined> = {
  ...C_LIBRARY,
  ...Object.fromEntries(
    Object.entries(C_LIBRARY).map(([name, read]) => [
      `_${name}_r`,
      (_: number, ...args: number[]) => read(...args),
    ]),
  ),
  pvPortMalloc: C_LIBRARY.malloc,
  pvPortCalloc: C_LIBRARY.calloc,
  vPortFree: C_LIBRARY.free,
  vPortGetHeapStats: () => ({}),
  vPortDefineHeapRegions: () => ({}),
};

interface Block {
  readonly start: number;
  readonly size: number;
  readonly allocated: Frame[];
  freed?: Frame[];
}

interface Call {
  readonly returnTo: number;
  readonly sp: number;
  readonly returned: (result: number) => void;
}

/** Follows the heaps of newlib and FreeRTOS by the calls of their functions. */
export class Heap {
  /** Both by their starts. The latest to be freed comes last. */
  private readonly live = new Map<number, Block>();
  private readonly freed = new Map<number, Block>();
  /** For each context, its calls into a heap that have not returned. */
  private readonly calls = new Map<number, Call[]>();
  private readonly returnSites = new Set<number>();

  /** `context` gives the number of the running task or handler. */
  constructor(
    private readonly core: Pick<Core, 'code' | 'state' | 'pace' | 'probes' | 'port' | 'symbols'>,
    private readonly context: () => number,
  ) {
    for (const { name, address } of core.symbols.functions) {
      const read = Object.hasOwn(FUNCTIONS, name) ? FUNCTIONS[name] : undefined;
      if (read) this.hook(address, () => this.enter(read, name));
      if (name === '_sbrk') this.hook(address, () => this.grow());
    }
  }

  /** A heap's own code may touch anything in it. */
  get isBusy(): boolean {
    return !!this.calls.get(this.context())?.length;
  }

  reset(): void {
    for (const map of [this.live, this.freed, this.calls]) map.clear();
  }

  /** For a message: `byte 4 of a block of 16 bytes that was allocated in …`. */
  describe(address: number): string | undefined {
    const block = [...this.live.values()].find((each) => holds(each, address));
    return block && `byte ${address - block.start} of ${this.title(block)}`;
  }

  /** Reports an access to a byte that is off limits. With `readsAhead`, one beside a block is let be. */
  trespass(address: number, writes: boolean, readsAhead: boolean): void {
    const access = `a ${writes ? 'write to' : 'read of'} ${hex(address, 8)}`;
    const before = [...this.live.values()]
      .filter(({ start }) => start <= address)
      .sort((a, b) => b.start - a.start)
      .at(0);
    const beyond = before ? address - before.start - before.size : Infinity;
    const stale = [...this.freed.values()].findLast((each) => holds(each, address));
    // What follows a live block is its header or padding, whatever lay there once.
    if (stale && beyond >= 4) {
      const history = `${this.title(stale)} and freed in ${this.placeOf(stale.freed)}`;
      this.report(
        USE_AFTER_FREE,
        `${access}, which is byte ${address - stale.start} of ${history}; free it after its last use`,
      );
    } else if (!readsAhead) {
      const after = [...this.live.values()].find(
        ({ start }) => start > address && start - address <= Math.min(4, beyond),
      );
      const place = after
        ? `${plural(after.start - address, 'byte')} before ${this.title(after)}`
        : before
          ? `byte ${address - before.start} of ${this.title(before)}`
          : 'in no block of the heap';
      this.report(HEAP_OVERRUN, `${access}, which is ${place}; check the index, or allocate more`);
    }
  }

  private hook(address: number, action: () => void): void {
    this.core.code.hook(address, () => {
      action();
      return true;
    });
  }

  private enter(read: Reading, name: string): void {
    if (this.isBusy) return;
    const { state, symbols, probes, port } = this.core;
    const { frees = 0, size, zeroed } = read(state.r[0] >>> 0, state.r[1] >>> 0, state.r[2] >>> 0);
    const frames = this.frames().slice(1);
    const old = this.live.get(frees);
    const offset = frees - port.ram.base;
    const kept =
      old && size !== undefined
        ? probes.shadow.slice(offset, offset + Math.min(old.size, size))
        : undefined;
    if (frees !== 0 && !old) this.reportBadFree(frees);
    const array =
      name.startsWith('pvPort') && this.live.size === 0 ? symbols.object('ucHeap') : undefined;
    if (array) this.setOwner(array.address, array.size, OFF_LIMITS);
    // Another task may be given the block before this call has returned.
    if (old) this.release(old, frames);
    this.await((start) => {
      if (size === undefined) return;
      if (start !== 0) this.grant({ start, size, allocated: frames }, !!zeroed, kept);
      else if (old && size > 0) this.grant({ ...old, freed: undefined }, true, kept);
    });
  }

  /** What `_sbrk` gives to `malloc` is heap. */
  private grow(): void {
    const increment = this.core.state.r[0];
    if (!this.isBusy) return;
    this.await((end) => {
      if (increment > 0) this.setOwner(end, increment, OFF_LIMITS);
      else this.setOwner(end + increment, -increment, this.context());
    });
  }

  private await(returned: Call['returned']): void {
    const { r } = this.core.state;
    const returnTo = (r[LR] & ~1) >>> 0;
    this.calls.set(this.context(), [
      ...(this.calls.get(this.context()) ?? []),
      { returnTo, sp: r[SP], returned },
    ]);
    if (this.returnSites.has(returnTo)) return;
    this.returnSites.add(returnTo);
    this.hook(returnTo, () => {
      const calls = this.calls.get(this.context());
      const call = calls?.at(-1);
      if (call?.returnTo !== returnTo || call.sp !== r[SP]) return;
      calls?.pop();
      call.returned(r[0] >>> 0);
    });
  }

  private grant(block: Block, zeroed: boolean, kept: Uint8Array | undefined): void {
    const { probes, port } = this.core;
    const { start, size } = block;
    if (!port.ram.contains(start, size)) return;
    this.live.set(start, block);
    this.freed.delete(start);
    this.setOwner(start, size, this.context());
    probes.mark(start, size, zeroed);
    if (kept) probes.shadow.set(kept, start - port.ram.base);
  }

  private release(block: Block, frames: Frame[]): void {
    block.freed = frames;
    this.live.delete(block.start);
    this.freed.set(block.start, block);
    this.setOwner(block.start, block.size, OFF_LIMITS);
    this.core.probes.mark(block.start, block.size, true);
  }

  private setOwner(address: number, length: number, owner: number): void {
    const { probes, port } = this.core;
    if (!port.ram.contains(address, length)) return;
    const offset = address - port.ram.base;
    probes.owners.fill(owner, offset, offset + length);
    probes.loadedBy.fill(0, offset, offset + length);
  }

  private reportBadFree(address: number): void {
    const block = this.freed.get(address);
    const what = block
      ? `${this.title(block)} is freed again, after ${this.placeOf(block.freed)}`
      : `${hex(address, 8)} is freed, which is ${this.describe(address) ?? 'not a block of the heap'}`;
    this.report(DOUBLE_FREE, `${what}; free each block once, by its start`, 1);
  }

  private title({ size, allocated }: Block): string {
    return `a block of ${plural(size, 'byte')} that was allocated in ${this.placeOf(allocated)}`;
  }

  private placeOf(frames: readonly Frame[] = []): string {
    return frames.length > 0 ? blame(frames, this.core.symbols) : 'an unknown function';
  }

  private frames(): Frame[] {
    const { port, symbols, state } = this.core;
    return unwind(port.bus, symbols, contextOf(state));
  }

  private report(type: typeof DOUBLE_FREE, message: string, framesSkipped = 0): void {
    this.core.pace.synchronise();
    this.core.port.probe.at(this.placeOf(this.frames().slice(framesSkipped))).report(type, message);
  }
}

function holds({ start, size }: Block, address: number): boolean {
  return address >= start && address < start + size;
}
