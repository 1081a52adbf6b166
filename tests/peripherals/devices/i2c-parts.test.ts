import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { simulate } from 'tickwire';
import { now, usleep } from 'tickwire/guest';
import {
  I2C_100kHz,
  I2C_400kHz,
  I2C_STATUS_ADDR_NACK,
  I2C_STATUS_DATA_NACK,
} from 'tickwire/ti/drivers';
import { folderWith } from '../../support/files.js';
import { BANK, EEPROM, exchange, openI2c, runI2c } from '../../support/i2c.js';
import { rejectionOf } from '../../support/run.js';

/** Runs `body` with a function that writes to and reads from the device at `address`. */
function talkTo(address, device, body, codes = [], scenario = {}) {
  const guest = () => {
    const i2c = openI2c({ bitRate: device.type === 'ds1307' ? I2C_100kHz : I2C_400kHz });
    return body((write, count = 0) => exchange(i2c, address, write, count));
  };
  return runI2c({ guest, devices: [device], ...scenario }, codes);
}

const range = (length) => Array.from({ length }, (_, i) => i);

describe('I2C EEPROMs', () => {
  it('wraps a write that crosses the 16-byte page', async () => {
    const { diagnostics } = await talkTo(
      0x50,
      EEPROM,
      async (talk) => {
        await talk([0, ...range(17)]);
        await usleep(4000);
        expect(await talk([0], 17)).to.deep.equal([16, ...range(16).slice(1), 0xff]);
      },
      ['eeprom-page-wrap'],
    );
    expect(diagnostics[0].message).to.contain('17 bytes at 0x00');
  });

  for (const [type, size, page] of [
    ['24lc64', 8192, 32],
    ['24c256', 32_768, 64],
  ] as const) {
    it(`fills the last page of a ${type}, and reads on into the first`, async () => {
      await talkTo(0x50, { type }, async (talk) => {
        await talk([(size - page) >> 8, (size - page) & 0xff, ...range(page)]);
        await usleep(5000);
        expect(await talk([0xff, 0xfe], 3)).to.deep.equal([page - 2, page - 1, 0xff]);
      });
    });
  }

  it('NACKs for the write cycle, and takes polling for no mistake', async () => {
    await talkTo(0x50, EEPROM, async (talk) => {
      await talk([0, 1]);
      const start = now();
      while ((await talk([1, 2])) === I2C_STATUS_ADDR_NACK);
      expect(now() - start).to.be.within(3.5e6, 3.6e6);
      while ((await talk([0])) === I2C_STATUS_ADDR_NACK);
      expect(await talk([], 2)).to.deep.equal([1, 2]);
    });
  });

  it('names a write that was lost in the write cycle', async () => {
    const { diagnostics } = await talkTo(
      0x50,
      EEPROM,
      async (talk) => {
        await talk([0, 1]);
        await usleep(1000);
        await talk([1, 2]);
        await usleep(5000);
        expect(await talk([0], 2)).to.deep.equal([1, 0xff]);
      },
      ['eeprom-busy'],
    );
    expect(diagnostics[0].message).to.match(/^a write came 1\.\d+ ms into the 3\.5 ms write cycle/);
    expect(diagnostics[0].time).to.be.below(2e6);
  });

  it('programs nothing when a repeated START takes the place of the STOP', async () => {
    await talkTo(
      0x50,
      EEPROM,
      async (talk) => {
        await talk([0, 1], 1);
        expect(await talk([0], 1)).to.deep.equal([0xff]);
      },
      ['device-unknown-command'],
    );
  });

  describe('with an image', () => {
    const write = (talk) => talk([1, 0xaa]);

    it('loads it and saves the changes', async () => {
      const image = join(folderWith({ 'a.bin': Uint8Array.of(1, 2, 3) }), 'a.bin');
      await talkTo(0x50, { ...EEPROM, image }, write);
      expect([...readFileSync(image)]).to.deep.equal([1, 0xaa, 3, ...Array(253).fill(0xff)]);
    });

    it('leaves it alone when told to, or when nothing changed', async () => {
      const folder = folderWith({ 'a.bin': 'abc' });
      await talkTo(0x50, { ...EEPROM, image: join(folder, 'a.bin'), saveImage: false }, write);
      await talkTo(0x50, { ...EEPROM, image: join(folder, 'b.bin') }, (talk) => talk([0], 1));
      expect(readFileSync(join(folder, 'a.bin'), 'utf8')).to.equal('abc');
      expect(existsSync(join(folder, 'b.bin'))).to.be.false;
    });

    it('refuses one that is larger than the part', async () => {
      const image = join(folderWith({ 'a.bin': new Uint8Array(257) }), 'a.bin');
      const message = await rejectionOf(
        simulate({ guest: () => 0, devices: [{ ...EEPROM, image }] }),
      );
      expect(message).to.contain('257 bytes is more than the limit of 256');
    });
  });
});

