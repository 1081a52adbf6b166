import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { ROOT } from '../../support/files.js';

const PROGRAM = `
import { AsyncLocalStorage } from 'node:async_hooks';
import { simulate } from 'tickwire';
import { usleep } from 'tickwire/guest';
process.on('uncaughtException', (error) => console.log('heard', error.message));
const storage = new AsyncLocalStorage();
await storage.run('kept', async () => {
  const guest = async () => { await usleep(1); for (;;); };
  const { status } = await simulate({ guest }, { timeout: '100ms' });
  console.log(status, storage.getStore());
});
setImmediate(() => { throw new Error('its own'); });
`;

/** Makes the search for the guest's line last until after the limit, as a busy machine can. */
const SLOW_SEARCH = `
import { simulate } from 'tickwire';
function guest() {
  Error.prepareStackTrace = () => { for (const end = Date.now() + 1000; Date.now() < end; ); return ''; };
  for (;;);
}
console.log((await simulate({ guest }, { timeout: '1s' })).status);
`;

const host = (program) =>
  spawnSync(process.execPath, ['--input-type=module', '-e', program], {
    cwd: ROOT,
    encoding: 'utf8',
    timeout: 50_000,
    killSignal: 'SIGKILL',
  });

describe('a host', () => {
  it('stops a guest that spins, even while it is looking for its line', () => {
    expect(host(SLOW_SEARCH).stdout).to.equal('hung\n');
  });

  it('outlives a guest that spins under async hooks, with its context and its own listeners', () => {
    const { stdout, stderr } = host(PROGRAM);
    expect(stdout, stderr).to.equal('hung kept\nheard its own\n');
  });
});
