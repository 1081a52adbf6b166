import { expect } from 'chai';
import { now, usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { BANK, captureOf, EEPROM, exchange, openI2c, runI2c } from '../../support/i2c.js';

describe('an I2C replay', () => {
  const bank = { ...BANK, registers: { 1: 0x11, 2: 0x22, 3: 0x33 }, stretch: '2ms' };
  let capture;

  before(async () => {
    const guest = async () => {
      await usleep(100);
      const i2c = openI2c();
      await exchange(i2c, 0x20, [1], 2);
      await exchange(i2c, 0x20, [3], 1);
      await exchange(i2c, 0x50, [0, 9]);
      while ((await exchange(i2c, 0x50, [0], 1)) === ti.I2C_STATUS_ADDR_NACK) await usleep(1000);
    };
    capture = await captureOf({ guest, devices: [bank, EEPROM] });
  });

  function replay(body, codes = [], options = {}, others = []) {
    const guest = () => {
      const i2c = openI2c();
      return body((address, write, count) => exchange(i2c, address, write, count));
    };
    return runI2c(
      { guest, devices: [{ type: 'replay', bus: 'i2c0', capture, ...options }, ...others] },
      codes,
    );
  }

  it('answers, stretches and NACKs as the recorded parts did', async () => {
    await replay(async (talk) => {
      expect(await talk(0x20, [1], 2)).to.deep.equal([0x11, 0x22]);
      expect(now()).to.be.within(2.4e6, 2.6e6);
      await talk(0x20, [3], 1);
      await talk(0x50, [0, 9]);
      expect(await talk(0x50, [0], 1)).to.equal(ti.I2C_STATUS_ADDR_NACK);
    });
  });

  it('spares the polls of a guest that waits instead, and shares the bus with a model', async () => {
    await replay(
      async (talk) => {
        await talk(0x50, [0, 9]);
        expect(await talk(0x20, [2], 1)).to.deep.equal([0x22]);
        await usleep(5000);
        expect(await talk(0x50, [0], 1)).to.deep.equal([9]);
      },
      [],
      { address: 0x50 },
      [bank],
    );
  });

  it('stays busy for as long as the recorded part, however quickly it is polled', async () => {
    await replay(
      async (talk) => {
        await talk(0x50, [0, 9]);
        const written = now();
        while ((await talk(0x50, [0], 1)) === ti.I2C_STATUS_ADDR_NACK);
        expect(now() - written).to.be.within(3.5e6, 5.5e6);
      },
      [],
      { address: 0x50 },
    );
  });

  const departures = [
    [
      [0x20, [3], 1],
      [0x33],
      /writes 0x03 as byte 1 to 0x20, where the capture at 0\.2\d+ ms has 0x01/,
    ],
    [[0x20, [7], 1], ti.I2C_STATUS_DATA_NACK, /writes 0x07 as byte 1/],
    [[0x21, [1], 1], ti.I2C_STATUS_ADDR_NACK, /starts a write to 0x21, .* has a write to 0x20/],
    [[0x20, [1], 3], [0x11, 0x22, 0xff], /reads byte 3 from 0x20, .* has a read of 2 bytes/],
    [[0x20, [1], 1], [0x11], /ends a read from 0x20 after 1 byte, .* has 2 bytes/],
  ] as const;
  for (const [args, result, message] of departures) {
    it(`reports only the first departure of ${JSON.stringify(args)}`, async () => {
      const { diagnostics } = await replay(
        async (talk) => {
          expect(await talk(...args)).to.deep.equal(result);
          await talk(0x7f, [0]);
        },
        ['i2c-replay-departed'],
      );
      expect(diagnostics[0].message).to.match(message);
      expect(diagnostics[0].count).to.equal(1);
    });
  }

  describe('of the controller', () => {
    const play = (factor, codes) => {
      const guest = () => {
        let pointer = 0;
        ti.I2CTarget_init();
        const eventCallbackFxn = (_, event, val) => {
          if (event === ti.I2CTarget_Event_WRITE_RECEIVED) pointer = val[0];
          else val[0] = factor * (event % 2 ? pointer++ : 0);
        };
        ti.I2CTarget_start(ti.I2CTarget_open(0, { eventCallbackFxn, targetAddress: 0x20 }));
      };
      const device = {
        type: 'replay',
        bus: 'i2c0',
        capture,
        role: 'controller',
        address: 0x20,
        start: '1ms',
      };
      return runI2c({ guest, devices: [device] }, codes);
    };

    it("addresses the chip's target at the recorded times", async () => {
      const { transfers } = await play(0x11, []);
      expect(transfers.map(({ read }) => read)).to.deep.equal([[0x11, 0x22], [0x33]]);
      expect(transfers[0].start).to.be.closeTo(1.11e6, 10_000);
    });

    it('reports a reply that differs', async () => {
      const { diagnostics } = await play(0x10, ['i2c-replay-departed']);
      expect(diagnostics[0].message).to.match(/0x20 sends 0x10 as byte 1, .* has 0x11/);
    });
  });
});
