import { expect } from 'chai';
import { busy, createHwi, createSwi, EXCEPTION, now, usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import * as mcu from 'tickwire/ti/mcuplus';
import * as pdk from 'tickwire/ti/pdk';
import { BANK, exchange, runI2c, transaction } from '../../support/i2c.js';
import { runGuest } from '../../support/run.js';

const changed = (entry, hwAttrs) => ({ ...entry, hwAttrs: { ...entry.hwAttrs, ...hwAttrs } });
const i2cTable = (hwAttrs) => [changed(ti.I2C_config[0], hwAttrs)];
const ONE_MS_OF_CYCLES = 96_000;

describe("a guest's own config table", () => {
  /** When an I2C callback runs, if a handler that takes 1 ms starts just after the transfer. */
  async function callbackTime(hwAttrs, makeHog) {
    let time;
    await runI2c({
      devices: [BANK],
      async guest() {
        ti.I2C_init(i2cTable(hwAttrs));
        const transferCallbackFxn = () => (time = now());
        const i2c = ti.I2C_open(0, { transferMode: ti.I2C_MODE_CALLBACK, transferCallbackFxn });
        void ti.I2C_transfer(i2c, transaction(0x20, [1, 2]));
        makeHog(() => busy(ONE_MS_OF_CYCLES)).post();
        await usleep(1000);
      },
    });
    return time;
  }

  // Three bytes at 100 kHz take 0.29 ms.
  it("lets a Swi priority above another's preempt it", async () => {
    const hog = (work) => createSwi(work, { priority: 2 });
    expect(await callbackTime({ swiPriority: 1 }, hog)).to.be.above(1e6);
    expect(await callbackTime({ swiPriority: 3 }, hog)).to.be.below(0.4e6);
  });

  it("lets an interrupt priority above another's keep the bytes moving", async () => {
    const hog = (work) => createHwi(EXCEPTION.sw0, work, { priority: 0x40 });
    expect(await callbackTime({ intPriority: ~0 }, hog)).to.be.above(1.08e6);
    expect(await callbackTime({ intPriority: 0x20 }, hog)).to.be.below(1.03e6);
  });

  it('chooses the pins, and its entries are the handles', () =>
    runI2c({
      devices: [{ ...BANK, pins: { scl: 'dio10', sda: 'dio9' } }],
      async guest() {
        const table = [ti.I2C_config[0], ...i2cTable({ sclPin: 10, sdaPin: 9 })];
        ti.I2C_init(table);
        const i2c = ti.I2C_open(1, null);
        expect(i2c).to.equal(table[1]);
        expect(await exchange(i2c, 0x20, [0], 1)).to.deep.equal([0]);
      },
    }));

  it('finds the block by its address, whatever the index', async () => {
    const run = await runI2c(
      {
        devices: [{ type: 'loopback', bus: 'spi1' }],
        async guest() {
          ti.SPI_init([ti.SPI_config[1], null, ti.SPI_config[0]]);
          const rxBuf = new Uint8Array(1);
          await ti.SPI_transfer(ti.SPI_open(0, null), { count: 1, txBuf: Uint8Array.of(7), rxBuf });
          expect(rxBuf[0]).to.equal(7);
          expect(ti.SPI_open(2, null)).to.be.null;
        },
      },
      ['driver-open-refused'],
    );
    expect(run.diagnostics[0].message).to.include('the board has only 0');
  });

  for (const [prefix, api, [own]] of [
    ['I2C', ti, ti.I2C_config],
    ['I2CSlave', ti, ti.I2CSlave_config],
    ['SPI', ti, ti.SPI_config],
    ['ADCBuf', ti, ti.ADCBuf_config],
    ['Comparator', ti, ti.Comparator_config],
    ['I2C', pdk, pdk.I2C_config],
  ] as [string, object, readonly { fxnTablePtr }[]][]) {
    it(`takes ${api === pdk ? "the PDK's " : ''}${prefix} calls through its function table`, () =>
      runGuest(() => {
        const calls = [];
        const noting = ([name, original]) => [
          name,
          (...args) => (calls.push(name), original(...args)),
        ];
        const fxnTablePtr = Object.fromEntries(Object.entries(own.fxnTablePtr).map(noting));
        api[`${prefix}_init`]([{ ...own, fxnTablePtr }]);
        api[`${prefix}_close`](api[`${prefix}_open`](0, null));
        expect(calls).to.deep.equal(['initFxn', 'openFxn', 'closeFxn']);
      }));
  }

  it("moves the MCU+ UART's index 0 to another block", () =>
    runGuest(() => {
      mcu.UART_init([mcu.gUartConfig[1]]);
      expect(mcu.UART_getBaseAddr(mcu.UART_open(0, null))).to.equal(0x4003_5000);
    }));

  for (const [hwAttrs, cause] of [
    [{ baseAddr: 0x4000_2000 }, 'its baseAddr is not that of i2c0'],
    [{ intNum: 17 }, "its intNum is 17, but this block's is 28"],
    [{ intPrority: 0 }, 'its attribute intPrority is unknown'],
    [{ swiPriority: 0.5 }, 'its swiPriority must be a whole number'],
  ] as const) {
    it(`is refused when ${cause}`, async () => {
      const { diagnostics } = await runGuest(() => {
        ti.I2C_init(i2cTable(hwAttrs));
        expect(ti.I2C_open(0, null)).to.be.null;
      });
      expect(diagnostics[0].message).to.include(cause);
    });
  }
});
