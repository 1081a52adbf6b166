import { plural } from '../../../bus/format.js';
import { Memory } from '../../../bus/memory.js';
import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import { Vce } from '../../../peripherals/vce/vce.js';
import { formatDuration } from '../../../scheduler/time.js';
import { defineBlock } from '../chip.js';

export const VCE = defineBlock({
  install(chip) {
    const gate = chip.gate('vce');
    const vce = new Vce({
      scheduler: chip.scheduler,
      probe: chip.probe('vce'),
      irq: chip.interrupts.line(EXCEPTION.vce),
      gate,
      standby: chip.standby,
    });
    chip.map('vce', BASE.vce, vce, { gate, exception: EXCEPTION.vce });
    chip.bus.mapMemory(new Memory('vce-ram0', BASE.vceRam0, vce.ram));
    chip.bus.mapMemory(new Memory('vce-ram1', BASE.vceRam1, vce.ram));
    chip.bus.mapMemory(new Memory('vce-microcode', BASE.vceMicrocode, vce.microcode));
    chip.summaries.push(() => {
      const { commandsDone, busyTime } = vce;
      if (commandsDone === 0) return [];
      return [`vce: ${plural(commandsDone, 'command')}, busy for ${formatDuration(busyTime)}`];
    });
    return vce;
  },
});
