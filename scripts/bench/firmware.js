// Builds the programs in firmware/ with the conformance suite's runtime, and times whole processes.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const RUNTIME = pathOf('../../tests/conformance/cpu/programs');
const CLI = pathOf('../../dist/cli.cjs');

export const sourceOf = (name) => pathOf(`firmware/${name}.c`);

/** Gives `measure` a folder to build in. With a tool missing it says so, and there are no rows. */
export async function withTools(tools, measure) {
  const missing = tools.filter((tool) => spawnSync(tool, ['--version']).error);
  if (missing.length > 0) {
    console.log(`left out for want of ${missing.join(' and ')}`);
    return [];
  }
  const folder = mkdtempSync(join(tmpdir(), 'tickwire-bench-'));
  try {
    return await measure(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Gives the path of the ELF file. */
export function build(folder, name, ...sourcesAndFlags) {
  const elf = join(folder, `${name}.elf`);
  execFileSync('arm-none-eabi-gcc', [
    ...['-mcpu=cortex-m33', '-mfloat-abi=hard', '-O2', '-w', '--specs=rdimon.specs'],
    ...['-nostartfiles', '-T', join(RUNTIME, 'link.ld'), '-Wl,--no-warn-rwx-segments'],
    ...['-I', RUNTIME, join(RUNTIME, 'runtime.c'), ...sourcesAndFlags, '-lm', '-o', elf],
  ]);
  execFileSync('arm-none-eabi-objcopy', ['-O', 'binary', elf, `${elf}.bin`]);
  return elf;
}

/** Writes a program that calls `count` small branchy functions in turn, as a protocol stack does. */
export function writeWideProgram(folder, count, rounds) {
  let seed = 1;
  const below = (limit) => ((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) >>> 8) % limit;
  const choice = () =>
    `if (x & ${1 << below(20)}) state[${below(256)}] += x >> ${1 + below(9)}, x = x * ${3 + 2 * below(500)} + 1;
    else if ((x & 255) > ${below(256)}) x ^= state[x >> ${below(9)} & 255] + ${below(9999)};
    else state[${below(256)}] ^= x += ${below(99999)};`;
  const names = Array.from({ length: count }, (_, i) => `layer${i}`);
  const lines = [
    '#include <stdio.h>',
    'unsigned state[256];',
    ...names.map(
      (name) =>
        `__attribute__((noinline)) unsigned ${name}(unsigned x) { ${choice()} ${choice()} return x; }`,
    ),
    `int main(void) { unsigned x = 1; for (int i = 0; i < ${rounds}; i++) {`,
    ...names.map((name) => `x = ${name}(x);`),
    '} printf("%x\\n", x); }',
  ];
  const file = join(folder, `wide${count}.c`);
  writeFileSync(file, lines.join('\n'));
  return file;
}

function outputOf(command, args) {
  // That variable slows every start of Node.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  return execFileSync(command, args, { encoding: 'utf8', env, stdio: 'pipe' });
}

export function onTickwire(...args) {
  return outputOf(process.execPath, [CLI, 'run', ...args]);
}

export function onQemu(elf) {
  return outputOf('qemu-system-arm', [
    ...['-M', 'mps2-an505', '-icount', 'shift=3,sleep=off', '-display', 'none', '-semihosting'],
    ...['-device', `loader,file=${elf}.bin,addr=0x10000000`],
  ]);
}
