import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { CLI, CLI_ENV } from '../../support/cli.js';

/** Runs GDB's commands against the CLI. `onOutput` sees the firmware's output and GDB's process. */
export async function debug(elf, commands, onOutput = () => undefined) {
  const server = spawn(process.execPath, [CLI, 'run', elf, '--gdb', '0'], { env: CLI_ENV });
  const closed = once(server, 'close');
  let [stdout, stderr] = ['', ''];
  server.stderr.on('data', (data) => (stderr += data));
  try {
    await once(server.stderr, 'data');
    const all = [/target remote \S+/.exec(stderr)[0], ...commands];
    const gdb = promisify(execFile)('gdb-multiarch', [
      '-batch',
      '-nx',
      elf,
      ...all.flatMap((line) => ['-ex', line]),
    ]);
    server.stdout.on('data', (data) => onOutput((stdout += data), gdb.child));
    const said = await gdb;
    const [status] = await closed;
    return { gdb: said.stdout + said.stderr, status, stdout, stderr };
  } finally {
    server.kill();
  }
}
