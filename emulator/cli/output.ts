import { Sink } from '../input/write.js';

export const stdout = new Sink(1, 'standard output');
const stderr = new Sink(2, 'standard error');

/** Writes a line to standard error, after whatever standard output still holds. */
export function printError(line: string): void {
  try {
    stdout.flush();
  } finally {
    stderr.write(`${line}\n`);
    stderr.flush();
  }
}
