import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { simulate } from 'tickwire';
import { tickwire } from '../../support/cli.js';
import { folderWith, ROOT } from '../../support/files.js';
import { tool } from '../support.js';
import { buildCase } from './support.js';

/** The fields of each kind of record, for one source file. */
function recordsOf(file, source) {
  const section = readFileSync(file, 'utf8')
    .split('end_of_record')
    .find((text) => text.includes(`/${source}\n`));
  return (kind) =>
    [...section.matchAll(new RegExp(`^${kind}:(.*)`, 'gm'))].map(([, fields]) => fields.split(','));
}

function onHost() {
  const cwd = folderWith();
  tool(
    'gcc',
    [
      '--coverage',
      '-O0',
      join(ROOT, 'tests/conformance/firmware/programs/covered.c'),
      '-o',
      'covered',
    ],
    { cwd },
  );
  tool(join(cwd, 'covered'), [], { cwd });
  return JSON.parse(
    tool('gcov', ['--json-format', '--stdout', '--branch-probabilities', 'covered.gcda'], { cwd }),
  ).files[0];
}

describe('coverage', () => {
  let gcov;
  before(() => (gcov = onHost()));

  async function measure(flags, options = {}) {
    const [elf, coverage] = [
      buildCase('covered.c', '', { flags }),
      join(folderWith(), 'lcov.info'),
    ];
    const [alone, measured] = [await simulate(elf), await simulate(elf, { coverage, ...options })];
    expect([measured.time, measured.output]).to.deep.equal([alone.time, alone.output]);
    return { coverage, records: recordsOf(coverage, 'covered.c') };
  }

  for (const [flags, options] of [[['-O0']], [['-O0', '-gdwarf-4'], { sanitize: true }]]) {
    it(`counts lines, calls and branches as gcov does, with ${flags.join(' ')}`, async () => {
      const { records } = await measure(flags, options);
      const lines = new Map(records('DA').map(([line, count]) => [Number(line), Number(count)]));
      const ascending = (counts) => counts.toSorted((a, b) => a - b);
      expect(gcov.lines).to.have.length.above(30);
      for (const { line_number: line, count, branches } of gcov.lines) {
        expect(lines.get(line), `line ${line}`).to.equal(count);
        const ways = records('BRDA')
          .filter(([at]) => Number(at) === line)
          .map((fields) => Number(fields[3]) || 0);
        expect(ascending(ways), `branches of line ${line}`).to.deep.equal(
          ascending(branches.map((each) => each.count)),
        );
      }
      expect(records('FNDA')).to.have.deep.members(
        gcov.functions.map(({ name, execution_count: count }) => [String(count), name]),
      );
    });
  }

  it('tells what ran from what did not at -O2, in a file that genhtml accepts', async () => {
    const { coverage, records } = await measure(['-O2']);
    const ran = new Map(records('FNDA').map(([count, name]) => [name, count !== '0']));
    expect(Object.fromEntries(ran)).to.deep.equal({
      classify: true,
      steps: true,
      unused: false,
      fibonacci: true,
      main: true,
    });
    expect(String(tool('genhtml', ['--branch-coverage', coverage, '-o', folderWith()]))).to.include(
      'Overall coverage rate',
    );
  });

  it('is merged over a sweep, whose faults reach the error paths', () => {
    const cwd = folderWith();
    cpSync(join(ROOT, 'examples/firmware-tmp117'), cwd, { recursive: true });
    const source = readFileSync(join(cwd, 'main.c'), 'utf8');
    tool(
      'arm-none-eabi-gcc',
      [.../arm-none-eabi-gcc .*/.exec(source)[0].split(' ').slice(1), '-O0'],
      { cwd },
    );
    const line = String(source.split('\n').findIndex((text) => text.includes('A stuck wire')) + 1);
    const countWith = (...flags) => {
      expect(tickwire(['test', '--coverage', 'lcov.info', ...flags], { cwd }).stdout).to.match(
        /coverage: \d+ of \d+ lines/,
      );
      return Number(
        recordsOf(join(cwd, 'lcov.info'), 'main.c')('DA').find(([at]) => at === line)[1],
      );
    };
    expect(countWith()).to.equal(0);
    expect(countWith('--sweep-kinds', 'stuck-scl')).to.be.above(0);
  });
});
