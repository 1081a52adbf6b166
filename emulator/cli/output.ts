import { Sink } from '../input/write.js';

/** A Windows console shows raw bytes in its own code page. Node's stream hands it Unicode. */
export function standardSink(which: 'stdout' | 'stderr'): Sink {
  const [descriptor, name] = which === 'stdout' ? [1, 'standard output'] : [2, 'standard error'];
  const isConsole = process.platform === 'win32' && process[which].isTTY;
  return new Sink(descriptor, name, isConsole ? process[which] : undefined);
}

export const CLEAR_LINE = '\r\x1b[K';

export const stdout = standardSink('stdout');
export const stderr = standardSink('stderr');

/** Writes a line to standard error, after whatever standard output still holds. */
export function printError(line: string): void {
  try {
    stdout.flush();
  } finally {
    stderr.write(`${line}\n`);
    stderr.flush();
  }
}
