import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import { SPI_REGISTERS } from '../../../peripherals/spi/registers.js';
import { Spi } from '../../../peripherals/spi/spi.js';
import { createSpiBoard } from '../../drivers/spi/board.js';
import * as f from '../../input/fields.js';
import { type Chip, defineBlock } from '../chip.js';
import { DMA } from './dma.js';
import { GPIO } from './gpio.js';

export const SPI_BUSES = ['spi0', 'spi1'] as const;
export type SpiBus = (typeof SPI_BUSES)[number];

export const SPI = defineBlock({
  options: () => ({
    spiDefaultTx: f.withDefault(
      f.integer(0, 0xffff),
      0xffff,
      'The word that the SPI drivers send when a transfer has no outgoing buffer.',
    ),
  }),
  install(chip, { spiDefaultTx }) {
    chip.kernelHooks.push((kernel) => (kernel.state(createSpiBoard).defaultTx = spiDefaultTx));
    return { spi0: install(chip, 'spi0'), spi1: install(chip, 'spi1') };
  },
});

function install(chip: Chip, name: SpiBus): Spi {
  const { scheduler, bus, standby } = chip;
  const dma = chip.get(DMA);
  const gate = chip.gate(name);
  const spi = new Spi({
    scheduler,
    bus,
    standby,
    gate,
    probe: chip.probe(name),
    irq: chip.interrupts.line(EXCEPTION[name]),
    txDma: dma.port(`${name}tx`, BASE[name] + SPI_REGISTERS.TXDATA.offset),
    rxDma: dma.port(`${name}rx`, BASE[name] + SPI_REGISTERS.RXDATA.offset),
  });
  // A pull, so that linked boards may both show the one wire on pins that are joined too.
  const pin = chip.get(GPIO).ioc.output(`${name}_cs`);
  pin.set('pull-up');
  spi.selected.watch((selected) => pin.set(selected ? 'low' : 'pull-up'));
  chip.stillSending.push(() => spi.sending);
  chip.map(name, BASE[name], spi, { gate, exception: EXCEPTION[name] });
  return spi;
}
