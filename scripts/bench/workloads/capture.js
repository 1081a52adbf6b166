// Reads 65 MB of SPI traffic as VCD, the size of the W25Q80 capture, and watches the memory.
import { equal } from 'node:assert';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { importSource } from '../internals.js';
import { race, row } from '../measure.js';

const CHANGES = 5_100_000;
const BATCH = 10_000;

function writeCapture(file) {
  const wires = '$var wire 1 ! CLK $end $var wire 1 " MOSI $end';
  appendFileSync(file, `$timescale 100 ns $end ${wires} $enddefinitions $end\n`);
  const line = (n) => `#${2 * n} ${n % 2}!${n % 4 ? '' : ` ${(n >> 2) % 2}"`}\n`;
  for (let first = 0; first < CHANGES; first += BATCH) {
    appendFileSync(file, Array.from({ length: BATCH }, (_, i) => line(first + i)).join(''));
  }
}

export default async function measure() {
  const folder = mkdtempSync(join(tmpdir(), 'tickwire-'));
  try {
    const file = join(folder, 'spi.vcd');
    const { openCapture } = await importSource('emulator/formats/capture/capture.ts');
    writeCapture(file);
    const recording = openCapture(file, { roles: ['clk', 'mosi'] });
    let memory = 0;
    const { seconds } = await race({
      seconds() {
        let changes = 1;
        for (const cursor = recording.cursor(); cursor.next();) changes++;
        equal(changes, CHANGES);
        memory = Math.max(memory, process.memoryUsage.rss() / 1e6);
      },
    });
    const megabytes = statSync(file).size / 1e6;
    const work = `reading ${Math.round(megabytes)} MB of VCD`;
    return [
      row(work, megabytes / seconds, 'MB/s'),
      row(`memory while ${work}`, memory, 'MB', { atMost: 200 }),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
