import {
  DIVIDERS,
  comparatorInputs,
  SYS0_REGISTERS,
} from '../../../peripherals/analog/sys0-registers.js';
import { COMPARATOR } from '../../../peripherals/comparator/block.js';
import type { Hwi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';

const { LPCMPCFG } = SYS0_REGISTERS;
const { EN, EDGCFG, EVTEN, WUENSB, COUT, EVTIFG, PSEL, NSEL, DIV, DIVPATH } = LPCMPCFG;
const SETTLE_SECONDS = 110e-6;

export type Edge = 'rising' | 'falling' | undefined;

/** The board's choice of inputs and divider, as bits of LPCMPCFG. */
function wiringOf({ hardware, chip }: Kernel): number {
  const { positive, negative, divider, divided } = hardware.optionsOf(COMPARATOR).comparator;
  const inputs = comparatorInputs(chip.pins);
  return (
    PSEL.of(inputs.positive[positive]) |
    NSEL.of(inputs.negative[negative]) |
    DIV.of(DIVIDERS.indexOf(divider)) |
    DIVPATH.of(Number(divided === 'positive'))
  );
}

/** On a chip where the comparator has no interrupt of its own, it takes CPUIRQ4. */
function interruptOf(kernel: Kernel): number {
  const { base, events, exceptions } = kernel.chip;
  if ('comparator' in exceptions) return exceptions.comparator;
  kernel.write32(base.evtsvt + events.interrupts[4], events.numbers.comparator);
  return exceptions.cpuirq4;
}

/** The open driver. The comparator works in standby, so it takes no power constraint. */
export class ComparatorInstance {
  running = false;

  private readonly address: number;
  private readonly hwi: Hwi;

  constructor(
    private readonly kernel: Kernel,
    public edge: Edge,
    onEdge: () => void,
    priority: number | undefined,
  ) {
    this.address = kernel.chip.base.sys0 + LPCMPCFG.offset;
    kernel.write32(this.address, wiringOf(kernel));
    const interrupt = (): void => {
      const config = kernel.read32(this.address);
      if (!EVTEN.from(config) || !EVTIFG.from(config)) return;
      kernel.write32(this.address, config & ~EVTIFG.mask);
      onEdge();
    };
    this.hwi = kernel.handlers.createHwi(interruptOf(kernel), interrupt, {
      priority,
      awaitsInput: false,
    });
  }

  close(): void {
    this.stop();
    this.kernel.handlers.destroyHwi(this.hwi);
  }

  get high(): boolean {
    return COUT.from(this.kernel.read32(this.address)) === 1;
  }

  /** Turning on can itself make an edge, so events begin only once the output has settled. */
  start(): void {
    const { kernel } = this;
    this.running = true;
    kernel.modify32(
      this.address,
      EDGCFG.mask,
      EN.mask | EDGCFG.of(Number(this.edge === 'falling')),
    );
    kernel.busy(SETTLE_SECONDS * kernel.chip.clocks.cpu);
    this.hwi.awaitsInput = this.running && this.edge !== undefined;
    kernel.modify32(this.address, EVTIFG.mask, this.hwi.awaitsInput ? EVTEN.mask | WUENSB.mask : 0);
  }

  stop(): void {
    this.running = this.hwi.awaitsInput = false;
    this.kernel.modify32(this.address, EN.mask | EVTEN.mask | WUENSB.mask, 0);
  }

  setEdge(edge: Edge): void {
    const { running } = this;
    this.stop();
    this.edge = edge;
    if (running) this.start();
  }
}
