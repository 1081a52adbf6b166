import { Inflate } from 'fflate';
import { MIB } from '../../input/read.js';
import type { ByteFile } from './byte-file.js';
import { quote } from './format.js';

const MAX_DIRECTORY_SIZE = 8 * MIB;
const END_RECORD = 'PK\x05\x06';
const END_RECORD_SIZE = 22;
const DIRECTORY_ENTRY = 0x02014b50;
const DIRECTORY_ENTRY_SIZE = 46;
const LOCAL_HEADER_SIZE = 30;
const [STORED, DEFLATED] = [0, 8];
/** Deflate expands about a thousandfold at most, so a piece never grows past a few megabytes. */
const PIECE_SIZE = 2048;
const BLOCK_SIZE = 64 * PIECE_SIZE;

export interface ZipEntry {
  readonly name: string;
  readonly method: number;
  readonly checksum: number;
  readonly packedSize: number;
  readonly size: number;
  readonly offset: number;
}

export function listZip(file: ByteFile): ZipEntry[] {
  const damaged = (): never => file.reject('the archive is damaged or cut short');
  const tail = file.read(Math.max(0, file.size - 0x10000 - END_RECORD_SIZE), Infinity);
  const end = tail.lastIndexOf(END_RECORD, -END_RECORD_SIZE, 'latin1');
  if (end < 0) damaged();
  const size = tail.readUInt32LE(end + 12);
  if (size > MAX_DIRECTORY_SIZE) {
    file.reject(`the archive's index is larger than the limit of ${MAX_DIRECTORY_SIZE} bytes`);
  }
  const directory = file.read(tail.readUInt32LE(end + 16), size);
  const entries: ZipEntry[] = [];
  for (let at = 0; at < size;) {
    const nameAt = at + DIRECTORY_ENTRY_SIZE;
    if (nameAt > directory.length || directory.readUInt32LE(at) !== DIRECTORY_ENTRY) damaged();
    if (directory[at + 8] & 1) file.reject('the archive is encrypted');
    const nameEnd = nameAt + directory.readUInt16LE(at + 28);
    entries.push({
      name: directory.toString('utf8', nameAt, nameEnd),
      method: directory.readUInt16LE(at + 10),
      checksum: directory.readUInt32LE(at + 16),
      packedSize: directory.readUInt32LE(at + 20),
      size: directory.readUInt32LE(at + 24),
      offset: directory.readUInt32LE(at + 42),
    });
    at = nameEnd + directory.readUInt16LE(at + 30) + directory.readUInt16LE(at + 32);
  }
  return entries;
}

/** Unpacks an entry piece by piece, and never past the size that the index declares. */
export function* unzip(file: ByteFile, entry: ZipEntry): Generator<Uint8Array, void> {
  const damaged = (why: string): never => file.reject(`${quote(entry.name)} is damaged: ${why}`);
  const header = file.read(entry.offset, LOCAL_HEADER_SIZE);
  if (header.length < LOCAL_HEADER_SIZE) damaged('it lies outside the archive');
  if (entry.method !== STORED && entry.method !== DEFLATED) {
    file.reject(`${quote(entry.name)} is packed by method ${entry.method}; only deflate is read`);
  }
  const start = entry.offset + header.length + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (start + entry.packedSize > file.size) damaged('it lies outside the archive');
  const pieces: Uint8Array[] = [];
  const inflater = new Inflate((piece) => pieces.push(piece));
  let size = 0;
  let checksum = 0;
  // Loaded late to keep start-up short. Before Node 20.16 the checksum goes unchecked.
  const zlib = process.getBuiltinModule?.('node:zlib');
  let block: Uint8Array = header;
  for (let done = 0; done < entry.packedSize; done += PIECE_SIZE) {
    const at = done % BLOCK_SIZE;
    if (at === 0) block = file.read(start + done, Math.min(BLOCK_SIZE, entry.packedSize - done));
    const packed = block.subarray(at, at + PIECE_SIZE);
    try {
      if (entry.method === STORED) pieces.push(packed);
      else inflater.push(packed, done + PIECE_SIZE >= entry.packedSize);
    } catch (error) {
      damaged((error as Error).message);
    }
    for (const piece of pieces.splice(0)) {
      size += piece.length;
      if (size > entry.size) damaged(`it expands past its stated ${entry.size} bytes`);
      checksum = zlib?.crc32(piece, checksum) ?? entry.checksum;
      yield piece;
    }
  }
  if (size < entry.size) damaged(`it holds ${size} of its stated ${entry.size} bytes`);
  if (checksum !== entry.checksum) damaged('its checksum is wrong');
}
