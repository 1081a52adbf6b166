import type { DmaRun } from '../../bus/dma-port.js';
import type { Line } from '../../bus/line.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { UART_LOST_IN_STANDBY, UART_OVERRUN } from './diagnostics.js';
import { Fifo } from '../fifo.js';
import { describeWord, type LineFormat, QUIET_BITS } from './format.js';
import { Receiver } from './receiver.js';
import { UART_REGISTERS } from './registers.js';
import { burstRun, type PathPort, spareItems } from './path-port.js';
import type { Batch, WireFaults } from './wire.js';

const { DR, RIS } = UART_REGISTERS;
const RX = RIS.RX.mask;
const RT = RIS.RT.mask;
const ERROR_CAUSES = RIS.FE.mask | RIS.PE.mask | RIS.BE.mask | RIS.OE.mask;

interface ReceiveSettings {
  /** Undefined while the receiver is off. */
  format: LineFormat | undefined;
  depth: number;
  /** At this many bytes or more, the FIFO asks to be read. */
  trigger: number;
  usesDma: boolean;
  stopsDmaOnError: boolean;
  /** `auto` follows the FIFO. */
  rts: boolean | 'auto';
  inStandby: boolean;
}

/** From the wire through the sampler and the receive FIFO to DR. */
export class ReceivePath {
  readonly fifo = new Fifo();
  readonly receiver: Receiver;
  settings: ReceiveSettings = {
    format: undefined,
    depth: 1,
    trigger: 1,
    usesDma: false,
    stopsDmaOnError: false,
    rts: false,
    inStandby: false,
  };
  /** As in RSR_ECR. */
  errors = 0;

  /** DR.OE for the first byte after those that were lost. */
  private gapFlag = 0;
  /** Each frame moves `quietAt` on; the timer follows only when it fires, which is cheaper. */
  private readonly quietTimer: Timer;
  private quietAt = 0;
  private quietTime = 0;
  private quietTimerParked = false;
  private run: DmaRun | undefined = undefined;

  constructor(
    private readonly port: PathPort,
    private readonly rts: Line,
    faults: WireFaults | undefined,
  ) {
    const { scheduler, probe } = port;
    this.receiver = new Receiver({
      scheduler,
      probe,
      faults,
      waitsForEnd: false,
      deliver: (word) => this.accept(word),
      room: () => this.room(),
      batch: (batch) => this.acceptBatch(batch),
    });
    this.quietTimer = scheduler.timer(`${probe.source} receive timeout`, () => this.checkQuiet());
  }

  configure(settings: ReceiveSettings): void {
    const previous = this.settings;
    const { format } = settings;
    this.settings = settings;
    if (format !== previous.format) this.receiver.configure(format);
    if (format !== undefined) this.quietTime = Math.round(QUIET_BITS * format.bitTime);
    if (previous.inStandby && !settings.inStandby) this.wake();
    if (settings.rts !== 'auto') this.rts.set(settings.rts);
    if (!settings.usesDma) this.port.dma.request(false, false);
    this.updateRequests();
  }

  read(): number {
    const { fifo } = this;
    if (fifo.count === 0) return 0;
    const word = fifo.pop();
    if (fifo.count < this.settings.trigger) this.port.causes.clear(fifo.count === 0 ? RX | RT : RX);
    this.updateRequests();
    return word;
  }

  discard(): void {
    this.fifo.count = 0;
    this.port.causes.clear(RX | RT);
  }

  reset(): void {
    this.discard();
    this.errors = this.gapFlag = 0;
    this.receiver.restart();
    this.quietTimer.cancel();
    this.port.traffic.endBurst();
  }

  /** Counts the receive timeout afresh, as a new frame does. */
  restartTimeout(): void {
    this.quietAt = this.port.scheduler.now + this.quietTime;
    if (!this.quietTimer.armed) this.quietTimer.at(this.quietAt);
  }

  updateRequests(): void {
    const { fifo, settings, port } = this;
    if (settings.usesDma) {
      const allowed = !settings.stopsDmaOnError || (port.causes.raw & ERROR_CAUSES) === 0;
      port.dma.request(allowed && fifo.count > 0, allowed && fifo.count >= settings.trigger);
    }
    if (settings.rts === 'auto') this.rts.set(fifo.count < settings.trigger);
  }

