import { hex } from '../../../bus/format.js';
import { I2C_REGISTERS } from '../../../peripherals/i2c/registers.js';
import { DRIVER_OPEN_REFUSED } from '../../kernel/diagnostics.js';
import type { Kernel } from '../../kernel/kernel.js';
import { StandbyHold } from '../power/resources.js';
import { I2C_BLOCK, i2cBlock, type I2cBlock, type I2cWiring } from './block.js';

const { CCR, TACKCTL, TCTL, TRIS, TSTA } = I2C_REGISTERS;
const ALL_EVENTS = TRIS.DATARIS.mask | TRIS.STARTRIS.mask | TRIS.STOPRIS.mask;

/** What a target does with each event. All run in the Hwi, and SCL stays low until they return. */
export interface I2cTargetListener {
  /** The target has been addressed. */
  started(restart: boolean): void;
  /** While this gives false the next byte waits, with SCL held, until `resume`. */
  ready(): boolean;
  /** Gives true to ACK. */
  received(byte: number): boolean;
  requested(): number;
  stopped(): void;
}

/** The target under every I2C API, event by event. */
export class I2cTarget {
  listening = false;

  private readonly hold: StandbyHold;
  private addressed = false;

  private constructor(
    private readonly kernel: Kernel,
    readonly block: I2cBlock,
    private readonly listener: I2cTargetListener,
  ) {
    this.hold = new StandbyHold(kernel, I2C_BLOCK);
  }

  /** It does not listen until `start`. Gives undefined, with a diagnostic, if it is refused. */
  static open(
    kernel: Kernel,
    address: number,
    listener: I2cTargetListener,
    wiring?: I2cWiring,
  ): I2cTarget | undefined {
    const block = i2cBlock(kernel);
    const refusal = block.isTaken('target')
      ? 'the I2C target is open already; close it first'
      : address !== (address & 0x7f) && `a target's address has 7 bits, unlike ${hex(address)}`;
    if (refusal) {
      block.probe.report(DRIVER_OPEN_REFUSED, refusal);
      return undefined;
    }
    const engine = new I2cTarget(kernel, block, listener);
    block.open('target', () => engine.interrupt(), wiring);
    kernel.write32(block.at.TOAR, address);
    kernel.write32(block.at.TACKCTL, TACKCTL.MANUAL.mask);
    block.log(1, `target opened at ${hex(address)}`);
    return engine;
  }

  start(): void {
    const { kernel } = this;
    if (this.listening) return;
    this.setListening(true);
    kernel.write32(this.block.at.TICR, ALL_EVENTS);
    kernel.write32(this.block.at.TIMR, ALL_EVENTS);
    kernel.modify32(this.block.at.CCR, 0, CCR.TFE.mask);
    kernel.write32(this.block.at.TCTL, TCTL.DA.mask);
  }

  stop(): void {
    const { kernel } = this;
    if (!this.listening) return;
    this.setListening(false);
    kernel.write32(this.block.at.TIMR, 0);
    kernel.write32(this.block.at.TCTL, 0);
    kernel.modify32(this.block.at.CCR, CCR.TFE.mask, 0);
  }

  /** Whether the controller addressed the target to write to it. */
  get beingWritten(): boolean {
    return TACKCTL.WRITING.from(this.kernel.read32(this.block.at.TACKCTL)) === 1;
  }

  /** Serves a byte that has waited for the listener to be ready. */
  resume(): void {
    if (this.addressed)
      this.kernel.hardware.interrupts.setPending(this.kernel.chip.exceptions.i2c0, true);
  }

  close(): void {
    this.stop();
    this.kernel.write32(this.block.at.TACKCTL, 0);
    this.block.close('target');
    this.block.log(1, 'target closed');
  }

  private setListening(listening: boolean): void {
    this.listening = listening;
    this.addressed = false;
    this.block.setAwaitsInput(listening);
    if (listening) this.hold.take();
    else this.hold.release();
  }

  /** A late interrupt may find several events. A byte holds the clock, so it is always the last. */
  private interrupt(): void {
    const { kernel } = this;
    if (!this.listening) return;
    const events = kernel.read32(this.block.at.TMIS);
    kernel.write32(this.block.at.TICR, events);
    const asked = kernel.read32(this.block.at.TSTA);
    // A START that has come since must be seen before its byte; it interrupts again.
    const overtaken = asked !== 0 && (kernel.read32(this.block.at.TMIS) & ~TRIS.DATARIS.mask) !== 0;
    const stopped = (events & TRIS.STOPRIS.mask) !== 0;
    const stopFirst = stopped && this.addressed;
    if (stopFirst) this.endTransfer();
    if (events & TRIS.STARTRIS.mask && this.listening) {
      const restart = this.addressed;
      this.addressed = true;
      this.listener.started(restart);
    }
    if (stopped && !stopFirst && this.addressed) this.endTransfer();
    if (asked === 0 || overtaken || !this.listening) return;
    if (!this.addressed) {
      this.addressed = true;
      this.listener.started(false);
    }
    if (this.listener.ready()) this.serve((asked & TSTA.TREQ.mask) !== 0);
  }

  private endTransfer(): void {
    this.addressed = false;
    this.listener.stopped();
  }

  /** The listener may stop or close the target, which answers for it. */
  private serve(sending: boolean): void {
    const { kernel, listener, block } = this;
    const byte = sending ? listener.requested() & 0xff : kernel.read32(this.block.at.TDR);
    const ack = sending || listener.received(byte);
    if (block.logs(2)) block.log(2, `target ${sending ? 'sent' : 'received'} ${hex(byte)}`);
    if (!this.listening) return;
    if (sending) kernel.write32(this.block.at.TDR, byte);
    else kernel.write32(this.block.at.TACKCTL, TACKCTL.MANUAL.mask | (ack ? 0 : TACKCTL.NACK.mask));
  }
}
