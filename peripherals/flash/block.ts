import { plural } from '../../bus/format.js';
import { Memory } from '../../bus/memory.js';
import { defineBlock } from '../block.js';
import { InternalFlash } from './flash.js';
import { ERASED } from './operations.js';

/** The chip's flash, which starts erased. */
export const FLASH = defineBlock({
  options: (f) => ({
    flash: f.optional(
      f.struct({
        image: f.required(
          f.text(),
          'A binary file with its contents. Firmware is programmed over them.',
        ),
        save: f.withDefault(f.boolean(), false, 'Writes the contents back when the run ends.'),
      }),
      "A file that holds the chip's own flash from one run to the next.",
    ),
  }),
  install(chip) {
    const { scheduler, description } = chip;
    const { base, size } = description.memories.ccfg;
    const ccfg = new Memory('ccfg', base, new Uint8Array(size).fill(ERASED), false);
    chip.flash.bytes.fill(ERASED);
    chip.bus.mapMemory(ccfg);
    const flash = new InternalFlash({
      scheduler,
      probe: chip.probe('flash'),
      vimsProbe: chip.probe('vims'),
      random: chip.random.fork('flash'),
      layout: description.flash,
      main: chip.flash,
      ccfg,
    });
    chip.mount('vims', flash);
    chip.summaries.push(() => {
      const { erases, programs } = flash.totals;
      if (erases + programs === 0) return [];
      return [`internal flash: ${plural(erases, 'erase')}, ${plural(programs, 'program')}`];
    });
    return flash;
  },
});
