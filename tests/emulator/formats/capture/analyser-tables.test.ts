import { expect } from 'chai';
import { readChanges } from './support.js';

const SPI = { roles: ['mosi', 'miso'] } as const;

describe("an analyser's table of decoded data", () => {
  const tables = {
    'Saleae Logic 2':
      'name,type,start_time,duration,ack,address,read,data\n"I2C","start",0.1,2e-7,,,,\n"I2C","address",0.11,9e-5,true,0x50,false,\n',
    'Saleae Logic 1 for I2C':
      'Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n0.1,0,0xA0,0x00,Write,ACK\n',
    'Saleae Logic 1 for SPI, in decimal': 'Time [s],Packet ID,MOSI,MISO\n0.1,0,1,0\n',
    'Saleae Logic 1 for a UART': 'Time [s],Value,Parity Error,Framing Error\n0.1,H,,\n',
    "sigrok's annotations": '8-25 spi-1: 05\n28-45 spi-1: 00\n',
    'a tool that we do not know': 'Time [s],MOSI,MISO\n0.1,0x9F,0xFF\n0.2,0x00,0xEF\n',
  };
  for (const [tool, table] of Object.entries(tables)) {
    it(`from ${tool} is told to be exported as raw data`, () =>
      expect(() => readChanges(table, SPI)).to.throw(
        /capture:\d: .*export the capture as raw data/,
      ));
  }

  it('is not mistaken for levels under a title that names a byte', () =>
    expect(readChanges('Sensor at 0x50\nTime [s],MOSI,MISO\n0,1,0\n', SPI)).to.eql([[0, 1]]));
});
