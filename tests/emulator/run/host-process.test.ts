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

describe('a host that uses async hooks', () => {
  it('outlives a guest that spins, with its context and its own listeners', () => {
    const args = ['--input-type=module', '-e', PROGRAM];
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
    expect(stdout, stderr).to.equal('hung kept\nheard its own\n');
  });
});
