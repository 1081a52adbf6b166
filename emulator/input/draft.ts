import {
  chmodSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { threadId } from 'node:worker_threads';

let drafts = 0;

/** A new version of a file, which takes the place of the old one only when it is whole. */
export class Draft {
  readonly descriptor: number;
  /** A device such as /dev/stdout must be written to, never replaced. */
  readonly inPlace: boolean;

  private readonly target: string;
  private readonly path: string;

  constructor(file: string) {
    const exists = existsSync(file);
    this.inPlace = exists && !statSync(file).isFile();
    this.target = exists && !this.inPlace ? realpathSync(file) : file;
    this.path = this.inPlace ? file : `${this.target}.${process.pid}-${threadId}-${drafts++}.tmp`;
    mkdirSync(dirname(this.target), { recursive: true });
    this.descriptor = openSync(this.path, 'w');
  }

  /** Runs the last writes and puts the file in place. If anything throws, the draft is removed. */
  commit(complete: (descriptor: number) => void): void {
    try {
      try {
        complete(this.descriptor);
      } finally {
        closeSync(this.descriptor);
      }
      if (this.inPlace) return;
      if (existsSync(this.target)) chmodSync(this.path, statSync(this.target).mode);
      renameSync(this.path, this.target);
    } catch (error) {
      if (!this.inPlace) rmSync(this.path, { force: true });
      throw error;
    }
  }
}
