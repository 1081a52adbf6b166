import { plural } from '../../bus/format.js';
import type { Flight } from './air.js';
import {
  ADDRESS_BYTES,
  addressIn,
  channelOf,
  formatAddress,
  nameIn,
  pduName,
} from './bluetooth.js';

/** `ADV_IND from 00:12:4B:01:02:03 "Lamp", 14 bytes at 0 dBm on channel 37`. */
export function describePacket({ packet, status }: Flight, data = packet.data): string {
  const { frequency, power, isBluetooth } = packet;
  const type = pduName(packet);
  const sender = addressIn(data, 0);
  const hasSender = type !== 'ADV_EXT_IND' && sender.bytes.length === ADDRESS_BYTES;
  const name = nameIn(data);
  const heading = type && [
    type,
    hasSender && `from ${formatAddress(sender)}`,
    name !== undefined && JSON.stringify(name),
  ];
  const channel = isBluetooth ? channelOf(frequency) : undefined;
  const place = channel === undefined ? `${frequency / 1e6} MHz` : `channel ${channel}`;
  const level = power === undefined ? 'an unknown power' : `${power} dBm`;
  return [
    heading?.filter(Boolean).join(' '),
    `${plural(data.length, 'byte')} at ${level} on ${place}`,
    status !== 'ok' && status,
  ]
    .filter(Boolean)
    .join(', ');
}
