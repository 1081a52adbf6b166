import { join } from 'node:path';
import { expect } from 'chai';
import { build, PROGRAMS, runOnQemu, runOnTickwire } from './toolchain.js';

describe('C programs, against QEMU', () => {
  for (const program of ['integers', 'floats', 'exceptions', 'mpu', 'self-modifying']) {
    for (const level of ['-O0', '-O2', '-Os']) {
      it(`${program}.c at ${level} prints the same and exits the same`, async () => {
        const elf = build([join(PROGRAMS, `${program}.c`)], [level]);
        const qemu = runOnQemu(elf);
        for (const threshold of [undefined, 1, Infinity]) {
          const result = await runOnTickwire(elf, threshold);
          expect(result.output, result.summary).to.equal(qemu.output).and.not.be.empty;
          expect(result.reason).to.equal(
            qemu.status === 0
              ? 'the guest returned'
              : `the firmware exited with code ${qemu.status}`,
          );
        }
      });
    }
  }
});
