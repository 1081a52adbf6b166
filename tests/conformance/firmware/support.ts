import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSimulation } from 'tickwire';
import { ROOT } from '../../support/files.js';
import { build } from '../cpu/toolchain.js';

const PROGRAMS = join(ROOT, 'tests/conformance/firmware/programs');

export const LEVELS = ['-O0', '-O2'];

/** Builds a program, or one case of bugs.c or task-bugs.c. */
export function buildCase(file, name = '', { fixed = false, flags = [], limits = false } = {}) {
  const sources = [file, ...(file.startsWith('task') ? ['rtos.c'] : [])];
  return build(
    sources.map((source) => join(PROGRAMS, source)),
    [
      `-DCASE=${name}`,
      `-DFIXED=${+fixed}`,
      `-DLIMITS=${+limits}`,
      '-fno-strict-aliasing',
      ...flags,
    ],
  );
}

/** `bugs.c:14`, for the line that ends in a comment with that mark. */
export function marked(file, mark) {
  const lines = readFileSync(join(PROGRAMS, file), 'utf8').split('\n');
  return `${file}:${lines.findIndex((line) => line.endsWith(`// ${mark}`)) + 1}`;
}

/** A case that receives is sent 40 letters, from 0.5 ms on. */
export async function runCase(firmware, name = '', { compileAtOnce = false, ...options } = {}) {
  const typing = [{ delay: '500us' }, { 'write-serial': 'abcdefgh'.repeat(5) }];
  const steps = /receive|refill/i.test(name) ? typing : [];
  const simulation = await createSimulation({ firmware, steps, until: '12ms' }, options);
  if (compileAtOnce) simulation.session.machine.boards[0].guest.core.code.threshold = 1;
  return simulation.run();
}
