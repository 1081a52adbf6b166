import { ADC } from '../adc/block.js';
import { defineBlock } from '../block.js';
import { numberControl } from '../devices/device.js';
import { SYSTEM } from '../system/block.js';
import { Monitor } from './monitor.js';

const TEMPERATURES = [-40, 150] as const;
const SUPPLIES = [1.71, 3.8] as const;

/** The temperature and the supply, and the block that measures them. */
export const MONITOR = defineBlock({
  options: (f) => ({
    temperature: f.withDefault(
      f.number(...TEMPERATURES),
      25,
      "The die's temperature in °C. The control `temperature` of `chip` changes it.",
    ),
  }),
  install(chip, { temperature }) {
    const { inputs } = chip.get(ADC);
    const conditions = { temperature, supply: inputs.vdds };
    const { scheduler, controls } = chip;
    const probe = chip.probe('pmud');
    const irq = chip.get(SYSTEM).fabric.event('pmu');
    const monitor = new Monitor({ scheduler, probe, irq, conditions });
    controls.temperature = numberControl(
      ...TEMPERATURES,
      () => conditions.temperature,
      (celsius) => {
        conditions.temperature = celsius;
        monitor.update();
      },
    );
    controls.supply = numberControl(
      ...SUPPLIES,
      () => conditions.supply,
      (volts) => {
        conditions.supply = volts;
        inputs.setSupply(volts);
        monitor.update();
      },
    );
    chip.mount('pmud', monitor, 'pmu');
    return { conditions };
  },
});
