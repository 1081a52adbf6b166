import { formatDiagnostic } from '../../bus/diagnostic-log.js';
import { hasBundles } from '../input/call-site.js';
import { InputError } from '../input/input-error.js';
import type { SessionOptions } from '../run/options.js';
import { startBundler } from '../scenario/loader/bundle.js';
import { mayHaveSource, readScenarioFile } from '../scenario/scenario-file.js';
import { printError, stdout } from './output.js';

interface RunFlags extends SessionOptions {
  interactive?: boolean;
  trial?: boolean;
  gdb?: number;
  board?: string;
  fault?: SessionOptions['faults'];
}

export default async function run(file: string, flags: RunFlags): Promise<number> {
  if (mayHaveSource(file)) startBundler();
  const { Session } = await import('../run/session.js');
  const { SERVICES } = await import('../entry/shared/services.js');
  const options: SessionOptions = {
    ...flags,
    faults: flags.fault,
    timeout: flags.timeout ?? (flags.interactive || flags.gdb !== undefined ? Infinity : undefined),
    stdout: (data) => stdout.write(data),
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
    printError(formatDiagnostic(diagnostic));
  });
  session.loop.findsSpins = hasBundles();
  session.loop.afterSlice = () => stdout.flush();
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
  const result = await session.run();
  printError(result.summary);
  return result.exitCode;
}
