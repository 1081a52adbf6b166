import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { tickwire } from '../../support/cli.js';
import { folderWith, ROOT } from '../../support/files.js';
import { tool } from '../support.js';

describe('the settings store example, under a sweep of power cuts', () => {
  let cwd;
  const sweep = (file) =>
    tickwire(['test', '--sweep', '--sweep-kinds', 'power-cut', file], { cwd });

  before(() => {
    cwd = folderWith();
    cpSync(join(ROOT, 'examples/settings-store'), cwd, { recursive: true });
    const commands = readFileSync(join(cwd, 'main.c'), 'utf8').match(/arm-none-eabi-gcc .*/g);
    for (const command of commands) tool('arm-none-eabi-gcc', command.split(' ').slice(1), { cwd });
  });

  it('loses its data with one slot, from inside the second erase on', async () => {
    const { status, stdout } = await sweep('one-slot.yaml');
    expect(status).to.equal(1);
    expect(stdout).to.include('inside store 3 (flash: erase').and.not.include('before store 3');
  });

  it('survives four cuts at each of its six stores with two slots', async () => {
    const { status, stdout } = await sweep('two-slots.yaml');
    expect(status, stdout).to.equal(0);
    expect(stdout).to.include('24 faults');
  });
});
