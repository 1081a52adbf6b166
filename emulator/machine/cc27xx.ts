import { ADC } from './blocks/adc.js';
import { COMPARATOR } from './blocks/comparator.js';
import { DMA } from './blocks/dma.js';
import { GPIO } from './blocks/gpio.js';
import { I2C } from './blocks/i2c.js';
import { I2S } from './blocks/i2s.js';
import { POWER } from './blocks/power.js';
import { RADIO } from './blocks/radio.js';
import { SPI } from './blocks/spi.js';
import { SYSTEM } from './blocks/system.js';
import { UART } from './blocks/uart.js';
import { VCE } from './blocks/vce.js';
import { type Bench, type Block, Chip } from './chip.js';

/** Everything in the chip, in the order of traces and summaries. */
export const BLOCKS: readonly Block[] = [
  I2C,
  SPI,
  UART,
  I2S,
  GPIO,
  DMA,
  ADC,
  COMPARATOR,
  VCE,
  RADIO,
  SYSTEM,
  POWER,
];

export function buildChip(bench: Bench, name: string, options: Record<string, unknown>): Chip {
  const chip = new Chip(bench, name, options);
  for (const block of BLOCKS) chip.get(block);
  return chip;
}
