import { expect } from 'chai';
import { readChanges, vcd } from './support.js';
import { findSignals } from '../../../../emulator/formats/capture/signals.js';

const I2C = { roles: ['scl', 'sda'] };
const SPI = { roles: ['cs', 'clk', 'mosi', 'miso'], optional: ['cs', 'miso'] };
const UART = { roles: ['rx'] };
const OWN =
  'i2c0_scl i2c0_sda spi0_sclk spi0_pico spi0_poci spi0_cs spi1_sclk spi1_pico spi1_poci spi1_cs uart0_tx uart0_rx uart0_cts uart1_tx uart1_rx i2s0_bclk i2s0_wclk i2s0_ad0 i2s0_ad1 dio0'.split(
    ' ',
  );

/** The channel of each role; `active` matches those that change. */
function find(request, names, active = /./) {
  const chosen = findSignals(request, {
    names,
    active: (channels) => channels.filter((channel) => active.test(names[channel])),
    reject: (message) => {
      throw new Error(message);
    },
  });
  return request.roles.map((role) => names[chosen.get(role) as number] ?? '-').join(' ');
}

describe('finding the signals of a capture', () => {
  it('knows the usual names in any case, with or without a prefix', () => {
    expect(find(I2C, ['D0', 'I2C Sda', 'I2C scl'])).to.equal('I2C scl I2C Sda');
    expect(find(SPI, ['SCK', 'COPI', 'CIPO', '/CS'])).to.equal('/CS SCK COPI CIPO');
    expect(find(SPI, ['SPI_CLK', 'SPI_MOSI', 'FLASH_CS_N'])).to.equal(
      'FLASH_CS_N SPI_CLK SPI_MOSI -',
    );
  });

  it('keeps apart the buses of a capture that holds I2C and SPI', () => {
    const names = ['CLK', 'MOSI', 'SCL', 'SDA'];
    expect(find(I2C, names)).to.equal('SCL SDA');
    expect(find(I2C, names, /CLK/)).to.equal('SCL SDA');
    expect(find(SPI, names)).to.equal('- CLK MOSI -');
  });

  it('takes the only active bus, else the one that the device sits on', () => {
    expect(find({ ...SPI, bus: 'spi0' }, OWN, /spi1/)).to.match(/^(spi1_\w+ ?){4}$/);
    expect(find({ ...SPI, bus: 'spi1' }, OWN)).to.match(/^(spi1_\w+ ?){4}$/);
    expect(find(I2C, OWN)).to.equal('i2c0_scl i2c0_sda');
    expect(find({ roles: ['bclk', 'wclk', 'data'] }, OWN, /clk|ad1/)).to.equal(
      'i2s0_bclk i2s0_wclk i2s0_ad1',
    );
  });

  it('takes the rest of a bus from the signal that the user names', () => {
    expect(find({ ...I2C, signals: { scl: 'scl2' } }, ['SCL1', 'SDA1', 'SCL2', 'SDA2'])).to.equal(
      'SCL2 SDA2',
    );
  });

  it('takes the active one of TX and RX, and asks if both are', () => {
    expect(find(UART, ['RX', 'TX'], /TX/)).to.equal('TX');
    expect(find({ ...UART, bus: 'uart0' }, OWN)).to.equal('uart0_rx');
    expect(() => find(UART, ['RX', 'TX'])).to.throw('RX, TX could each be rx');
  });

  it("takes channel numbers, and a role's other names as keys", () => {
    const names = ['Channel 0', 'Channel 1'];
    expect(find({ ...SPI, signals: { SCLK: '1', pico: 'channel0' } }, names)).to.equal(
      '- Channel 1 Channel 0 -',
    );
  });

  it('asks for names in the words of the command or the scenario, and lists those present', () => {
    expect(() => find(I2C, ['D0', 'D1'])).to.throw('--signals scl=NAME,sda=NAME from: D0, D1');
    expect(() => find({ ...UART, namedIn: 'scenario' }, ['D0'])).to.throw('signals: { rx: NAME }');
  });

  it('refuses a map that does not fit', () => {
    const withMap = (signals) => () => find({ ...I2C, signals }, ['A', 'B']);
    expect(withMap({ sdl: 'A' })).to.throw('"sdl" is not a signal of this bus; did you mean');
    expect(withMap({ scl: 'C' })).to.throw('no signal "C"; it has A, B');
    expect(withMap({ scl: 'A', sda: 'a' })).to.throw('named for two signals');
  });
});

describe('a capture in which no channel is called MOSI', () => {
  const request = { roles: ['clk', 'mosi', 'miso'], optional: ['mosi', 'miso'] } as const;
  const withSpare = (moves) => vcd(['CLK', 'MISO', 'D5'], `#0 0A 0B 0C #5 1A 1B ${moves ? 1 : 0}C`);

  it('is taken to have none if the other channels are still', () =>
    expect(readChanges(withSpare(false), request)).to.eql([
      [0, 0],
      [5, 5],
    ]));

  it('asks about another that moves, until told that there is none', () => {
    expect(() => readChanges(withSpare(true), request)).to.throw('which signal is mosi');
    expect(readChanges(withSpare(true), { ...request, signals: { mosi: 'none' } })).to.have.length(
      2,
    );
  });
});
