import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { simulate } from 'tickwire';
import { tickwire } from '../../support/cli.js';
import { folderWith, ROOT } from '../../support/files.js';
import { tool } from '../support.js';

function build(example, edit = (source) => source) {
  const cwd = folderWith();
  cpSync(join(ROOT, 'examples', example), cwd, { recursive: true });
  const source = readFileSync(join(cwd, 'main.c'), 'utf8');
  writeFileSync(join(cwd, 'main.c'), edit(source));
  tool('arm-none-eabi-gcc', /arm-none-eabi-gcc .*/.exec(source)[0].split(' ').slice(1), { cwd });
  return cwd;
}

describe('the bare-metal example', () => {
  const OUTPUT = 'temperature: 21.50 C\ntemperature: -3.25 C\ntemperature: -3.25 C\n';
  let cwd;

  before(() => (cwd = build('firmware-tmp117')));

  it('survives its sweep', () => {
    const { status, stdout } = tickwire(['test', '--sweep'], { cwd });
    expect(status, stdout).to.equal(0);
    expect(stdout).to.include('60 faults');
  });

  it('locks up on a stuck clock once its timeout is taken out, even in its last transfer', () => {
    const cwd = build('firmware-tmp117', (source) =>
      source.replace(/if \(MICROSECONDS .*\) continue/, 'continue'),
    );
    const { status, stdout } = tickwire(['test', '--sweep-kinds', 'stuck-scl'], { cwd });
    expect(status).to.equal(3);
    expect(stdout).to.match(/lock-up[^]*in i2cCommand[^]*transfers 2 to 6 on i2c0/);
  });

  it('builds with the command that it gives, reads the sensor and prints', async () => {
    const result = await simulate(join(cwd, 'scenario.yaml'));
    expect(result, result.summary).to.deep.include({
      status: 'passed',
      output: OUTPUT,
      diagnostics: [],
    });
  });

  it('ends the same with every trace on', async () => {
    const scenario = join(cwd, 'scenario.yaml');
    const traced = await simulate(scenario, {
      vcd: join(cwd, 'out.vcd'),
      trace: join(cwd, 'out.jsonl'),
    });
    expect(traced).to.deep.equal(await simulate(scenario));
  });

  it("runs from objcopy's Intel HEX", async () => {
    tool('arm-none-eabi-objcopy', ['-O', 'ihex', 'firmware.elf', 'firmware.hex'], { cwd });
    const { output } = await simulate(join(cwd, 'firmware.hex'), { until: '50ms' });
    expect(output).to.equal('the sensor does not answer\n');
  });
});

describe('the accelerometer example', () => {
  it('reads each sample from its interrupt, with no diagnostic', async () => {
    const result = await simulate(join(build('firmware-adxl345'), 'scenario.yaml'));
    expect(result, result.summary).to.deep.include({ status: 'passed', diagnostics: [] });
    // tilt.csv at 41.1 ms and every 40 ms after it, in whole counts of 1/256 g.
    const samples = ['0 0 1000', '292 0 878', '671 0 722', '847 0 367', '1000 0 0', '1000 0 0'];
    expect(result.output).to.equal(samples.map((sample) => `${sample} mg\n`).join(''));
  });
});
