import { equipment } from '../board/device-type.js';
import { spiOf } from '../board/spi-socket.js';
import { GPIO } from '../gpio/block.js';
import { jumperByHand } from '../gpio/jumper.js';
import { SPI_BUSES } from '../spi/block.js';

export const SPI_LOOPBACK = equipment({
  type: 'loopback',
  summary: 'A wire from PICO to POCI.',
  buses: SPI_BUSES,
  options: () => ({}),
  attach({ name, reject }, { chip, bus }) {
    const { wire, pads } = spiOf(chip, bus);
    if (wire.loopback) reject([], `${bus} has a loopback already`);
    wire.loopback = { name, gone: false };
    const { pico, poci } = pads.controller;
    jumperByHand(chip.get(GPIO).ioc, name, pico.usualPin, poci.usualPin);
    return {};
  },
});
