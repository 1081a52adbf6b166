import { join } from 'node:path';
import { zipSync } from 'fflate';
import { openCapture } from '../../../../emulator/formats/capture/capture.js';
import { folderWith } from '../../../support/files.js';

export const I2C = { roles: ['scl', 'sda'] } as const;

export function fileWith(content, name = 'capture') {
  return join(folderWith({ [name]: content }), name);
}

/** The initial levels and every change, as [time, levels]. */
export function changesOf(recording) {
  const cursor = recording.cursor();
  const changes = [[cursor.time, cursor.levels]];
  while (cursor.next()) changes.push([cursor.time, cursor.levels]);
  return changes;
}

export function readChanges(content, request: Parameters<typeof openCapture>[1] = I2C) {
  return changesOf(openCapture(fileWith(content), request));
}

/** A VCD file of one-bit wires, whose identifiers are A, B, C... */
export function vcd(names, body, timescale = '1 ns') {
  const wires = names.map((name, i) => `$var wire 1 ${String.fromCharCode(65 + i)} ${name} $end\n`);
  return `$timescale ${timescale} $end\n${wires.join('')}$enddefinitions $end\n${body}\n`;
}

export function session(parts, settings = 'unitsize=1\nprobe1=SCL\nprobe2=SDA', level: 0 | 6 = 6) {
  const metadata = `[global]\n[device 1]\ncapturefile=logic-1\nsamplerate=1 MHz\n${settings}\n`;
  return zipSync({ metadata: Buffer.from(metadata), ...parts }, { level, mtime: '2020-01-01' });
}

export function chunk(name, body: Uint8Array, { size = body.length, pad = true } = {}) {
  const header = Buffer.from(`${name}....`);
  header.writeUInt32LE(size, 4);
  return Buffer.concat([header, body, Buffer.alloc(pad ? body.length % 2 : 0)]);
}

export function formatChunk({
  encoding = 1,
  channels = 1,
  rate = 8000,
  bits = 16,
  extensible = false,
  container = bits as number,
}) {
  const body = Buffer.alloc(extensible ? 40 : 16);
  body.writeUInt16LE(extensible ? 0xfffe : encoding, 0);
  body.writeUInt16LE(channels, 2);
  body.writeUInt32LE(rate, 4);
  body.writeUInt32LE((rate * channels * container) / 8, 8);
  body.writeUInt16LE((channels * container) / 8, 12);
  body.writeUInt16LE(bits, 14);
  if (extensible) body.writeUInt16LE(encoding, 24);
  return chunk('fmt ', body);
}

export function riff(...chunks) {
  return chunk('RIFF', Buffer.concat([Buffer.from('WAVE'), ...chunks]));
}

export const bytesOf = (array) => new Uint8Array(array.buffer);
