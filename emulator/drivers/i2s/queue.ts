import { I2S_REGISTERS as R, IRQ } from '../../../peripherals/i2s/registers.js';
import { requireBuffer } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import { I2S_QUEUE_STARVED } from './diagnostics.js';
import {
  I2S_ALL_TRANSACTIONS_SUCCESS,
  I2S_PTR_READ_ERROR,
  I2S_PTR_WRITE_ERROR,
  type I2S_Transaction,
  I2S_TRANSACTION_SUCCESS,
} from './types.js';

/** A trigger that the frame counter never reaches. */
const NEVER = 0xffff;
/** DMA knows of the current buffer and the next. */
const BUFFERS_IN_USE = 2;

type Sides = Record<
  'read' | 'write',
  Record<'flag' | 'next' | 'current' | 'trigger' | 'lateStatus', number>
>;

const sidesAt = (base: number): Sides => ({
  read: {
    flag: IRQ.AIFDMAIN,
    next: base + R.AIFINPTNXT.offset,
    current: base + R.AIFINPTR.offset,
    trigger: base + R.STMPINTRIG.offset,
    lateStatus: I2S_PTR_READ_ERROR,
  },
  write: {
    flag: IRQ.AIFDMAOUT,
    next: base + R.AIFOPTNXT.offset,
    current: base + R.AIFOUTPTR.offset,
    trigger: base + R.STMPOTRIG.offset,
    lateStatus: I2S_PTR_WRITE_ERROR,
  },
});

/** When each transaction was last given to DMA, in either direction. */
const handedOverAt = new WeakMap<I2S_Transaction, number>();

/** The end of a list that ran dry, as it was then. */
interface DryEnd {
  last: I2S_Transaction;
  previous: I2S_Transaction['prev'];
  time: number;
  confirm(): void;
}

/** Feeds the transactions of one direction to DMA, `step` bytes at a time. */
export class Queue {
  /** `draining`: DMA has its last buffer. `stopping`: it is to be given no more. */
  state: 'idle' | 'starting' | 'running' | 'stopping' | 'draining' = 'idle';
  head: I2S_Transaction | null = null;
  readonly side: Sides['read' | 'write'];

  private readonly pinned: number[] = [];
  private dryEnd: DryEnd | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    readonly name: keyof Sides,
    readonly step: number,
    private readonly callback: (status: number, transaction: I2S_Transaction) => void,
    private readonly triggerValue: () => number,
  ) {
    this.side = sidesAt(kernel.chip.base.i2s0)[name];
  }

  get active(): boolean {
    return this.state !== 'idle';
  }

  /** The handler does the work, so that callbacks always run in it. */
  start(): void {
    // An error thrown here points at the guest's line, which one from the handler cannot.
    if (this.head) this.check(this.head);
    this.dryEnd = undefined;
    this.state = 'starting';
    this.kernel.write32(this.kernel.chip.base.i2s0 + R.IRQSET.offset, this.side.flag);
    this.kernel.modify32(this.kernel.chip.base.i2s0 + R.IRQMASK.offset, 0, this.side.flag);
  }

  /** DMA has taken the next buffer. */
  serve(): void {
    const { kernel, side } = this;
    if (this.state === 'stopping') return this.drain();
    if (this.state !== 'starting') return this.feed();
    this.state = 'running';
    const starting = kernel.read32(side.current) === 0;
    this.feed();
    if (this.state === 'running' && kernel.read32(side.next) === 0) this.feed();
    // The head may have been all that was left of a list which a stop interrupted.
    if (this.head === null && kernel.read32(side.current) === 0) this.reset();
    else if (starting) kernel.write32(side.trigger, this.triggerValue());
  }

  /** After PTRERR: if it was this direction that ran out, ends it and gives its error, if any. */
  settleShortfall(): number {
    const { state } = this;
    if (state === 'idle' || state === 'starting' || this.kernel.read32(this.side.current) !== 0)
      return 0;
    this.reset();
    return state === 'running' ? this.side.lateStatus : 0;
  }

  /** DMA has stopped. */
  reset(): void {
    this.kernel.write32(this.side.trigger, NEVER);
    this.drain();
    this.state = 'idle';
    for (const address of this.pinned.splice(0)) this.kernel.memory.unpin(address);
  }

  /** Once no restart can follow. A last transaction that has moved to another list says nothing. */
  reportStarved(): void {
    const { dryEnd } = this;
    this.dryEnd = undefined;
    if (!dryEnd?.last.next) return;
    const { next, prev } = dryEnd.last;
    const used = (handedOverAt.get(next) ?? 0) > dryEnd.time;
    if (!used && (!prev || prev === dryEnd.previous)) dryEnd.confirm();
  }

  private drain(): void {
    this.state = 'draining';
    this.kernel.modify32(this.kernel.chip.base.i2s0 + R.IRQMASK.offset, this.side.flag, 0);
    this.kernel.write32(this.side.next, 0);
  }

  private feed(): void {
    const finished = this.head;
    if (finished === null) return this.drain();
    const done = finished.bytesTransferred || 0;
    if (done === 0 || done + this.step <= finished.bufSize) return this.handOver(finished);
    finished.numberOfCompletions = ((finished.numberOfCompletions || 0) + 1) & 0xffff;
    finished.untransferredBytes = finished.bufSize - done;
    finished.bytesTransferred = 0;
    this.head = finished.next ?? null;
    if (this.head !== null) {
      this.handOver(this.head);
      this.callback(I2S_TRANSACTION_SUCCESS, finished);
      return;
    }
    this.callback(I2S_ALL_TRANSACTIONS_SUCCESS, finished);
    // The callback may have set a new head, or appended to the list.
    this.head ??= finished.next ?? null;
    if (this.head !== null) return this.handOver(this.head);
    this.drain();
    const message = `the ${this.name} list ran dry, which ended the stream, so the transactions that were appended later were never used; keep the list ahead, or set its head and start again`;
    const confirm = this.kernel.probe('i2s0').suspect(I2S_QUEUE_STARVED, message, this.name);
    this.dryEnd = { last: finished, previous: finished.prev, time: this.kernel.now, confirm };
  }

  private check({ bufPtr, bufSize }: I2S_Transaction): void {
    if (!(bufSize >= this.step)) {
      throw new RangeError(
        `a ${this.name} transaction's bufSize is ${bufSize}, but DMA moves ${this.step} bytes at a time; see fixedBufferLength`,
      );
    }
    requireBuffer('bufPtr', bufPtr, bufSize);
  }

  private handOver(transaction: I2S_Transaction): void {
    const { kernel, pinned, step } = this;
    const { bufPtr, bufSize } = transaction;
    this.check(transaction);
    const done = transaction.bytesTransferred || 0;
    const offset = done + step <= bufSize ? done : 0;
    if (pinned.length === BUFFERS_IN_USE) kernel.memory.unpin(pinned.shift() as number);
    const address = kernel.memory.pin(bufPtr as ArrayBufferView);
    pinned.push(address);
    handedOverAt.set(transaction, kernel.now);
    transaction.bytesTransferred = offset + step;
    kernel.write32(this.side.next, address + offset);
  }
}
