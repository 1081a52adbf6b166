import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { simulate } from 'tickwire';
import { parse } from 'yaml';
import { announcedPort, CLI, tickwire } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';
import { blocksOf, PAGES } from '../../support/markdown.js';
import { tool } from '../support.js';

const make = (cwd) => tool('make', ['CC=arm-none-eabi-gcc -Werror'], { cwd, stdio: 'pipe' });

function project(...flags) {
  const cwd = folderWith();
  expect(tickwire(['init', '--c', ...flags], { cwd }).status).to.equal(0);
  make(cwd);
  return cwd;
}

describe('the C starter', () => {
  let starter;
  before(() => (starter = project()));

  /** A copy in which `edit` has changed one file. */
  function edited(name, edit) {
    const cwd = folderWith();
    cpSync(starter, cwd, { recursive: true });
    writeFileSync(join(cwd, name), edit(readFileSync(join(cwd, name), 'utf8')));
    make(cwd);
    return cwd;
  }

  it('passes the test command of its CI workflow', () => {
    const workflow = parse(readFileSync(join(starter, '.github/workflows/tickwire.yml'), 'utf8'));
    const { run } = workflow.jobs.test.steps.find(({ run }) => run?.startsWith('npx tickwire'));
    const { status, stdout } = tickwire(run.split(' ').slice(2), { cwd: starter });
    expect(status, stdout).to.equal(0);
    expect(readFileSync(join(starter, 'lcov.info'), 'utf8')).to.match(/^SF:.*i2c\.c$/m);
    expect(readFileSync(join(starter, 'results.xml'), 'utf8')).to.include('stuck-scl');
  });

  it('passes its test on the CC2340R5 too', () => {
    const cwd = project('--chip', 'cc2340r5');
    expect(tickwire(['test'], { cwd }).stdout).to.include('1 passed, 0 failed');
  });

  it('fails its test once a pad is set up wrongly', () => {
    const cwd = edited('i2c.c', (text) => text.replace('| IOC_INPEN', ''));
    const { status, stdout } = tickwire(['test'], { cwd });
    expect([status, stdout.includes('pin-input-off')]).to.eql([1, true]);
  });

  it('gives variables their first values', () => {
    const main = `#include "board.h"
      volatile int given = 42, zero;
      int main(void) { boardInit(); print("%d %d", given, zero); }`;
    const args = ['run', 'firmware.elf', '--until', '2ms', '--sanitize', '--strict'];
    expect(tickwire(args, { cwd: edited('main.c', () => main) })).to.include({
      status: 0,
      stdout: '42 0',
    });
  });

  for (const page of PAGES) {
    const blocks = blocksOf(page);
    for (const [index, { language, label, code, place }] of blocks.entries()) {
      if (language !== 'c' || label !== 'main.c') continue;
      it(`runs the manual's program at ${place}`, async () => {
        const folder = edited('main.c', () => code);
        for (const file of blocks.filter(({ label }) => label.endsWith('.ts')))
          writeFileSync(join(folder, file.label), file.code);
        const above = parse(
          blocks.slice(0, index).findLast(({ language }) => language === 'yaml').code,
        );
        const scenario = { until: '100ms', ...above, guest: undefined, firmware: 'firmware.elf' };
        const { status, summary, output } = await simulate(scenario, { folder, strict: true });
        expect(status, summary).to.equal('passed');
        const [, printed] = /Prints "(.*)"/.exec(code) ?? [];
        if (printed) expect(output).to.include(printed);
        else expect(above.expect ?? above.steps).not.to.be.empty;
      });
    }
  }

  it("stops in main for the commands that Cortex-Debug sends to GDB's machine interface", async () => {
    const read = (name) => JSON.parse(readFileSync(join(starter, '.vscode', name), 'utf8'));
    const [launch] = read('launch.json').configurations;
    const task = read('tasks.json').tasks.find(({ label }) => label === launch.preLaunchTask);
    const args = task.command.split(' ').slice(2);
    expect(launch.gdbTarget).to.equal(`127.0.0.1:${args.pop()}`);
    expect(readFileSync(join(starter, launch.svdFile), 'utf8')).to.include('<name>I2C0</name>');
    const server = spawn(process.execPath, [CLI, ...args, '0'], { cwd: starter });
    const gdb = spawn('gdb-multiarch', ['-q', '-nx', '--interpreter=mi2', launch.executable], {
      cwd: starter,
    });
    try {
      const port = await announcedPort(server, task.problemMatcher.background.endsPattern);
      const lines = createInterface(gdb.stdout)[Symbol.asyncIterator]();
      const send = async (command, last = /^\^/) => {
        gdb.stdin.write(`-${command}\n`);
        for (;;) {
          const { value } = await lines.next();
          expect(value, command)
            .to.be.a('string')
            .and.not.to.match(/^\^error|^@"error/);
          if (last.test(value)) return value;
        }
      };
      const reset = 'interpreter-exec console "monitor reset halt"';
      for (const command of [
        'gdb-set mi-async on',
        `target-select extended-remote 127.0.0.1:${port}`,
        reset,
        'target-download',
        reset,
        'interpreter-exec console "monitor halt"',
        `break-insert -t --function ${launch.runToEntryPoint}`,
      ])
        await send(command);
      expect(await send('exec-continue --all', /^\*stopped/)).to.include('func="main"');
      await send('break-insert i2cTransfer');
      await send('exec-continue', /^\*stopped/);
      expect(await send('data-evaluate-expression (int)address')).to.include('value="72"');
      expect(await send('stack-list-frames')).to.match(/i2cTransfer.*report.*main/);
      // The view of peripherals reads memory. CTPR is 5 for 400 kHz.
      expect(await send('data-read-memory-bytes 0x4003880C 4')).to.include('"05000000"');
      const exit = once(server, 'exit');
      await send('target-disconnect');
      expect(await exit).to.eql([0, null]);
    } finally {
      for (const child of [gdb, server]) child.kill('SIGKILL');
    }
  });
});
