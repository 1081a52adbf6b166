import type { Line } from '../../bus/line.js';
import type { RegisterHooks } from '../../bus/register-file.js';
import type { FlagRegister } from './flag-registers.js';

/** The state behind a block's `flagRegisters`, and the interrupt that follows from it. */
export class EventFlags {
  raised = 0;
  mask = 0;

  /** `implemented` has a one for each flag that exists. */
  constructor(
    private readonly irq: Line,
    private readonly implemented: number,
    private readonly changed?: () => void,
  ) {}

  raise(bits: number): void {
    this.update(this.raised | bits, this.mask);
  }

  clear(bits: number): void {
    this.update(this.raised & ~bits, this.mask);
  }

  reset(): void {
    this.update(0, 0);
  }

  hooks(): Record<FlagRegister, RegisterHooks> {
    return {
      IMASK: {
        value: () => this.mask,
        write: (bits, _, lanes) => this.update(this.raised, (this.mask & ~lanes) | bits),
      },
      RIS: { value: () => this.raised },
      MIS: { value: () => this.raised & this.mask },
      ISET: { write: (bits) => this.raise(bits) },
      ICLR: { write: (bits) => this.clear(bits) },
      IMSET: { write: (bits) => this.update(this.raised, this.mask | bits) },
      IMCLR: { write: (bits) => this.update(this.raised, this.mask & ~bits) },
    };
  }

  private update(raised: number, mask: number): void {
    this.raised = raised & this.implemented;
    this.mask = mask & this.implemented;
    this.irq.set((this.raised & this.mask) !== 0);
    this.changed?.();
  }
}
