import { hex } from '../../../bus/format.js';
import type { Probe } from '../../../bus/probe.js';
import type { Cycle, DmaWatcher } from '../../../peripherals/dma/cycle.js';
import { DMA_MODE } from '../../../peripherals/dma/registers.js';
import { formatTime } from '../../../scheduler/time.js';
import { blame } from '../../cpu/backtrace.js';
import type { Core } from '../../cpu/core.js';
import type { AccessListener } from '../../cpu/grants.js';
import type { RtosTasks } from '../../cpu/rtos/tasks.js';
import { contextOf, type Frame, unwind } from '../../cpu/unwind.js';
import { nameAt } from '../../formats/image/c-values.js';
import { DMA_CHANGED_IN_FLIGHT, DMA_REFILLED_UNREAD, DMA_STACK_FRAME } from './diagnostics.js';
import { ReceiveBuffer } from './receive-buffer.js';
import { StackBuffer } from './stack-buffer.js';
import type { StackCheck } from './stack-check.js';

const RECEIVE_BUFFERS_LIMIT = 16;
/** Fewer samples than this are a latest value, which is meant to be replaced. */
const ADC_ITEMS_LEAST = 8;

/** One end of a transfer, in SRAM. */
interface Side {
  readonly start: number;
  readonly end: number;
  /** Unset once it has been reported. */
  local?: StackBuffer;
}

/** One cycle of a channel. */
interface Transfer {
  readonly channel: number;
  readonly trigger: string;
  /** The instruction that enabled the channel, and whether it was in a handler. */
  readonly startedAt: number;
  readonly startedInHandler: boolean;
  readonly source?: Side;
  readonly destination?: Side;
  /** Bytes of the source that the firmware has stored to before the channel read them. */
  readonly changes: Map<number, { before: number; frames: Frame[]; time: number }>;
  /** What the next move of this cycle will find. */
  next: { left: number; source: number; destination: number };
  unwatch?: () => void;
}

/** Checks what the µDMA moves against what the firmware does with the same memory. */
export class DmaCheck implements DmaWatcher {
  private readonly transfers: (Transfer | undefined)[] = [];
  private readonly enablings: { startedAt: number; startedInHandler: boolean }[] = [];
  /** Each has what ends the watch on it, while there is one. */
  private readonly received = new Map<ReceiveBuffer, (() => void) | undefined>();

  constructor(
    private readonly core: Pick<Core, 'port' | 'state' | 'memory' | 'symbols'>,
    private readonly stacks: StackCheck,
    private readonly tasks: RtosTasks | undefined,
    private readonly probe: Probe,
  ) {}

  restart(): void {
    this.forgetReceived({ start: 0, end: Infinity });
  }

  enabled(channel: number): void {
    const { pc, exception } = this.core.state;
    this.enablings[channel] = { startedAt: pc, startedInHandler: exception !== 0 };
  }

  began(channel: number, trigger: string, cycle: Cycle): void {
    this.end(channel);
    if (cycle.left === 0 || !cycle.supported) return;
    const { left, source, destination } = cycle;
    const transfer: Transfer = {
      channel,
      trigger,
      ...this.enablings[channel],
      source: this.side(source, cycle.sourceStride, cycle),
      destination: this.side(destination, cycle.destinationStride, cycle),
      changes: new Map(),
      next: { left, source, destination },
    };
    this.transfers[channel] = transfer;
    if (transfer.source && cycle.sourceStride === cycle.size)
      this.watchSource(transfer, transfer.source);
  }

  moving(channel: number, trigger: string, cycle: Cycle, count: number): void {
    const { left, source, destination } = cycle;
    const expected = this.transfers[channel]?.next;
    // The firmware may have written the control structure since the channel was enabled.
    if (
      expected?.left !== left ||
      expected.source !== source ||
      expected.destination !== destination
    ) {
      this.began(channel, trigger, cycle);
    }
    const transfer = this.transfers[channel];
    if (!transfer) return;
    const { next } = transfer;
    next.left -= count;
    next.source += count * cycle.sourceStride;
    next.destination += count * cycle.destinationStride;
    if (transfer.source?.local?.isLeft) this.reportLeft(transfer, transfer.source, 'reads');
    if (transfer.destination?.local?.isLeft)
      this.reportLeft(transfer, transfer.destination, 'writes to');
    if (transfer.changes.size > 0) this.checkChanges(transfer, source, next.source);
    if (transfer.source && this.received.size > 0) this.forgetReceived(transfer.source);
    if (transfer.destination) this.noteFill(transfer, transfer.destination, cycle);
    if (next.left === 0) this.end(channel);
  }

  /** A driver that stops a channel works out for itself what has arrived. */
  stopped(channel: number): void {
    const destination = this.transfers[channel]?.destination;
    if (destination) this.forgetReceived(destination);
    this.end(channel);
  }

  private end(channel: number): void {
    this.transfers[channel]?.unwatch?.();
    this.transfers[channel] = undefined;
  }

  private side(start: number, stride: number, { left, size }: Cycle): Side | undefined {
    const end = start + (left - 1) * stride + size;
    if (!this.core.port.ram.contains(start, end - start)) return undefined;
    const holder = this.stacks.holding(start);
    return {
      start,
      end,
      local: holder && new StackBuffer(this.core, this.tasks, holder.task, start),
    };
  }

