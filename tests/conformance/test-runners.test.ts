import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI } from '../support/cli.js';
import { folderWith, ROOT } from '../support/files.js';
import { tool } from './support.js';

const NODE_VERSIONS = ['20', '22', '24', 'latest'];

/** The same tests for every runner. The last shows that the host is still in good order. */
const SUITE = `
import assert from 'node:assert';
import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { simulate } from 'tickwire';
import { usleep } from 'tickwire/guest';

async function hang(guest) {
  const { status, reason } = await simulate({ guest }, { timeout: '200ms' });
  assert.equal(status, 'hung');
  assert.match(reason, /the guest spins/);
}
async function spin() {
  await usleep(1);
  for (;;);
}

it('a guest that spins is a result', () => hang(spin));

it('so is one that spins under AsyncLocalStorage, which keeps its store', () => {
  const storage = new AsyncLocalStorage();
  return storage.run('kept', async () => {
    await hang(spin);
    assert.equal(storage.getStore(), 'kept');
  });
});

it('so is one that spins in a microtask, under async hooks', async () => {
  const hook = createHook({ before() {}, after() {} }).enable();
  await hang(() => queueMicrotask(() => { for (;;); }));
  await hang(spin);
  hook.disable();
});

it('a stray rejection fails the run, and only the run', async () => {
  const { status, reason } = await simulate({
    async guest() {
      Promise.reject(new Error('lost'));
      await usleep(1);
    },
  });
  assert.equal(status, 'failed');
  assert.match(reason, /Error: lost/);
});

it('a later run passes', async () => {
  const { status, output } = await simulate({ guest: () => console.log('fine') });
  assert.equal(status + output, 'passedfine\\n');
});
`;

const RUNNERS = {
  mocha: {
    args: [join(ROOT, 'node_modules/mocha/bin/mocha.js'), '--timeout', '60000', 'suite.test.js'],
    passed: /5 passing/,
  },
  'node:test': { args: ['--test', 'node-test.js'], passed: /pass 5/ },
  vitest: {
    args: ['node_modules/vitest/vitest.mjs', 'run', '--globals', '--testTimeout=60000'],
    passed: /Tests +5 passed/,
  },
  jest: {
    args: ['--experimental-vm-modules', 'node_modules/jest/bin/jest.js', '--testTimeout=60000'],
    passed: /Tests: +5 passed/,
  },
};

function install(...packages) {
  const cwd = folderWith({ 'package.json': '{ "type": "module", "jest": { "transform": {} } }' });
  tool('npm', ['install', '--prefix', cwd, '--prefer-offline', ...packages], { stdio: 'pipe' });
  return cwd;
}

describe("guests that go wrong under users' test runners", () => {
  let cwd;

  before(() => {
    cwd = install('jest@30', 'vitest@4');
    const installed = join(cwd, 'node_modules/tickwire');
    for (const name of ['dist', 'package.json'])
      cpSync(join(ROOT, name), join(installed, name), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(installed, 'node_modules'));
    writeFileSync(join(cwd, 'suite.test.js'), SUITE);
    writeFileSync(join(cwd, 'node-test.js'), `import { it } from 'node:test';${SUITE}`);
  });

  for (const version of NODE_VERSIONS) {
    describe(`on Node ${version}`, () => {
      let node;
      before(() => (node = join(install(`node@${version}`), 'node_modules/node/bin/node')));

      if (version === 'latest') {
        it('pass the examples', () => {
          const examples = join(folderWith(), 'examples');
          cpSync(join(ROOT, 'examples'), examples, { recursive: true });
          tool('make', ['-C', examples], { stdio: 'pipe' });
          const args = [CLI, 'test', examples];
          expect(tool(node, args)).to.match(/^\d\d passed, 0 failed$/m);
        });

        it("see simulated time in Temporal's clock", () => {
          const guest = `import { usleep } from 'tickwire/guest';
            export default async function main() {
              await usleep(90_000_000);
              const { Now } = Temporal;
              console.log(Now.instant().epochMilliseconds, Now.plainTimeISO('UTC').minute);
            }`;
          const file = join(folderWith({ 'main.ts': guest }), 'main.ts');
          expect(tool(node, [CLI, 'run', file], { stdio: 'pipe' })).to.equal('90000 1\n');
        });
      }

      for (const [name, { args, passed }] of Object.entries(RUNNERS)) {
        it(`are results in ${name}`, () => {
          const env = { ...process.env, NO_COLOR: '1' };
          const { status, stdout, stderr } = spawnSync(node, args, {
            cwd,
            env,
            encoding: 'utf8',
            timeout: 240_000,
            killSignal: 'SIGKILL',
          });
          expect(status, stdout + stderr).to.equal(0);
          expect(stdout + stderr).to.match(passed);
        });
      }
    });
  }
});
