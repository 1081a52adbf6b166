import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import * as i2c from '../../support/i2c.js';
import { onI2c, onSpi, output } from '../../support/parts.js';
import { codesOf, runGuest } from '../../support/run.js';
import { exchange, flashReady, openSpi } from '../../support/spi.js';

async function write(spi, bytes) {
  await exchange(spi, [0x06]);
  await exchange(spi, bytes);
  await flashReady(spi);
}

describe('write protection', () => {
  // From the data sheets' tables: a status, an address that it protects, and the next that it does not.
  for (const [type, status, guarded, free] of [
    ['mx25l1605d', [0x04], 0x1f_0000, 0x1e_ffff],
    ['mx25l1605d', [0x20], 0, undefined],
    ['mx25l1605d', [0x28], 0x0f_ffff, 0x10_0000],
    ['mx25l1605d', [0x38], 0x1e_ffff, 0x1f_0000],
    ['w25q80', [0x44], 0x0f_f000, 0x0f_efff],
    ['w25q80', [0x74], 0x00_7fff, 0x00_8000],
    ['w25q80', [0x04, 0x40], 0x0e_ffff, 0x0f_0000],
    ['w25q80', [0x00, 0x40], 0, undefined],
  ] as const) {
    it(`guards ${guarded.toString(16)} of a ${type} whose status is ${status}`, async () => {
      const guest = async () => {
        const spi = openSpi();
        const program = async (address) => {
          const place = [address >> 16, (address >> 8) & 0xff, address & 0xff];
          await write(spi, [0x02, ...place, 0x55]);
          return (await exchange(spi, [0x03, ...place, 0]))[4];
        };
        await write(spi, [0x01, ...status]);
        expect(await program(guarded)).to.equal(0xff);
        if (free !== undefined) expect(await program(free)).to.equal(0x55);
      };
      const result = await runGuest(guest, { devices: [{ type, statusWrite: '50us' }] });
      expect(codesOf(result)).to.eql(['flash-protected']);
    });
  }

  for (const writeProtect of [true, false]) {
    it(`${writeProtect ? 'locks' : 'leaves open'} a flash's status with WP# ${writeProtect ? 'low' : 'high'}`, async () => {
      const guest = async () => {
        const spi = openSpi();
        await write(spi, [0x01, 0x9c]);
        await write(spi, [0x01, 0]);
        expect((await exchange(spi, [0x05, 0]))[1] & 0xfc).to.equal(writeProtect ? 0x9c : 0);
      };
      const devices = [{ type: 'w25q80', statusWrite: '50us', writeProtect }];
      expect(codesOf(await runGuest(guest, { devices }))).to.eql(
        writeProtect ? ['flash-protected'] : [],
      );
    });

    it(`has an EEPROM ${writeProtect ? 'drop' : 'store'} a write that it acknowledges`, async () => {
      const guest = async () => {
        const bus = i2c.openI2c();
        expect(await i2c.exchange(bus, 0x50, [0, 0, 0x55])).to.eql([]);
        await usleep(6000);
        expect(await i2c.exchange(bus, 0x50, [0, 0], 1)).to.eql([writeProtect ? 0xff : 0x55]);
      };
      const devices = [{ type: '24lc64', writeProtect }];
      await i2c.runI2c({ guest, devices }, writeProtect ? ['eeprom-protected'] : []);
    });
  }
});

describe('a wired WP pin', () => {
  it('protects an EEPROM while it is high', () =>
    onI2c(
      0x50,
      { type: '24lc64', pins: { wp: 'dio9' } },
      async (talk) => {
        const protect = output(9, 1);
        await talk([0, 0, 1]);
        protect(0);
        await talk([0, 1, 2]);
        await usleep(5000);
        expect(await talk([0, 0], 2)).to.eql([0xff, 2]);
      },
      ['eeprom-protected'],
    ));

  it("locks a flash's status while it is low", () =>
    onSpi(
      {},
      { type: 'w25q80', pins: { wp: 'gnd' } },
      async (talk) => {
        for (const command of [[6], [1, 0x80], [6], [1, 0]])
          await talk(command).then(() => usleep(11_000));
        expect((await talk([5], 1))[0] & 0x80).to.equal(0x80);
      },
      ['flash-protected'],
    ));
});
