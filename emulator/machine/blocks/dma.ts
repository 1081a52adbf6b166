import { Dma } from '../../../peripherals/dma/dma.js';
import { DMA_CHANNELS, FIRST_EVENT_CHANNEL } from '../../../peripherals/dma/registers.js';
import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import type { Selector } from '../../../peripherals/system/evtsvt.js';
import { EDGE_DETECT_OFF } from '../../../peripherals/system/evtsvt-registers.js';
import { defineBlock } from '../chip.js';
import { SYSTEM } from './system.js';

export const DMA = defineBlock({
  install(chip) {
    const { fabric } = chip.get(SYSTEM);
    const gate = chip.gate('dma');
    const dma = new Dma({
      scheduler: chip.scheduler,
      probe: chip.probe('dma'),
      bus: chip.bus,
      gate,
      standby: chip.standby,
      doneIrq: chip.interrupts.line(EXCEPTION.dma),
      errorEvent: fabric.event('dmaError'),
    });
    for (let channel = 0; channel < DMA_CHANNELS; channel++) {
      const selector = `DMACH${channel}SEL` as Selector;
      const cell = fabric.registers.cells[selector];
      if (channel < FIRST_EVENT_CHANNEL) {
        fabric.onWrite(selector, () => dma.route(channel, cell.value));
      } else {
        const trigger = fabric.subscribe(selector);
        trigger.watch((level) => dma.setEvent(channel, level, !cell.has(EDGE_DETECT_OFF)));
      }
    }
    chip.map('dma', BASE.dma, dma, { gate, exception: EXCEPTION.dma });
    return dma;
  },
});
