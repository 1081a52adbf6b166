import { plural } from '../../bus/format.js';
import { defineBlock } from '../block.js';
import { DMA } from '../dma/block.js';
import { Aes } from './aes.js';
import { AES_REGISTERS } from './registers.js';

export const AES = defineBlock({
  install(chip) {
    const { base, clocks } = chip.description;
    const dma = chip.get(DMA);
    const aes = new Aes({
      scheduler: chip.scheduler,
      probe: chip.probe('aes'),
      irq: chip.irq('aes'),
      clockHz: clocks.peripheral,
      dma: [
        dma.port('aesA', base.aes + AES_REGISTERS.DMACHA.offset),
        dma.port('aesB', base.aes + AES_REGISTERS.DMACHB.offset),
      ],
      cryptography: chip.cryptography,
    });
    chip.mount('aes', aes);
    chip.summaries.push(() =>
      aes.blocksDone > 0 ? [`aes: ${plural(aes.blocksDone, 'block')}`] : [],
    );
  },
});
