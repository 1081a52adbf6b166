// Software that works each bus on GPIOs.
import { busy, usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';

/** A controller on two GPIOs, at about 80 kHz. */
export function i2cByHand({
  scl = 27,
  sda = 28,
  cycles = 350,
  waits = true,
  pull = ti.GPIO_CFG_OUT_OD_PU,
} = {}) {
  const set = (pin, level) => {
    ti.GPIO_write(pin, level);
    while (waits && pin === scl && level && !ti.GPIO_read(scl));
    busy(cycles);
  };
  const clock = (bit) => {
    set(sda, bit);
    set(scl, 1);
    const level = ti.GPIO_read(sda);
    set(scl, 0);
    return level;
  };
  const byte = (value) =>
    [7, 6, 5, 4, 3, 2, 1, 0].reduce((read, bit) => 2 * read + clock((value >> bit) & 1), 0);
  for (const pin of [scl, sda]) ti.GPIO_setConfig(pin, pull | ti.GPIO_CFG_OUT_HIGH);
  const hand = {
    start: () => [set(sda, 1), set(scl, 1), set(sda, 0), set(scl, 0)],
    stop: () => [set(sda, 0), set(scl, 1), set(sda, 1)],
    send: (value) => (byte(value), clock(1) === 0),
    receive: (ack) => [byte(0xff), clock(ack ? 0 : 1)][0],
    exchange(address, written, count = 0) {
      hand.start();
      const acked = [address << 1, ...written].every(hand.send);
      const reads = acked && count > 0 && hand.start() && hand.send((address << 1) | 1);
      const read = Array.from({ length: reads ? count : 0 }, (_, i) => hand.receive(i < count - 1));
      hand.stop();
      return acked ? read : 'NACK';
    },
  };
  return hand;
}

/** A controller on GPIOs. With `early` it reads POCI before the first edge of a bit, not after it. */
export function spiByHand({ sclk = 3, pico = 5, poci = 4, cs = 7, mode = 0, early = false } = {}) {
  const idle = mode >> 1;
  ti.GPIO_setConfig(cs, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_HIGH);
  ti.GPIO_setConfig(sclk, ti.GPIO_CFG_OUT_STD | (idle ? ti.GPIO_CFG_OUT_HIGH : 0));
  ti.GPIO_setConfig(pico, ti.GPIO_CFG_OUT_STD);
  ti.GPIO_setConfig(poci, ti.GPIO_CFG_IN_PU);
  const clock = (bit) => {
    if (mode & 1) ti.GPIO_toggle(sclk);
    ti.GPIO_write(pico, bit);
    const before = early && ti.GPIO_read(poci);
    ti.GPIO_toggle(sclk);
    const level = early ? before : ti.GPIO_read(poci);
    if (!(mode & 1)) ti.GPIO_toggle(sclk);
    return level as number;
  };
  return (words, { bits = 8, select = true } = {}) => {
    ti.GPIO_write(cs, select ? 0 : 1);
    const read = words.map((word) => {
      let value = 0;
      for (let bit = bits - 1; bit >= 0; bit--) value = 2 * value + clock((word >> bit) & 1);
      return value;
    });
    ti.GPIO_write(cs, 1);
    return read;
  };
}

/** Waits out a bit, less the 12 cycles that a GPIO call takes. */
const waitBit = (baud, share = 1) => busy(Math.round((share * 96e6) / baud) - 12);

export async function sendByHand(text, pin, baud) {
  ti.GPIO_setConfig(pin, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_HIGH);
  waitBit(baud);
  for (const byte of new TextEncoder().encode(text)) {
    for (let bit = 0; bit < 10; bit++) {
      ti.GPIO_write(pin, (((byte << 1) | 0x200) >> bit) & 1);
      waitBit(baud);
    }
  }
  await usleep(10_000);
}

export function receiveByHand(pin, baud) {
  let byte = 0;
  while (ti.GPIO_read(pin));
  waitBit(baud, 0.5);
  for (let bit = 0; bit < 9; bit++) {
    waitBit(baud);
    byte |= ti.GPIO_read(pin) << bit;
  }
  return String.fromCharCode(byte & 0xff);
}
