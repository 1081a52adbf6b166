import { qualify } from '../../../bus/diagnostic-log.js';
import type { EventOf } from '../../../bus/events.js';
import type { Observatory } from '../../../bus/probe.js';
import { ADVERTISING_ACCESS_ADDRESS, bandIndexOf } from '../../../peripherals/radio/bluetooth.js';
import { Sink } from '../../input/write.js';

const BLOCK = { section: 0x0a0d_0d0a, interface: 1, packet: 6 } as const;
const BYTE_ORDER_MARK = 0x1a2b_3c4d;
const OPTION = { comment: 1, name: 2, timeResolution: 9 } as const;
const NANOSECONDS = 9;
/** The link types of the two interfaces: Bluetooth LE with a radio header, and the first private one. */
const INTERFACES = { bluetooth: 256, generic: 147 } as const;
const FLAG = {
  dewhitened: 0x0001,
  hasPower: 0x0002,
  hasAccessAddress: 0x0010,
  auxiliary: 0x0080,
  crcChecked: 0x0400,
  phy2M: 0x4000,
  phyCoded: 0x8000,
} as const;

type Bytes = readonly number[];

const u16 = (value: number): Bytes => [value & 0xff, (value >>> 8) & 0xff];
const u32 = (value: number): Bytes => [...u16(value), ...u16(value >>> 16)];
const padded = (bytes: Bytes): Bytes => [...bytes, ...[0, 0, 0].slice(0, -bytes.length & 3)];
const utf8 = (text: string): Bytes => [...Buffer.from(text)];

function block(type: number, body: Bytes, options: (readonly [number, Bytes])[] = []): Uint8Array {
  const tail = options.flatMap(([code, value]) => [
    ...u16(code),
    ...u16(value.length),
    ...padded(value),
  ]);
  const content = [...padded(body), ...tail, ...u32(0)];
  const length = u32(content.length + 12);
  return Uint8Array.from([...u32(type), ...length, ...content, ...length]);
}

function bluetoothRecord(packet: EventOf<'packet'>, channel: number): Bytes {
  const { frequency, rate, spreading, syncWord, data, crc, power, status } = packet;
  // A whole packet's CRC is left for the reader to check. A damaged one is marked as failing.
  const flags =
    FLAG.dewhitened |
    FLAG.hasAccessAddress |
    (power === undefined ? 0 : FLAG.hasPower) |
    (syncWord === ADVERTISING_ACCESS_ADDRESS && channel < 37 ? FLAG.auxiliary : 0) |
    (status === 'collided' || status === 'aborted' ? FLAG.crcChecked : 0) |
    (spreading ? FLAG.phyCoded : rate === 2e6 ? FLAG.phy2M : 0);
  const header = [bandIndexOf(frequency), Math.round(power ?? 0) & 0xff, 0, 0, ...u32(syncWord)];
  const codingIndicator = spreading ? [Number(spreading === 2)] : [];
  return [...header, ...u16(flags), ...u32(syncWord), ...codingIndicator, ...data, ...crc];
}

function packetBlock(packet: EventOf<'packet'>): Uint8Array {
  const { board, source, start, text, channel, syncWord, data, crc } = packet;
  const isGeneric = channel === undefined;
  const record = isGeneric ? [...u32(syncWord), ...data, ...crc] : bluetoothRecord(packet, channel);
  const fields = [Number(isGeneric), start / 2 ** 32, start, record.length, record.length];
  const comment = utf8(`${qualify(board, source)}: ${text}`);
  return block(BLOCK.packet, [...fields.flatMap(u32), ...record], [[OPTION.comment, comment]]);
}

/** Streams every packet on the air as pcapng. The returned function completes the file. */
export function writePcap(file: string, { events }: Observatory): () => void {
  const sink = Sink.create(file);
  const [version, unknownLength] = [u32(1), [...u32(-1), ...u32(-1)]];
  sink.write(block(BLOCK.section, [...u32(BYTE_ORDER_MARK), ...version, ...unknownLength]));
  for (const [name, linkType] of Object.entries(INTERFACES)) {
    const options: [number, Bytes][] = [
      [OPTION.name, utf8(name)],
      [OPTION.timeResolution, [NANOSECONDS]],
    ];
    sink.write(block(BLOCK.interface, [...u32(linkType), ...u32(0)], options));
  }
  events.on('packet', (packet) => sink.write(packetBlock(packet)));
  return () => sink.close();
}
