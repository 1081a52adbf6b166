import { existsSync } from 'node:fs';
import { basename, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import manifest from '../../package.json' with { type: 'json' };
import { InputError } from '../input/input-error.js';
import { writeAtomically } from '../input/write.js';
import { commandLine } from '../run/command-line.js';
import { stdout } from './output.js';

const GUEST = `import { usleep } from 'tickwire/guest';
import { I2C_init, I2C_open, I2C_transfer } from 'tickwire/ti/drivers';

const TMP117 = 0x48;
const TEMPERATURE_REGISTER = 0x00;
const DEGREES_PER_COUNT = 1 / 128;

export default async function main(): Promise<void> {
  I2C_init();
  const i2c = I2C_open(0, null);
  if (!i2c) throw new Error('I2C0 is taken');

  // The sensor has no reading until its first conversion has ended.
  await usleep(200_000);

  const readBuf = new Uint8Array(2);
  const ok = await I2C_transfer(i2c, {
    targetAddress: TMP117,
    writeBuf: Uint8Array.of(TEMPERATURE_REGISTER),
    writeCount: 1,
    readBuf,
    readCount: 2,
  });
  if (!ok) throw new Error('the sensor does not answer');
  console.log(\`temperature: \${new DataView(readBuf.buffer).getInt16(0) * DEGREES_PER_COUNT} C\`);
}
`;

const SCENARIO = `# yaml-language-server: $schema=node_modules/tickwire/docs/scenario.schema.json
version: 1
name: reads the temperature
guest: main.ts
strict: true
devices:
  - { type: tmp117, bus: i2c0, address: 0x48, temperature: 21.5 }
expect:
  - console: 'temperature: 21.5 C'
  - transfer: { bus: i2c0, address: 0x48, written: '00', read: '0A C0' }
`;

/** Guests are bundled, so these hold in a CommonJS project too. */
const TSCONFIG = {
  compilerOptions: {
    target: 'ES2022',
    module: 'ES2022',
    moduleResolution: 'Bundler',
    strict: true,
    noEmit: true,
  },
};

/** A project that a clone writes depends on that clone, so `npm install` needs no registry. */
function dependencyFor(folder: string): string {
  const root = fileURLToPath(new URL('..', import.meta.url));
  if (root.split(sep).includes('node_modules')) return `^${manifest.version}`;
  return `file:${relative(folder, root).replaceAll(sep, '/')}`;
}

const json = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;

export default function init(folder: string): number {
  const starter = { 'main.ts': GUEST, 'scenario.yaml': SCENARIO };
  const taken = Object.keys(starter).find((name) => existsSync(join(folder, name)));
  if (taken) throw new InputError(`${join(folder, taken)} exists already; name another folder`);
  const files = {
    ...starter,
    'tsconfig.json': json(TSCONFIG),
    'package.json': json({
      name: basename(resolve(folder))
        .toLowerCase()
        .replace(/[^a-z0-9-]+/g, '-'),
      private: true,
      type: 'module',
      scripts: { start: 'tickwire run scenario.yaml', test: 'tickwire test .' },
      devDependencies: { tickwire: dependencyFor(folder) },
    }),
  };
  for (const [name, text] of Object.entries(files)) {
    const path = join(folder, name);
    const kept = existsSync(path);
    if (!kept) writeAtomically(path, text);
    stdout.write(`${kept ? 'kept ' : 'wrote'} ${path}\n`);
  }
  stdout.write(`\nRun it:  ${commandLine('run', join(folder, 'scenario.yaml'))}\n`);
  stdout.write(`Test it: ${commandLine('test', folder)}\n`);
  return 0;
}
