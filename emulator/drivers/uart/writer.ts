import { UART_FIFO_DEPTH, UART_REGISTERS } from '../../../peripherals/uart/registers.js';
import { KernelSemaphore } from '../../kernel/semaphore.js';
import { StandbyHold } from '../power/resources.js';
import { UartChannel, type UartJob, type UartOutcome } from './channel.js';
import type { UartHardware } from './hardware.js';

const { DR, FR, RIS } = UART_REGISTERS;
const TX = RIS.TX.mask;
const EOT = RIS.EOT.mask;
const DMA_DONE = RIS.TXDMADONE.mask;
const DMA_BURST = 2;

export const WRITER_CAUSES = TX | EOT | DMA_DONE;

/** A write ends at the interrupt by which its last byte is queued; in polled mode, once it is out. */
export class UartWriter extends UartChannel {
  /** The FIFO interrupts at this many bytes or fewer. */
  trigger = 0;

  private readonly drained: KernelSemaphore;
  private readonly drainHold: StandbyHold;
  private tasksDraining = 0;

  constructor(hardware: UartHardware) {
    super(hardware, 'write');
    const { kernel, block } = hardware;
    this.drained = new KernelSemaphore(kernel, { waitsFor: `the last bit to leave ${block}` });
    this.drainHold = new StandbyHold(kernel, block);
  }

  /** Blocks the calling task until the last bit is out. Gives false after `timeout` ns. */
  drain(timeout: number): Promise<boolean> {
    const { hardware } = this;
    this.tasksDraining++;
    hardware.atomically(() => {
      this.drainHold.take();
      hardware.acknowledge(EOT);
      this.updateMask();
      this.checkDrained();
    });
    const wait = this.drainHold.held
      ? this.drained.pend(timeout)
      : hardware.kernel.tasks.reschedule(true);
    return wait.then((isOut) => {
      if (--this.tasksDraining === 0) hardware.atomically(() => this.endDrain());
      return isOut;
    });
  }

  /** Lets the tasks in `drain` go on. */
  endDrain(): void {
    this.drainHold.release();
    this.updateMask();
    while (this.drained.waiting > 0) this.drained.post();
  }

  service(status: number): void {
    const { job, hardware } = this;
    if (status & EOT) {
      hardware.acknowledge(EOT);
      this.checkDrained();
    }
    if (job === undefined || job.outcome !== undefined) return;
    if (status & TX) this.refill(job);
    else if (status & DMA_DONE) this.stopCycle(job, DMA_DONE);
    else return;
    if (job.left > 0) {
      if (this.dma) this.startCycle(this.dma, job, DMA_BURST);
    } else if (hardware.mode === 'polled') this.updateMask();
    else this.finish(job, 'done');
  }

  protected begin(job: UartJob): void {
    const { hardware } = this;
    if (this.dma) this.startCycle(this.dma, job, DMA_BURST);
    else while (job.left > 0 && !hardware.flag(FR.TXFF)) hardware.write(DR, job.bytes[job.count++]);
    this.updateMask();
  }

  protected cutShort(job: UartJob, outcome: UartOutcome): void {
    this.stopCycle(job, DMA_DONE);
    this.finish(job, outcome === 'timeout' && job.left === 0 ? 'done' : outcome);
  }

  private refill(job: UartJob): void {
    const { kernel, base } = this.hardware;
    const { bytes } = job;
    const end = Math.min(job.count + UART_FIFO_DEPTH - this.trigger, bytes.length);
    while (job.count < end) kernel.write32(base + DR.offset, bytes[job.count++]);
  }

  private checkDrained(): void {
    const { job } = this;
    if ((job !== undefined && job.left > 0) || this.hardware.flag(FR.BUSY)) return;
    if (job !== undefined) this.finish(job, 'done');
    this.endDrain();
  }

  private finish(job: UartJob, outcome: UartOutcome): void {
    this.end(job, outcome);
    this.hold.release();
    this.updateMask();
  }

  private updateMask(): void {
    const { job, hardware } = this;
    let causes = this.drainHold.held ? EOT : 0;
    if (job !== undefined) {
      const allQueued = hardware.mode === 'polled' && job.left === 0;
      causes |= this.dma ? DMA_DONE : allQueued ? EOT : TX;
    }
    hardware.listen(WRITER_CAUSES, causes);
  }
}
