import { hex } from '../../bus/format.js';
import type { Probe } from '../../bus/probe.js';
import { type Attachment, Chorus } from './attachment.js';
import { I2C_ADDRESS_SHIFTED } from './diagnostics.js';
import { tenBitHeader } from './registers.js';

export type { Attachment };

/** The targets on one bus, and which of them an address means. */
export class Targets {
  readonly all: Attachment[] = [];
  /** Until when each of these has been taken off the bus by a fault. */
  readonly goneUntil = new Map<Attachment, number>();

  private readonly everAddressed = new Set<Attachment>();
  private readonly suspicions = new Map<Attachment, () => void>();
  private readonly everMissed = new Set<number | undefined>();
  private lastMissed = -1;

  present(target: Attachment, now: number): boolean {
    const gone = this.goneUntil.size > 0 && now < (this.goneUntil.get(target) ?? 0);
    return !gone && target.reachable();
  }

  /** Where several have the address, it gives them as one. */
  find(address: number | undefined, tenBit: boolean, now: number): Attachment | undefined {
    let found: Attachment | undefined;
    for (const target of this.all) {
      if (target.address !== address || target.tenBit !== tenBit || !this.present(target, now))
        continue;
      this.everAddressed.add(target);
      found = found
        ? new Chorus([...(found instanceof Chorus ? found.members : [found]), target])
        : target;
    }
    return found;
  }

  /** Those that listen to the general call, as one target. */
  findCalled(now: number): Attachment | undefined {
    const called = this.all
      .filter((target) => target.device.generalCall && this.present(target, now))
      .map((target) => ({
        ...target,
        device: { write: (byte: number) => target.device.generalCall?.(byte) },
      }));
    return called.length > 0 ? new Chorus(called) : undefined;
  }

  /** Whether some 10-bit address begins with this 7-bit one. */
  hasHeader(header: number, now: number): boolean {
    return this.all.some(
      (target) =>
        target.tenBit && tenBitHeader(target.address ?? 0) === header && this.present(target, now),
    );
  }

  /**
   * Nobody has answered `address`. It may be a device's address shifted, or one stop of a scan:
   * `reportSuspicions` tells them apart by whether the device was ever addressed.
   */
  missed(address: number, probe: Probe): void {
    const scanning = address === this.lastMissed + 1 && address > 0;
    this.lastMissed = address;
    this.everMissed.add(address);
    const meant = this.all.find((target) => ((target.address ?? NaN) * 2) % 128 === (address & ~1));
    if (!meant || meant.tenBit || scanning || this.suspicions.has(meant)) return;
    const given = hex((meant.address as number) * 2 + (address & 1));
    const message = `nothing answers at ${hex(address)}, where the 8-bit address ${given} leads; ${answersAt(meant)}`;
    this.suspicions.set(meant, probe.suspect(I2C_ADDRESS_SHIFTED, message));
  }

  /** Whether its address has been sent, and has never found it. */
  wasMissed(target: Attachment): boolean {
    return this.everMissed.has(target.address) && !this.everAddressed.has(target);
  }

  reportSuspicions(): void {
    for (const [target, confirm] of this.suspicions) if (!this.everAddressed.has(target)) confirm();
    this.suspicions.clear();
  }

  /** For a driver, which knows for certain that an address has more than seven bits. */
  reportWideAddress(address: number, probe: Probe): void {
    const meant = this.all.find((target) => !target.tenBit && target.address === address >> 1);
    if (meant) this.everAddressed.add(meant);
    const guess = address > 0xff ? 'select 10-bit addresses' : `did you mean ${hex(address >> 1)}?`;
    const message = `${hex(address)} is not a 7-bit address; ${meant ? answersAt(meant) : guess}`;
    probe.report(I2C_ADDRESS_SHIFTED, message, hex(address));
  }
}

function answersAt({ name, address = 0 }: Attachment): string {
  return `${name} answers at ${hex(address)}`;
}
