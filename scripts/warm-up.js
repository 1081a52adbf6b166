// Real runs show V8 which functions of the CLI are worth compiling ahead.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// prettier-ignore
const THUMB = [
  0x27c8, 0xf000, 0xf805, 0x3f01, 0xd1fb, // Call the function below 200 times,
  0x2018, 0x4907, 0xbeab, //                 and exit through semihosting.
  0xb510, 0x4c06, 0x9400, 0x5df9, 0xeb01, 0x0084, 0xf010, 0x0003, // One common instruction
  0xbf18, 0x4348, 0xb100, 0xb280, 0xbd10, 0xbf00, 0x0026, 0x0002, // of each kind.
];

/** An ELF file with one segment: two vectors, and the code. */
function firmware() {
  const size = 8 + 2 * THUMB.length;
  const header = [
    0x464c457f,
    0x010101,
    0,
    0,
    2 | (40 << 16),
    1,
    0,
    52,
    0,
    0,
    52 | (32 << 16),
    1,
    0,
  ];
  const words = Uint32Array.of(...header, ...[1, 84, 0, 0, size, size, 5, 4], 0x2000_8000, 9);
  return Buffer.concat([words, Uint16Array.from(THUMB)].map(({ buffer }) => Buffer.from(buffer)));
}

export function saveCompiledCode() {
  const folder = mkdtempSync(join(tmpdir(), 'tickwire-build-'));
  try {
    const elf = join(folder, 'firmware.elf');
    writeFileSync(elf, firmware());
    const commands = JSON.stringify([
      ['run', 'examples/eeprom/scenario.yaml'],
      ['run', elf],
    ]);
    const script = `require('./dist/cli.cjs').saveCompiledCode(${commands})`;
    execFileSync(process.execPath, ['-e', script], { stdio: 'pipe' });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
