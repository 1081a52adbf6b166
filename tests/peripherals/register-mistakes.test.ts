import { expect } from 'chai';
import { addressOf, alloc, BASE, busy, read32, usleep, write32 } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { EEPROM, exchange, openI2c } from '../support/i2c.js';
import { muxSpi, muxUart } from '../support/pads.js';
import { codesOf, runGuest } from '../support/run.js';

// Offsets and bits are from TI's register headers, not from the models' tables.
const [RUN, START, STOP] = [1, 2, 4];
const [BUSY, ERR, BUSBSY] = [1, 2, 64];
const I2C = {
  TOAR: 0,
  TCTL: 4,
  CTA: 0x800,
  CSTA: 0x804,
  CDR: 0x808,
  CTPR: 0x80c,
  CRIS: 0x814,
  CICR: 0x81c,
  CCR: 0x820,
};
const ADC = {
  CTL0: 0x100,
  CTL1: 0x104,
  SCOMP0: 0x114,
  REFCFG: 0x11c,
  MEMCTL0: 0x180,
  MEMRES0: 0x280,
  STA: 0x340,
};
const DMA = { CFG: 4, CTRL: 8, SOFTREQ: 0x14, SETBURST: 0x18, SETCHANNELEN: 0x28 };
const UART = { DR: 0, IBRD: 0x24, LCRH: 0x2c, CTL: 0x30, DMACTL: 0x48 };
const SPI = { CTL0: 0x100, CTL1: 0x104, CLKCFG1: 0x10c, TXDATA: 0x150, STA: 0x160 };

/** Clocks a block, and gives what reads its registers and writes them in order. */
function power(name, resource, offsets) {
  ti.Power_setDependency(resource);
  ({ uart0: muxUart, spi0: muxSpi })[name]?.();
  return {
    get: (register) => read32(BASE[name] + offsets[register]),
    set(values) {
      for (const register in values) write32(BASE[name] + offsets[register], values[register]);
    },
  };
}

function i2c() {
  const block = power('i2c0', ti.PowerLPF3_PERIPH_I2C0, I2C);
  for (const pin of [27, 28]) write32(BASE.ioc + 0x100 + 4 * pin, 0x2200_4002);
  block.set({ CCR: 0x10, CTPR: 23 });
  const command = (bits) => {
    block.set({ CICR: 1, CSTA: bits });
    while (!block.get('CRIS'));
  };
  return { ...block, command };
}

const stayAwake = () => ti.Power_setConstraint(ti.PowerLPF3_DISALLOW_STANDBY);

async function expectCodes(codes, guest, scenario = {}) {
  const result = await runGuest(guest, scenario);
  expect(codesOf(result), result.diagnostics[0]?.message).to.eql(codes);
  return result;
}

/** `guest` is told whether to make the mistake. */
function mistake(name, code, guest, scenario = {}) {
  it(`names ${name}`, () => expectCodes([code], () => guest(true), scenario));
  it(`passes the correction of ${name}`, () => expectCodes([], () => guest(false), scenario));
}

describe('a busy flag that rises late', () => {
  mistake('an I2C wait that is skipped', 'busy-read-early', (wrong) => {
    const { get, set } = i2c();
    set({ CTA: 0x44, CSTA: START | RUN | STOP });
    if (!wrong) busy(8);
    while (get('CSTA') & BUSY);
    expect(get('CSTA') & ERR).to.equal(wrong ? 0 : ERR);
  });

  it('lets I2C software wait for the rise, and then for the fall', () =>
    expectCodes([], () => {
      const { get, set } = i2c();
      set({ CTA: 0x44, CSTA: START | RUN | STOP });
      while (!(get('CSTA') & BUSY));
      while (get('CSTA') & BUSY);
    }));

  mistake(
    'an ADC wait that is skipped',
    'busy-read-early',
    (wrong) => {
      const { get, set } = power('adc', ti.PowerLPF3_PERIPH_ADC0, ADC);
      set({ CTL0: 1, CTL1: 0x100 });
      if (!wrong) busy(18);
      while (get('STA'));
      expect(get('MEMRES0')).to.equal(wrong ? 0 : 1365);
    },
    { devices: [{ type: 'analog-constant', channel: 0, voltage: 1.1 }] },
  );
});

