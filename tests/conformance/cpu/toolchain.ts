import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { createSimulation } from 'tickwire';
import { folderWith, ROOT } from '../../support/files.js';
import { tool } from '../support.js';

export const PROGRAMS = join(ROOT, 'tests/conformance/cpu/programs');

/** Builds C or assembly files with the test runtime, and gives the path of the ELF file. */
export function build(sources, flags = ['-O2']) {
  const elf = join(folderWith(), 'firmware.elf');
  const hasCore = flags.some((flag) => flag.startsWith('-mcpu='));
  const core = hasCore ? [] : ['-mcpu=cortex-m33', '-mfloat-abi=hard'];
  tool(
    'arm-none-eabi-gcc',
    [
      ...[...core, '-g', '-w', ...flags],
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
export async function runOnTickwire(elf, threshold?, options?) {
  const simulation = await createSimulation(elf, options);
  const { code } = simulation.session.machine.boards[0].guest.core;
  code.threshold = threshold ?? code.threshold;
  return simulation.run();
}

/** For each chip, a board with such a core, and where that boots from. */
const QEMU_BOARDS = {
  // This is the Secure alias of the memory at address 0.
  cc2745r10: { board: ['-M', 'mps2-an505'], address: '0x10000000' },
  cc2340r5: { board: ['-M', 'microbit', '-global', 'nrf51-soc.sram-size=32768'], address: '0' },
};

export function runOnQemu(elf, chip = 'cc2745r10') {
  const { board, address } = QEMU_BOARDS[chip];
  const image = `${elf}.bin`;
  tool('arm-none-eabi-objcopy', ['-O', 'binary', elf, image]);
  const loader = `loader,file=${image},addr=${address}`;
  const args = [...board, '-display', 'none', '-semihosting', '-device', loader];
  const { status, stdout, error } = spawnSync('qemu-system-arm', args, {
    encoding: 'utf8',
    timeout: 60_000,
    maxBuffer: 2 ** 28,
  });
  if (error) throw new Error(`qemu-system-arm: ${error.message}`);
  return { status, output: stdout };
}
