import { createInterface } from 'node:readline';
import { debug, type Debugger, type DebugOptions, GuestSpinsError } from '../debug/debugger.js';
import { InputError } from '../input/input-error.js';
import { EXIT_CODES } from '../run/result.js';
import { printError, stdout } from './output.js';

const PROMPT = '(tickwire) ';

interface DebugFlags extends DebugOptions {
  goto?: number;
  fault?: DebugOptions['faults'];
}

/** Completes the last word up to its next dot, in any letter case. */
function complete(names: readonly string[], line: string): [string[], string] {
  const word = line.split(/\s/).at(-1) as string;
  const depth = word.split('.').length;
  const fits = (name: string): boolean =>
    name.toLowerCase().startsWith(word.toLowerCase()) && name.split('.').length === depth;
  return [names.filter(fits), word];
}

/** Keeps the debugger's answers on lines of their own among the guest's output. */
class Screen {
  private atLineStart = true;

  guest(text: string): void {
    this.atLineStart = text.endsWith('\n');
    stdout.write(text);
    stdout.flush();
  }

  line(text: string): void {
    if (text) this.guest(`${this.atLineStart ? '' : '\n'}${text}\n`);
  }
}

export default async function debugCommand(file: string, flags: DebugFlags): Promise<number> {
  const screen = new Screen();
  const session = await debug(file, {
    ...flags,
    faults: flags.fault,
    stdout: (text) => screen.guest(text),
    onDiagnostic: printError,
  });
  try {
    screen.line(await session.execute(flags.goto === undefined ? 'where' : `goto ${flags.goto}ns`));
    return await readCommands(session, screen);
  } catch (error) {
    if (!(error instanceof GuestSpinsError)) throw error;
    printError(`hung: ${error.message}`);
    return EXIT_CODES.hung;
  } finally {
    await session.close();
  }
}

async function readCommands(session: Debugger, screen: Screen): Promise<number> {
  const terminal = process.stdin.isTTY;
  const reader = createInterface({
    input: process.stdin,
    output: terminal ? process.stdout : undefined,
    prompt: PROMPT,
    historySize: 1000,
    completer: (line: string) => complete(session.names, line),
  });
  reader.on('SIGINT', () => {
    session.interrupt();
    // As in a shell, it also drops what has been typed.
    for (const name of ['e', 'u']) if (reader.line) reader.write(null, { ctrl: true, name });
  });
  let exitCode: number = EXIT_CODES.passed;
  let previous = '';
  if (terminal)
    screen.line('"help" lists the commands. Tab completes names; Enter repeats a step.');
  reader.prompt();
  for await (const typed of reader) {
    const line = typed.replace(/^\ufeff/, '').trim() || (terminal ? previous : '');
    if (/^(q|quit|exit)$/i.test(line)) break;
    previous = /^(s|step|n|next|back|run)\b/i.test(line) ? line : '';
    if (line !== '' && !line.startsWith('#')) {
      if (!terminal) screen.line(PROMPT + line);
      const status = await runLine(session, screen, line);
      // A script must learn of its mistakes; a person at a terminal has seen them.
      if (!terminal) exitCode ||= status;
    }
    if (terminal) reader.prompt();
  }
  reader.close();
  return exitCode;
}

async function runLine(session: Debugger, screen: Screen, line: string): Promise<number> {
  try {
    screen.line(await session.execute(line));
    return session.stop.reason === 'interrupted' ? EXIT_CODES.hung : EXIT_CODES.passed;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    printError(`error: ${error.message}`);
    return EXIT_CODES.invalid;
  }
}
