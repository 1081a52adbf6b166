import { RegisterFile } from '../../bus/register-file.js';
import { defineBlock } from '../block.js';
import type { Field } from '../fields.js';
import { Itm } from './itm.js';
import { STIMULUS_PORTS, TPIU_REGISTERS } from './registers.js';
import { TraceViewer } from './viewer.js';

/** The ITM and the TPIU, with a viewer on their pin. */
export const ITM = defineBlock({
  options(f) {
    const ports = (): Field<number[]> => f.list(f.integer(0, STIMULUS_PORTS - 1));
    return {
      itm: f.withDefault(
        f.struct({
          text: f.withDefault(ports(), [0], 'The ports whose bytes are printed as text.'),
          hide: f.withDefault(ports(), [], 'The ports that are not printed.'),
        }),
        {},
        "How the ITM's stimulus ports are printed. A write to any other port makes a line.",
      ),
    };
  },
  install(chip, options) {
    const viewer = new TraceViewer(options.itm, (data) => {
      // Text that a UART has already sent comes first.
      chip.bus.catchUp();
      chip.print(data);
    });
    const itm = new Itm(chip.probe('itm'), viewer);
    chip.mount('itm', itm);
    chip.mount('tpiu', { registers: new RegisterFile(TPIU_REGISTERS, chip.probe('tpiu')) });
    return { itm, viewer };
  },
});
