import { type ChipFrame, defineBlock, installEach } from '../block.js';
import { SpiPads } from './pads.js';
import { SPI_REGISTERS } from './registers.js';
import { Spi } from './spi.js';
import { DMA } from '../dma/block.js';
import { GPIO } from '../gpio/block.js';

export const SPI_BUSES = ['spi0', 'spi1'] as const;
export type SpiBus = (typeof SPI_BUSES)[number];

export const SPI = defineBlock({
  options: (f) => ({
    spiDefaultTx: f.withDefault(
      f.integer(0, 0xffff),
      0xffff,
      'The word that the SPI drivers send when a transfer has no outgoing buffer.',
    ),
  }),
  install: (chip) => installEach(chip, SPI_BUSES, install),
});

function install(chip: ChipFrame, name: SpiBus): Spi {
  const { scheduler, bus, standby } = chip;
  const { base, clocks } = chip.description;
  const dma = chip.get(DMA);
  const gate = chip.gate(name);
  const spi = new Spi({
    clockHz: clocks.peripheral,
    scheduler,
    pads: new SpiPads((wire, use) => chip.get(GPIO).route(name, wire, use)),
    bus,
    standby,
    gate,
    probe: chip.probe(name),
    irq: chip.irq(name),
    txDma: dma.port(`${name}tx`, base[name] + SPI_REGISTERS.TXDATA.offset),
    rxDma: dma.port(`${name}rx`, base[name] + SPI_REGISTERS.RXDATA.offset),
  });
  // A pull, so that linked boards may both show the one wire on pins that are joined too.
  const pin = chip.get(GPIO).ioc.output(`${name}_cs`);
  pin.set('pull-up');
  spi.selected.watch((selected) => pin.set(selected ? 'low' : 'pull-up'));
  chip.stillSending.push(() => spi.sending);
  chip.mount(name, spi);
  chip.onFinish(() => spi.reportUnsent());
  return spi;
}
