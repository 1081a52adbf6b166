import { existsSync } from 'node:fs';
import { basename, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import manifest from '../../package.json' with { type: 'json' };
import { InputError } from '../input/input-error.js';
import { writeAtomically } from '../input/write.js';
import { commandLine, shellWord } from '../run/command-line.js';
import { stdout } from './output.js';
import { firmwareStarter } from './starter/firmware.js';
import { GUEST_STARTER } from './starter/guest.js';
import { json } from './starter/project.js';

/** A project that a clone writes depends on that clone, so `npm install` needs no registry. */
function dependencyFor(folder: string, root: string): string {
  if (root.split(sep).includes('node_modules')) return `^${manifest.version}`;
  return `file:${relative(folder, root).replaceAll(sep, '/')}`;
}

export default function init(folder: string, flags: { c?: boolean; chip?: string }): number {
  const root = fileURLToPath(new URL('..', import.meta.url));
  const { files, settings, build } = flags.c ? firmwareStarter(root, flags.chip) : GUEST_STARTER;
  const taken = Object.keys(files).find((name) => existsSync(join(folder, name)));
  if (taken) throw new InputError(`${join(folder, taken)} exists already; name another folder`);
  const first = build ? `${build} && ` : '';
  const project = json({
    name: basename(resolve(folder))
      .toLowerCase()
      .replace(/[^a-z0-9-]+/g, '-'),
    private: true,
    type: 'module',
    scripts: { start: `${first}tickwire run scenario.yaml`, test: `${first}tickwire test .` },
    devDependencies: { tickwire: dependencyFor(folder, root) },
  });
  for (const [name, text] of Object.entries({ ...files, ...settings, 'package.json': project })) {
    const path = join(folder, name);
    const kept = existsSync(path);
    if (!kept) writeAtomically(path, text);
    stdout.write(`${kept ? 'kept ' : 'wrote'} ${path}\n`);
  }
  stdout.write('\n');
  if (build) stdout.write(`Build:   ${build}${folder === '.' ? '' : ` -C ${shellWord(folder)}`}\n`);
  stdout.write(`Run it:  ${commandLine('run', join(folder, 'scenario.yaml'))}\n`);
  stdout.write(`Test it: ${commandLine('test', folder)}\n`);
  return 0;
}
