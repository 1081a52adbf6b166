import {
  alternateOffset,
  DMA_CONTROL,
  DMA_ENTRY,
  DMA_MODE,
  DMA_NO_INCREMENT,
  DMA_REGISTERS,
} from '../../../peripherals/dma/registers.js';
import type { Kernel } from '../../kernel/kernel.js';
import { releaseDependency, setDependency } from '../power/resources.js';

interface DmaCycle {
  mode: 'basic' | 'auto' | 'pingPong';
  /** The addresses of the first item. */
  source: number;
  destination: number;
  sourceIncrements: boolean;
  destinationIncrements: boolean;
  /** Bytes in an item. */
  size: 1 | 2 | 4;
  /** Items: 1 to DMA_MAX_ITEMS. */
  count: number;
  /** Items moved for a burst request: a power of two. */
  burst: number;
}

const halfOfTable = ({ chip }: Kernel): number => alternateOffset(chip.events.dmaChannels.length);

/** Starts the controller on first use. A guest that has set up its own table keeps it. */
function createController(kernel: Kernel): { table: number; taken: Set<number> } {
  const { CTRL, CFG } = DMA_REGISTERS;
  const size = 2 * halfOfTable(kernel);
  const table =
    kernel.read32(kernel.chip.base.dma + CTRL.offset) || kernel.memory.allocate(size, size);
  if (table === undefined) throw new RangeError('RAM has no room left for the DMA control table');
  kernel.write32(kernel.chip.base.dma + CTRL.offset, table);
  kernel.write32(kernel.chip.base.dma + CFG.offset, CFG.MASTERENABLE.mask);
  return { table, taken: new Set() };
}

/** One µDMA channel, as a driver programs it: through registers and the control table. */
export class DmaChannel {
  private readonly bit: number;

  private constructor(
    private readonly kernel: Kernel,
    readonly number: number,
    private readonly table: number,
  ) {
    this.bit = 1 << number;
  }

  /** Claims and routes a channel. Undefined when others have all that the trigger reaches. */
  static open(kernel: Kernel, trigger: string | { event: string }): DmaChannel | undefined {
    const { dmaTriggers, dmaChannels, firstEventChannel, numbers } = kernel.chip.events;
    const { id, channels } =
      typeof trigger === 'string'
        ? dmaTriggers[trigger]
        : {
            id: numbers[trigger.event],
            channels: [...dmaChannels.keys()].slice(firstEventChannel),
          };
    setDependency(kernel, 'dma');
    const { table, taken } = kernel.state(createController);
    const number = channels.find((channel) => !taken.has(channel));
    if (number === undefined) {
      releaseDependency(kernel, 'dma');
      return undefined;
    }
    taken.add(number);
    kernel.write32(kernel.chip.base.evtsvt + dmaChannels[number], id);
    return new DmaChannel(kernel, number, table);
  }

  close(): void {
    this.reset();
    this.setBurstOnly(false);
    this.kernel.state(createController).taken.delete(this.number);
    releaseDependency(this.kernel, 'dma');
  }

  /** Fills in the primary or the alternate control structure. */
  load(cycle: DmaCycle, alternate = false): void {
    const { kernel } = this;
    const { count, size, sourceIncrements, destinationIncrements } = cycle;
    const entry = this.entry(alternate);
    const span = (count - 1) * size;
    const sizeCode = size >> 1;
    const control =
      DMA_MODE[cycle.mode] |
      DMA_CONTROL.ITEMS_MINUS_1.of(count - 1) |
      DMA_CONTROL.ARBITRATION.of(31 - Math.clz32(cycle.burst)) |
      DMA_CONTROL.SOURCE_SIZE.of(sizeCode) |
      DMA_CONTROL.DESTINATION_SIZE.of(sizeCode) |
      DMA_CONTROL.SOURCE_INCREMENT.of(sourceIncrements ? sizeCode : DMA_NO_INCREMENT) |
      DMA_CONTROL.DESTINATION_INCREMENT.of(destinationIncrements ? sizeCode : DMA_NO_INCREMENT);
    const destinationEnd = cycle.destination + (destinationIncrements ? span : 0);
    kernel.write32(entry + DMA_ENTRY.sourceEnd, cycle.source + (sourceIncrements ? span : 0));
    kernel.write32(entry + DMA_ENTRY.destinationEnd, destinationEnd);
    kernel.write32(entry + DMA_ENTRY.control, control);
  }

  /** A burst-only channel ignores single requests. */
  setBurstOnly(burstOnly: boolean): void {
    this.strobe(burstOnly ? DMA_REGISTERS.SETBURST : DMA_REGISTERS.CLEARBURST);
  }

  enable(): void {
    this.strobe(DMA_REGISTERS.SETCHANNELEN);
  }

  disable(): void {
    this.strobe(DMA_REGISTERS.CLEARCHANNELEN);
  }

  /** Disables it, empties both structures, selects the primary one and clears the done flag. */
  reset(): void {
    this.disable();
    this.strobe(DMA_REGISTERS.CLEARCHNLPRIALT);
    this.kernel.write32(this.entry(false) + DMA_ENTRY.control, DMA_MODE.stop);
    this.kernel.write32(this.entry(true) + DMA_ENTRY.control, DMA_MODE.stop);
    this.clearDone();
  }

  /** Items that a structure has yet to move; 0 once its cycle is over. */
  left(alternate = false): number {
    const { kernel } = this;
    kernel.bus.catchUp();
    const control = kernel.read32(this.entry(alternate) + DMA_ENTRY.control);
    const stopped = DMA_CONTROL.MODE.from(control) === DMA_MODE.stop;
    return stopped ? 0 : DMA_CONTROL.ITEMS_MINUS_1.from(control) + 1;
  }

  clearDone(): void {
    this.strobe(DMA_REGISTERS.REQDONE);
  }

  private entry(alternate: boolean): number {
    return this.table + (alternate ? halfOfTable(this.kernel) : 0) + this.number * DMA_ENTRY.size;
  }

  private strobe(register: { offset: number }): void {
    this.kernel.write32(this.kernel.chip.base.dma + register.offset, this.bit);
  }
}
