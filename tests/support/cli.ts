import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './files.js';

export const CLI = join(ROOT, 'dist/cli.cjs');

/** Node reads this bundle of certificates at every start, and the CLI never needs it. */
export const CLI_ENV = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

/** Runs the built CLI. */
export function tickwire(args, { cwd = ROOT, input = '' } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    cwd,
    input,
    env: CLI_ENV,
    encoding: 'utf8',
    maxBuffer: 256 * 1024 * 1024,
  });
  return { status, stdout, stderr };
}

/** The loopback port that a running CLI names on standard error, after `words`. */
export function announcedPort(child, words) {
  return new Promise((resolve, reject) => {
    let text = '';
    child.stderr.on('data', (chunk) => {
      const [, port] =
        new RegExp(`${words}.*127\\.0\\.0\\.1:(\\d+)\\n`).exec((text += chunk)) ?? [];
      if (port) resolve(Number(port));
    });
    child.on('exit', () => reject(new Error(text)));
  });
}
