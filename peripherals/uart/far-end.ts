import type { Probe } from '../../bus/probe.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { Inspection } from '../devices/device.js';
import { LineFormat } from './format.js';
import type { UartLine, Wires } from './line.js';
import { Receiver } from './receiver.js';
import type { UartSettings } from './registers.js';
import { Sender } from './sender.js';

/** Whatever is left out follows the chip. */
interface FarEndOptions extends Partial<UartSettings> {
  flowControl?: boolean;
}

export interface FarEndSink {
  /** The byte, with its error flags. */
  readonly receive: (word: number) => void;
  /** For a sink that may not mind when each byte arrives. `bytes` is reused after the call. */
  readonly batches?: { allowed(): boolean; receive(bytes: Uint8Array, count: number): void };
}

/** What a device follows when software works the pins by hand, and the UART has never been set. */
const USUAL_FORMAT = new LineFormat({ baud: 115_200, dataBits: 8, parity: 'none', stopBits: 1 });

/** Bytes, or the length of a break in ns. */
type Outgoing = Uint8Array | number;

/** The UART of an off-chip device. Its queue has no limit. */
export class FarEnd {
  private format: LineFormat | undefined = undefined;
  private followed: LineFormat | undefined = undefined;
  private isReady = true;
  private readonly sender: Sender;
  private readonly receiver: Receiver;
  private readonly queue: Outgoing[] = [];
  /** How far the first entry of the queue has been sent. */
  private position = 0;
  private readonly breakTimer: Timer;
  private breaking = false;

  constructor(
    scheduler: Scheduler,
    probe: Probe,
    private readonly line: UartLine,
    private readonly wires: Wires,
    private readonly options: FarEndOptions,
    sink: FarEndSink,
  ) {
    const { hand } = wires;
    this.sender = new Sender(scheduler, probe.source, wires.rx, () => this.sendNext(true));
    this.receiver = new Receiver({
      scheduler,
      probe,
      waitsForEnd: true,
      deliver: hand
        ? (word) => {
            if (hand.sending.level) hand.heard(word, this.receiver.start, this.receiver.format);
            sink.receive(word);
          }
        : sink.receive,
      room: () => (sink.batches?.allowed() ? Infinity : 0),
      batch: ({ bytes, count }) => sink.batches?.receive(bytes, count),
    });
    this.breakTimer = scheduler.timer(`${probe.source} break`, () => this.endBreak());
    wires.tx.listen(this.receiver);
    line.rts.watch(() => this.sendNext());
    line.reconfigured.watch((rising) => {
      if (rising) this.follow();
    });
    hand?.sending.watch(() => this.follow());
    hand?.listening.watch(() => this.follow());
    this.follow();
  }

  get receiving(): boolean {
    return this.receiver.busy;
  }

  /** With flow control, the chip's CTS is asserted while the device is ready. */
  get ready(): boolean {
    return this.isReady;
  }

  set ready(ready: boolean) {
    this.isReady = ready;
    this.line.cts.set(ready && (this.options.flowControl ?? this.line.obeysCts));
  }

  send(data: Outgoing): void {
    if (typeof data !== 'number' && data.length === 0) return;
    this.queue.push(typeof data === 'number' ? data : Uint8Array.from(data));
    this.sendNext();
  }

  inspect(): Inspection {
    const sizes = this.queue.map((entry) => (typeof entry === 'number' ? 0 : entry.length));
    return {
      format: this.format?.toString() ?? "waiting for the chip's",
      bytesToSend: sizes.reduce((sum, size) => sum + size, 0) - this.position,
      ready: this.isReady,
    };
  }

  private follow(): void {
    const { hand } = this.wires;
    const byHand = hand?.sending.level || hand?.listening.level;
    const chip = this.line.format ?? (byHand ? USUAL_FORMAT : undefined);
    if (chip !== this.followed && chip !== undefined) {
      const { baud = chip.baud, dataBits = chip.dataBits } = this.options;
      const { parity = chip.parity, stopBits = chip.stopBits } = this.options;
      const own = new LineFormat({ baud, dataBits, parity, stopBits });
      this.followed = chip;
      // The very same object is the quickest to compare.
      this.format = baud === chip.baud && own.layout === chip.layout ? chip : own;
      this.receiver.configure(this.format);
    }
    this.ready = this.isReady;
    this.sendNext();
  }

  private sendNext(backToBack = false): void {
    const { queue, line, format } = this;
    if (queue.length === 0 || this.sender.busy || this.breakTimer.armed) return;
    if (format === undefined || !(line.listening || this.wires.hand?.listening.level)) return;
    if ((this.options.flowControl ?? line.drivesRts) && !line.rts.level) return;
    const next = queue[0];
    if (typeof next === 'number') {
      queue.shift();
      this.breaking = true;
      this.breakTimer.after(next);
      this.sender.wire.level(0);
      return;
    }
    if (backToBack) {
      this.sender.sendAhead(format, next.length - this.position - 1, ({ bytes, count }) => {
        for (let i = 0; i < count; i++) bytes[i] = next[this.position++] & format.dataMask;
      });
    }
    const byte = next[this.position++];
    if (this.position === next.length) {
      queue.shift();
      this.position = 0;
    }
    this.sender.send(format, byte);
  }

  /** A break is followed by one idle bit, so that the next start bit has an edge. */
  private endBreak(): void {
    if (!this.breaking) return this.sendNext();
    this.breaking = false;
    this.breakTimer.after((this.format as LineFormat).bitTime);
    this.sender.wire.level(1);
  }
}
