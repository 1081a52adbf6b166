import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import { EventFlags } from '../system/flags.js';
import { EVENT } from './offsets.js';
import { DOORBELL_REGISTERS, LINE_REGISTERS } from './registers.js';

const { SRC2 } = DOORBELL_REGISTERS.SYSTIMOEV;
const SYNC_FOUND = 4;
/** The FIFOs' thresholds, and what the synthesiser, the front end and the modem signal. */
const NEVER_RAISED = 0x1fff_0000 & ~EVENT.frontEndDone;

/** The radio's clocks and interrupts. */
export class Doorbell {
  readonly registers: RegisterFile<typeof DOORBELL_REGISTERS>;

  private readonly lines: EventFlags[];

  constructor(probe: Probe, interrupts: readonly Line[], clocksChanged: () => void) {
    const hooks: Record<string, RegisterHooks> = {
      CLKCTL: { write: clocksChanged },
      SYSTIMOEV: {
        write: (bits) => {
          if (![0, SYNC_FOUND].includes(SRC2.from(bits)))
            probe.unmodelled('capturing a radio event other than a sync word (SYSTIMOEV.SRC2)');
        },
      },
    };
    this.lines = interrupts.map((irq, n) => {
      const flags: EventFlags = new EventFlags(irq, -1, () => {
        if (flags.mask & NEVER_RAISED)
          probe.unmodelled(`an interrupt from the radio's FIFOs, modem or synthesiser (IMASK${n})`);
      });
      const own = flags.hooks();
      for (const name of LINE_REGISTERS) hooks[`${name}${n}`] = own[name];
      return flags;
    });
    this.registers = new RegisterFile(DOORBELL_REGISTERS, probe, hooks);
  }

  get clocks(): number {
    return this.registers.cells.CLKCTL.value;
  }

  get capturesSync(): boolean {
    return this.registers.cells.SYSTIMOEV.get(SRC2) === SYNC_FOUND;
  }

  ring(events: number): void {
    for (const line of this.lines) line.raise(events);
  }

  reset(): void {
    this.registers.reset();
    for (const line of this.lines) line.reset();
  }
}
