import { plural } from '../../bus/format.js';
import { RegisterFile } from '../../bus/register-file.js';
import { defineBlock } from '../block.js';
import { Commands } from './commands.js';
import { Mailbox } from './mailbox.js';
import { HSM_REGISTERS } from './registers.js';

/** The hardware security module: a processor of its own, which takes commands through a mailbox. */
export const HSM = defineBlock({
  install(chip) {
    const { scheduler, bus, standby, cryptography } = chip;
    const probe = chip.probe('hsm');
    const commands = new Commands({ probe, random: chip.random.fork('hsm'), cryptography });
    const mailbox = new Mailbox({ scheduler, probe, bus, standby, irq: chip.irq('hsm') }, commands);
    chip.mount('hsm', mailbox);
    chip.mount('hsmctl', { registers: new RegisterFile(HSM_REGISTERS, chip.probe('hsmctl')) });
    chip.summaries.push(() =>
      mailbox.tokensDone > 0 ? [`hsm: ${plural(mailbox.tokensDone, 'token')}`] : [],
    );
  },
});
