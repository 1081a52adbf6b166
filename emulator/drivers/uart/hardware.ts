import { UART_REGISTERS } from '../../../peripherals/uart/registers.js';
import { Alarm } from '../../kernel/alarm.js';
import type { Kernel } from '../../kernel/kernel.js';

const { FR, IMSC, ICR } = UART_REGISTERS;

export const UART_BLOCKS = ['uart0', 'uart1'] as const;
export type UartBlock = (typeof UART_BLOCKS)[number];
export type UartMode = 'polled' | 'interrupt' | 'dma';

/** One UART's registers and interrupt mask, which the writer and the reader share. */
export class UartHardware {
  readonly base: number;
  mode: UartMode = 'interrupt';
  /** In ns. */
  frameTime = 0;
  /** A copy of IMSC. */
  mask = 0;

  private readonly poller: Alarm;

  /** In polled mode, `poll` is called twice a frame while any cause is unmasked. */
  constructor(
    readonly kernel: Kernel,
    readonly block: UartBlock,
    poll: () => void,
  ) {
    this.base = kernel.chip.base[block];
    this.poller = new Alarm(kernel, `${block} polling`, poll);
  }

  read(register: { offset: number }): number {
    return this.kernel.read32(this.base + register.offset);
  }

  write(register: { offset: number }, value: number): void {
    this.kernel.write32(this.base + register.offset, value);
  }

  flag(field: { mask: number }): boolean {
    return (this.read(FR) & field.mask) !== 0;
  }

  acknowledge(causes: number): void {
    this.write(ICR, causes);
  }

  /** Among the causes in `group`, unmasks just `causes`. */
  listen(group: number, causes: number): void {
    const mask = (this.mask & ~group) | causes;
    if (mask === this.mask) return;
    this.mask = mask;
    this.write(IMSC, mask);
    if (mask === 0) this.poller.stop();
    else if (this.mode === 'polled' && !this.poller.running) {
      const period = Math.round(this.frameTime / 2);
      this.poller.start(period, period);
    }
  }

  /** Runs `action` with interrupts held back. */
  atomically(action: () => void): void {
    const key = this.kernel.disableInterrupts();
    action();
    this.kernel.restoreInterrupts(key);
  }
}
