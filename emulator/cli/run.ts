import { fstatSync } from 'node:fs';
import { formatDiagnostic } from '../../bus/diagnostic-log.js';
import { hasBundles } from '../input/call-site.js';
import { InputError } from '../input/input-error.js';
import type { SessionOptions } from '../run/options.js';
import { startBundler } from '../scenario/loader/bundle.js';
import { mayHaveSource, readScenarioFile } from '../scenario/scenario-file.js';
import { printError, stderr, stdout } from './output.js';
import { Progress } from './progress.js';

interface RunFlags extends SessionOptions {
  interactive?: boolean;
  trial?: boolean;
  gdb?: number;
  serial?: number;
  board?: string;
  fault?: SessionOptions['faults'];
}

/** Asking the file's kind first spares a piped run the loading of Node's streams. */
function showsProgress(): boolean {
  return fstatSync(2).isCharacterDevice() && process.stderr.isTTY && process.env.TERM !== 'dumb';
}

function drawOnStderr(text: string): void {
  stderr.write(text);
  stderr.flush();
}

export default async function run(file: string, flags: RunFlags): Promise<number> {
  if (mayHaveSource(file)) startBundler();
  const { Session } = await import('../run/session.js');
  const { SERVICES } = await import('../entry/shared/services.js');
  const paced = flags.interactive || flags.serial !== undefined || flags.gdb !== undefined;
  let progress: Progress | undefined;
  const options: SessionOptions = {
    ...flags,
    faults: flags.fault,
    timeout: flags.timeout ?? (paced ? Infinity : undefined),
    stdout(data) {
      progress?.makeWayFor(data);
      stdout.write(data);
    },
  };
  if (flags.trial) {
    if (!flags.fault) throw new InputError('--trial needs a --fault');
    const { chip, until, timeout, seed, allow } = flags;
    const quiet = {
      chip,
      until,
      timeout,
      seed,
      allow,
      writeFiles: false,
      sweep: 'reference' as const,
    };
    const undisturbed = await Session.open(await readScenarioFile(file), quiet, SERVICES);
    options.sweep = await undisturbed.runAsReference();
    options.writeFiles = false;
  }
  const input = await readScenarioFile(file);
  const session = await Session.open(input, options, SERVICES);
  const { observatory, control, output } = session.machine;
  observatory.events.on('diagnostic', ({ diagnostic }) => {
    output.flush();
    progress?.makeWayFor();
    printError(formatDiagnostic(diagnostic));
  });
  session.loop.findsSpins = hasBundles();
  if (!paced && showsProgress()) progress = new Progress(drawOnStderr, session.endings.until);
  session.loop.afterSlice = () => {
    stdout.flush();
    progress?.update(session.machine.scheduler.now);
  };
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.on(signal, () => control.end('interrupted', `stopped by ${signal}`));
  }
  if (flags.gdb !== undefined) {
    const { serveGdb } = await import('../debug/gdb/server.js');
    const files = {
      vcd: undefined,
      trace: undefined,
      pcap: undefined,
      report: undefined,
      profile: undefined,
      coverage: undefined,
    };
    const quietly = {
      ...options,
      ...files,
      timeout: Infinity,
      writeFiles: false,
      stdout: () => undefined,
    };
    await serveGdb(session, flags.gdb, printError, flags.board, () =>
      Session.open(input, quietly, SERVICES),
    );
  }
  if (flags.interactive) await (await import('./interactive.js')).runWithKeyboard(session);
  if (flags.serial !== undefined) await (await import('./serial.js')).serve(session, flags.serial);
  const result = await session.run();
  progress?.makeWayFor();
  printError(result.summary);
  return result.exitCode;
}