  private accept(word: number): void {
    const { fifo, settings } = this;
    const { traffic, causes } = this.port;
    const { start, format } = this.receiver;
    traffic.frame(word, Math.round(start), Math.round(start + format.frameTime));
    this.restartTimeout();
    if (settings.inStandby) return this.loseInStandby(describeWord(word));
    if (fifo.count >= settings.depth) return this.overrun(word);
    fifo.push(word | this.gapFlag);
    this.gapFlag = 0;
    if (word > 0xff) this.flag(word);
    if (fifo.count >= settings.trigger) causes.raise(RX);
    this.updateRequests();
  }

  /** The frames that leave the FIFO below its trigger level, or that DMA takes away. */
  private room(): number {
    const { fifo, settings, port } = this;
    const { trigger, usesDma } = settings;
    if (fifo.count >= trigger || settings.inStandby || this.gapFlag !== 0) return 0;
    if (!port.traffic.unwatched || port.causes.raw & (ERROR_CAUSES | RT)) return 0;
    this.run = usesDma && (port.causes.mask & RX) === 0 ? burstRun(port.dma, trigger) : undefined;
    if (usesDma && this.run === undefined) return 0;
    const room = trigger - 1 - fifo.count + spareItems(this.run);
    // Frames that keep coming put the timeout off, so it must not limit how many are sent.
    this.quietTimerParked = room > 0 && this.quietTimer.armed;
    if (this.quietTimerParked) this.quietTimer.cancel();
    return room;
  }

  private acceptBatch({ format, bytes, count, start, lastStart }: Batch): void {
    const { fifo, run, port } = this;
    if (count > 0) {
      const excess = fifo.count + count - this.settings.trigger + 1;
      let direct = 0;
      if (run !== undefined && excess > 0) {
        const moved = Math.ceil(excess / run.burst) * run.burst;
        const queued = Math.min(moved, fifo.count);
        for (let i = 0; i < queued; i++) run.set(i, fifo.pop() & 0xff);
        direct = moved - queued;
        run.bytes.set(bytes.subarray(0, direct), run.offset + queued);
        run.advance(moved);
        port.causes.clear(RX);
      }
      for (let i = direct; i < count; i++) fifo.push(bytes[i]);
      port.traffic.frames(count, start, port.scheduler.now);
      this.quietAt = Math.ceil(lastStart + (format.stopAt + 0.5) * format.bitTime) + this.quietTime;
    }
    if (count > 0 || this.quietTimerParked) this.quietTimer.at(this.quietAt);
    this.quietTimerParked = false;
  }

  /** The four errors stand in the same order in DR, RSR_ECR and RIS. */
  private flag(word: number): void {
    const errors = word >> DR.FE.shift;
    this.errors |= errors;
    this.port.causes.raise(errors << RIS.FE.shift);
  }

  private overrun(word: number): void {
    this.gapFlag = DR.OE.mask;
    this.flag(DR.OE.mask);
    this.updateRequests();
    this.port.traffic.fail('overrun');
    const message = `${describeWord(word)} is lost because the ${this.settings.depth}-byte receive FIFO is full; keep a read pending, or use RTS and CTS`;
    this.port.probe.report(UART_OVERRUN, message);
  }

  private loseInStandby(what: string): void {
    this.port.traffic.fail('lost-in-standby');
    const message = `${what} arrived in standby and is lost; keep a read pending, or disallow standby while input may come`;
    this.port.probe.report(UART_LOST_IN_STANDBY, message);
  }

  private wake(): void {
    if (this.receiver.busy) this.loseInStandby('the start of a frame');
    this.receiver.restart();
    if (this.fifo.count > 0) this.restartTimeout();
  }

  private checkQuiet(): void {
    const { scheduler, causes, traffic } = this.port;
    if (scheduler.now < this.quietAt) return this.quietTimer.at(this.quietAt);
    if (this.receiver.busy) return this.restartTimeout();
    if (this.fifo.count > 0 && !this.settings.inStandby) causes.raise(RT & causes.mask);
    traffic.endBurst();
  }
}
