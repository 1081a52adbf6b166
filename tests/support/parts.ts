import * as ti from 'tickwire/ti/drivers';
import { exchange, openI2c, runI2c } from './i2c.js';
import { exchange as exchangeOnSpi, openSpi } from './spi.js';

export const NACK = ti.I2C_STATUS_ADDR_NACK;

/** Runs `body` with a function that writes to and reads from an address, by default the one given. */
export function onI2c(address, devices, body, codes = [], scenario = {}) {
  const guest = () => {
    const i2c = openI2c({ bitRate: ti.I2C_100kHz });
    return body((write, count = 0, to = address) => exchange(i2c, to, write, count));
  };
  return runI2c({ guest, devices: [devices].flat(), ...scenario }, codes);
}

/** The same on SPI, where the function gives what comes back after the bytes written. */
export function onSpi(params, device, body, codes = [], scenario = {}) {
  const guest = () => {
    const spi = openSpi(params);
    return body(async (write, count = 0) =>
      (await exchangeOnSpi(spi, [...write, ...Array(count).fill(0xff)])).slice(write.length),
    );
  };
  return runI2c({ guest, devices: [{ bus: 'spi0', ...device }], ...scenario }, codes);
}

/** Makes a pin an input with a pull-up, and gives what reads it. */
export function input(pin) {
  ti.GPIO_setConfig(pin, ti.GPIO_CFG_IN_PU);
  return () => ti.GPIO_read(pin);
}

/** Makes a pin an output, and gives what sets it. */
export function output(pin, level) {
  ti.GPIO_setConfig(
    pin,
    ti.GPIO_CFG_OUT_STD | (level ? ti.GPIO_CFG_OUT_HIGH : ti.GPIO_CFG_OUT_LOW),
  );
  return (to) => ti.GPIO_write(pin, to);
}

/** A reading that holds each value from its time in ms on. */
export const stepping = (values) => ({
  steps: Object.entries(values).map(([at, value]) => ({ at: `${at}ms`, value })),
});

export const word = ([high, low]) => (high << 8) | low;
