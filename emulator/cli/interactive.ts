import type { Session } from '../run/session.js';
import { findTerminal, runInRealTime } from './real-time.js';

const CTRL_C = 0x03;

/** Types standard input into the terminal, in real time, until it ends. */
export async function runWithKeyboard(session: Session): Promise<void> {
  const terminal = findTerminal(session, '--interactive');
  const { stdin } = process;
  if (stdin.isTTY) stdin.setRawMode(true);
  try {
    await runInRealTime(session, stdin, (bytes) => {
      if (!stdin.isTTY || !bytes.includes(CTRL_C)) terminal.send(bytes);
      else session.machine.control.end('interrupted', 'stopped by Ctrl-C');
    });
  } finally {
    if (stdin.isTTY) stdin.setRawMode(false);
  }
}
