import { plural } from '../../bus/format.js';
import { Memory } from '../../bus/memory.js';
import { defineBlock } from '../block.js';
import { Vce } from './vce.js';
import { formatDuration } from '../../scheduler/time.js';

export const VCE = defineBlock({
  install(chip) {
    const { base, clocks } = chip.description;
    const gate = chip.gate('vce');
    const vce = new Vce({
      clockHz: clocks.cpu,
      scheduler: chip.scheduler,
      probe: chip.probe('vce'),
      irq: chip.irq('vce'),
      gate,
      standby: chip.standby,
    });
    chip.mount('vce', vce);
    chip.bus.mapMemory(new Memory('vce-ram0', base.vceRam0, vce.ram));
    chip.bus.mapMemory(new Memory('vce-ram1', base.vceRam1, vce.ram));
    chip.bus.mapMemory(new Memory('vce-microcode', base.vceMicrocode, vce.microcode));
    chip.summaries.push(() => {
      const { commandsDone, busyTime } = vce;
      if (commandsDone === 0) return [];
      return [`vce: ${plural(commandsDone, 'command')}, busy for ${formatDuration(busyTime)}`];
    });
    return vce;
  },
});
