import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sinon from 'sinon';
import { CLEAR_LINE, standardSink } from '../../../emulator/cli/output.js';
import { Progress } from '../../../emulator/cli/progress.js';
import { commandLine } from '../../../emulator/run/command-line.js';
import { CLI, tickwire } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';

describe('the command line on Windows', () => {
  afterEach(() => sinon.restore());

  it('prints commands that cmd.exe and PowerShell take', () => {
    sinon.stub(process, 'platform').value('win32');
    expect(commandLine('run', 'tests\\a.yaml', "Ada's b.yaml", 'kind=nack,on=i2c0')).to.equal(
      'tickwire run tests\\a.yaml "Ada\'s b.yaml" "kind=nack,on=i2c0"',
    );
  });

  it("writes to a console through Node's stream", () => {
    const stream = { isTTY: true, write: sinon.spy() };
    sinon.stub(process, 'platform').value('win32');
    sinon.stub(process, 'stderr').value(stream);
    const sink = standardSink('stderr');
    sinon.restore();
    sink.write('5 µs');
    sink.flush();
    expect(Buffer.from(stream.write.firstCall.args[0]).toString()).to.equal('5 µs');
  });

  it('takes either slash in --filter', () => {
    const cwd = folderWith({
      'a/scenario.yaml': 'guest: main.ts',
      'a/main.ts': 'export default () => {};',
    });
    expect(tickwire(['test', '--filter', 'a\\scen'], { cwd }).stdout).to.include('1 passed');
  });
});

describe("a long run's progress", () => {
  let clock, drawn, progress;
  beforeEach(() => {
    clock = sinon.stub(performance, 'now').returns(0);
    drawn = [];
    progress = new Progress((text) => drawn.push(text), 4e9);
  });
  afterEach(() => sinon.restore());

  it('appears after a while, and is wiped before other output', () => {
    progress.update(1e6);
    clock.returns(2000);
    progress.update(1e9);
    progress.makeWayFor('hello\n');
    expect(drawn).to.eql([`${CLEAR_LINE}simulated 1 s of 4 s (25%)`, CLEAR_LINE]);
  });

  it('never covers an unfinished line', () => {
    progress.makeWayFor(Buffer.from('name? '));
    clock.returns(2000);
    progress.update(1e9);
    expect(drawn).to.eql([]);
  });
});

describe('Ctrl-C in tickwire test', () => {
  it('writes JUnit, in which the tests that had not ended fail', async () => {
    const cwd = folderWith({
      'quick.ts': 'export default () => {};',
      'endless.ts': 'export default () => { for (;;); };',
      'a.yaml': 'guest: quick.ts',
      'b.yaml': 'guest: endless.ts',
      'c.yaml': 'guest: quick.ts',
    });
    const run = spawn(process.execPath, [CLI, 'test', '--jobs', '1', '--junit', 'out.xml'], {
      cwd,
    });
    await once(run.stdout, 'data');
    run.kill('SIGINT');
    expect(await once(run, 'exit')).to.eql([130, null]);
    expect(readFileSync(join(cwd, 'out.xml'), 'utf8'))
      .to.include('tests="3" failures="2"')
      .and.include('stopped before it could run');
  });
});
