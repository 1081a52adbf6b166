import { InputError } from '../../input/input-error.js';
import { detectEncoding, MIB } from '../../input/read.js';
import type { ByteFile } from './byte-file.js';

const MAX_LINE_LENGTH = MIB;

const CHUNK_SIZE = 128 * 1024;
const LF = 0x0a;
const CR = 0x0d;
const [SPACE, SEMICOLON] = [0x20, 0x3b];

/** Streams a text file, however it was saved, as lines of UTF-8 bytes. It makes no strings. */
export class Lines {
  /** The current line is `bytes` from `start` up to `end`. */
  readonly bytes: Buffer;
  start = 0;
  end = 0;
  number = 0;
  /** False for a last line that nothing ends, which may have been cut short. */
  terminated = true;

  private readonly utf16?: InstanceType<typeof TextDecoder>;
  private position = 0;
  private filled = 0;
  private rest = 0;
  private afterCr = false;

  constructor(private readonly file: ByteFile) {
    // UTF-16 can grow by half when it is decoded.
    this.bytes = Buffer.allocUnsafe(Math.min(MAX_LINE_LENGTH + 2 * CHUNK_SIZE, 3 * file.size));
    const head = file.read(0, 3);
    const encoding = detectEncoding(head);
    if (encoding !== 'utf-8') this.utf16 = new TextDecoder(encoding);
    else if (head.toString() === '\ufeff') this.position = head.length;
  }

  next(): boolean {
    const { bytes } = this;
    if (this.rest === this.filled && !this.refill()) return false;
    if (this.afterCr && bytes[this.rest] === LF && ++this.rest === this.filled && !this.refill()) {
      return false;
    }
    this.number++;
    let end = this.rest;
    for (;;) {
      const { filled } = this;
      while (end < filled && bytes[end] !== LF && bytes[end] !== CR) end++;
      if (end < filled) break;
      const length = end - this.rest;
      if (length > MAX_LINE_LENGTH) {
        this.reject(`the line is longer than the limit of ${MAX_LINE_LENGTH} bytes`);
      }
      this.terminated = this.refill();
      end = length;
      if (!this.terminated) break;
    }
    this.start = this.rest;
    this.end = end;
    this.afterCr = bytes[end] === CR;
    this.rest = this.terminated ? end + 1 : end;
    return true;
  }

  /** As sigrok writes them. A semicolon alone may part the cells of a row. */
  get isComment(): boolean {
    const { bytes, start } = this;
    return start + 1 < this.end && bytes[start] === SEMICOLON && bytes[start + 1] === SPACE;
  }

  /** Only names are text, so a legacy code page can change no result: it is read as Latin-1. */
  text(start = this.start, end = this.end): string {
    const text = this.bytes.toString('utf8', start, end);
    return text.includes('\ufffd') ? this.bytes.toString('latin1', start, end) : text;
  }

  reject(message: string): never {
    throw new InputError(`${this.file.name}:${Math.max(1, this.number)}: ${message}`);
  }

  /** Moves what is unread to the front, and appends a chunk. False at the end of the file. */
  private refill(): boolean {
    const { bytes, file } = this;
    bytes.copyWithin(0, this.rest, this.filled);
    const kept = this.filled - this.rest;
    const chunk = bytes.subarray(kept, kept + CHUNK_SIZE);
    let length = file.readInto(chunk, this.position);
    this.position += length;
    if (this.utf16) {
      length = bytes.write(this.utf16.decode(chunk.subarray(0, length), { stream: true }), kept);
    }
    this.rest = 0;
    this.filled = kept + length;
    return length > 0;
  }
}
