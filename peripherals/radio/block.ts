import { defineBlock } from '../block.js';
import { Antenna } from './antenna.js';
import { Radio } from './radio.js';

export const ANTENNA = defineBlock({
  install: (chip) => new Antenna(chip.air, chip.scheduler, chip.probe('radio')),
});

/** The radio that guests drive through RCL. Firmware has the real one, LRFD. */
export const RADIO = defineBlock({
  install(chip) {
    const gate = chip.gate('radio');
    const radio = new Radio({
      scheduler: chip.scheduler,
      probe: chip.probe('radio'),
      irq: chip.irq('radio'),
      antenna: chip.get(ANTENNA),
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
