import { setTimeout as pause } from 'node:timers/promises';
import { MS } from '../../scheduler/time.js';
import { InputError } from '../input/input-error.js';
import type { Session } from '../run/session.js';

const CTRL_C = 0x03;
const POLL_MS = 2;

/** Runs at the pace of the wall clock, typing standard input into the terminal, until it ends. */
export async function runWithKeyboard(session: Session): Promise<void> {
  const { devices, control, scheduler } = session.machine;
  const terminals = [...devices.values()].filter(({ type }) => type.type === 'terminal');
  const terminal = terminals.find(({ bus }) => bus === 'uart0') ?? terminals.at(0);
  if (!terminal) throw new InputError('--interactive needs a terminal, and this scenario has none');
  const { stdin } = process;
  const typed: Buffer[] = [];
  let open = true;
  if (stdin.isTTY) stdin.setRawMode(true);
  stdin.on('data', (bytes: Buffer) => typed.push(bytes)).on('end', () => (open = false));
  session.endings.drivenFromOutside = true;
  const start = performance.now();
  try {
    while (control.outcome === undefined && (open || typed.length > 0)) {
      await pause(POLL_MS);
      await session.loop.runUntil(
        Math.max(scheduler.now, Math.round((performance.now() - start) * MS)),
      );
      for (const bytes of typed.splice(0)) {
        if (stdin.isTTY && bytes.includes(CTRL_C)) control.end('interrupted', 'stopped by Ctrl-C');
        else terminal.device.send?.(bytes);
      }
    }
  } finally {
    if (stdin.isTTY) stdin.setRawMode(false);
  }
}
