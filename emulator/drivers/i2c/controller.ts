import { hex } from '../../../bus/format.js';
import {
  BUSY_DELAY_CYCLES,
  I2C_REGISTERS,
  tenBitHeader,
} from '../../../peripherals/i2c/registers.js';
import { formatFrequency, SECOND } from '../../../scheduler/time.js';
import { Alarm } from '../../kernel/alarm.js';
import {
  CHANGED_IN_FLIGHT,
  CLOSE_WHILE_PENDING,
  DRIVER_OPEN_REFUSED,
  TRANSACTION_REUSED,
} from '../../kernel/diagnostics.js';
import type { Swi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';
import { KernelSemaphore } from '../../kernel/semaphore.js';
import type { Call } from '../../kernel/task.js';
import { StandbyHold } from '../power/resources.js';
import { bitRateOf, dividerFor } from './bit-rate.js';
import { I2C_BLOCK, i2cBlock, type I2cBlock, type I2cWiring } from './block.js';
import { pulseBusFree, RECOVERY_PERIODS } from './recovery.js';
import { type I2cRequest, type I2cStatus, Job } from './request.js';

const { CCR, CCTL, CSTA } = I2C_REGISTERS;
const [RUN, START, STOP, ACK] = [CCTL.RUN.mask, CCTL.START.mask, CCTL.STOP.mask, CCTL.ACK.mask];
const [BUSY, IDLE, BUS_BUSY] = [CSTA.BUSY.mask, CSTA.IDLE.mask, CSTA.BUSBSY.mask];
const FAILED = CSTA.ERR.mask | CSTA.ARBLST.mask;

/** A START, an address, a byte and a STOP take fewer periods of SCL than this. */
const LONGEST_COMMAND = 24;

/** The controller under every I2C API: a queue of requests, and an interrupt for each byte. */
export class I2cController {
  closed = false;

  private readonly queue: Job[] = [];
  private readonly inFlight = new Set<object>();
  private readonly swi: Swi;
  private readonly hold: StandbyHold;
  private readonly woundUp: KernelSemaphore;
  private active: Job | undefined = undefined;
  /** Over on the wire, but not yet reported by the Swi. */
  private ended: Job | undefined = undefined;
  private reading = false;
  /** True while the hardware winds up a transfer that has been given up. */
  private windingUp = false;
  private keepsBus = false;

  private constructor(
    private readonly kernel: Kernel,
    private readonly block: I2cBlock,
    swiPriority: number | undefined,
  ) {
    this.swi = kernel.handlers.createSwi(() => this.reportAndGoOn(), swiPriority);
    this.hold = new StandbyHold(kernel, I2C_BLOCK);
    this.woundUp = new KernelSemaphore(kernel, { waitsFor: 'SCL of i2c0 to be released' });
  }

  /** Gives undefined, with a diagnostic, if the controller is taken or cannot make the rate. */
  static open(kernel: Kernel, hz: number, wiring?: I2cWiring): I2cController | undefined {
    const block = i2cBlock(kernel);
    if (block.isTaken('controller')) {
      block.probe.report(DRIVER_OPEN_REFUSED, 'the I2C controller is open already; close it first');
      return undefined;
    }
    const tpr = dividerFor(block, hz);
    if (tpr === undefined) return undefined;
    const engine = new I2cController(kernel, block, wiring?.swiPriority);
    block.open('controller', () => engine.interrupt(), wiring);
    kernel.write32(block.at.CTPR, tpr);
    engine.enable();
    block.log(1, `controller opened at ${formatFrequency(bitRateOf(block, tpr))}`);
    return engine;
  }

  /** How many requests have not been reported yet. */
  get pending(): number {
    return this.queue.length + (this.active ? 1 : 0) + (this.ended ? 1 : 0);
  }

  /** Whether the guest's own struct belongs to a request that has not been reported yet. */
  holds(transaction: object): boolean {
    return this.inFlight.has(transaction);
  }

  /** How long `recover` takes at most, in ns. */
  get recoveryTime(): number {
    return (
      ((RECOVERY_PERIODS + (this.windingUp ? LONGEST_COMMAND : 0)) * SECOND) / this.readBitRate()
    );
  }

  /** Blocks the calling task until a transfer that was given up has had its STOP, for `timeout` ns. */
  settle(timeout: number): Promise<boolean> {
    return this.windingUp ? this.woundUp.pend(timeout) : Promise.resolve(true);
  }

  /** In Hz, read from the divider. */
  readBitRate(): number {
    return bitRateOf(this.block, this.kernel.read32(this.block.at.CTPR));
  }

  /** It applies from the next START. Gives false, with a diagnostic, if it cannot be made. */
  setBitRate(hz: number): boolean {
    const tpr = dividerFor(this.block, hz);
    if (tpr !== undefined) this.kernel.write32(this.block.at.CTPR, tpr);
    return tpr !== undefined;
  }

  /** Queues a request in order of arrival. If it is refused this gives false, and no `done`. */
  submit(request: I2cRequest, call: Call | undefined): boolean {
    return this.enqueue(new Job(request, call, Infinity));
  }

  /** Blocks the calling task until the request is over. Waiting tasks are served by priority. */
  transfer(request: I2cRequest, call: Call): Promise<I2cStatus> {
    const job = new Job(request, call, this.kernel.requireTask(call.name).priority);
    const over = new KernelSemaphore(this.kernel, { waitsFor: 'the transfer on i2c0 to end' });
    job.wake = () => over.post();
    if (!this.enqueue(job)) over.post();
    return over.pend().then(() => job.status ?? 'invalid');
  }

  /** Ends every request, in order, and gives up a bus that was kept. The STOP follows later. */
  cancel(): void {
    const key = this.kernel.disableInterrupts();
    const jobs = [this.ended, this.active, ...this.queue.splice(0)];
    this.ended = undefined;
    if (this.active || this.keepsBus) this.windUp();
    this.startNext();
    this.kernel.restoreInterrupts(key);
    for (const job of jobs) if (job) this.report(job, job.status ?? 'cancelled');
  }

  /** Cancels, then frees SDA with clock pulses at `hz`. Gives true if the bus is free afterwards. */
  recover(hz = this.readBitRate()): boolean {
    this.cancel();
    if (this.closed) return false;
    const key = this.kernel.disableInterrupts();
    if (this.active) {
      // A callback has started another.
      this.kernel.write32(this.block.at.CCTL, STOP);
      this.end('cancelled');
    }
    this.disable();
    const free = pulseBusFree(this.kernel, this.block, hz);
    this.enable();
    this.startNext();
    this.kernel.restoreInterrupts(key);
    this.block.log(1, `bus recovery ${free ? 'freed' : 'did not free'} the lines`);
    return free;
  }

  close(): void {
    const { kernel, block, pending } = this;
    if (this.closed) return;
    this.closed = true;
    if (pending > 0) {
      const message = `the driver was closed with ${pending} of its transfers unfinished, which are now cancelled; wait for them, or cancel first`;
      block.probe.report(CLOSE_WHILE_PENDING, message);
    }
    this.cancel();
    const key = kernel.disableInterrupts();
    this.disable();
    this.hold.release();
    block.close('controller');
    kernel.restoreInterrupts(key);
    block.log(1, 'controller closed');
  }

  private enable(): void {
    this.kernel.modify32(this.block.at.CCR, 0, CCR.CFE.mask);
    this.kernel.write32(this.block.at.CICR, 1);
    this.kernel.write32(this.block.at.CIMR, 1);
  }

  /** Lets a STOP that is on its way get out first, unless a target holds the clock. */
  private disable(): void {
    const { kernel } = this;
    const period = Math.ceil(kernel.chip.clocks.cpu / this.readBitRate());
    kernel.busy(
      Math.ceil((BUSY_DELAY_CYCLES * kernel.chip.clocks.cpu) / this.block.options.i2cClock),
    );
    for (let n = 0; n < LONGEST_COMMAND && kernel.read32(this.block.at.CSTA) & BUSY; n++)
      kernel.busy(period);
    kernel.write32(this.block.at.CIMR, 0);
    kernel.modify32(this.block.at.CCR, CCR.CFE.mask, 0);
    this.endWindUp();
  }

  // The queue.

  private enqueue(job: Job): boolean {
    const { kernel, block, queue } = this;
    const { transaction, address, tenBit, timeout = Infinity } = job.request;
    if (this.closed) return false;
    if (transaction && this.inFlight.has(transaction)) {
      const message = `the transaction for ${hex(address)} was submitted again before it had completed, and is refused; use one for each transfer in flight`;
      block.probe.report(TRANSACTION_REUSED, message);
      return false;
    }
    if (address > 0x7f && !tenBit) block.reportWideAddress(address);
    const key = kernel.disableInterrupts();
    if (transaction) this.inFlight.add(transaction);
    let place = queue.length;
    while (place > 0 && queue[place - 1].priority < job.priority) place--;
    if (place === queue.length) queue.push(job);
    else queue.splice(place, 0, job);
    if (timeout !== Infinity) {
      job.alarm = new Alarm(kernel, 'i2c0 timeout', () => this.timeOut(job));
      job.alarm.start(timeout);
    }
    if (this.active) kernel.calls.blame(I2C_BLOCK, this.active.call);
    this.startNext();
    kernel.restoreInterrupts(key);
    return true;
  }

  /** Interrupts are disabled. */
  private startNext(): void {
    if (this.active || this.ended || this.windingUp) return;
    const job = (this.active = this.queue.shift());
    if (job === undefined) return this.keepsBus ? undefined : this.hold.release();
    if (job.request.void) return this.end('invalid');
    const { kernel, block } = this;
    const { address, write, read, tenBit } = job.request;
    this.hold.take();
    kernel.calls.blame(I2C_BLOCK, job.call);
    block.announce(write);
    job.request.onStart?.();
    if (block.logs(1)) {
      block.log(1, `transfer to ${hex(address)}: write ${write.length}, read ${read.length}`);
    }
    if (!this.keepsBus && kernel.read32(this.block.at.CSTA) & BUS_BUSY) return this.end('bus-busy');
    this.keepsBus = false;
    this.address(job, write.length === 0 && read.length > 0 && !tenBit);
  }

  private end(status: I2cStatus): void {
    const job = this.active as Job;
    job.status = status;
    this.active = undefined;
    this.ended = job;
    this.swi.post();
  }

  /** Sends a STOP as soon as the current byte allows, wherever in the transfer that is. */
  private windUp(): void {
    this.active = undefined;
    this.keepsBus = false;
    this.windingUp = true;
    this.kernel.write32(this.block.at.CCTL, STOP);
  }

  private endWindUp(): void {
    this.windingUp = false;
    while (this.woundUp.waiting > 0) this.woundUp.post();
  }

  private timeOut(job: Job): void {
    if (job.status !== undefined) return;
    const { kernel, queue } = this;
    const key = kernel.disableInterrupts();
    if (job === this.active) this.windUp();
    else if (queue.includes(job)) queue.splice(queue.indexOf(job), 1);
    kernel.restoreInterrupts(key);
    this.report(job, 'timeout');
  }

  private reportAndGoOn(): void {
    const { ended, kernel } = this;
    this.ended = undefined;
    if (ended) this.report(ended, ended.status as I2cStatus);
    if (this.closed) return;
    const key = kernel.disableInterrupts();
    this.startNext();
    kernel.restoreInterrupts(key);
  }

  private report(job: Job, status: I2cStatus): void {
    const { block } = this;
    const { request } = job;
    job.status = status;
    job.alarm?.stop();
    if (request.transaction) this.inFlight.delete(request.transaction);
    block.withdraw(request.write);
    const change = job.findChange();
    if (change !== undefined) {
      const message = `${change} was changed while the transfer to ${hex(request.address)} was in flight; leave it alone until the transfer has completed`;
      this.kernel.calls.blame(I2C_BLOCK, job.call);
      block.probe.report(CHANGED_IN_FLIGHT, message);
    }
    if (block.logs(1)) block.log(1, `transfer to ${hex(request.address)} ended: ${status}`);
    job.wake?.();
    request.done?.(status, job.received);
  }

  // The wire.

  private interrupt(): void {
    const { kernel } = this;
    kernel.write32(this.block.at.CICR, 1);
    const status = kernel.read32(this.block.at.CSTA);
    const byte = this.reading ? kernel.read32(this.block.at.CDR) : 0;
    const job = this.active;
    if (status & BUSY || (job === undefined && !this.windingUp)) return;
    if (job === undefined || status & FAILED) {
      if (!(status & IDLE)) return kernel.write32(this.block.at.CCTL, STOP);
      if (job) return this.endInHwi(job, failureOf(status, job));
      this.endWindUp();
      return this.swi.post();
    }
    if (this.reading) job.store(byte);
    const { write, read, keepBus = false } = job.request;
    if (this.block.logs(2)) this.logByte(job);
    if (job.sent < write.length) return this.send(job, 0);
    if (job.received < read.length)
      return this.reading ? this.receive(job, 0) : this.address(job, true);
    this.keepsBus = keepBus;
    this.endInHwi(job, 'ok');
  }

  private endInHwi({ request }: Job, status: I2cStatus): void {
    this.end(status);
    if (request.doneInHwi) this.reportAndGoOn();
  }

  private address(job: Job, reading: boolean): void {
    const { address, tenBit } = job.request;
    this.reading = reading;
    const first = tenBit ? tenBitHeader(address) : address & 0x7f;
    this.kernel.write32(this.block.at.CTA, (first << 1) | Number(reading));
    if (reading) this.receive(job, START);
    else this.send(job, START);
  }

  private send(job: Job, start: number): void {
    const { write, read, address, keepBus } = job.request;
    const run = job.sent < write.length ? RUN : 0;
    if (run)
      this.kernel.write32(this.block.at.CDR, job.sent++ < 0 ? address & 0xff : write[job.sent - 1]);
    const last = job.sent === write.length && read.length === 0;
    this.kernel.write32(this.block.at.CCTL, start | run | (last && !keepBus ? STOP : 0));
  }

  private receive(job: Job, start: number): void {
    const { read, keepBus } = job.request;
    const last = job.received === read.length - 1;
    this.kernel.write32(this.block.at.CCTL, start | RUN | (!last ? ACK : keepBus ? 0 : STOP));
  }

  private logByte({ request, sent, received }: Job): void {
    if (this.reading) this.block.log(2, `read ${hex(request.read[received - 1])}`);
    else if (sent > 0) this.block.log(2, `wrote ${hex(request.write[sent - 1])}`);
  }
}

function failureOf(status: number, job: Job): I2cStatus {
  if (status & CSTA.ARBLST.mask) return 'arbitration-lost';
  return status & CSTA.ADRACKN.mask || job.sent === 0 ? 'address-nack' : 'data-nack';
}
