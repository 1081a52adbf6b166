import { expect } from 'chai';
import { busy, usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import * as i2c from '../../support/i2c.js';
import { INPEN, INVERTED, OPEN_DRAIN, PULL_UP, setPad } from '../../support/pads.js';
import { codesOf, runGuest } from '../../support/run.js';
import * as spi from '../../support/spi.js';
import * as uart from '../../support/uart.js';

/** Gives what `use` returns after `spoil` has been at the pads of an open driver. */
async function outcome(open, spoil, use, scenario) {
  let value;
  const guest = async () => {
    const handle = open();
    spoil();
    value = await use(handle);
  };
  const result = await runGuest(guest, scenario);
  const [message] = result.diagnostics.map(({ message }) => message);
  return { value, codes: [...new Set(codesOf(result))], message, result };
}

const none = () => undefined;

describe('I2C through its pads', () => {
  const PINS = { scl: 27, sda: 28 };
  const read = (spoil, pins?, chip = {}) =>
    outcome(i2c.openI2c, spoil, (handle) => i2c.exchange(handle, 0x20, [0], 1), {
      chip,
      devices: [{ ...i2c.BANK, registers: { 0: 0x5a }, pins }],
    });

  const mistakes = [
    ['pin-not-muxed', () => setPad(28, 0), 'no pin carries i2c0_sda since'],
    ['pin-taken', () => ti.GPIO_setConfig(27, ti.GPIO_CFG_IN_PU), 'dio27 carried i2c0_scl until'],
    ['pin-input-off', () => setPad(28, OPEN_DRAIN | 2), 'set IOC28.INPEN'],
    ['pin-wrong-mode', () => setPad(27, INPEN | OPEN_DRAIN | INVERTED | 2), 'it inverts'],
  ] as const;

  for (const [code, spoil, words] of mistakes) {
    it(`names ${code}, and reaches only a device that has no pins`, async () => {
      const [loose, wired] = [await read(spoil), await read(spoil, PINS)];
      expect(loose).to.deep.include({ value: [0x5a], codes: [code] });
      expect(wired).to.deep.include({ value: ti.I2C_STATUS_ADDR_NACK, codes: [code] });
      expect(wired.message).to.contain(words);
    });
  }

  it('names a pin that is not open-drain', async () => {
    expect((await read(() => setPad(28, INPEN | 2))).message).to.contain('not open-drain');
  });

  it("works on a board with no resistors only with the pins' own pull-ups", async () => {
    const unpulled = () => setPad(28, INPEN | OPEN_DRAIN | 2);
    expect(await read(unpulled, PINS)).to.deep.include({ value: [0x5a], codes: [] });
    expect(await read(none, PINS, { pullUps: false })).to.deep.include({
      value: [0x5a],
      codes: [],
    });
    const stuck = await read(unpulled, undefined, { pullUps: false });
    expect(stuck).to.deep.include({ value: ti.I2C_STATUS_BUS_BUSY, codes: ['i2c-no-pull-up'] });
    expect(stuck.message).to.contain('nothing pulls dio28 up');
  });

  it('cannot start while something else holds a line low', async () => {
    const devices = [i2c.BANK, { type: 'button', pin: 28, pressed: true }];
    const { value } = await outcome(i2c.openI2c, none, (h) => i2c.exchange(h, 0x20, [0]), {
      devices,
    });
    expect(value).to.equal(ti.I2C_STATUS_BUS_BUSY);
  });

  it('says in the summary where a device sits that was never reached', async () => {
    const { result } = await read(none, { scl: 10, sda: 9 });
    expect(result.summary).to.contain(
      'bank: never reached: it is wired to dio10 and dio9, and i2c0 was last on dio27 and dio28',
    );
  });
});

describe('SPI through its pads', () => {
  const PINS = { sclk: 3, pico: 5, poci: 4, cs: 7 };
  const ID = [0xef, 0x40, 0x14];
  const readId = (spoil, pins?) =>
    outcome(spi.openSpi, spoil, async (h) => (await spi.exchange(h, [0x9f, 0, 0, 0])).slice(1), {
      devices: [{ ...spi.FLASH, pins }],
    });

  it("reaches a device on the driver's pins", async () => {
    expect(await readId(none, PINS)).to.deep.include({ value: ID, codes: [] });
  });

  const mistakes = [
    ['SCLK is taken', () => ti.GPIO_setConfig(3, ti.GPIO_CFG_IN_PU), 'pin-taken', [255, 255, 255]],
    ['PICO has no pin', () => setPad(5, 0), 'pin-not-muxed', [255, 255, 255]],
    ['POCI has no pin', () => setPad(4, 0), 'pin-not-muxed', [0, 0, 0]],
    ['the input of POCI is off', () => setPad(4, 2), 'pin-input-off', [0, 0, 0]],
    [
      'POCI is inverted',
      () => setPad(4, INPEN | INVERTED | 2),
      'pin-wrong-mode',
      [0x10, 0xbf, 0xeb],
    ],
    ['SCLK is open-drain', () => setPad(3, OPEN_DRAIN | 1), 'pin-wrong-mode', [255, 255, 255]],
  ] as const;

  for (const [what, spoil, code, value] of mistakes) {
    it(`gives a device with pins what the wire would when ${what}, and names it`, async () => {
      expect(await readId(spoil)).to.deep.include({ value: ID, codes: [code] });
      const wired = await readId(spoil, PINS);
      expect(wired.value).to.deep.equal(value);
      expect(wired.codes).to.include(code);
    });
  }

  it("names the block's own chip select when it has no pin", async () => {
    expect((await readId(() => setPad(7, 0))).message).to.contain('no pin carries spi0_cs');
  });

  it('names a device whose data wires are swapped', async () => {
    const { codes, message } = await readId(none, { ...PINS, pico: 4, poci: 5 });
    expect(codes).to.include('device-miswired');
    expect(message).to.contain('its pico is wired to dio4, but spi0_pico is on dio5');
  });

  it('does without POCI for a device that has nothing to say', async () => {
    const devices = [
      { type: 'custom', bus: 'spi0', model: () => ({ reply: () => 0, receive() {} }) },
    ];
    const write = (handle) => spi.exchange(handle, uart.pattern(500));
    expect(
      (await outcome(spi.openSpi, () => setPad(4, 0), write, { devices })).codes,
    ).to.deep.equal([]);
  });

  it('finds the one word with data in a long transfer', async () => {
    const write = (handle) => spi.exchange(handle, new Uint8Array(500).fill(9, 250, 251));
    expect((await outcome(spi.openSpi, () => setPad(5, 0), write, {})).codes).to.deep.equal([
      'pin-not-muxed',
    ]);
  });

  it('moves to a free pin where the board does not fix one', async () => {
    const open = () => (ti.GPIO_setConfig(12, ti.GPIO_CFG_OUT_STD), spi.openSpi({}, 1));
    expect((await outcome(open, none, (h) => spi.exchange(h, [1]), {})).codes).to.deep.equal([]);
  });
});

describe('a UART through its pads', () => {
  const PINS = { tx: 1, rx: 2 };
  const say = (spoil, terminal = {}) =>
    outcome(uart.open, spoil, async (h) => (await uart.write(h, 'hi'), busy(96_000)), {
      devices: [{ type: 'terminal', ...terminal }],
    });
  const hear = (spoil, terminal = {}) =>
    outcome(uart.open, spoil, async (h) => (await uart.read(h, 2, 5)).text, {
      devices: [{ type: 'terminal', ...terminal }],
      steps: uart.typing('ok'),
    });

  it('sends with no pin only to a device that has no pins, and names it', async () => {
    const [loose, wired] = [
      await say(() => setPad(1, 0)),
      await say(() => setPad(1, 0), { pins: PINS }),
    ];
    expect([loose.result.output, loose.codes]).to.deep.equal(['hi', ['pin-not-muxed']]);
    expect([wired.result.output, wired.codes]).to.deep.equal(['', ['pin-not-muxed']]);
  });

  it('receives with its input off only from a device that has no pins, and names it', async () => {
    expect(await hear(() => setPad(2, 4))).to.deep.include({
      value: 'ok',
      codes: ['pin-input-off'],
    });
    expect(await hear(() => setPad(2, 4), { pins: PINS })).to.deep.include({
      value: '',
      codes: ['pin-input-off'],
    });
  });

  it('does without RX while nothing is sent to it', async () => {
    expect((await say(() => setPad(2, 0))).codes).to.deep.equal([]);
  });

  it('needs a pull-up on an open-drain TX', async () => {
    expect((await say(() => setPad(1, OPEN_DRAIN | 4))).codes).to.deep.equal(['pin-wrong-mode']);
    expect((await say(() => setPad(1, OPEN_DRAIN | PULL_UP | 4))).codes).to.deep.equal([]);
  });

  it('garbles what crosses an inverted pin, unless the device is inverted too', async () => {
    const invert = () => [1, 2].forEach((pin) => setPad(pin, INPEN | INVERTED | 4));
    const garbled = await say(invert, { pins: PINS });
    expect(garbled.codes).to.include('pin-wrong-mode');
    expect(garbled.result.output).not.to.equal('hi');
    const matched = await say(invert, { pins: PINS, inverted: true });
    expect([matched.result.output, matched.codes]).to.deep.equal(['hi', []]);
  });
});

describe('an edge interrupt', () => {
  const devices = [{ type: 'button', name: 'ready', pin: 10, active: 'high', resistor: true }];
  const set = (value) => [
    { delay: '1ms' },
    { 'set-control': { device: 'ready', control: 'pressed', value } },
  ];

  async function codesWhenArmedAt(
    time,
    steps,
    after: () => unknown = none,
    edge = ti.GPIO_CFG_IN_INT_RISING,
  ) {
    const guest = async () => {
      ti.GPIO_setConfig(10, ti.GPIO_CFG_IN_NOPULL | edge);
      await usleep(time);
      ti.GPIO_enableInt(10);
      await after();
      await usleep(10_000);
    };
    return codesOf(await runGuest(guest, { devices, steps }));
  }

  it('is named when it is enabled on a line that is active already and stays so', async () => {
    expect(await codesWhenArmedAt(1500, set(1))).to.deep.equal(['pin-edge-missed']);
  });

  it('is not named if software reads the pin, or the line is served', async () => {
    expect(await codesWhenArmedAt(1500, set(1), () => ti.GPIO_read(10))).to.deep.equal([]);
    expect(await codesWhenArmedAt(1500, [...set(1), ...set(0)])).to.deep.equal([]);
  });

  it('is not named when it is enabled again after it has come', async () => {
    const again = async () => (await usleep(2000), ti.GPIO_disableInt(10), ti.GPIO_enableInt(10));
    expect(await codesWhenArmedAt(500, set(1), again)).to.deep.equal([]);
  });

  it('is not named on a line that only rests at that level', async () => {
    expect(await codesWhenArmedAt(500, [], none, ti.GPIO_CFG_IN_INT_FALLING)).to.deep.equal([]);
  });
});
