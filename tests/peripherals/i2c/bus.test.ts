import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { simulate } from 'tickwire';
import { busy, now, usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { I2C_FAULT_KINDS } from '../../../peripherals/i2c/faults.js';
import { folderWith } from '../../support/files.js';
import {
  BANK,
  EEPROM,
  exchange,
  openI2c,
  openWithCallback,
  runI2c,
  transaction,
} from '../../support/i2c.js';
import { rejectionOf } from '../../support/run.js';

const FILLED = { ...BANK, registers: { 0: 0x10, 1: 0x20, 2: 0x30 } };

/** The results of reading two registers `count` times, 1 ms apart, with a fault in the first. */
async function readsUnder(fault, count = 2) {
  const results = [];
  const guest = async () => {
    const i2c = openI2c();
    for (let i = 0; i < count; i++) {
      results.push(await exchange(i2c, 0x20, [0], 2));
      await usleep(1000);
    }
  };
  const faults = [{ on: 'i2c0', transfer: 1, ...fault }];
  return Object.assign(await runI2c({ guest, devices: [FILLED], faults }), { results });
}

describe('I2C faults', () => {
  const GOOD = [0x10, 0x20];
  const cases = [
    [{ kind: 'nack' }, [ti.I2C_STATUS_ADDR_NACK, GOOD]],
    [{ kind: 'nack', byte: 1 }, [ti.I2C_STATUS_DATA_NACK, GOOD]],
    [{ kind: 'flip-bit' }, [[0x20, 0x30], GOOD]],
    [{ kind: 'flip-bit', byte: 4, bit: 7 }, [[0x10, 0xa0], GOOD]],
    [{ kind: 'drop-byte', byte: 3 }, [[0x20, 0x30], GOOD]],
    [{ kind: 'arbitration-lost' }, [ti.I2C_STATUS_ARB_LOST, GOOD]],
    [{ kind: 'arbitration-lost', byte: 1 }, [ti.I2C_STATUS_ARB_LOST, GOOD]],
    [{ kind: 'device-gone' }, [ti.I2C_STATUS_ADDR_NACK, ti.I2C_STATUS_ADDR_NACK]],
    [{ kind: 'device-gone', device: 'bank', duration: '500us' }, [ti.I2C_STATUS_ADDR_NACK, GOOD]],
    [{ kind: 'stuck-sda' }, [ti.I2C_STATUS_ARB_LOST, ti.I2C_STATUS_BUS_BUSY]],
    [{ kind: 'stuck-sda', byte: 3, duration: '500us' }, [ti.I2C_STATUS_ARB_LOST, GOOD]],
    [{ kind: 'stuck-scl', duration: '2ms' }, [GOOD, GOOD]],
  ];
  for (const [fault, results] of cases) {
    it(`gives the guest what a real bus would under ${JSON.stringify(fault)}`, async () => {
      expect((await readsUnder(fault)).results).to.deep.equal(results);
    });
  }

  const lengths = ({ transfers }) => transfers.map(({ start, time }) => time - start);

  it('lengthens one transfer by a stretch', async () => {
    const [first, second] = lengths(await readsUnder({ kind: 'stretch', duration: '3ms' }));
    expect(first - second).to.be.closeTo(3e6, 10_000);
  });

  it('slows one transfer by a clock error', async () => {
    const [first, second] = lengths(await readsUnder({ kind: 'clock-error', percent: -20 }));
    expect(first / second).to.be.closeTo(1.25, 0.01);
  });

  it('deadlocks a guest with no timeout when SCL is stuck for good', async () => {
    const result = await simulate({
      guest: () => exchange(openI2c(), 0x20, [0]),
      devices: [BANK],
      faults: [{ kind: 'stuck-scl', on: 'i2c0', transfer: 1 }],
    } as never);
    expect(result.exitCode).to.equal(3);
    expect(result.reason).to.match(
      /waits in I2C_transfer for the transfer on i2c0 to end \(.*i2c\.ts:\d+\)/,
    );
  });
});

describe('a wedged I2C bus', () => {
  async function wedge(params = {}) {
    const i2c = openWithCallback(() => undefined, params);
    ti.I2C_transfer(i2c, transaction(0x20, [], 16));
    await usleep(300);
    ti.I2C_cancel(i2c);
    ti.I2C_close(i2c);
  }

  it('stays busy after close and open, until the guest pulses SCL from a GPIO', async () => {
    const guest = async () => {
      await wedge();
      let i2c = openI2c();
      expect(await exchange(i2c, 0x20, [0], 1)).to.equal(ti.I2C_STATUS_BUS_BUSY);
      ti.I2C_close(i2c);
      const { sclPin, sdaPin } = ti.I2C_config[0].hwAttrs;
      ti.GPIO_init();
      ti.GPIO_setConfig(sdaPin, ti.GPIO_CFG_IN_PU);
      ti.GPIO_setConfig(sclPin, ti.GPIO_CFG_OUT_OD_PU | ti.GPIO_CFG_OUT_HIGH);
      let pulses = 0;
      for (; ti.GPIO_read(sdaPin) === 0 && pulses < 20; pulses++) {
        for (const level of [0, 1]) {
          ti.GPIO_write(sclPin, level);
          busy(480);
        }
      }
      expect(pulses).to.equal(8);
      for (const pin of [sclPin, sdaPin]) ti.GPIO_resetConfig(pin);
      i2c = openI2c();
      expect(await exchange(i2c, 0x20, [0], 1)).to.deep.equal([0]);
    };
    const { diagnostics } = await runI2c({ guest, devices: [BANK] }, ['i2c-bus-wedged']);
    expect(diagnostics[0].message).to.contain('bank is sending 0x00 and holds SDA low');
  });

  it('does not happen when the next bit is a one', async () => {
    const guest = async () => {
      await wedge();
      expect(await exchange(openI2c(), 0x20, [0], 1)).to.deep.equal([0xff]);
    };
    await runI2c({ guest, devices: [{ ...EEPROM, address: 0x20 }] });
  });

  it('leaves another segment usable', async () => {
    const guest = async () => {
      const near = { custom: { pinSCL: 6, pinSDA: 5 } };
      await wedge(near);
      const far = openI2c({ custom: { pinSCL: 10, pinSDA: 9 } });
      expect(await exchange(far, 0x20, [0], 1)).to.deep.equal([0x10]);
      ti.I2C_close(far);
      expect(await exchange(openI2c(near), 0x20, [0], 1)).to.equal(ti.I2C_STATUS_BUS_BUSY);
    };
    const devices = [
      { ...BANK, pins: { scl: 6, sda: 5 } },
      { ...FILLED, name: 'far', pins: { scl: 'dio10', sda: 'dio9' } },
    ];
    await runI2c({ guest, devices }, ['i2c-bus-wedged']);
  });
});

describe('two I2C controllers', () => {
  const rival = (transfer) => ({ type: 'i2c-controller', transfers: [transfer] });

  it('lets the lower address win, and the loser try again', async () => {
    const guest = async () => {
      const i2c = openI2c();
      expect(await exchange(i2c, 0x50, [0], 1)).to.equal(ti.I2C_STATUS_ARB_LOST);
      expect(await exchange(i2c, 0x50, [0], 1)).to.equal(ti.I2C_STATUS_BUS_BUSY);
      await usleep(500);
      expect(await exchange(i2c, 0x20, [1], 1)).to.deep.equal([0x77]);
    };
    const devices = [BANK, EEPROM, rival({ contend: true, address: 0x20, write: [1, 0x77] })];
    const { transfers } = await runI2c({ guest, devices });
    expect(transfers[0]).to.include({ status: 'arbitration-lost', device: 'bank' });
  });

  it('decides in the data when the addresses are equal', async () => {
    const guest = async () => expect(await exchange(openI2c(), 0x20, [1, 0x0f])).to.deep.equal([]);
    const devices = [BANK, rival({ contend: true, address: 0x20, write: [1, 0xf0], expect: [] })];
    const { transfers } = await runI2c({ guest, devices });
    expect(transfers.map(({ written }) => written)).to.deep.equal([
      [1, 0x0f],
      [1, 0xf0],
    ]);
  });
});

describe('I2C wiring', () => {
  it('reaches a device with pins only over those, and one without over any', async () => {
    const guest = async () => {
      let i2c = openI2c();
      expect(await exchange(i2c, 0x20, [0])).to.equal(ti.I2C_STATUS_ADDR_NACK);
      ti.I2C_close(i2c);
      i2c = openI2c({ custom: { pinSCL: 6, pinSDA: 5 } });
      expect([await exchange(i2c, 0x20, [0]), await exchange(i2c, 0x50, [0])]).to.deep.equal([
        [],
        [],
      ]);
    };
    await runI2c({ guest, devices: [{ ...BANK, pins: { scl: 6, sda: 5 } }, EEPROM] });
  });

  const refusals = [
    [[{ ...EEPROM, address: 0xa0 }], '0xA0 is not a 7-bit address; its 7-bit form is 0x50'],
    [[{ ...BANK, registers: { 300: 1 } }], 'registers.300: expected a whole number from 0 to 255'],
  ] as const;
  for (const [devices, message] of refusals) {
    it(`refuses a scenario with "${message}"`, async () => {
      expect(await rejectionOf(simulate({ guest: () => 0, devices }))).to.contain(message);
    });
  }
});

describe('tracing I2C', () => {
  it('changes no result and no time, and leaves edges in order', async () => {
    const folder = folderWith();
    const step = fc.tuple(
      fc.constantFrom(0x20, 0x50, 0x33),
      fc.array(fc.nat(255), { maxLength: 4 }),
      fc.nat(4),
      fc.nat(900),
    );
    const fault = fc.record({
      kind: fc.constantFrom(...I2C_FAULT_KINDS),
      transfer: fc.integer({ min: 1, max: 4 }),
      byte: fc.nat(2),
    });
    const property = fc.asyncProperty(
      fc.array(step, { minLength: 4 }),
      fault,
      async (steps, injected) => {
        const guest = async () => {
          const i2c = openI2c({ bitRate: ti.I2C_400kHz });
          for (const [address, write, count, timeout] of steps) {
            const request = transaction(address, write, count);
            await ti.I2C_transferTimeout(i2c, request, timeout);
            console.log(now(), request.status, request.readBuf);
          }
        };
        const faults = [{ ...injected, on: 'i2c0', duration: '200us' }];
        const scenario = { guest, devices: [FILLED, EEPROM], faults };
        const files = { vcd: join(folder, 'a.vcd'), trace: join(folder, 'a.jsonl') };
        const [plain, traced] = [await simulate(scenario), await simulate(scenario, files)];
        expect([traced.output, traced.summary]).to.deep.equal([plain.output, plain.summary]);
        expect(plain.status).to.equal('passed');
        const times = readFileSync(files.vcd, 'utf8')
          .match(/(?<=^#)\d+/gm)
          .map(Number);
        expect(times).to.deep.equal(times.toSorted((a, b) => a - b));
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 25 });
  });
});
