import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { createSimulation } from 'tickwire';
import { folderWith, ROOT } from '../../support/files.js';
import { tool } from '../support.js';

export const PROGRAMS = join(ROOT, 'tests/conformance/cpu/programs');

/** Builds C or assembly files with the test runtime, and gives the path of the ELF file. */
export function build(sources, flags = ['-O2']) {
  const elf = join(folderWith(), 'firmware.elf');
  tool(
    'arm-none-eabi-gcc',
    [
      ...['-mcpu=cortex-m33', '-mfloat-abi=hard', '-g', '-w', ...flags],
      ...['--specs=rdimon.specs', '-nostartfiles', '-T', join(PROGRAMS, 'link.ld')],
      ...['-Wl,--no-warn-rwx-segments,--no-warn-execstack', '-I', PROGRAMS],
      ...[join(PROGRAMS, 'runtime.c'), ...sources, '-lm', '-o', elf],
    ],
    { stdio: 'pipe' },
  );
  return elf;
}

/** Builds one C file, given as text. It is named main.c. */
export function buildText(text, flags) {
  return build([join(folderWith({ 'main.c': text }), 'main.c')], flags);
}

/** `threshold` is how often code must have run before it is compiled. */
export async function runOnTickwire(elf, threshold?) {
  const simulation = await createSimulation(elf);
  const { code } = simulation.session.machine.boards[0].guest.core;
  code.threshold = threshold ?? code.threshold;
  return simulation.run();
}

export function runOnQemu(elf) {
  // The board boots from the Secure alias of the memory at address 0.
  const image = `${elf}.bin`;
  tool('arm-none-eabi-objcopy', ['-O', 'binary', elf, image]);
  const loader = `loader,file=${image},addr=0x10000000`;
  const args = ['-M', 'mps2-an505', '-display', 'none', '-semihosting', '-device', loader];
  const { status, stdout, error } = spawnSync('qemu-system-arm', args, {
    encoding: 'utf8',
    timeout: 60_000,
    maxBuffer: 2 ** 28,
  });
  if (error) throw new Error(`qemu-system-arm: ${error.message}`);
  return { status, output: stdout };
}
