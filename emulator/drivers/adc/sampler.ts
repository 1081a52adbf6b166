import { ADC_REGISTERS } from '../../../peripherals/adc/registers.js';
import { formatDuration, SECOND } from '../../../scheduler/time.js';
import type { Hwi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';
import { DmaChannel } from '../dma/channel.js';
import { releaseDependency, setDependency, StandbyHold } from '../power/resources.js';
import { ADC_BUFFER_OVERWRITTEN } from './diagnostics.js';
import { prepareSampling, startTriggers, stopSampling, writeAdc } from './hardware.js';

const { IMASK0, IMASK2, RIS0, ISET0, ICLR0, CTL2, MEMRES0 } = ADC_REGISTERS;
const ALL_FLAGS = 0xffff_ffff;
/** CTL2.DMAEN is bit 0 of this byte. */
const DMA_ENABLE_BYTE = CTL2.offset + 1;

interface SamplingJob {
  input: number;
  count: number;
  /** One buffer to fill once, or two to fill in turn. It is asked again before each refill. */
  buffers(): readonly Uint16Array[];
  /** Runs in the Hwi. `gap` says that samples have been lost since the last call. */
  filled(buffer: Uint16Array, gap: boolean): void;
}

/** Moves evenly spaced samples into buffers by DMA. */
export class Sampler {
  private readonly hwi: Hwi;
  private readonly hold: StandbyHold;
  private readonly enableByte: number;
  private job?: SamplingJob;
  /** The buffers of the primary and the alternate control structure. */
  private slots: { buffer: Uint16Array; address: number }[] = [];
  private nextSlot = 0;
  /** The buffer whose callback is running. */
  private lent?: { buffer: Uint16Array; since: number };

  /**
   * The ADC stops asking for DMA at the end of each buffer. `restarter`, which its interrupt line
   * triggers, sets it going again without waiting for the CPU.
   */
  private constructor(
    private readonly kernel: Kernel,
    private readonly hz: number,
    private readonly data: DmaChannel,
    private readonly restarter: DmaChannel | undefined,
    priority: number | undefined,
  ) {
    this.hold = new StandbyHold(kernel, 'adc');
    this.enableByte = kernel.memory.pin(Uint8Array.of(1));
    setDependency(kernel, 'adc');
    setDependency(kernel, 'lgpt3');
    writeAdc(kernel, ICLR0, ALL_FLAGS);
    writeAdc(kernel, IMASK0, IMASK0.DMADONE.mask);
    writeAdc(kernel, IMASK2, IMASK2.MEMRESIFG0.mask);
    this.hwi = kernel.handlers.createHwi(kernel.chip.exceptions.adc, () => this.interrupt(), {
      priority,
      awaitsInput: false,
    });
  }

  /** Undefined when the DMA channels are taken. */
  static open(
    kernel: Kernel,
    hz: number,
    continuous: boolean,
    priority?: number,
  ): Sampler | undefined {
    const data = DmaChannel.open(kernel, 'adc');
    const restarter = data && continuous ? DmaChannel.open(kernel, { event: 'adc' }) : undefined;
    if (data && (restarter || !continuous))
      return new Sampler(kernel, hz, data, restarter, priority);
    data?.close();
    return undefined;
  }

  close(): void {
    const { kernel } = this;
    this.stop();
    writeAdc(kernel, IMASK0, 0);
    writeAdc(kernel, IMASK2, 0);
    kernel.handlers.destroyHwi(this.hwi);
    this.data.close();
    this.restarter?.close();
    kernel.memory.unpin(this.enableByte);
    releaseDependency(kernel, 'lgpt3');
    releaseDependency(kernel, 'adc');
  }

  get running(): boolean {
    return this.job !== undefined;
  }

  /** Interrupts wait meanwhile, so that no handler can cancel a job that is half set up. */
  start(job: SamplingJob): void {
    const { kernel } = this;
    const buffers = job.buffers();
    const key = kernel.disableInterrupts();
    this.job = job;
    this.nextSlot = 0;
    this.hold.take();
    this.data.reset();
    buffers.forEach((buffer, slot) => this.load(job, slot, buffer));
    prepareSampling(kernel, job.input);
    this.armRestarter();
    this.data.enable();
    startTriggers(kernel, this.hz);
    kernel.restoreInterrupts(key);
  }

  /** Returns false if nothing was running. */
  stop(): boolean {
    const { kernel, job } = this;
    if (!job) return false;
    const key = kernel.disableInterrupts();
    this.job = undefined;
    stopSampling(kernel);
    this.takeBack(job);
    this.data.disable();
    this.restarter?.disable();
    writeAdc(kernel, ICLR0, ALL_FLAGS);
    for (const { address } of this.slots.splice(0)) kernel.memory.unpin(address);
    this.hold.release();
    kernel.restoreInterrupts(key);
    return true;
  }

  private load({ count }: SamplingJob, slot: number, buffer: Uint16Array): void {
    const { memory } = this.kernel;
    if (this.slots[slot]?.buffer !== buffer) {
      if (this.slots[slot]) memory.unpin(this.slots[slot].address);
      this.slots[slot] = { buffer, address: memory.pin(buffer) };
    }
    this.data.load(
      {
        mode: this.restarter ? 'pingPong' : 'basic',
        source: this.kernel.chip.base.adc + MEMRES0.offset,
        sourceIncrements: false,
        destination: this.slots[slot].address,
        destinationIncrements: true,
        size: 2,
        count,
        burst: 1,
      },
      slot === 1,
    );
  }

  private armRestarter(): void {
    this.restarter?.load({
      mode: 'auto',
      source: this.enableByte,
      sourceIncrements: false,
      destination: this.kernel.chip.base.adc + DMA_ENABLE_BYTE,
      destinationIncrements: false,
      size: 1,
      count: 1,
      burst: 1,
    });
    this.restarter?.enable();
  }

  private interrupt(): void {
    const key = this.kernel.disableInterrupts();
    const { job, nextSlot } = this;
    const buffer = this.slots[nextSlot]?.buffer;
    const flags = job ? this.acknowledge() : 0;
    const filled = job !== undefined && this.data.left(nextSlot === 1) === 0;
    if (filled && this.restarter) this.refill(job);
    else if (filled) this.stop();
    this.kernel.restoreInterrupts(key);
    if (!filled) return;
    if (this.job === job) this.lent = { buffer, since: this.kernel.now };
    job.filled(buffer, this.restarter !== undefined && RIS0.OVIFG.from(flags) === 1);
    this.takeBack(job);
  }

  /** The restarter is armed before DMADONE is cleared, so that it cannot miss the next edge. */
  private acknowledge(): number {
    const { kernel } = this;
    this.armRestarter();
    const flags = kernel.read32(kernel.chip.base.adc + RIS0.offset);
    writeAdc(kernel, ICLR0, flags);
    if (this.restarter) kernel.write(kernel.chip.base.adc + DMA_ENABLE_BYTE, 1, 1);
    return flags;
  }

  private refill(job: SamplingJob): void {
    this.load(job, this.nextSlot, job.buffers()[this.nextSlot]);
    this.data.enable();
    this.nextSlot ^= 1;
    // After a long delay both buffers are full, with one interrupt between them.
    if (this.data.left(this.nextSlot === 1) === 0) writeAdc(this.kernel, ISET0, ISET0.DMADONE.mask);
  }

  /** Ends the callback's use of its buffer, and reports if DMA got there first. */
  private takeBack({ count }: SamplingJob): void {
    const { lent, kernel } = this;
    if (!lent) return;
    this.lent = undefined;
    const moved = ({ buffer }: { buffer: Uint16Array }, slot: number): number =>
      buffer === lent.buffer ? count - this.data.left(slot === 1) : 0;
    const key = kernel.disableInterrupts();
    const overwritten = Math.max(...this.slots.map(moved));
    kernel.restoreInterrupts(key);
    if (overwritten === 0) return;
    const remedy =
      this.slots[0]?.buffer === this.slots[1]?.buffer
        ? 'use two different buffers'
        : 'shorten it, use larger buffers or sample more slowly';
    const message = `${overwritten} of ${count} samples were overwritten before their callback finished; it ran for ${formatDuration(kernel.now - lent.since)} and a buffer fills in ${formatDuration((count * SECOND) / this.hz)}; ${remedy}`;
    kernel.probe('adc').report(ADC_BUFFER_OVERWRITTEN, message);
  }
}
