import { defineBlock } from '../block.js';
import { Dma } from './dma.js';
import { EDGE_DETECT_OFF } from '../system/evtsvt-registers.js';
import { SYSTEM } from '../system/block.js';

export const DMA = defineBlock({
  install(chip) {
    const { fabric } = chip.get(SYSTEM);
    const { events, clocks } = chip.description;
    const gate = chip.gate('dma');
    const dma = new Dma({
      clockHz: clocks.cpu,
      channels: events.dmaChannels.length,
      triggers: events.dmaTriggers,
      scheduler: chip.scheduler,
      probe: chip.probe('dma'),
      bus: chip.bus,
      gate,
      standby: chip.standby,
      doneIrq: chip.irq('dma'),
      errorEvent: fabric.event('dmaError'),
    });
    for (const channel of events.dmaChannels.keys()) {
      const selector = `DMACH${channel}SEL`;
      const cell = fabric.registers.cells[selector];
      if (channel < events.firstEventChannel) {
        fabric.onWrite(selector, () => dma.route(channel, cell.value));
      } else {
        const trigger = fabric.subscribe(selector);
        trigger.watch((level) => dma.setEvent(channel, level, !cell.has(EDGE_DETECT_OFF)));
      }
    }
    chip.mount('dma', dma);
    chip.onFinish(() => dma.reportUnserved());
    return dma;
  },
});
