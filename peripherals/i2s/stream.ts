import type { Bus, Span } from '../../bus/bus.js';
import type { TransferStatus } from '../../bus/events.js';
import type { Fault } from '../../bus/faults.js';
import { hex } from '../../bus/format.js';
import type { BusUsage, Probe } from '../../bus/probe.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { formatDuration, formatTime } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import type { Clocks } from './clocks.js';
import { I2S_DMA_TOO_SLOW, I2S_LATE_BUFFER } from './diagnostics.js';
import { DmaBuffer } from './dma-buffer.js';
import type { Direction, Format, PinMasks } from './format.js';
import { IRQ } from './registers.js';
import { Slots } from './slots.js';
import { StreamLog } from './stream-log.js';
import type { I2sWire } from './wire.js';

export const FIFO_WORDS = 2;
export const BATCH_WORDS = 1024;
/** A stream that has starved throws a pointer away after this many ns. */
const DISCARD_DELAY = 125;

export interface StreamPort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly bus: Bus;
  readonly wire: I2sWire;
  readonly usage: BusUsage;
  raise(flags: number): void;
  /** True if a handler owes an answer to one of `flags`. */
  isRequesting(flags: number): boolean;
  beginTransfer(stream: Stream): void;
}

export interface StreamSetup {
  readonly format: Format;
  readonly masks: PinMasks;
  readonly frames: number;
  readonly wordSize: 2 | 4;
}

/** `waiting` is for the trigger. `starved` follows PTRERR, and `broken` the other errors. */
type State = 'off' | 'waiting' | 'running' | 'starved' | 'broken';

/** One direction of the interface: its two pointers, its FIFO and its place on the wire. */
export abstract class Stream {
  state: State = 'off';
  next = 0;
  /** The cycle at which the trigger will start it. */
  startCycle = Infinity;
  stalled = false;
  readonly flag: number;
  readonly buffer: DmaBuffer;
  readonly log: StreamLog;

  protected slots!: Slots;
  /** The FIFO is the first `held` words; the rest is room for a batch. */
  protected words = new Int32Array(0);
  protected held = 0;
  /** The guest has written a null pointer: it means the stream to end. */
  protected ending = false;

  private setup!: StreamSetup;
  private clocks: Clocks | undefined = undefined;
  private wordsOnWire = 0;
  private readonly discard: Timer;
  private shortfall: { since: number; frames: number; heldOff: boolean } | undefined = undefined;
  private repeatsFlag = false;
  /** Which word of the buffer to spoil, and which bit. */
  private flip: { word: number; bit: number } | undefined = undefined;

  constructor(
    protected readonly port: StreamPort,
    readonly direction: Direction,
  ) {
    this.flag = direction === 'in' ? IRQ.AIFDMAIN : IRQ.AIFDMAOUT;
    this.buffer = new DmaBuffer(port.bus, port.probe, direction);
    this.log = new StreamLog(port.probe, port.usage, this.buffer, direction);
    this.discard = port.scheduler.timer(`i2s ${direction}put pointer`, () => this.discardNext());
  }

  /** The memory that it may come to with no further write to a register. */
  get reach(): Span[] {
    const { buffer, next } = this;
    const spans = buffer.start === 0 ? [] : [{ start: buffer.start, end: buffer.end }];
    if (next === 0 || this.state === 'off') return spans;
    const size = this.setup.frames * this.slots.wordsPerFrame * buffer.wordSize;
    return [...spans, { start: next, end: next + size }];
  }

  /** Whether the trigger may start it. */
  abstract get primed(): boolean;
  /** The next cycle at which it raises a flag, or with `everyWord` moves a word. */
  abstract nextStop(everyWord: boolean): number;
  /** Lets DMA do what it can for the FIFO. */
  abstract serve(): void;

  /** Enables it, or takes new settings if it has not started. */
  configure(setup: StreamSetup): void {
    const { buffer, direction } = this;
    if (this.state !== 'off' && this.state !== 'waiting') return;
    if (this.words.length === 0) this.words = new Int32Array(BATCH_WORDS + FIFO_WORDS);
    this.setup = setup;
    this.slots = new Slots(this.port.wire.lines, setup.format, setup.masks, direction === 'out');
    this.state = 'waiting';
    this.held = 0;
    buffer.wordSize = setup.wordSize;
    if (buffer.start !== 0) this.open(buffer.start);
    else this.takeNext(true);
    this.serve();
  }

