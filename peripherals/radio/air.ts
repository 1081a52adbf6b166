import type { PacketStatus } from '../../bus/events.js';

/** How bits become a signal. A receiver hears only its own kind. */
export interface Phy {
  /** Symbols per second. */
  readonly rate: number;
  /** For Bluetooth's coded PHY: the symbols that each bit of the payload takes. */
  readonly spreading?: 2 | 8;
}

/** Where a radio sends or listens. */
export interface Tuning {
  /** In Hz. */
  readonly frequency: number;
  readonly phy: Phy;
}

export interface Packet extends Tuning {
  readonly syncWord: number;
  /** The header and the payload. */
  readonly data: readonly number[];
  readonly crc: readonly number[];
  /** Whitening and bit order, which both ends must share. Without it, any receiver's fit. */
  readonly coding?: string;
  readonly isBluetooth: boolean;
  /** In dBm, if it is known. */
  readonly power: number | undefined;
  /** In ns. */
  readonly duration: number;
}

/** A packet from its first bit to its last. */
export interface Flight {
  readonly packet: Packet;
  readonly start: number;
  /** Only an `ok` one can be received whole. */
  status: PacketStatus;
}

export interface Station {
  began(flight: Flight): void;
  ended(flight: Flight): void;
}

/** Names a whitening and a bit order. */
export function codingOf(polynomial: number, initial: number, bitOrder = 0): string {
  return `${initial && polynomial} ${initial} ${bitOrder}`;
}

const NARROWEST_CHANNEL = 1e6;

const widthOf = ({ phy }: Tuning): number => Math.max(phy.rate, NARROWEST_CHANNEL);

export function overlaps(a: Tuning, b: Tuning): boolean {
  // A tenth is left for the error of two crystals, so that neighbouring channels stay apart.
  return Math.abs(a.frequency - b.frequency) < 0.45 * (widthOf(a) + widthOf(b));
}

/** The medium that all boards share. Each is in range of every other. */
export class Air {
  readonly flights = new Set<Flight>();

  private readonly stations: Station[] = [];

  join(station: Station): void {
    this.stations.push(station);
  }

  begin(flight: Flight): void {
    if (flight.status === 'lost') return;
    for (const other of this.flights) {
      const isOver = other.start + other.packet.duration <= flight.start;
      if (!isOver && overlaps(other.packet, flight.packet))
        other.status = flight.status = 'collided';
    }
    this.flights.add(flight);
    for (const station of this.stations) station.began(flight);
  }

  end(flight: Flight): void {
    if (this.flights.delete(flight)) for (const station of this.stations) station.ended(flight);
  }
}
