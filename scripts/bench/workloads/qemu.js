// Compiled programs here and on QEMU, each as a whole process.
import { strictEqual } from 'node:assert';
import { build, onQemu, onTickwire, sourceOf, withTools, writeWideProgram } from '../firmware.js';
import { race, row } from '../measure.js';

export default function measure() {
  return withTools(['arm-none-eabi-gcc', 'qemu-system-arm'], async (folder) => {
    const programs = {
      'lists, a state machine, a matrix and a CRC': sourceOf('mixed'),
      'snprintf, strtod and sin': sourceOf('library'),
      'a float FIR filter': sourceOf('filter'),
      '600 small branchy functions in turn': writeWideProgram(folder, 600, 5000),
    };
    const rows = [];
    for (const [work, source] of Object.entries(programs)) {
      const elf = build(folder, 'program', source);
      let ours, theirs;
      const { tickwire, qemu } = await race({
        tickwire: () => (ours = onTickwire(elf)),
        qemu: () => (theirs = onQemu(elf)),
      });
      strictEqual(ours, theirs);
      const note = `${tickwire.toFixed(2)} s against ${qemu.toFixed(2)} s`;
      rows.push(row(work, tickwire / qemu, "× QEMU's time", { atMost: 1 }, note));
    }
    return rows;
  });
}