  disable(): void {
    if (this.shortfall?.heldOff) this.reportLate('had still not been written');
    this.shortfall = undefined;
    this.stop('off', 'stopped');
    this.discard.cancel();
    this.next = 0;
    this.ending = false;
  }

  writeNext(pointer: number): void {
    this.next = pointer;
    this.ending = pointer === 0;
    if (this.state === 'starved') {
      this.answerShortfall();
    } else if (this.buffer.remaining === 0 && this.active) {
      // TI's driver unmasks the interrupt before its first pointer, so that one must not raise it.
      this.takeNext(this.buffer.start !== 0);
      this.serve();
    }
  }

  retime(clocks: Clocks | undefined): void {
    this.clocks = clocks;
    if (this.state === 'running') this.slots.seek(clocks, this.port.wire.cycle + 1);
  }

  get active(): boolean {
    return this.state === 'waiting' || this.state === 'running';
  }

  /** It has a buffer, and has started or is about to. */
  get underWay(): boolean {
    return this.buffer.start !== 0 && (this.state === 'running' || this.startCycle < Infinity);
  }

  /** The trigger has come. */
  start(): void {
    const { direction, sampleBits, startCycle: cycle } = this;
    const { format, masks } = this.setup;
    this.state = 'running';
    this.startCycle = Infinity;
    this.wordsOnWire = 0;
    this.slots = new Slots(this.port.wire.lines, format, masks, direction === 'out');
    this.slots.idlesAtNextWord = format.delay === 0;
    this.slots.seek(this.clocks, cycle);
    this.log.delayTransfer(this.port.scheduler.now);
    this.port.wire.announceStart({ direction, format, masks, sampleBits, cycle });
    if (this.buffer.start === 0 && this.slots.wordsPerFrame > 0) this.starve();
  }

  /** Word synchronisation is lost. */
  break(status: TransferStatus): void {
    if (!this.active) return;
    this.stop('broken', status);
    this.next = 0;
  }

  flipBit({ byte: frame = 0, bit = 0 }: Fault): void {
    this.flip = { word: this.active ? frame * this.slots.wordsPerFrame : 0, bit };
  }

  /** The run is over. */
  finish(unacknowledged: boolean): void {
    if (unacknowledged && this.shortfall && this.port.scheduler.now > this.shortfall.since) {
      this.reportLate('had still not been written');
    }
  }

  inspect(): Inspection {
    const { state, buffer, stalled } = this;
    const fifo = Array.from(this.words.subarray(0, this.held), (word) => hex(buffer.stored(word)));
    const [current, next] = [hex(buffer.address, 8), hex(this.next, 8)];
    return { state, current, next, wordsLeft: buffer.remaining, fifo, stalled };
  }

  /** Moves `words[from]` up to `words[to]` between the FIFO and the current buffer. */
  protected move(from: number, to: number): void {
    const { buffer, words } = this;
    const done = (buffer.address - buffer.start) / buffer.wordSize;
    if (this.direction === 'out') buffer.fetch(words, from, to);
    if (this.flip) this.applyFlip(this.flip, from - done, from, to);
    if (this.direction === 'in') buffer.store(words, from, to);
    this.log.noteMoved(words, from, to);
    if (buffer.remaining > 0) return;
    this.log.endTransfer('ok');
    this.takeNext(true);
  }

  /** The time at which the next word starts, if frames are being shown. */
  protected nextWordTime(): number {
    if (!this.log.showsFrames || this.clocks === undefined) return 0;
    return this.clocks.timeOf(this.slots.cycleOfWord(0, 'start'));
  }

