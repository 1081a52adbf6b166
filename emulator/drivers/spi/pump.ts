import { DMA_MAX_ITEMS } from '../../../peripherals/dma/registers.js';
import { SPI } from '../../../peripherals/spi/block.js';
import { SPI_REGISTERS } from '../../../peripherals/spi/registers.js';
import type { Kernel } from '../../kernel/kernel.js';
import { DmaChannel } from '../dma/channel.js';

const { TXDATA, RXDATA } = SPI_REGISTERS;
/** Half of the smaller FIFO, which is where its requests turn into bursts. */
const BURST = 4;
/** A word for the TX channel to repeat, and one for the RX channel to overwrite. */
const SCRATCH_SIZE = 8;

export type SpiBlock = 'spi0' | 'spi1';

/** Frames to move. Either address may be missing. */
export interface Load {
  readonly txAddress: number | undefined;
  readonly rxAddress: number | undefined;
  readonly count: number;
  readonly size: 1 | 2;
  /** Frames given to DMA so far, and those of them that are known to have come in. */
  loaded: number;
  received: number;
}

/** The two DMA channels of a block in ping-pong, so that a long transfer has no gap. */
export class Pump {
  /** The cycles that have been loaded, oldest first. */
  private readonly cycles: { load: Load; count: number; alternate: boolean }[] = [];
  private nextIsAlternate = false;

  private constructor(
    private readonly kernel: Kernel,
    private readonly base: number,
    private readonly tx: DmaChannel,
    private readonly rx: DmaChannel,
    private readonly scratch: number,
  ) {}

  /** Undefined when another driver has one of the channels. */
  static open(kernel: Kernel, block: SpiBlock): Pump | undefined {
    const tx = DmaChannel.open(kernel, `${block}tx`);
    const rx = tx && DmaChannel.open(kernel, `${block}rx`);
    if (tx === undefined || rx === undefined) return void tx?.close();
    const scratch = kernel.memory.allocate(SCRATCH_SIZE);
    if (scratch === undefined) throw new RangeError('RAM has no room left for the SPI driver');
    kernel.write32(scratch, kernel.hardware.optionsOf(SPI).spiDefaultTx);
    return new Pump(kernel, kernel.chip.base[block], tx, rx, scratch);
  }

  close(): void {
    this.tx.close();
    this.rx.close();
    this.kernel.memory.free(this.scratch);
  }

  /** Gives DMA as much of `load` as it has room for. */
  feed(load: Load): void {
    const { txAddress, rxAddress, size } = load;
    while (this.cycles.length < 2 && load.loaded < load.count) {
      const count = Math.min(load.count - load.loaded, DMA_MAX_ITEMS);
      const offset = load.loaded * size;
      const alternate = this.nextIsAlternate;
      this.rx.load(
        {
          mode: 'pingPong',
          source: this.base + RXDATA.offset,
          sourceIncrements: false,
          destination: rxAddress === undefined ? this.scratch + 4 : rxAddress + offset,
          destinationIncrements: rxAddress !== undefined,
          size,
          count,
          burst: BURST,
        },
        alternate,
      );
      this.rx.enable();
      this.tx.load(
        {
          mode: 'pingPong',
          source: txAddress === undefined ? this.scratch : txAddress + offset,
          sourceIncrements: txAddress !== undefined,
          destination: this.base + TXDATA.offset,
          destinationIncrements: false,
          size,
          count,
          burst: BURST,
        },
        alternate,
      );
      this.tx.enable();
      this.cycles.push({ load, count, alternate });
      this.nextIsAlternate = !alternate;
      load.loaded += count;
    }
  }

  /** Counts the cycles that have ended. */
  collect(): void {
    const { cycles } = this;
    while (cycles.length > 0 && this.rx.left(cycles[0].alternate) === 0) {
      cycles[0].load.received += cycles[0].count;
      cycles.shift();
    }
  }

  /** Whether a frame has come in since `collect`. */
  get underWay(): boolean {
    const cycle = this.cycles.at(0);
    return cycle !== undefined && this.rx.left(cycle.alternate) < cycle.count;
  }

  stopSending(): void {
    this.tx.disable();
  }

  /** Stops both channels, and counts every frame that has come in. */
  stop(): void {
    this.rx.disable();
    for (const { load, count, alternate } of this.cycles.splice(0)) {
      load.received += count - this.rx.left(alternate);
      load.loaded = load.received;
    }
    this.tx.reset();
    this.rx.reset();
    this.nextIsAlternate = false;
  }
}
