import { expect } from 'chai';
import { tickwire } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';

const GUEST = `import { usleep } from 'tickwire/guest';
import { I2C_init, I2C_open, I2C_transfer } from 'tickwire/ti/drivers';

export default async function main() {
  I2C_init();
  const i2c = I2C_open(0, null);
  const transfer = (writeBuf, readBuf = new Uint8Array()) =>
    I2C_transfer(i2c, { targetAddress: 0x50, writeBuf, writeCount: writeBuf.length, readBuf, readCount: readBuf.length });
  const found = new Uint8Array(8);
  await usleep(2000);
  await transfer(Uint8Array.of(0), found);
  console.log(new Set(found).size === 1 && [0xff, 0x11].includes(found[0]) ? 'whole' : 'torn');
  await transfer(Uint8Array.of(0, ...found.fill(0x11)));
  await usleep(6000);
  console.log('done');
}`;

describe('a sweep of power cuts', () => {
  for (const until of ['', 'until: 11ms']) {
    it(`finds the cut that tears a write to a blank EEPROM, and boots in full again${until && ' despite until'}`, () => {
      const scenario = `guest: main.ts
${until}
devices: [{ type: 24aa025, name: eeprom }]
expect:
  - { console: { line: torn, count: 0 }, always: true }
  - { console: done, always: true }`;
      const cwd = folderWith({ 'main.ts': GUEST, 'scenario.yaml': scenario });
      const { status, stdout } = tickwire(['test', '--sweep', '--sweep-kinds', 'power-cut'], {
        cwd,
      });
      expect(status).to.equal(1);
      expect(stdout).to.include('4 faults').and.include('4 passed, 1 failed');
      expect(stdout).to.match(
        /FAIL +power-cut late inside store 1 \(eeprom: [^]*never a line "torn"/,
      );
    });
  }
});
