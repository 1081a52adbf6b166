import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import { Radio } from '../../../peripherals/radio/radio.js';
import { defineBlock } from '../chip.js';

export const RADIO = defineBlock({
  install(chip) {
    const gate = chip.gate('radio');
    const radio = new Radio({
      scheduler: chip.scheduler,
      probe: chip.probe('radio'),
      irq: chip.interrupts.line(EXCEPTION.radio),
      gate,
      standby: chip.standby,
    });
    chip.map('radio', BASE.radio, radio, { gate, exception: EXCEPTION.radio });
    chip.summaries.push(() => radio.summary());
    chip.stillSending.push(() => radio.busy);
    return radio;
  },
});
