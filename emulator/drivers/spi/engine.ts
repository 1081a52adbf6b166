import { SPI_REGISTERS } from '../../../peripherals/spi/registers.js';
import { SECOND } from '../../../scheduler/time.js';
import type { Hwi, Swi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Call } from '../../kernel/task.js';
import type { Priorities } from '../config-table.js';
import { watchPinEdges } from '../gpio/driver.js';
import { makeOutput, muxPin, unmuxPin, writePin } from '../gpio/pins.js';
import { releaseDependency, setDependency, StandbyHold } from '../power/resources.js';
import { configProblem, program, type SpiConfig } from './config.js';
import { type Load, Pump, type SpiBlock } from './pump.js';

const { CTL0, CTL1, DMACR, ICLR, IMASK, IMCLR, IMSET, MIS, RIS, STA } = SPI_REGISTERS;
export const SPI_BLOCKS: readonly SpiBlock[] = ['spi0', 'spi1'];

export type SpiOutcome = 'completed' | 'aborted' | 'overrun' | 'deselected';

/** One transfer. Its buffers hold at least `count` frames, and `count` is not 0. */
interface SpiJob {
  readonly tx: ArrayBufferView | undefined;
  readonly rx: ArrayBufferView | undefined;
  readonly count: number;
  readonly call: Call;
  /** It has reached the head of the queue. */
  started?(): void;
  /** Called exactly once: in a Swi, or by whoever aborts. */
  finished(outcome: SpiOutcome, frames: number): void;
}

interface Entry {
  readonly job: SpiJob;
  load: Load | undefined;
  outcome: SpiOutcome;
}

const DATA_WIRES = ['sclk', 'pico', 'poci'];

/** A queue of transfers on one block, in either role. The dialects give it their own names. */
export class SpiEngine {
  private readonly base: number;
  private readonly queue: Entry[] = [];
  private readonly ended: Entry[] = [];
  private readonly hold: StandbyHold;
  private readonly hwi: Hwi;
  private readonly swi: Swi;
  private readonly dataPins: (number | undefined)[];
  private enabled = false;
  /** The pin that carries the hardware chip select. */
  private muxedPin: number | undefined;
  /** A GPIO that a controller drives in its place. */
  private selectPin: number | undefined = undefined;
  private stopWatchingSelect: (() => void) | undefined = undefined;

  private constructor(
    readonly kernel: Kernel,
    readonly block: SpiBlock,
    public config: SpiConfig,
    private readonly pump: Pump,
    { intPriority, swiPriority }: Priorities,
  ) {
    this.base = kernel.chip.base[block];
    this.hold = new StandbyHold(kernel, block);
    setDependency(kernel, block);
    this.configure(config);
    this.muxedPin = muxPin(kernel, `${block}_cs`);
    // These take no time, so that stored golden traces keep theirs.
    this.dataPins = DATA_WIRES.map((wire) =>
      muxPin(kernel, `${block}_${wire}`, undefined, {}, kernel.bus),
    );
    this.swi = kernel.handlers.createSwi(() => deliver(this.ended), swiPriority);
    this.hwi = kernel.handlers.createHwi(kernel.chip.exceptions[block], () => this.service(), {
      priority: intPriority,
      awaitsInput: !config.controller,
    });
  }

  /** Gives the reason when it cannot. */
  static open(
    kernel: Kernel,
    index: number,
    config: SpiConfig,
    priorities: Priorities = {},
  ): SpiEngine | string {
    const block = SPI_BLOCKS[index] as SpiBlock | undefined;
    if (block === undefined) return `the chip has SPI instances 0 and 1, not ${index}`;
    if (kernel.handlers.hasHwi(kernel.chip.exceptions[block])) return `${block} is in use`;
    const problem = configProblem(kernel, config);
    if (problem !== undefined) return problem;
    const pump = Pump.open(kernel, block);
    if (pump === undefined) return `the DMA channels of ${block} are taken; uart1 shares spi0's`;
    return new SpiEngine(kernel, block, config, pump, priorities);
  }

