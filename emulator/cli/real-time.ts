import { setTimeout as pause } from 'node:timers/promises';
import { UartTerminal } from '../../peripherals/devices/uart-terminal.js';
import { MS } from '../../scheduler/time.js';
import { InputError } from '../input/input-error.js';
import type { Session } from '../run/session.js';

const POLL_MS = 2;
/** A run that cannot keep up with the wall clock must still take input this often. */
const LONGEST_STEP = 20 * MS;

/** The terminal on UART0, or else the first. `flag` is the option that needs it. */
export function findTerminal({ machine }: Session, flag: string): UartTerminal {
  const terminals = [...machine.devices.values()].filter(({ type }) => type.type === 'terminal');
  const device = (terminals.find(({ bus }) => bus === 'uart0') ?? terminals.at(0))?.device;
  if (device instanceof UartTerminal) return device;
  throw new InputError(`${flag} needs a terminal, and this scenario has none`);
}

/** Runs at the pace of the wall clock, and hands on what `input` brings, until either ends. */
export async function runInRealTime(
  session: Session,
  input: NodeJS.ReadableStream,
  type: (bytes: Buffer) => void,
  delayMs = 0,
): Promise<void> {
  const { control, scheduler } = session.machine;
  const typed: Buffer[] = [];
  let open = true;
  input.on('data', (bytes: Buffer) => typed.push(bytes));
  for (const event of ['end', 'close']) input.on(event, () => (open = false));
  session.endings.drivenFromOutside = true;
  const start = performance.now() + delayMs;
  while (control.outcome === undefined && (open || typed.length > 0)) {
    const due = Math.round((performance.now() - start) * MS);
    if (due - scheduler.now < LONGEST_STEP) await pause(POLL_MS);
    const step = Math.min(Math.max(due - scheduler.now, 0), LONGEST_STEP);
    await session.loop.runUntil(scheduler.now + step);
    typed.splice(0).forEach(type);
  }
}
