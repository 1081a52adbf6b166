import type { RegisterCell } from '../../bus/register-file.js';
import type { Inspection } from '../devices/device.js';
import { ACK, type I2cBus, NACK } from './bus.js';
import { RELEASED } from './conversation.js';
import { I2C_CLOCK_STOPPED } from './diagnostics.js';
import type { Tap } from './monitor.js';
import type { I2cDevice } from './public.js';
import { I2C_REGISTERS } from './registers.js';
import type { Attachment } from './targets.js';

const { TACKCTL, TRIS, TSTA } = I2C_REGISTERS;

interface TargetPort {
  readonly name: string;
  readonly bus: I2cBus;
  readonly tap: Tap;
  readonly stopped: string | undefined;
  readonly cells: Readonly<Record<'TOAR' | 'TSTA' | 'TDR' | 'TRIS' | 'TACKCTL', RegisterCell>>;
  update(): void;
}

/** The target half of the block. It holds SCL low at every byte until software has served it. */
export class Target implements Attachment, I2cDevice {
  readonly tenBit = false;
  readonly device = this;

  private listening = false;
  private firstByte = false;
  private awaitsAck = false;

  constructor(private readonly port: TargetPort) {}

  get name(): string {
    return this.port.name;
  }

  /** Out of range while it is off, so that no message takes it for a device. */
  get address(): number {
    return this.listening ? this.port.cells.TOAR.value : -1;
  }

  reachable(): boolean {
    return this.listening;
  }

  // Registers.

  setListening(listening: boolean): void {
    this.listening = listening;
    if (listening) return;
    this.writeData(RELEASED);
    this.port.cells.TSTA.value = 0;
    this.acknowledge(false);
  }

  reset(): void {
    this.dropOut();
    this.setListening(false);
  }

  loseClock(): void {
    if (!this.listening || this.port.bus.conversation.target !== this) return;
    this.reportStopped('drops out of a transfer');
    this.dropOut();
    this.port.cells.TSTA.value = 0;
  }

  readData(): number {
    const { TSTA: status, TDR: data, TACKCTL: control } = this.port.cells;
    if (status.has(TSTA.RREQ)) {
      status.value = 0;
      if (!control.has(TACKCTL.MANUAL)) this.acknowledge(true);
    }
    return data.value;
  }

  writeData(byte: number): void {
    if (!this.port.cells.TSTA.has(TSTA.TREQ)) return;
    this.port.cells.TSTA.value = 0;
    this.port.bus.answer(byte);
  }

  acknowledge(ack: boolean): void {
    if (!this.awaitsAck) return;
    this.awaitsAck = false;
    this.port.cells.TSTA.value = 0;
    this.port.bus.answer(ack ? ACK : NACK);
  }

  // The bus.

  start(read: boolean): boolean {
    if (this.port.stopped !== undefined) {
      this.reportStopped('does not answer its address');
      return false;
    }
    this.port.cells.TACKCTL.set(TACKCTL.WRITING, !read);
    this.port.tap.checkPins();
    this.firstByte = true;
    this.raise(TRIS.STARTRIS.mask);
    return true;
  }

  write(byte: number): void {
    this.port.cells.TDR.value = byte;
    this.awaitsAck = true;
    this.ask(TSTA.RREQ.mask | TSTA.FBR.of(Number(this.firstByte)));
    this.firstByte = false;
  }

  read(): number {
    this.ask(TSTA.TREQ.mask);
    return RELEASED;
  }

  stop(): void {
    this.raise(TRIS.STOPRIS.mask);
  }

  inspect(): Inspection {
    const sends = this.port.cells.TSTA.has(TSTA.TREQ);
    const waitsFor = this.awaitsAck ? 'a byte to be taken' : sends ? 'a byte to send' : undefined;
    return { listening: this.listening, waitsFor };
  }

  /** A controller that waits for this target's software gets a released line. */
  private dropOut(): void {
    const { bus } = this.port;
    if (bus.conversation.target === this) {
      bus.conversation.target = undefined;
      bus.answer(RELEASED);
    }
    this.awaitsAck = false;
  }

  private reportStopped(effect: string): void {
    const message = `${this.port.stopped}, so the target ${effect}; disallow standby and keep the clock on while it listens`;
    this.port.tap.probe.report(I2C_CLOCK_STOPPED, message, 'target');
  }

  private ask(request: number): void {
    this.port.bus.defer();
    this.port.cells.TSTA.value = request;
    this.raise(TRIS.DATARIS.mask);
  }

  private raise(event: number): void {
    this.port.cells.TRIS.value |= event;
    this.port.update();
  }
}
