import type { Flight, Phy } from '../radio/air.js';
import { strengthOf } from '../radio/antenna.js';
import { describePacket } from '../radio/describe.js';
import type { Engine } from './engine.js';
import { AFTER_RSSI, EVENT, type Statistics } from './offsets.js';

/** What a receiver makes of a packet, by its own settings. */
export interface Reception {
  readonly flight: Flight;
  readonly data: readonly number[];
  readonly crc: readonly number[];
  readonly isIntact: boolean;
}

export interface Framing {
  readonly coding: string;
  /** Of the header and the payload, from the bytes that a packet begins with. */
  lengthOf(bytes: readonly number[]): number;
  crcOf(data: readonly number[], syncWord: number): number[];
}

export type Verdict = 'ok' | 'corrupt' | 'ignored';

/** How an operation stores what it receives. */
export interface Storage {
  readonly statistics: Statistics;
  /** The bits of `KEEP`. */
  readonly options: number;
  readonly padding: number;
  readonly syncDelay: number;
}

/** What is left out of the FIFO, and what follows a packet there, in this order. */
const KEEP = {
  dropCorrupt: 1,
  dropIgnored: 2,
  crc: 8,
  status: 0x10,
  quality: 0x20,
  frequencyError: 0x40,
  strength: 0x80,
  time: 0x100,
} as const;

const OUTCOMES = {
  ok: { counter: 'NRXOK', event: EVENT.rxOk, status: 0, dropped: 0 },
  corrupt: { counter: 'NRXNOK', event: EVENT.rxNok, status: 4, dropped: KEEP.dropCorrupt },
  ignored: { counter: 'NRXIGNORED', event: EVENT.rxIgnored, status: 8, dropped: KEEP.dropIgnored },
} as const;

export function decode(flight: Flight, { coding, lengthOf, crcOf }: Framing): Reception {
  const { packet, status } = flight;
  const sent = [...packet.data, ...packet.crc];
  const bytesAt = (start: number, length: number): number[] =>
    Array.from({ length }, (_, i) => sent[start + i] ?? 0);
  const data = bytesAt(0, lengthOf(sent));
  const expected = crcOf(data, packet.syncWord);
  const crc = bytesAt(data.length, expected.length);
  const agrees =
    packet.coding === undefined
      ? data.length === packet.data.length && crc.length === packet.crc.length
      : packet.coding === coding && crc.join() === expected.join();
  // After the end of a packet there is only noise.
  const isIntact = status === 'ok' && agrees && data.length + crc.length <= sent.length;
  return { flight, data, crc, isIntact };
}

function phyNumber({ rate, spreading }: Phy): number {
  return spreading ? (spreading === 8 ? 2 : 3) : Number(rate === 2e6);
}

/** Counts a packet, puts it in the FIFO and rings the doorbell. False if there was no room for it. */
export function store(
  engine: Engine,
  { statistics, options, padding, syncDelay }: Storage,
  { flight, data, crc }: Reception,
  verdict: Verdict,
  extraStatus = 0,
): boolean {
  const { units, port } = engine;
  const outcome = OUTCOMES[verdict];
  const strength = strengthOf(flight.packet);
  const time = port.ticksAt(flight.start + syncDelay);
  const appended = [
    [KEEP.crc, ...crc],
    [KEEP.status, phyNumber(flight.packet.phy) | outcome.status | extraStatus],
    [KEEP.quality, 0],
    [KEEP.frequencyError, 0],
    [KEEP.strength, strength],
    [KEEP.time, time, time >> 8, time >> 16, time >> 24],
  ].flatMap(([option, ...bytes]) => (options & option ? bytes : []));
  const fits = (options & outcome.dropped) !== 0 || units.rx.put([...data, ...appended], padding);
  engine.count(statistics[fits ? outcome.counter : 'NRXFIFOFULL']);
  const peakAt = units.layout.signalStrength + AFTER_RSSI.RSSIMAX;
  units.frontEnd.set(peakAt, Math.max((units.frontEnd.get(peakAt) << 24) >> 24, strength) & 0xff);
  if (verdict !== 'corrupt') {
    units.set(statistics.LASTRSSI, strength);
    units.set(statistics.LASTTIME, time, 4);
  }
  port.ring(fits ? outcome.event : EVENT.rxFifoFull);

  const { probe } = port.antenna;
  const { start } = flight;
  if (probe.wants.frame) {
    const note = !fits ? ', no room in the FIFO' : verdict === 'ignored' ? ', ignored' : '';
    const text = describePacket(flight, data) + (verdict === 'corrupt' ? ', CRC error' : note);
    probe.emit('frame', { start, text, direction: 'in', data: [...data] });
  }
  if (probe.wants.transfer && verdict !== 'ignored') {
    const status = verdict === 'corrupt' ? 'crc-error' : fits ? 'ok' : 'overrun';
    probe.emit('transfer', { start, written: [], read: [...data], status });
  }
  return fits;
}
