import { hex } from '../../../bus/format.js';
import { InputError } from '../../input/input-error.js';
import type { Image, Segment } from './image.js';

const RECORD = { data: 0, end: 1, segment: 2, startSegment: 3, linear: 4, startLinear: 5 };
/** The length, the address, the type and the checksum. */
const OVERHEAD = 5;
/** What DOS tools end a text file with. */
const END_OF_FILE = '\x1a';

export function parseIntelHex(file: string, text: string): Image {
  const segments: Segment[] = [];
  let base = 0;
  for (const [index, untrimmed] of text.replace(END_OF_FILE, '').split('\n').entries()) {
    const line = untrimmed.trim();
    if (line === '') continue;
    const reject = (message: string): never => {
      throw new InputError(`${file}:${index + 1}: ${message}`);
    };
    const record = readRecord(line, reject);
    const [, high, low, type] = record;
    const bytes = record.subarray(4, -1);
    if (type === RECORD.end) return { segments, functions: [] };
    if (type === RECORD.data) {
      if (bytes.length > 0) segments.push({ address: base + high * 256 + low, bytes });
    } else if (type === RECORD.segment || type === RECORD.linear) {
      if (bytes.length !== 2) reject('an address record must hold 2 bytes');
      base = (bytes[0] * 256 + bytes[1]) * (type === RECORD.linear ? 0x10000 : 16);
    } else if (type !== RECORD.startSegment && type !== RECORD.startLinear) {
      reject(`${hex(type)} is not a record type of Intel HEX`);
    }
  }
  throw new InputError(`${file}: the Intel HEX file is truncated: it has no end record`);
}

function readRecord(line: string, reject: (message: string) => never): Uint8Array {
  if (!/^:[\da-f]*$/i.test(line)) reject('expected an Intel HEX record: a colon, then hex digits');
  const record = Buffer.from(line.slice(1), 'hex');
  const digits = 2 * ((record[0] ?? 0) + OVERHEAD);
  if (line.length - 1 !== digits) {
    reject(`the record has ${line.length - 1} digits and should have ${digits}`);
  }
  const sum = record.reduce((total, byte) => total + byte, 0) & 0xff;
  const checksum = record[record.length - 1];
  if (sum !== 0)
    reject(`the checksum is ${hex(checksum)} and should be ${hex((checksum - sum) & 0xff)}`);
  return record;
}
