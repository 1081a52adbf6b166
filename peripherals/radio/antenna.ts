import type { Fault, FaultSite } from '../../bus/faults.js';
import type { BusUsage, Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { type Air, type Flight, overlaps, type Packet, type Tuning } from './air.js';
import { channelOf, pduName } from './bluetooth.js';
import { describePacket } from './describe.js';

/** Estimates, in dB, dBm and Hz. */
const PATH_LOSS = 60;
const NOISE_FLOOR = -100;
export const TUNING_TOLERANCE = 250e3;

/** A receiver in search of a sync word. */
export interface Listener extends Tuning {
  readonly syncWords: readonly number[];
  /** It follows this packet, and no other, from the first bit on. */
  found?(flight: Flight): void;
  ended(flight: Flight): void;
}

/** In dBm, at any other board. */
export function strengthOf({ power = 0 }: Packet): number {
  return Math.round(power - PATH_LOSS);
}

/** A board's place on the air, through which both of its radios send. */
export class Antenna {
  readonly usage: BusUsage;

  private readonly faults: FaultSite;
  private readonly losses = { in: { next: false, until: 0 }, out: { next: false, until: 0 } };
  private listener: Listener | undefined = undefined;
  private followed: Flight | undefined = undefined;

  constructor(
    private readonly air: Air,
    private readonly scheduler: Scheduler,
    readonly probe: Probe,
  ) {
    this.usage = probe.usage();
    this.faults = probe.faultSite(['packet-loss'], (fault) => this.inject(fault));
    air.join({ began: (flight) => this.notice(flight), ended: (flight) => this.deliver(flight) });
  }

  begin(packet: Packet): Flight {
    this.faults.beginTransfer();
    const status = this.loses('out') ? 'lost' : 'ok';
    const flight: Flight = { packet, start: this.scheduler.now, status };
    this.air.begin(flight);
    return flight;
  }

  /** `sent` is how much of the data got out, if the packet is cut short. */
  end(flight: Flight, sent?: number): void {
    const { usage, probe } = this;
    const { packet, start } = flight;
    if (sent !== undefined) flight.status = 'aborted';
    const data = packet.data.slice(0, sent);
    usage.transfers++;
    usage.bytes += data.length;
    usage.busyTime += this.scheduler.now - start;
    if (probe.wants.packet) {
      const { frequency, phy, syncWord, power, isBluetooth } = packet;
      const channel = isBluetooth ? channelOf(frequency) : undefined;
      probe.emit('packet', {
        start,
        text: describePacket(flight, data),
        frequency,
        ...phy,
        syncWord,
        data,
        crc: sent === undefined ? [...packet.crc] : [],
        power,
        channel,
        type: pduName(packet),
        status: flight.status,
      });
    }
    this.air.end(flight);
  }

  /** Hears the next packet that begins. Undefined turns the receiver off. */
  listen(listener: Listener | undefined): void {
    this.listener = listener;
    this.followed = undefined;
  }

  /** The strongest signal on a channel now, in dBm. */
  strengthAt(tuning: Tuning): number {
    const near = [...this.air.flights].filter(({ packet }) => overlaps(packet, tuning));
    return Math.max(NOISE_FLOOR, ...near.map(({ packet }) => strengthOf(packet)));
  }

  private notice(flight: Flight): void {
    const { listener } = this;
    if (!listener || this.followed || flight.status !== 'ok') return;
    const { frequency, phy, syncWord } = flight.packet;
    const fits =
      Math.abs(frequency - listener.frequency) <= TUNING_TOLERANCE &&
      phy.rate === listener.phy.rate &&
      !phy.spreading === !listener.phy.spreading &&
      listener.syncWords.includes(syncWord);
    if (!fits || this.loses('in')) return;
    this.followed = flight;
    listener.found?.(flight);
  }

  private deliver(flight: Flight): void {
    const { listener } = this;
    if (flight !== this.followed) return;
    this.listen(undefined);
    listener?.ended(flight);
  }

  private inject({ direction = 'out', duration }: Fault): void {
    const loss = this.losses[direction];
    if (duration === undefined) loss.next = true;
    else loss.until = Math.max(loss.until, this.scheduler.now + duration);
  }

  private loses(direction: 'in' | 'out'): boolean {
    const loss = this.losses[direction];
    const isLost = loss.next || this.scheduler.now < loss.until;
    loss.next = false;
    return isLost;
  }
}
