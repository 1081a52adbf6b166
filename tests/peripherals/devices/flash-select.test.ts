import { expect } from 'chai';
import * as ti from 'tickwire/ti/drivers';
import { codesOf, runGuest } from '../../support/run.js';
import { exchange, FLASH, openSpi } from '../../support/spi.js';

describe("a flash's chip select at the end of a run", () => {
  for (const [what, bytes, released, codes] of [
    [
      'is named if it still holds back a program',
      [0x02, 0, 0, 0, 1],
      false,
      ['spi-cs-not-released'],
    ],
    ['is no mistake once it has risen', [0x02, 0, 0, 0, 1], true, []],
    ['may stay low after a read', [0x03, 0, 0, 0, 0], false, []],
  ] as const) {
    it(what, async () => {
      const guest = async () => {
        ti.GPIO_init();
        ti.GPIO_setConfig(10, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_LOW);
        const spi = openSpi();
        await exchange(spi, [0x06]);
        ti.GPIO_write(10, 1);
        ti.GPIO_write(10, 0);
        await exchange(spi, bytes);
        if (released) ti.GPIO_write(10, 1);
      };
      expect(codesOf(await runGuest(guest, { devices: [{ ...FLASH, cs: 'dio10' }] }))).to.eql(
        codes,
      );
    });
  }
});
