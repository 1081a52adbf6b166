import { format } from 'node:util';
import { running } from './kernel.js';

const PRINTERS = ['log', 'info', 'debug'] as const;

function printForGuest(...args: unknown[]): void {
  const { kernel } = running;
  kernel?.checkMayRun();
  kernel?.print(`${format(...args)}\n`);
}

/** The `console` of a guest file. Its warnings and errors go to standard error as usual. */
export const guestConsole = Object.create(
  console,
  Object.fromEntries(PRINTERS.map((name) => [name, { value: printForGuest }])),
) as Console;

/** Does the same for guests that are plain functions, until the returned function is called. */
export function redirectConsole(): () => void {
  const originals = PRINTERS.map((name) => [name, console[name]] as const);
  for (const [name, original] of originals) {
    console[name] = (...args) => (running.kernel ? printForGuest(...args) : original(...args));
  }
  return () => {
    for (const [name, original] of originals) console[name] = original;
  };
}