  private reportLeft(transfer: Transfer, side: Side, verb: string): void {
    const { owner = 'a function' } = side.local ?? {};
    const buffer = `${hex(side.start, 8)}, in the stack frame of ${owner}, which has returned`;
    const remedy = 'make the buffer static, or wait for the transfer to end before returning';
    const message = `${this.title(transfer)} ${verb} ${buffer}; ${remedy}`;
    this.probe.at(this.starter(transfer)).report(DMA_STACK_FRAME, message, owner);
    side.local = undefined;
    // Whatever uses that memory now is not to blame for changing it.
    this.stopWatching(transfer);
  }

  private watchSource(transfer: Transfer, { start, end }: Side): void {
    const { port } = this.core;
    transfer.unwatch = this.watch(start, end, 'stores', (address, size, write) => {
      if (!write || address + size <= transfer.next.source) return;
      const frames = this.frames();
      for (
        let at = Math.max(address, transfer.next.source);
        at < Math.min(address + size, end);
        at++
      ) {
        if (transfer.changes.has(at)) continue;
        transfer.changes.set(at, {
          before: port.ram.read(at, 1),
          frames,
          time: port.scheduler.now,
        });
      }
    });
  }

  private stopWatching(transfer: Transfer): void {
    transfer.unwatch?.();
    transfer.changes.clear();
  }

  private checkChanges(transfer: Transfer, start: number, end: number): void {
    const { port, symbols } = this.core;
    for (let at = start; at < end; at++) {
      const change = transfer.changes.get(at);
      if (!change || change.before === port.ram.read(at, 1)) continue;
      const what = `${this.nameOf(at, 1)} was changed at ${formatTime(change.time)}`;
      const message = `${what}, before ${this.title(transfer)}, started in ${this.starter(transfer)}, had read it; wait for the transfer to end, or fill a second buffer`;
      this.probe.at(blame(change.frames, symbols)).report(DMA_CHANGED_IN_FLIGHT, message);
      return this.stopWatching(transfer);
    }
  }

  /** What SPI receives is often only the side effect of sending, so it is left out. */
  private noteFill(transfer: Transfer, { start, end }: Side, cycle: Cycle): void {
    const { trigger, next } = transfer;
    const isAdc = trigger.startsWith('adc');
    const isStream = isAdc
      ? end - start >= ADC_ITEMS_LEAST * cycle.size
      : trigger.startsWith('uart');
    if (!isStream || cycle.destinationStride !== cycle.size) return;
    const buffer = this.receiveBuffer(start, end);
    // A task that starts each transfer itself knows what it discards. An ADC's first samples often are.
    const isAutomatic = cycle.mode === DMA_MODE.pingPong || transfer.startedInHandler;
    buffer.filled(next.destination, !isAutomatic || (isAdc && buffer.fills === 1));
    if (buffer.isOwed && !this.received.get(buffer)) this.watchReceived(buffer, transfer);
  }

  private receiveBuffer(start: number, end: number): ReceiveBuffer {
    for (const buffer of this.received.keys())
      if (buffer.start === start && buffer.end === end) return buffer;
    this.forgetReceived({ start, end });
    const [oldest] = this.received.keys();
    if (this.received.size === RECEIVE_BUFFERS_LIMIT) this.forgetReceived(oldest);
    const buffer = new ReceiveBuffer(start, end);
    this.received.set(buffer, undefined);
    return buffer;
  }

  private watchReceived(buffer: ReceiveBuffer, transfer: Transfer): void {
    const unwatch = this.watch(buffer.start, buffer.end, 'all', (address, size, write) => {
      if (write) return this.forgetReceived(buffer);
      if (buffer.read(address, size)) {
        const name = this.nameOf(buffer.start, buffer.end - buffer.start);
        const message = `${name} is read too late: ${this.title(transfer)} has already refilled it over data that was never read; read it sooner, or use more or larger buffers`;
        this.probe
          .at(blame(this.frames(), this.core.symbols))
          .report(DMA_REFILLED_UNREAD, message, String(transfer.channel));
      }
      if (buffer.isOwed) return;
      unwatch();
      this.received.set(buffer, undefined);
    });
    this.received.set(buffer, unwatch);
  }

  private forgetReceived({ start, end }: Side): void {
    for (const [buffer, unwatch] of this.received) {
      if (buffer.start >= end || start >= buffer.end) continue;
      unwatch?.();
      this.received.delete(buffer);
    }
  }

  /** The channels catch up before the listener hears of an access, and may end the watch meanwhile. */
  private watch(
    start: number,
    end: number,
    accesses: 'all' | 'stores',
    listener: AccessListener,
  ): () => void {
    const { memory, port } = this.core;
    let watching = true;
    const hear: AccessListener = (address, size, write) => {
      port.bus.catchUp();
      if (watching) listener(address, size, write);
    };
    const unwatch = memory.watch(start, end, hear, accesses === 'stores');
    return () => {
      watching = false;
      unwatch();
    };
  }

  private frames(): Frame[] {
    const { port, symbols, state } = this.core;
    return unwind(port.bus, symbols, contextOf(state));
  }

  private title({ channel, trigger }: Transfer): string {
    return `channel ${channel}${trigger && ` (${trigger})`}`;
  }

  private starter({ startedAt }: Transfer): string | undefined {
    return this.core.symbols.describeAll(startedAt).at(-1);
  }

  private nameOf(address: number, size: number): string {
    return nameAt(this.core.symbols, address, size) ?? `the buffer at ${hex(address, 8)}`;
  }
}
