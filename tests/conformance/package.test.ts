import { expect } from 'chai';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { folderWith, ROOT } from '../support/files.js';
import { blocksOf, isGuest, PAGES } from '../support/markdown.js';
import { tool } from './support.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const ENTRY_POINTS = Object.keys(manifest.exports)
  .filter((key) => !key.endsWith('.json'))
  .map((key) => join('tickwire', key));
const BLOCKS = PAGES.flatMap(blocksOf);

/** Runs a command as a user would, without the settings that `npm run` hands down. */
function run(cwd, command, ...args) {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(config_(local_)?prefix|package|lifecycle)/.test(name),
    ),
  );
  try {
    return tool(command, args, { cwd, env, stdio: 'pipe' });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** A repository that holds the working tree's files, and nothing built. */
function freshRepository() {
  const folder = folderWith();
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\0').filter(Boolean)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    cpSync(join(ROOT, file), join(folder, file));
  }
  run(folder, 'git', 'init', '-q');
  run(folder, 'git', 'add', '.');
  run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-qm',
    'snapshot',
  );
  return folder;
}

const SOURCES = {
  'npm pack'() {
    const folder = freshRepository();
    run(folder, 'npm', 'ci', '--ignore-scripts', '--prefer-offline');
    run(folder, 'npm', 'pack');
    return join(folder, `tickwire-${manifest.version}.tgz`);
  },
  'a git URL': () => `git+${pathToFileURL(freshRepository())}`.replace('%20', ' '),
};

for (const [title, source] of Object.entries(SOURCES)) {
  describe(`the package, installed from ${title}`, () => {
    let cwd;
    const write = (name, text) => writeFileSync(join(cwd, name), text);
    const withVersion = (name) => `${name}@${manifest.devDependencies[name]}`;

    before(() => {
      cwd = folderWith({ 'package.json': '{ "type": "module" }' });
      run(cwd, 'npm', 'install', '--prefer-offline', source());
    });

    it('runs an example, and a starter project with its test', () => {
      expect(
        run(cwd, 'npx', 'tickwire', 'run', 'node_modules/tickwire/examples/eeprom/scenario.yaml'),
      ).to.include('read back "Tickwire"');
      run(cwd, 'npx', 'tickwire', 'init');
      expect(run(cwd, 'npx', 'tickwire', 'test')).to.include('1 passed, 0 failed');
    });

    it("names the guest's line, and none of its own, in a failure", () => {
      write(
        'fails.js',
        "import { read32 } from 'tickwire/guest';\nexport default () => read32(0x60000000);",
      );
      expect(() => run(cwd, 'npx', 'tickwire', 'run', 'fails.js')).to.throw(
        /mapped there\n {2}at fails\.js:2\n {2}power/,
      );
    });

    it('imports at every entry point', () => {
      const script = `for (const name of ${JSON.stringify(ENTRY_POINTS)}) console.log(Object.keys(await import(name)).length > 0);`;
      expect(run(cwd, 'node', '--input-type=module', '-e', script)).to.equal('true\n'.repeat(7));
    });

    it("type-checks the starter, the examples and the manual's guests, and rejects a wrong call", () => {
      run(cwd, 'npm', 'install', '--prefer-offline', withVersion('typescript'));
      cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
      const modules = BLOCKS.filter(
        (block) => isGuest(block) || (block.language === 'ts' && block.label.endsWith('.ts')),
      );
      for (const { place, code } of modules) write(`${place.replace(/\W/g, '-')}.ts`, code);
      write(
        'wrong.ts',
        "import { I2C_open } from 'tickwire/ti/drivers';\n// @ts-expect-error\nI2C_open('zero');",
      );
      write(
        'all.ts',
        ENTRY_POINTS.map((name, i) => `export * as m${i} from '${name}';`).join('\n'),
      );
      expect(run(cwd, 'npx', 'tsc')).to.equal('');
    });

    it("runs the manual's host programs and mocha suite", () => {
      run(cwd, 'npm', 'install', '--prefer-offline', withVersion('mocha'), withVersion('chai'));
      const labelled = (wanted) => BLOCKS.filter(({ label }) => label === wanted);
      expect(labelled('host')).not.to.be.empty;
      for (const { code } of labelled('host')) {
        write('host.js', code);
        run(cwd, 'node', 'host.js');
      }
      write('suite.js', labelled('mocha')[0].code);
      expect(run(cwd, 'npx', 'mocha', 'suite.js')).to.include('1 passing');
    });
  });
}

describe('the commands of Getting started', () => {
  it('work as written, from a fresh clone', () => {
    const script = blocksOf('docs/getting-started.md')
      .filter(({ language }) => language === 'sh')
      .map(({ code }) => code.replace('path/to/tickwire', `'${freshRepository()}'`));
    const output = run(folderWith(), 'sh', '-ec', script.join(''));
    expect(output)
      .to.include('temperature: 21.50 C')
      .and.match(/^\d\d passed, 0 failed$/m);
  });
});
