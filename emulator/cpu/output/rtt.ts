import type { Memory } from '../../../bus/memory.js';
import type { Timer } from '../../../scheduler/scheduler.js';
import { MS, SECOND } from '../../../scheduler/time.js';
import type { MemoryPort } from '../memory-port.js';
import type { CorePort } from '../port.js';

const ID = 'SEGGER RTT\0';
/** Offsets in the control block, and in the description of one of its buffers. */
const BLOCK = { upCount: 16, buffers: 24 };
const BUFFER = { data: 4, size: 8, written: 12, read: 16, length: 24 };
const MOST_BUFFERS = 16;
const LAST_SEARCH = 16 * SECOND;

const asBuffer = ({ bytes }: Memory): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * A probe that reads SEGGER's Real-Time Transfer. It empties every up buffer as soon as the firmware
 * has written to it, and prints the first.
 */
export class Rtt {
  private readonly drainTimer: Timer;
  private followed: { count: number; stop(): void } | undefined = undefined;
  private searchTimer: Timer | undefined = undefined;

  /** Without a symbol for the control block, it is searched for if the firmware has its name. */
  constructor(
    private readonly port: Pick<CorePort, 'scheduler' | 'ram' | 'flash' | 'host' | 'bus'>,
    private readonly memory: Pick<MemoryPort, 'watch'>,
    private readonly endBurst: () => void,
    private block: number | undefined,
  ) {
    const { scheduler, flash } = port;
    this.drainTimer = scheduler.timer('rtt', () => this.drain());
    if (block !== undefined) this.follow();
    // Newer versions keep the name backwards, so that only the control block has it.
    else if (['SEGGER', 'REGGES'].some((name) => asBuffer(flash).includes(name))) {
      this.searchTimer = scheduler.limitTimer('search for rtt', () => this.search());
      this.searchTimer.after(MS);
    }
  }

  /** Prints what has not been found yet. */
  finish(): void {
    if (this.searchTimer) this.search();
  }

  private search(): void {
    const { ram, scheduler } = this.port;
    const found = asBuffer(ram).indexOf(ID);
    if (found < 0)
      return this.searchTimer?.at(scheduler.now < LAST_SEARCH ? 2 * scheduler.now : Infinity);
    this.searchTimer = undefined;
    this.block = ram.base + found;
    this.drain();
  }

  /** Watches no more than the up buffers, since accesses near a watch are slow. */
  private follow(): void {
    const block = this.block as number;
    const start = block + BLOCK.buffers;
    const count = this.upCount;
    if (count === this.followed?.count) return;
    const onAccess = (address: number, _: number, write: boolean): void => {
      if (!write || (address >= start && (address - start) % BUFFER.length !== BUFFER.written))
        return;
      // The store is still to come.
      this.drainTimer.after(1);
      this.endBurst();
    };
    this.followed?.stop();
    this.followed = {
      count,
      stop: this.memory.watch(block, start + count * BUFFER.length, onAccess),
    };
  }

  /** 0 until the control block has been set up. */
  private get upCount(): number {
    const { ram } = this.port;
    const block = this.block as number;
    if (!ram.contains(block, BLOCK.buffers)) return 0;
    const offset = block - ram.base;
    if (asBuffer(ram).toString('latin1', offset, offset + ID.length) !== ID) return 0;
    return Math.min(ram.read(block + BLOCK.upCount, 4), MOST_BUFFERS);
  }

  private drain(): void {
    const { ram, host, bus } = this.port;
    this.follow();
    for (let n = 0; n < this.upCount; n++) {
      const at = (this.block as number) + BLOCK.buffers + n * BUFFER.length;
      if (!ram.contains(at, BUFFER.length)) return;
      const [data, size, written, read] = [
        BUFFER.data,
        BUFFER.size,
        BUFFER.written,
        BUFFER.read,
      ].map((offset) => ram.read(at + offset, 4));
      if (written === read || Math.max(written, read) >= size || !ram.contains(data, size))
        continue;
      ram.write(at + BUFFER.read, written, 4);
      if (n !== 0) continue;
      const ring = ram.bytes.subarray(data - ram.base, data - ram.base + size);
      bus.catchUp();
      host.print(ring.slice(read, written > read ? written : size));
      if (written < read && written > 0) host.print(ring.slice(0, written));
    }
  }
}