  /** Transfers whose `finished` has yet to be called. */
  get pending(): number {
    return this.queue.length + this.ended.length;
  }

  /** Aborts what is pending. */
  close(): void {
    const { kernel, block } = this;
    const ended = this.halt();
    this.endOnDeselect(false);
    this.write(CTL1, this.read(CTL1) & ~CTL1.EN.mask);
    this.write(IMASK, 0);
    this.write(DMACR, 0);
    kernel.handlers.destroyHwi(this.hwi);
    this.pump.close();
    unmuxPin(kernel, `${block}_cs`, this.muxedPin);
    DATA_WIRES.forEach((wire, i) =>
      unmuxPin(kernel, `${block}_${wire}`, this.dataPins[i], kernel.bus),
    );
    releaseDependency(kernel, block);
    deliver(ended);
  }

  /** Call it while nothing is queued. A peripheral ignores the bus until its next transfer. */
  configure(config: SpiConfig): void {
    this.config = config;
    this.enabled = false;
    program(this.kernel, this.base, config);
    this.write(ICLR, ~0);
    this.write(IMASK, RIS.DMARX.mask | RIS.RXOVF.mask);
    this.write(DMACR, DMACR.TXEN.mask | DMACR.RXEN.mask);
    if (config.controller) this.enable();
  }

  /**
   * Moves chip select to `pin`, or does without one. A controller drives it as a GPIO around each
   * transfer. Call it while nothing is queued.
   */
  useSelectPin(pin: number | undefined): void {
    const { kernel, block, config } = this;
    const watching = this.stopWatchingSelect !== undefined;
    this.endOnDeselect(false);
    unmuxPin(kernel, `${block}_cs`, this.muxedPin);
    this.muxedPin = this.selectPin = undefined;
    if (pin !== undefined && config.controller) makeOutput(kernel, (this.selectPin = pin), 1);
    else if (pin !== undefined) this.muxedPin = muxPin(kernel, `${block}_cs`, pin);
    this.configure({ ...config, hardwareSelect: this.muxedPin !== undefined });
    this.endOnDeselect(watching);
  }

  /** Whether a peripheral's transfer ends when chip select rises. False if it has no such pin. */
  endOnDeselect(on: boolean): boolean {
    this.stopWatchingSelect?.();
    this.stopWatchingSelect = undefined;
    if (!on) return true;
    if (this.config.controller || this.muxedPin === undefined) return false;
    this.stopWatchingSelect = watchPinEdges(this.kernel, this.muxedPin, 'rising', () =>
      this.atomically(() => this.deselected()),
    );
    return true;
  }

  submit(job: SpiJob): void {
    this.atomically(() => {
      this.queue.push({ job, load: undefined, outcome: 'aborted' });
      this.hold.take();
      this.feed();
    });
  }

  /**
   * Ends every queued transfer now, and calls their `finished` before it returns. A frame that takes
   * longer than `patience` ns is cut off.
   */
  abort(patience = Infinity): void {
    deliver(this.halt(patience));
  }

  /** The interrupt handler. It is safe to call at any time. */
  service(): void {
    this.atomically(() => {
      const events = this.read(MIS);
      this.write(ICLR, events);
      if (events & RIS.IDLE.mask) this.write(IMCLR, RIS.IDLE.mask);
      if (events & RIS.RXOVF.mask) this.cutShort('overrun');
      else this.retire();
      this.feed();
    });
  }

  /** Gives DMA the next frames. A peripheral runs on into the next transfer, to leave no gap. */
  private feed(): void {
    const runsOn = !this.config.controller && this.stopWatchingSelect === undefined;
    for (const entry of this.queue) {
      const load = (entry.load ??= this.begin(entry.job));
      this.pump.feed(load);
      if (!this.enabled) this.enable();
      if (!runsOn || load.loaded < load.count) return;
    }
  }

