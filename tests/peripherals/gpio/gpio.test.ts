import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { read8, read32, usleep, write8, write32 } from 'tickwire/guest';
import { folderWith } from '../../support/files.js';
import { runGuest } from '../../support/run.js';
import { muxBits, PIN_FUNCTIONS, useOf } from '../cc2745r10.js';

const GPIO = 0x4002_3000;
const ioc = (pin) => 0x4000_3100 + 4 * pin;
const [INPUT, PULL_DOWN, PULL_UP] = [1 << 29, 1 << 13, 2 << 13];

describe('the GPIO block', () => {
  it('changes only its own pin for a byte written to DOUT', () =>
    runGuest(() => {
      for (const pin of [4, 5, 6]) write32(ioc(pin), INPUT);
      write32(GPIO + 0x500, 0x70);
      write32(GPIO + 0x210, 0x50);
      write8(GPIO + 0x105, 1);
      write8(GPIO + 0x106, 0);
      expect(read32(GPIO + 0x700)).to.equal(0x30);
      expect(read32(GPIO + 0x604)).to.equal(0x0101);
      expect(read8(GPIO + 0x606)).to.equal(0);
    }));

  it('reads 0 until the input is enabled, and keeps the level of a pin that floats', () =>
    runGuest(() => {
      const levels = [PULL_UP, INPUT | PULL_UP, INPUT, INPUT | PULL_DOWN, INPUT].map((config) => {
        write32(ioc(9), config);
        return read8(GPIO + 0x609);
      });
      expect(levels).to.eql([0, 1, 1, 0, 0]);
    }));

  it('lets go of a pin that is given to another function', () =>
    runGuest(() => {
      write32(GPIO + 0x210, 1 << 11);
      write32(GPIO + 0x510, 1 << 11);
      write32(ioc(11), INPUT | PULL_DOWN);
      expect(read8(GPIO + 0x60b)).to.equal(1);
      write32(ioc(11), INPUT | PULL_DOWN | 4);
      expect(read8(GPIO + 0x60b)).to.equal(0);
    }));

  it("draws a pin from the level that a device's resistor gives it", async () => {
    const vcd = join(folderWith(), 'pins.vcd');
    const guest = async () => {
      await usleep(10);
      write32(GPIO + 0x510, 1 << 20);
    };
    await runGuest(guest, { devices: [{ type: 'button', resistor: true }] }, { vcd });
    const text = readFileSync(vcd, 'utf8');
    const [, id] = /wire 1 (\w+) dio20 /.exec(text);
    expect(text.match(new RegExp(`^[01]${id}$`, 'gm'))).to.eql([`1${id}`, `0${id}`]);
  });
});

describe('pin muxing', () => {
  it("has the port configurations that TI's code uses for the LaunchPad's flash", () => {
    expect([useOf(3, 1), useOf(4, 2), useOf(5, 2)]).to.eql(['spi0_sclk', 'spi0_poci', 'spi0_pico']);
  });

  it('can put any function of a bus on any pin', () => {
    for (const name of Object.keys(PIN_FUNCTIONS).filter((key) => !key.startsWith('lgpt'))) {
      for (let pin = 0; pin <= 30; pin++) expect(useOf(pin, muxBits(name, pin))).to.equal(name);
    }
  });
});