describe('a block that loses its clock', () => {
  mistake(
    'an I2C write that standby cuts off',
    'i2c-clock-stopped',
    async (wrong) => {
      const { get, set, command } = i2c();
      set({ CTA: 0xa0, CDR: 0 });
      command(START | RUN);
      set({ CDR: 0x5a });
      if (wrong) set({ CSTA: RUN | STOP });
      else command(RUN | STOP);
      await usleep(10_000);
      set({ CDR: 0 });
      command(START | RUN);
      set({ CTA: 0xa1 });
      command(START | RUN | STOP);
      expect(get('CDR')).to.equal(wrong ? 0xff : 0x5a);
    },
    { devices: [EEPROM] },
  );

  mistake(
    'an I2C target that is addressed in standby',
    'i2c-clock-stopped',
    async (wrong) => {
      i2c().set({ TOAR: 0x42, CCR: 0x20, TCTL: 1 });
      if (!wrong) stayAwake();
      await usleep(5000);
    },
    { devices: [{ type: 'i2c-controller', transfers: [{ at: '2ms', address: 0x42 }] }] },
  );

  mistake(
    'SPI words that standby cuts off',
    'spi-lost-in-standby',
    async (wrong) => {
      const { get, set } = power('spi0', ti.PowerLPF3_PERIPH_SPI0, SPI);
      set({ CTL0: 7, CLKCFG1: 200, CTL1: 0x15, TXDATA: 0x55 });
      if (!wrong) while (get('STA') & 0x10);
      await usleep(5000);
    },
    { devices: [{ type: 'loopback', bus: 'spi0' }] },
  );

  mistake('a DMA copy that standby stops', 'dma-clock-stopped', async (wrong) => {
    const { set, table } = dma();
    const buffer = alloc(2048, Uint8Array);
    table.set([addressOf(buffer) + 1023, addressOf(buffer) + 2047, (1023 << 4) | 2], 8 * 4);
    set({ CFG: 1, SETCHANNELEN: 1 << 8, SOFTREQ: 1 << 8 });
    if (!wrong) stayAwake();
    await usleep(5000);
  });
});

describe('an I2C bus that stays busy', () => {
  const nack = (stops) => {
    const block = i2c();
    block.set({ CTA: 0x44 });
    block.command(START | RUN);
    if (stops) block.command(STOP);
    return block;
  };

  mistake('a NACK with no STOP after it', 'i2c-no-stop', (wrong) => void nack(!wrong));

  it('says for how long it was held, and counts that as use', async () => {
    const { diagnostics, summary } = await expectCodes(['i2c-no-stop'], async () => {
      stayAwake();
      nack(false);
      await usleep(20_000);
    });
    expect(diagnostics[0].message).to.match(/held the bus for 20\.\d+ ms/);
    expect(summary).to.match(/i2c0: .*busy (99|100)\./);
  });

  it('names software that waited for the bus that it held, though it then gave up', () =>
    expectCodes(['i2c-no-stop'], () => {
      const { get, command } = nack(false);
      for (let i = 0; i < 100 && get('CSTA') & BUSBSY; i++) busy(2000);
      command(STOP);
    }));

  const glitch = (sclFor) => ({
    devices: [EEPROM],
    faults: [
      { kind: 'stuck-sda', on: 'i2c0', at: '1ms', duration: '2us' },
      { kind: 'stuck-scl', on: 'i2c0', at: '1.001ms', duration: sclFor },
    ],
  });

  it('is left so by a START with no STOP, until the driver is opened again', () =>
    expectCodes(
      ['i2c-start-without-stop'],
      async () => {
        stayAwake();
        const first = openI2c();
        await usleep(2000);
        expect(await exchange(first, 0x50, [0], 1)).to.equal(ti.I2C_STATUS_BUS_BUSY);
        ti.I2C_close(first);
        expect(await exchange(openI2c(), 0x50, [0], 1)).to.eql([0xff]);
      },
      glitch('3us'),
    ));

  it('is freed by noise that ends in a STOP', () =>
    expectCodes(
      [],
      async () => {
        stayAwake();
        const bus = openI2c();
        await usleep(2000);
        expect(await exchange(bus, 0x50, [0], 1)).to.eql([0xff]);
      },
      glitch('500ns'),
    ));
});