  private begin(job: SpiJob): Load {
    const { kernel } = this;
    kernel.calls.blame(this.block, job.call);
    job.started?.();
    if (this.selectPin !== undefined) writePin(kernel, this.selectPin, 0);
    return {
      txAddress: job.tx && kernel.memory.pin(job.tx),
      rxAddress: job.rx && kernel.memory.pin(job.rx),
      count: job.count,
      size: this.config.bits > 8 ? 2 : 1,
      loaded: 0,
      received: 0,
    };
  }

  private get headIsIn(): boolean {
    const load = this.queue.at(0)?.load;
    return load !== undefined && load.received === load.count;
  }

  /** Completes the transfers whose last frame is in. A controller's also waits for chip select. */
  private retire(): void {
    this.pump.collect();
    while (this.headIsIn) {
      if (this.config.controller) {
        this.write(ICLR, RIS.IDLE.mask);
        if (this.read(STA) & STA.BUSY.mask) return this.write(IMSET, RIS.IDLE.mask);
      }
      this.end('completed');
    }
  }

  private deselected(): void {
    this.retire();
    const load = this.queue.at(0)?.load;
    // With nothing received, the edge belongs to the transfer before.
    if (load !== undefined && (load.received > 0 || this.pump.underWay))
      this.cutShort('deselected');
    this.feed();
  }

  /** Stops the hardware, between frames if `patience` allows, and ends the transfer that it was working on. */
  private cutShort(outcome: SpiOutcome, patience = Infinity): void {
    const { kernel, config, pump } = this;
    pump.stopSending();
    if (config.controller) {
      this.write(CTL0, this.read(CTL0) | CTL0.FIFORST.mask);
      if ((config.bits * SECOND) / config.bitRate > patience)
        this.write(CTL1, this.read(CTL1) & ~CTL1.EN.mask);
      while (this.read(STA) & STA.BUSY.mask)
        kernel.busy(Math.ceil(kernel.chip.clocks.cpu / config.bitRate / 2));
    }
    pump.stop();
    this.configure(config);
    while (this.headIsIn) this.end('completed');
    if (this.queue.at(0)?.load !== undefined) this.end(outcome);
  }

  /** Empties the queue, and gives what has ended to the caller rather than to the Swi. */
  private halt(patience = Infinity): Entry[] {
    return this.atomically(() => {
      if (this.queue.length > 0) this.cutShort('aborted', patience);
      while (this.queue.length > 0) this.end('aborted');
      return this.ended.splice(0);
    });
  }

  private end(outcome: SpiOutcome): void {
    const { memory } = this.kernel;
    const entry = this.queue.shift() as Entry;
    const { load } = entry;
    entry.outcome = outcome;
    if (load?.txAddress !== undefined) memory.unpin(load.txAddress);
    if (load?.rxAddress !== undefined) memory.unpin(load.rxAddress);
    if (load && this.selectPin !== undefined) writePin(this.kernel, this.selectPin, 1);
    if (this.queue.length === 0) this.hold.release();
    this.ended.push(entry);
    this.swi.post();
  }

  private enable(): void {
    this.enabled = true;
    this.write(CTL1, this.read(CTL1) | CTL1.EN.mask);
  }

  private atomically<Result>(work: () => Result): Result {
    const key = this.kernel.disableInterrupts();
    const result = work();
    this.kernel.restoreInterrupts(key);
    return result;
  }

  private read(register: { offset: number }): number {
    return this.kernel.read32(this.base + register.offset);
  }

  private write(register: { offset: number }, value: number): void {
    this.kernel.write32(this.base + register.offset, value);
  }
}

function deliver(entries: Entry[]): void {
  for (let entry = entries.shift(); entry !== undefined; entry = entries.shift()) {
    entry.job.finished(entry.outcome, entry.load?.received ?? 0);
  }
}
