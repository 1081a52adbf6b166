import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  mkdirSync,
  openSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { Draft } from './draft.js';
import { fileError } from './input-error.js';

/** Replaces a file in one step, so that a failure leaves the old one whole. */
export function writeAtomically(file: string, data: string | Uint8Array): void {
  try {
    new Draft(file).commit((descriptor) => writeFileSync(descriptor, data));
  } catch (error) {
    throw fileError(file, 'write', error);
  }
}

const BUFFER_SIZE = 64 * 1024;
const PAUSE = new Int32Array(new SharedArrayBuffer(4));

/**
 * Buffered, blocking output. A guest can keep the event loop from turning for a whole run, so a
 * Node stream would hold everything in memory.
 */
export class Sink {
  private readonly buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  private used = 0;
  private broken = false;

  constructor(
    private readonly descriptor: number,
    private readonly name: string,
    /** Takes the bytes in place of the descriptor. */
    private readonly stream?: { write(bytes: Uint8Array): unknown },
  ) {}

  static create(file: string): Sink {
    try {
      mkdirSync(dirname(file), { recursive: true });
      return new Sink(openSync(file, 'w'), file);
    } catch (error) {
      throw fileError(file, 'write', error);
    }
  }

  write(data: string | Uint8Array): void {
    const mostBytes = typeof data === 'string' ? data.length * 3 : data.length;
    if (this.used + mostBytes > BUFFER_SIZE) this.flush();
    if (mostBytes > BUFFER_SIZE) {
      this.writeThrough(typeof data === 'string' ? Buffer.from(data) : data);
    } else if (typeof data === 'string') {
      this.used += this.buffer.write(data, this.used);
    } else {
      this.buffer.set(data, this.used);
      this.used += data.length;
    }
  }

  flush(): void {
    const { used } = this;
    this.used = 0;
    if (used > 0) this.writeThrough(this.buffer.subarray(0, used));
  }

  close(): void {
    try {
      this.flush();
    } finally {
      closeSync(this.descriptor);
    }
  }

  private writeThrough(bytes: Uint8Array): void {
    if (this.stream) return void this.stream.write(Uint8Array.from(bytes));
    for (let done = 0; done < bytes.length && !this.broken;) {
      try {
        done += writeSync(this.descriptor, bytes, done);
      } catch (error) {
        this.broken = (error as NodeJS.ErrnoException).code !== 'EAGAIN';
        if (this.broken) throw fileError(this.name, 'write', error);
        Atomics.wait(PAUSE, 0, 0, 1);
      }
    }
  }
}

/** A bad path is better told before a long run than after it. */
export function checkWritable(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    if (!existsSync(file)) accessSync(dirname(file), constants.W_OK);
    // Opening a pipe would wait for its reader.
    else if (!statSync(file).isFIFO()) closeSync(openSync(file, 'a'));
  } catch (error) {
    throw fileError(file, 'write', error);
  }
}