  /** Counts `words[from]` up to `words[to]`, which started on the pins at `time`. */
  protected noteOnWire(from: number, to: number, time: number): void {
    const { log } = this;
    const { wordsPerFrame } = this.slots;
    for (let i = from; log.showsFrames && i < to; i++) {
      const rank = (this.wordsOnWire + i - from) % wordsPerFrame;
      if (rank === 0) log.beginFrame(time);
      log.noteOnWire(this.words[i]);
      if (rank === wordsPerFrame - 1 && this.direction === 'in') log.endFrame();
    }
    this.wordsOnWire += to - from;
  }

  protected starve(): void {
    const { port, ending } = this;
    const frames = Math.floor(this.wordsOnWire / this.slots.wordsPerFrame);
    const heldOff = port.isRequesting(this.flag);
    this.stop(ending ? 'waiting' : 'starved', 'ok');
    this.shortfall = ending ? undefined : { since: port.scheduler.now, frames, heldOff };
    port.raise(IRQ.PTRERR | this.flag);
  }

  protected failForStall(): void {
    const what = this.direction === 'in' ? 'input overflowed' : 'output ran dry';
    const message = `${what} while DMA could not reach memory (BUSERR); restart the interface`;
    this.break('bus-error');
    this.port.raise(IRQ.BUSERR);
    this.port.probe.report(I2S_DMA_TOO_SLOW, message, this.direction);
  }

  private get sampleBits(): number {
    const { format, wordSize } = this.setup;
    return Math.max(Math.min(format.wordBits, wordSize === 2 ? 16 : 24), 1);
  }

  private takeNext(signalled: boolean): void {
    const pointer = this.next;
    if (pointer === 0 || this.slots.wordsPerFrame === 0) return;
    this.next = 0;
    this.open(pointer);
    if (signalled) this.port.raise(this.flag);
    this.port.beginTransfer(this);
  }

  private open(pointer: number): void {
    this.buffer.open(pointer, this.setup.frames * this.slots.wordsPerFrame);
    this.log.beginTransfer(this.port.scheduler.now);
  }

  private stop(state: State, status: TransferStatus): void {
    const { clocks, buffer, direction } = this;
    if (this.state === 'running') {
      const { wire, scheduler } = this.port;
      this.log.endFrame();
      if (buffer.remaining > 0 && buffer.address > buffer.start) this.log.endTransfer(status);
      wire.announceStop(direction, clocks?.cycleAt(scheduler.now) ?? wire.cycle);
    }
    this.state = state;
    this.startCycle = Infinity;
    this.held = 0;
    buffer.close();
  }

  /** A null pointer accepts the stop, and allows a new start. Any other has come too late. */
  private answerShortfall(): void {
    if (this.ending) {
      this.state = 'waiting';
      this.discard.cancel();
    } else {
      if (!this.discard.armed) this.repeatsFlag = this.shortfall !== undefined;
      this.reportLate('was written');
      this.discard.after(DISCARD_DELAY);
    }
    this.shortfall = undefined;
  }

  /** TI's driver tells which direction has starved by the flag that comes back after a write. */
  private discardNext(): void {
    this.next = 0;
    if (this.repeatsFlag) this.port.raise(this.flag);
  }

  private reportLate(what: string): void {
    if (this.shortfall === undefined) return;
    const { since, frames } = this.shortfall;
    const { scheduler, probe } = this.port;
    const [name, register] =
      this.direction === 'in' ? ['input', 'AIFINPTNXT'] : ['output', 'AIFOPTNXT'];
    const message =
      `the next ${name} buffer is ${formatDuration(scheduler.now - since)} late: ${register} ${what} that long after ` +
      `the ${name} ran out at ${formatTime(since)}, at frame ${frames} (PTRERR); ` +
      'use longer buffers or serve the interrupt sooner';
    probe.report(I2S_LATE_BUFFER, message, name);
  }

  /** `first` is where the buffer's first word would lie in `words`. */
  private applyFlip(
    flip: { word: number; bit: number },
    first: number,
    from: number,
    to: number,
  ): void {
    const last = this.setup.frames * this.slots.wordsPerFrame - 1;
    const at = Math.max(first + Math.min(flip.word, last), from);
    if (at >= to) return;
    const width = this.sampleBits;
    this.words[at] ^= 1 << (32 - width + (flip.bit % width));
    this.flip = undefined;
  }
}
