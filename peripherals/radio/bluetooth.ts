import { hexBytes } from '../../bus/format.js';
import { US } from '../../scheduler/time.js';
import { codingOf, type Packet, type Phy } from './air.js';
import type { Crc } from './crc.js';

export const ADVERTISING_ACCESS_ADDRESS = 0x8e89_bed6;
export const ADVERTISING_CRC: Crc = { bits: 24, polynomial: 0x0006_5b00, initial: 0x5555_5500 };
/** From the end of a packet to the start of its answer. */
export const INTERFRAME_SPACE = 150 * US;
export const HEADER_BYTES = 2;
export const ADDRESS_BYTES = 6;

/** The types of packet on an advertising channel, by their number in the header. */
export const PDU_NAMES = [
  'ADV_IND',
  'ADV_DIRECT_IND',
  'ADV_NONCONN_IND',
  'SCAN_REQ',
  'SCAN_RSP',
  'CONNECT_IND',
  'ADV_SCAN_IND',
  'ADV_EXT_IND',
] as const;

export type PduName = (typeof PDU_NAMES)[number];

const WHITENING_POLYNOMIAL = 0x2200_0000;
const [LOWEST_FREQUENCY, SPACING, CHANNELS] = [2402e6, 2e6, 40];
/** The primary advertising channels, by their place in the band. */
const PRIMARY: Readonly<Record<number, number | undefined>> = { 0: 37, 12: 38, 39: 39 };

/** The place of a channel in the band, from 0 at 2402 MHz. */
export function bandIndexOf(frequency: number): number {
  return Math.round((frequency - LOWEST_FREQUENCY) / SPACING);
}

/** The link layer's number for the channel at a frequency. */
export function channelOf(frequency: number): number | undefined {
  const index = bandIndexOf(frequency);
  const error = Math.abs(frequency - LOWEST_FREQUENCY - index * SPACING);
  if (index < 0 || index >= CHANNELS || error > SPACING / 8) return undefined;
  return PRIMARY[index] ?? index - (index < 12 ? 1 : 2);
}

/** The whitening that the standard gives a channel. */
export function codingOn(channel: number): string {
  return codingOf(WHITENING_POLYNOMIAL, 0x40 | channel);
}

export function typeOf(pdu: readonly number[]): PduName | undefined {
  return PDU_NAMES[pdu[0] & 0x0f];
}

/** The shortest and the longest payload of each type. */
const LENGTHS: Partial<Record<PduName, readonly [number, number]>> = {
  ADV_IND: [6, 37],
  ADV_DIRECT_IND: [12, 12],
  ADV_NONCONN_IND: [6, 37],
  ADV_SCAN_IND: [6, 37],
  SCAN_REQ: [12, 12],
  SCAN_RSP: [6, 37],
  CONNECT_IND: [34, 34],
};

/** The type of a legacy packet, if its length is one that the type can have. */
export function validTypeOf(pdu: readonly number[]): PduName | undefined {
  const type = typeOf(pdu);
  const [least, most] = (type && LENGTHS[type]) ?? [1, 0];
  return pdu[1] >= least && pdu[1] <= most ? type : undefined;
}

export function pduName({ isBluetooth, syncWord, data }: Packet): PduName | undefined {
  return isBluetooth && syncWord === ADVERTISING_ACCESS_ADDRESS ? typeOf(data) : undefined;
}

/** Whether a packet that software framed by itself is, bit for bit, one of advertising. */
export function looksLikeAdvertising(packet: Omit<Packet, 'isBluetooth' | 'power'>): boolean {
  const { syncWord, frequency, phy, data, crc } = packet;
  return (
    syncWord === ADVERTISING_ACCESS_ADDRESS &&
    (channelOf(frequency) ?? 0) >= 37 &&
    phy.rate === 1e6 &&
    crc.length === 3 &&
    data.length === HEADER_BYTES + data[1]
  );
}

/** In ns, from the preamble to the end of `bytes` of header, payload and CRC. */
export function airTime({ rate, spreading }: Phy, bytes: number): number {
  if (spreading) return (80 + 256 + 16 + 24 + (8 * bytes + 3) * spreading) * US;
  return ((rate / 1e6 + 4 + bytes) * 8e9) / rate;
}

export interface Address {
  readonly bytes: readonly number[];
  readonly isRandom: boolean;
}

/** The sender's address comes first in a payload, and the receiver's second. */
export function addressIn(pdu: readonly number[], place: 0 | 1): Address {
  const start = HEADER_BYTES + place * ADDRESS_BYTES;
  const isRandom = (pdu[0] & (0x40 << place)) !== 0;
  return { bytes: pdu.slice(start, start + ADDRESS_BYTES), isRandom };
}

export function formatAddress({ bytes }: Address): string {
  return hexBytes(bytes.toReversed()).replaceAll(' ', ':');
}

export function scanRequest(scanner: Address, advertiser: Address): number[] {
  const kinds = (Number(scanner.isRandom) << 6) | (Number(advertiser.isRandom) << 7);
  const header = [PDU_NAMES.indexOf('SCAN_REQ') | kinds, 2 * ADDRESS_BYTES];
  return [...header, ...scanner.bytes, ...advertiser.bytes];
}

export function sameAddress(a: Address, b: Address): boolean {
  return a.isRandom === b.isRandom && a.bytes.join() === b.bytes.join();
}

export function isResolvable({ bytes, isRandom }: Address): boolean {
  return isRandom && bytes[ADDRESS_BYTES - 1] >> 6 === 1;
}

const NAME_FIELDS = [0x08, 0x09];
const WITH_DATA: readonly unknown[] = ['ADV_IND', 'ADV_NONCONN_IND', 'ADV_SCAN_IND', 'SCAN_RSP'];

/** The device's name, whole or shortened, if an advertisement or a scan response holds it. */
export function nameIn(pdu: readonly number[]): string | undefined {
  if (!WITH_DATA.includes(typeOf(pdu))) return undefined;
  for (let at = HEADER_BYTES + ADDRESS_BYTES; pdu[at] > 0; at += pdu[at] + 1) {
    if (!NAME_FIELDS.includes(pdu[at + 1])) continue;
    return new TextDecoder().decode(Uint8Array.from(pdu.slice(at + 2, at + 1 + pdu[at])));
  }
  return undefined;
}