describe('SHT21', () => {
  // A recorded part sent 66 F0 8D and 74 2E 21; these are the data sheet's formulas for those.
  const temperature = -46.85 + (175.72 * 0x66f0) / 65536;
  const SHT21 = { type: 'sht21', temperature };

  it('holds SCL while it measures, then sends the value and its CRC', async () => {
    await talkTo(0x40, SHT21, async (talk) => {
      expect(await talk([0xe3], 3)).to.deep.equal([0x66, 0xf0, 0x8d]);
      expect(now()).to.be.within(65e6, 66e6);
    });
  });

  it('NACKs reads until a polled measurement is ready, and follows its control', async () => {
    const steps = [{ 'set-control': { device: 'sht21', control: 'humidity', value: 80 } }];
    await talkTo(
      0x40,
      SHT21,
      async (talk) => {
        await talk([0xf5]);
        expect(await talk([], 2)).to.equal(I2C_STATUS_ADDR_NACK);
        await usleep(22_000);
        const [high, low] = await talk([], 2);
        expect(low & 3).to.equal(2);
        expect(-6 + (125 * ((high << 8) | (low & 0xfc))) / 65536).to.be.closeTo(80, 0.04);
      },
      [],
      { steps },
    );
  });

  it('measures sooner at a lower resolution, until a reset', async () => {
    await talkTo(
      0x40,
      SHT21,
      async (talk) => {
        await talk([0xe6, 0xbb]);
        await talk([0xe3], 2);
        expect(now()).to.be.within(9e6, 11e6);
        await talk([0xfe]);
        await usleep(15_000);
        expect([await talk([0xe7], 1), await talk([0x12])]).to.deep.equal([
          [0x3a],
          I2C_STATUS_DATA_NACK,
        ]);
      },
      ['device-unknown-command'],
    );
  });
});

describe('DS1307', () => {
  it('counts from 28 February into a leap day', async () => {
    await talkTo(0x68, { type: 'ds1307', time: '2024-02-28T23:59:58' }, async (talk) => {
      expect(await talk([0], 7)).to.deep.equal([0x58, 0x59, 0x23, 4, 0x28, 0x02, 0x24]);
      await usleep(3e6);
      expect(await talk([0], 7)).to.deep.equal([0x01, 0, 0, 5, 0x29, 0x02, 0x24]);
    });
  });

  it('stands still while halted, and goes from 11 AM to 12 PM in 12-hour mode', async () => {
    await talkTo(0x68, { type: 'ds1307', halted: true }, async (talk) => {
      await usleep(2e6);
      expect(await talk([0], 1)).to.deep.equal([0x80]);
      await talk([0, 0x59, 0x59, 0x40 | 0x11]);
      await usleep(1e6);
      expect(await talk([0], 3)).to.deep.equal([0, 0, 0x60 | 0x12]);
    });
  });

  it('wraps from the end of its RAM to the seconds', async () => {
    await talkTo(0x68, { type: 'ds1307', time: '2020-01-01 00:00:42' }, async (talk) => {
      await talk([0x3f, 0x5a]);
      expect(await talk([0x3f], 2)).to.deep.equal([0x5a, 0x42]);
    });
  });
});

describe('TMP117', () => {
  it('gives its id, and the temperature in 128ths of a degree plus the offset', async () => {
    await talkTo(0x48, { type: 'tmp117', temperature: -25 }, async (talk) => {
      expect([await talk([0x0f], 2), await talk([0], 2)]).to.deep.equal([
        [0x01, 0x17],
        [0xf3, 0x80],
      ]);
      await talk([7, 0x00, 0x80]);
      await usleep(1e6);
      expect(await talk([0], 2)).to.deep.equal([0xf4, 0x00]);
    });
  });

  it('takes 15.5 ms for one shot, flags it and the limit once, and shuts down', async () => {
    await talkTo(0x48, { type: 'tmp117', temperature: 30 }, async (talk) => {
      await talk([1], 2);
      await talk([2, 0x0a, 0x00]);
      await talk([1, 0x0c, 0x00]);
      await usleep(15_000);
      expect(await talk([1], 2)).to.deep.equal([0x0c, 0]);
      await usleep(500);
      expect([await talk([1], 2), await talk([1], 2)]).to.deep.equal([
        [0xa4, 0],
        [0x04, 0],
      ]);
    });
  });
});

describe('i2c-registers', () => {
  it('has wide, read-only and steered registers behind a wide pointer', async () => {
    const device = {
      ...BANK,
      size: 0x200,
      width: 2,
      pointerWidth: 2,
      registers: { '0x100': 0x1234 },
      readOnly: [0x100],
    };
    const steps = [{ 'set-control': { device: 'bank', control: '0xFF', value: 0xbeef } }];
    await talkTo(
      0x20,
      device,
      async (talk) => {
        await talk([1, 0, 9, 9, 7, 8]);
        expect(await talk([0, 0xff], 6)).to.deep.equal([0xbe, 0xef, 0x12, 0x34, 7, 8]);
      },
      [],
      { steps },
    );
  });
});

describe('a custom I2C device', () => {
  const custom = (model) => ({
    type: 'custom',
    bus: 'i2c0',
    name: 'mine',
    address: 0x11,
    model,
    options: { factor: 3 },
  });

  it('is built from a TypeScript file, and can NACK and stretch', async () => {
    const source = `import type { I2cDeviceFactory } from 'tickwire';
      export default ((context) => {
        let value = 0;
        return {
          write: (byte) => (value = byte) !== 0,
          read() { context.stretch(2e6); return value * Number(context.options.factor); },
        };
      }) satisfies I2cDeviceFactory;`;
    await talkTo(0x11, custom(join(folderWith({ 'm.ts': source }), 'm.ts')), async (talk) => {
      expect([await talk([5], 1), await talk([0])]).to.deep.equal([[15], I2C_STATUS_DATA_NACK]);
      expect(now()).to.be.above(2e6);
    });
  });

  it('fails the run in its own name when it throws', async () => {
    const devices = [custom(() => ({ read: () => 'x' }))];
    const result = await simulate({ guest: () => exchange(openI2c(), 0x11, [], 1), devices });
    expect(result.reason).to.contain('device mine threw TypeError: read must return a byte');
  });

  it('is refused when its model builds no device', async () => {
    const message = await rejectionOf(simulate({ guest: () => 0, devices: [custom(() => ({}))] }));
    expect(message).to.contain('devices[0].model: the device needs a method');
  });
});
