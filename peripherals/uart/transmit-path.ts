import type { DmaRun } from '../../bus/dma-port.js';
import { plural } from '../../bus/format.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { UART_STOPPED_WHILE_SENDING, UART_TX_OVERFLOW } from './diagnostics.js';
import { Fifo } from '../fifo.js';
import { describeWord, type LineFormat } from './format.js';
import { burstRun, type PathPort, spareItems } from './path-port.js';
import { UART_REGISTERS } from './registers.js';
import { Sender } from './sender.js';
import type { Batch, WireListener } from './wire.js';

const TX = UART_REGISTERS.RIS.TX.mask;
const EOT = UART_REGISTERS.RIS.EOT.mask;

/** Asking DMA for its cycle is dear, so after a batch has failed this many frames pass first. */
const FRAMES_BETWEEN_TRIES = 4;

interface TransmitSettings {
  /** Undefined while it may not start a frame: disabled, unclocked or held back by CTS. */
  format: LineFormat | undefined;
  depth: number;
  /** At this many bytes or fewer, the FIFO asks for more. */
  trigger: number;
  usesDma: boolean;
  sendsBreak: boolean;
  wire: WireListener;
}

/** From DR through the transmit FIFO and the shift register to the wire. */
export class TransmitPath {
  readonly fifo = new Fifo();
  readonly sender: Sender;
  settings: TransmitSettings;
  /** The byte in the shift register. */
  shifting = 0;
  /** No frame starts before this time. */
  notBefore = 0;

  private breaking = false;
  private run: DmaRun | undefined = undefined;
  private framesUntilTry = 0;
  private readonly pause: Timer;

  constructor(
    private readonly port: PathPort,
    wire: WireListener,
  ) {
    const { scheduler, probe } = port;
    this.sender = new Sender(scheduler, probe.source, wire, () => this.frameEnded());
    this.pause = scheduler.timer(`${probe.source} end of pause`, () =>
      this.configure(this.settings),
    );
    this.settings = {
      format: undefined,
      depth: 1,
      trigger: 0,
      usesDma: false,
      sendsBreak: false,
      wire,
    };
  }

  get unsent(): number {
    return this.fifo.count + (this.sender.busy ? 1 : 0);
  }

  /** False when it is idle, and also when it is stuck. */
  get sending(): boolean {
    return this.sender.busy || this.pause.armed;
  }

  configure(settings: TransmitSettings): void {
    const { sender } = this;
    this.settings = settings;
    if (settings.wire !== sender.wire) {
      sender.wire.level(1);
      sender.wire = settings.wire;
      this.breaking = false;
    }
    if (!sender.busy) this.startNext();
    if (settings.usesDma) this.requestDma();
    else this.port.dma.request(false, false);
  }

  write(byte: number): void {
    const { fifo, settings } = this;
    if (fifo.count >= settings.depth) {
      const message = `${describeWord(byte)} was written to DR while the transmit FIFO was full, and is lost; wait for FR.TXFF to clear`;
      this.port.probe.report(UART_TX_OVERFLOW, message);
      return;
    }
    fifo.push(byte);
    if (fifo.count > settings.trigger) this.port.causes.clear(TX);
    if (!this.sender.busy) this.startNext();
    this.requestDma();
  }

  /** Loses what the FIFO holds, and with `midFrame` the frame on the wire too. */
  discard(cause: string, midFrame: boolean): void {
    const { traffic } = this.port;
    const lost = midFrame ? this.unsent : this.fifo.count;
    if (lost === 0) return;
    this.fifo.count = 0;
    traffic.fail('cut-short');
    if (midFrame) {
      this.sender.abort();
      traffic.endBurst();
    }
    this.reportUnsent(cause, lost);
  }

  reset(): void {
    this.discard('the chip was reset', true);
    this.pause.cancel();
  }

  reportUnsent(cause: string, count: number): void {
    if (count === 0) return;
    const message = `${cause} with ${plural(count, 'byte')} still to send; call UART_flushTxFifo, or wait for FR.BUSY to clear, first`;
    this.port.probe.report(UART_STOPPED_WHILE_SENDING, message);
  }

  private startNext(): void {
    const { fifo, settings, sender } = this;
    if (settings.sendsBreak !== this.breaking) {
      this.breaking = settings.sendsBreak;
      sender.wire.level(this.breaking ? 0 : 1);
      // A receiver needs to see the line high before the next start bit.
      this.pause.after(this.breaking ? Infinity : (settings.format?.bitTime ?? 0));
    }
    if (fifo.count === 0 || settings.format === undefined) return;
    if (this.breaking || this.pause.armed) return;
    if (this.port.scheduler.now < this.notBefore) return this.pause.at(this.notBefore);
    this.shifting = fifo.pop() & settings.format.dataMask;
    if (fifo.count <= settings.trigger) this.port.causes.raise(TX);
    sender.send(settings.format, this.shifting);
  }

  private frameEnded(): void {
    const { scheduler, traffic, causes } = this.port;
    traffic.frame(this.shifting, Math.round(this.sender.start), scheduler.now);
    this.sendAhead();
    this.startNext();
    this.requestDma();
    if (this.sender.busy) return;
    if (this.fifo.count === 0) causes.raise(EOT);
    traffic.endBurst();
  }

  /** Sends at once the frames that leave the FIFO above its trigger level, or that DMA replaces. */
  private sendAhead(): void {
    const { fifo, settings, port } = this;
    const { format, trigger, usesDma } = settings;
    if (fifo.count <= trigger || format === undefined || settings.sendsBreak) return;
    if (!port.traffic.unwatched || (usesDma && this.framesUntilTry-- > 0)) return;
    const refills = usesDma && (port.causes.mask & TX) === 0;
    this.run = refills ? burstRun(port.dma, settings.depth - trigger) : undefined;
    if (usesDma && this.run === undefined) this.framesUntilTry = FRAMES_BETWEEN_TRIES;
    else {
      const available = fifo.count - trigger - 1 + spareItems(this.run);
      const sent = this.sender.sendAhead(format, available, this.fill);
      this.framesUntilTry = sent === 0 ? FRAMES_BETWEEN_TRIES : 0;
    }
  }

  private readonly fill = ({ format, bytes, count, start }: Batch): void => {
    const { fifo, run, port } = this;
    const shortfall = this.settings.trigger + 1 + count - fifo.count;
    const queued = Math.min(count, fifo.count);
    for (let i = 0; i < queued; i++) bytes[i] = fifo.pop();
    if (run !== undefined && shortfall > 0) {
      const moved = Math.ceil(shortfall / run.burst) * run.burst;
      const direct = count - queued;
      bytes.set(run.bytes.subarray(run.offset, run.offset + direct), queued);
      for (let i = direct; i < moved; i++) fifo.push(run.get(i));
      run.advance(moved);
      port.causes.clear(TX);
    }
    if (format.dataBits < 8) for (let i = 0; i < count; i++) bytes[i] &= format.dataMask;
    port.traffic.frames(count, start, port.scheduler.now);
  };

  private requestDma(): void {
    const { fifo, settings } = this;
    if (!settings.usesDma) return;
    this.port.dma.request(fifo.count < settings.depth, fifo.count <= settings.trigger);
  }
}
