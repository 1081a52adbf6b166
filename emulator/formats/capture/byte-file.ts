import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { fileError, InputError } from '../../input/input-error.js';

/** A file that is read in pieces. It is open only during a read, so readers need no closing. */
export class ByteFile {
  readonly size: number;

  constructor(readonly name: string) {
    try {
      const stats = statSync(name);
      if (stats.isDirectory()) this.reject('it is a folder, not a file');
      if (!stats.isFile()) this.reject('not a regular file');
      this.size = stats.size;
    } catch (error) {
      throw fileError(name, 'read', error);
    }
  }

  /** Fills as much of `target` as the file allows, and says how much that was. */
  readInto(target: Uint8Array, position: number): number {
    try {
      const descriptor = openSync(this.name, 'r');
      try {
        return readSync(descriptor, target, 0, target.length, position);
      } finally {
        closeSync(descriptor);
      }
    } catch (error) {
      throw fileError(this.name, 'read', error);
    }
  }

  /** At most `length` bytes. */
  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - position)));
    return bytes.subarray(0, this.readInto(bytes, position));
  }

  reject(message: string): never {
    throw new InputError(`${this.name}: ${message}`);
  }
}
