import { join } from 'node:path';
import { expect } from 'chai';
import * as ti from 'tickwire/ti/drivers';
import { i2cByHand, receiveByHand, sendByHand, spiByHand } from '../support/by-hand.js';
import { folderWith } from '../support/files.js';
import { BANK } from '../support/i2c.js';
import { runGuest } from '../support/run.js';
import { FLASH } from '../support/spi.js';
import { typing } from '../support/uart.js';
import { decodeVcd } from './support.js';

async function traced(work, scenario) {
  const vcd = join(folderWith(), 'hand.vcd');
  const guest = async () => {
    await work();
    ti.GPIO_setConfig(30, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_HIGH);
  };
  await runGuest(guest, scenario, { vcd });
  return vcd;
}

describe('buses by hand, as sigrok decodes them', () => {
  it("show I2C on the pins and on the bus's wires", async () => {
    const devices = [{ ...BANK, registers: { 3: 0x5a, 4: 0x81 }, stretch: '30us' }];
    const vcd = await traced(() => i2cByHand().exchange(0x20, [3], 2), { devices });
    for (const wires of ['scl=dio27:sda=dio28', 'scl=i2c0_scl:sda=i2c0_sda']) {
      expect(decodeVcd(vcd, `i2c:${wires}`, 'i2c=addr-data').join(), wires).to.equal(
        'Start,Write,Address write: 20,ACK,Data write: 03,ACK,Start repeat,Read,Address read: 20,ACK,Data read: 5A,ACK,Data read: 81,NACK,Stop',
      );
    }
  });

  for (const mode of [0, 3]) {
    it(`show SPI in mode ${mode} on the pins and on the bus's wires`, async () => {
      const vcd = await traced(() => spiByHand({ mode })([0x9f, 0, 0, 0]), { devices: [FLASH] });
      for (const wires of [
        'clk=dio3:mosi=dio5:miso=dio4:cs=dio7',
        'clk=spi0_sclk:mosi=spi0_pico:miso=spi0_poci:cs=spi0_cs',
      ]) {
        const decoder = `spi:${wires}:cpol=${mode >> 1}:cpha=${mode & 1}`;
        expect(decodeVcd(vcd, decoder, 'spi=mosi-data').join(' '), wires).to.equal('9F 00 00 00');
        expect(decodeVcd(vcd, decoder, 'spi=miso-data').join(' '), wires).to.equal('FF EF 40 14');
      }
    });
  }

  it("show a serial line on the pins and on the bus's wires", async () => {
    const work = async () => {
      ti.GPIO_setConfig(9, ti.GPIO_CFG_IN_PU);
      await sendByHand(receiveByHand(9, 9600), 8, 9600);
    };
    const devices = [{ type: 'terminal', baud: 9600, pins: { tx: 8, rx: 9 } }];
    const vcd = await traced(work, { devices, steps: typing('K', '1ms') });
    for (const wire of ['dio8', 'dio9', 'uart0_tx', 'uart0_rx']) {
      expect(
        decodeVcd(vcd, `uart:rx=${wire}:baudrate=9600`, 'uart=rx-data', 100),
        wire,
      ).to.deep.equal(['4B']);
    }
  });
});
