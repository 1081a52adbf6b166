import { BASE, write32 } from 'tickwire/guest';

/** Bits of an IOC register, from TI's header. */
export const INPEN = 1 << 29;
export const INVERTED = 1 << 24;
export const OPEN_DRAIN = 2 << 24;
export const PULL_UP = 2 << 13;

export const setPad = (pin, value) => write32(BASE.ioc + 0x100 + 4 * pin, value);

/** Puts a bus on the LaunchPad's pins, for a guest that works its registers. */
export function muxI2c() {
  for (const pin of [27, 28]) setPad(pin, INPEN | OPEN_DRAIN | PULL_UP | 2);
}

export function muxSpi() {
  for (const [pin, port] of [
    [3, 1],
    [4, 2],
    [5, 2],
    [7, 1],
  ])
    setPad(pin, INPEN | port);
}

export function muxUart() {
  for (const [pin, port] of [
    [1, 4],
    [2, 4],
    [17, 2],
    [18, 2],
  ])
    setPad(pin, INPEN | port);
}

export function muxI2s() {
  for (const [pin, port] of [
    [17, 1],
    [18, 1],
    [19, 4],
    [20, 4],
  ])
    setPad(pin, INPEN | port);
}
