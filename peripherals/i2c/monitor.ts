import type { EventDetails } from '../../bus/events.js';
import type { Fault, FaultSite } from '../../bus/faults.js';
import { hex, plural } from '../../bus/format.js';
import type { BusUsage, Probe } from '../../bus/probe.js';
import type { Signal } from '../../bus/waves.js';
import { formatDuration } from '../../scheduler/time.js';
import { I2C_FAULT_KINDS } from './faults.js';

/** SCL is low for this share of its period. */
export const LOW_SHARE = 0.6;

/** A transfer that never ends must not fill memory: its event lists this many bytes each way. */
const LISTED_BYTES_LIMIT = 1 << 20;

/** One board's view of a bus: its wires in traces, its line in the summary, its fault site. */
export class Tap {
  readonly scl: Signal;
  readonly sda: Signal;
  readonly usage: BusUsage;
  readonly site: FaultSite;
  /** What the software has said that it means to write in this transfer. Firmware does not say. */
  intended: Uint8Array | undefined = undefined;
  /** The block is about to use its pins. */
  checkPins: () => void = () => undefined;

  constructor(
    readonly probe: Probe,
    inject: (fault: Fault) => void,
  ) {
    this.scl = probe.signal('scl', 1);
    this.sda = probe.signal('sda', 1);
    this.usage = probe.usage();
    this.site = probe.faultSite(I2C_FAULT_KINDS, inject);
  }
}

/** Turns what happens on a bus into edges, events and totals. It changes nothing on the bus. */
export class Monitor {
  readonly taps: Tap[];
  /** The tap of the board whose controller has the bus; undefined for an outside controller. */
  driver: Tap | undefined = undefined;

  private readonly probe: Probe;
  private transfer: EventDetails['transfer'] = { start: 0, written: [], read: [], status: 'ok' };
  private readonly stretches: Map<string, { count: number; longest: number }>;
  private countedUntil = 0;
  private losers: readonly (Tap | undefined)[] = [];

  /** Software that drives the lines by hand has a monitor of its own, which shares the bus's records. */
  constructor(tap: Tap, shared?: Monitor) {
    this.taps = shared?.taps ?? [tap];
    this.stretches = shared?.stretches ?? new Map();
    this.probe = tap.probe;
  }

  get drawing(): boolean {
    return this.probe.waves.wanted;
  }

  /** Where the diagnostics of the current transfer go. */
  get blamed(): Probe {
    return this.driver?.probe ?? this.probe;
  }

  scl(time: number, level: boolean): void {
    for (const { scl } of this.taps) scl.draw(time, level);
  }

  sda(time: number, level: boolean): void {
    for (const { sda } of this.taps) sda.draw(time, level);
  }

  retract(time: number): void {
    for (const { scl, sda } of this.taps) for (const wire of [scl, sda]) wire.retract(time);
  }

  /** Draws the lowest `count` bits of `value` from `start`, when SCL is low. */
  bits(start: number, period: number, value: number, count: number): void {
    const low = period * LOW_SHARE;
    for (const { scl, sda } of this.taps) {
      for (let bit = 0; bit < count; bit++) {
        const time = start + bit * period;
        sda.draw(time + low / 2, (value >> (count - 1 - bit)) & 1);
        scl.draw(time + low, 1);
        scl.draw(time + period, 0);
      }
    }
  }

  begin(now: number, driver: Tap | undefined): void {
    this.driver = driver;
    this.countedUntil = now;
    this.transfer = { start: now, written: [], read: [], status: 'ok' };
    for (const { usage, site } of this.taps) {
      usage.transfers++;
      site.beginTransfer();
    }
  }

  condition(text: string, start: number): void {
    if (this.probe.wants.frame) this.frame(text, start, true, []);
  }

  /** `address` is the whole of it so far: the second byte of a 10-bit one completes it. */
  address(start: number, byte: number, ack: boolean, address: number, read: boolean): void {
    this.transfer.address = address;
    this.transfer.status = ack ? 'ok' : 'address-nack';
    if (!this.probe.wants.frame) return;
    this.frame(`addr ${hex(address)} ${read ? 'R' : 'W'} ${ackText(ack)}`, start, true, [byte]);
  }

  answeredBy(device: string): void {
    this.transfer.device = device;
  }

  data(start: number, now: number, byte: number, ack: boolean, read: boolean): void {
    const { transfer, probe } = this;
    this.count(now, 1);
    if (!ack && !read && transfer.status === 'ok') transfer.status = 'data-nack';
    if (probe.wants.transfer) {
      const bytes = read ? transfer.read : transfer.written;
      if (bytes.length < LISTED_BYTES_LIMIT) bytes.push(byte);
    }
    if (!probe.wants.frame) return;
    this.frame(`${read ? 'read' : 'write'} ${hex(byte)} ${ackText(ack)}`, start, !read, [byte]);
  }

  end(now: number, status = this.transfer.status): void {
    const { losers } = this;
    if (losers.length > 0) this.losers = [];
    this.count(now, 0);
    if (!this.probe.wants.transfer) return;
    for (const tap of this.taps) {
      const lost = losers.includes(tap);
      tap.probe.emit('transfer', { ...this.transfer, status: lost ? 'arbitration-lost' : status });
    }
  }

  lostBy(taps: readonly (Tap | undefined)[]): void {
    this.losers = [...this.losers, ...taps];
  }

  stretched(holder: string, duration: number): void {
    const record = this.stretches.get(holder) ?? { count: 0, longest: 0 };
    this.stretches.set(holder, record);
    record.count++;
    record.longest = Math.max(record.longest, Math.round(duration));
  }

  /** For the closing summary: who has held the clock, and for how long. */
  describeStretches(): string[] {
    return [...this.stretches].map(
      ([holder, { count, longest }]) =>
        `${this.probe.source}: SCL held by ${holder} ${plural(count, 'time')}, for up to ${formatDuration(longest)}`,
    );
  }

  count(now: number, bytes: number): void {
    const { taps } = this;
    for (let i = 0; i < taps.length; i++) {
      taps[i].usage.bytes += bytes;
      taps[i].usage.busyTime += now - this.countedUntil;
    }
    this.countedUntil = now;
  }

  private frame(text: string, start: number, fromController: boolean, data: number[]): void {
    for (const tap of this.taps) {
      const direction = fromController === (tap === this.driver) ? 'out' : 'in';
      tap.probe.emit('frame', { start: Math.round(start), text, direction, data });
    }
  }
}

function ackText(ack: boolean): string {
  return ack ? 'ACK' : 'NACK';
}
