import type { FlashPart } from './spi-flash-commands.js';

const BUSY = 0x01;
const WRITE_ENABLED = 0x02;
/** With this set, a low WP# pin locks the status register. */
const LOCK = 0x80;
/** The write-enable bit drops this many ns before the busy bit, as measured on a W25Q80DV. */
const LATCH_LEAD = 3_000;

/** A flash's status. Further registers, where it has any, are the higher bytes. */
export class FlashStatus {
  /** The bits that a status write sets. */
  protection = 0;
  busyUntil = 0;
  busyWith = '';

  private latch = false;
  /** The bits that a capture has yet to show. */
  private unknown = 0;

  constructor(private readonly part: FlashPart) {}

  /** Where it is unknown, a write is taken as its own proof that it was enabled. */
  get writeEnabled(): boolean {
    return this.latch || (this.unknown & WRITE_ENABLED) !== 0;
  }

  get lockable(): boolean {
    return (this.protection & LOCK) !== 0;
  }

  at(time: number): number {
    const enabled = this.latch || time < this.busyUntil - LATCH_LEAD;
    return this.protection | (enabled ? WRITE_ENABLED : 0) | (time < this.busyUntil ? BUSY : 0);
  }

  enableWrites(enabled: boolean): void {
    this.latch = enabled;
    this.unknown &= ~WRITE_ENABLED;
  }

  write(bits: number, bytes: number): void {
    const { statusBits, oneTimeBits = 0, keepsUnwrittenStatus } = this.part;
    const kept = oneTimeBits | (keepsUnwrittenStatus ? -1 << (8 * Math.min(bytes, 3)) : 0);
    this.protection = (bits & statusBits) | (this.protection & kept);
    this.unknown &= ~statusBits | oneTimeBits;
  }

  work(what: string, until: number): void {
    this.enableWrites(false);
    this.unknown &= ~BUSY;
    this.busyUntil = until;
    this.busyWith = what;
  }

  reset(): void {
    this.work('reset', 0);
    this.protection &= ~(this.part.volatileBits ?? 0);
  }

  protects(start: number, size: number): boolean {
    const [from, to] = this.part.protectedRange(this.protection);
    return start < to && start + size > from;
  }

  forget(): void {
    this.unknown = this.part.statusBits | WRITE_ENABLED | BUSY;
  }

  /** Adopts the unknown bits of register 0 or 1. It gives false if there are none, or if others differ. */
  learn(register: number, byte: number, time: number): boolean {
    const lanes = 0xff << (8 * register);
    const seen = byte << (8 * register);
    const open = this.unknown & lanes;
    if (open === 0 || (seen ^ this.at(time)) & lanes & ~open) return false;
    this.protection = (this.protection & ~open) | (seen & open & this.part.statusBits);
    // Work that began before the capture may end at any time, and clears the latch as it does.
    const working = (seen & open & BUSY) !== 0;
    if (open & WRITE_ENABLED) this.latch = !working && (seen & WRITE_ENABLED) !== 0;
    this.unknown = (this.unknown & ~lanes) | (working ? BUSY | WRITE_ENABLED : 0);
    return true;
  }
}
