import type { Probe } from '../../bus/probe.js';
import type { I2cDevice } from './public.js';

/** A device's place on a bus. */
export interface Attachment {
  readonly name: string;
  /** Undefined for one that is offered every address that no other has. */
  readonly address: number | undefined;
  readonly tenBit: boolean;
  readonly device: I2cDevice;
  /** For what the bus has to say about the device. The chip's own target has none. */
  readonly probe?: Probe;
  /** False while the pins lead to another segment. */
  reachable(): boolean;
}

/** Several targets that answer together. The lines are open-drain, so any low wins. */
export class Chorus implements Attachment, I2cDevice {
  readonly name: string;
  readonly address: number | undefined;
  readonly tenBit: boolean;
  readonly device = this;

  /** Those that have acknowledged everything so far. */
  private answering: readonly I2cDevice[] = [];

  constructor(readonly members: readonly Attachment[]) {
    this.name = members.map(({ name }) => name).join(' and ');
    this.address = members[0].address;
    this.tenBit = members[0].tenBit;
  }

  reachable(): boolean {
    return this.members.some((member) => member.reachable());
  }

  start(read: boolean, address: number): boolean {
    const devices = this.members.map(({ device }) => device);
    this.answering = devices.filter((device) => device.start?.(read, address) !== false);
    return this.answering.length > 0;
  }

  write(byte: number): boolean {
    return this.answering.filter((device) => device.write?.(byte) !== false).length > 0;
  }

  read(): number {
    return this.answering.reduce((byte, device) => byte & (device.read?.() ?? 0xff), 0xff);
  }

  stop(): void {
    for (const device of this.answering) device.stop?.();
  }
}
