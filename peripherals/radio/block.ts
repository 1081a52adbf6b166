import { defineBlock } from '../block.js';
import { Radio } from './radio.js';

export const RADIO = defineBlock({
  install(chip) {
    const gate = chip.gate('radio');
    const radio = new Radio({
      scheduler: chip.scheduler,
      probe: chip.probe('radio'),
      irq: chip.irq('radio'),
      gate,
      standby: chip.standby,
    });
    chip.mount('radio', radio);
    chip.resets.watch({ start: () => (radio.origin = chip.resets.bootedAt) });
    chip.summaries.push(() => radio.summary());
    chip.stillSending.push(() => radio.busy);
    return radio;
  },
});