function dma() {
  const block = power('dma', ti.PowerLPF3_PERIPH_DMA, DMA);
  const room = alloc(256, Uint32Array);
  const table = room.subarray((-addressOf(room) & 511) / 4);
  block.set({ CTRL: addressOf(table) });
  return { ...block, table };
}

describe('what must be enabled first', () => {
  const volts = { devices: [{ type: 'analog-constant', channel: 0, voltage: 0.5 }] };
  const convert = async (settings) => {
    const { get, set } = power('adc', ti.PowerLPF3_PERIPH_ADC0, ADC);
    set({ ...settings, CTL1: 0x100 });
    await usleep(100);
    return get('MEMRES0');
  };

  mistake(
    "the ADC's internal reference left off",
    'adc-reference-off',
    async (wrong) => {
      const code = await convert({ MEMCTL0: 2 << 8, REFCFG: wrong ? 0 : 1, CTL0: 1 });
      expect(code).to.equal(wrong ? 4095 : 819);
    },
    volts,
  );

  mistake(
    'an ADC that is started without ENC',
    'block-not-enabled',
    (wrong) => convert({ CTL0: wrong ? 0 : 1 }),
    volts,
  );

  mistake('a DMA controller left off', 'block-not-enabled', async (wrong) => {
    const { set, table } = dma();
    const buffer = alloc(2, Uint8Array);
    table.set([addressOf(buffer), addressOf(buffer) + 1, 2], 8 * 4);
    set({ CFG: wrong ? 0 : 1, SETCHANNELEN: 1 << 8, SOFTREQ: 1 << 8 });
    await usleep(10);
  });

  mistake('a UART left off', 'block-not-enabled', (wrong) =>
    power('uart0', ti.PowerLPF3_PERIPH_UART0, UART).set({
      IBRD: 26,
      LCRH: 0x70,
      CTL: wrong ? 0x300 : 0x381,
      DR: 0x41,
    }),
  );

  mistake(
    'an SPI block left off',
    'block-not-enabled',
    (wrong) =>
      power('spi0', ti.PowerLPF3_PERIPH_SPI0, SPI).set({
        CTL0: 7,
        CTL1: wrong ? 0x14 : 0x15,
        TXDATA: 0x55,
      }),
    { devices: [{ type: 'loopback', bus: 'spi0' }] },
  );
});

describe('an I2S stream', () => {
  it('is named when the frame counter that would start it is left off', () =>
    expectCodes(['block-not-enabled'], () => {
      const offsets = { AIFDMACFG: 4, AIFDIRCFG: 8, AIFWMASK0: 0x10, AIFOPTNXT: 0x28 };
      const { set } = power('i2s0', ti.PowerLPF3_PERIPH_I2S, offsets);
      const buffer = addressOf(alloc(256, Int16Array));
      set({ AIFDIRCFG: 2, AIFWMASK0: 3, AIFDMACFG: 15, AIFOPTNXT: buffer });
      set({ AIFOPTNXT: buffer + 64 });
    }));
});

describe('a burst-only DMA channel', () => {
  for (const [count, stillSet] of [
    [6, 0],
    [9, 0],
    [8, 1 << 3],
  ]) {
    it(`delivers all of ${count} bytes in bursts of 4`, () =>
      expectCodes([], async () => {
        stayAwake();
        const { get, set, table } = dma();
        const uart = power('uart0', ti.PowerLPF3_PERIPH_UART0, UART);
        const to = alloc(count, Uint8Array);
        const bytes = Array.from({ length: count }, (_, i) => i + 1);
        write32(BASE.evtsvt + 0xc0c, 7);
        table.set([BASE.uart0, addressOf(to) + count - 1, 0x0c00_8001 | ((count - 1) << 4)], 3 * 4);
        set({ CFG: 1, SETBURST: 1 << 3, SETCHANNELEN: 1 << 3 });
        uart.set({ IBRD: 26, LCRH: 0x70, DMACTL: 1, CTL: 0x381 });
        for (const DR of bytes) uart.set({ DR });
        await usleep(2000);
        expect([[...to], get('SETBURST')]).to.eql([bytes, stillSet]);
      }));
  }
});
