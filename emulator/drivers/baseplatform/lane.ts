import { CHANGED_IN_FLIGHT } from '../../kernel/diagnostics.js';
import type { Swi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';
import { KernelSemaphore } from '../../kernel/semaphore.js';
import type { Call } from '../../kernel/task.js';
import { type Pointer, store } from '../pointer.js';
import * as c from './common.js';
import { BP_CALL_REFUSED } from './diagnostics.js';

export type Done = (status: number, length: number) => void;

/** How one bus's engine carries a transfer. */
export interface Carrier<Transfer> {
  /** True if a transfer with no time left still moves what the FIFO allows. */
  readonly polls?: boolean;
  /** Gives the reason if it refuses. Otherwise `done` runs exactly once. */
  start(transfer: Transfer, call: Call, done: Done): string | void;
  abort(reason: 'timeout' | 'cancelled'): void;
  /** The bytes that must stay as they are, if the engine does not watch them itself. */
  outgoing?(transfer: Transfer): Uint8Array | undefined;
  /** Waits for what finished transfers have left in the hardware. */
  drain?(timeout: number): Promise<boolean>;
  /** Waits for the wire to come to rest after an abort or a timeout. */
  settle?(timeout: number): Promise<boolean>;
}

/** What must have happened on the wire before a lane counts as idle. */
export type Rest = 'drained' | 'settled' | 'any';

/** An asynchronous transfer, from its start until its callback has returned. */
interface Flight {
  readonly transfer: c.bp_tf_t;
  result?: { status: number; length: number };
  aborted: boolean;
  callingBack: boolean;
}

/** One transfer at a time, behind a mutex. I2C and SPI have one lane, a UART two. */
export class Lane<Transfer extends c.bp_tf_t> {
  /** The status of the latest transfer. */
  lastStatus: number = c.BP_SUCCESS;
  enabled = false;

  private readonly mutex: KernelSemaphore;
  private readonly swi: Swi;
  private flight: Flight | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly block: string,
    private readonly carrier: Carrier<Transfer>,
  ) {
    const waitsFor = `the mutex of ${block}, which another transfer holds`;
    this.mutex = new KernelSemaphore(kernel, { waitsFor, count: 1, binary: true });
    this.swi = kernel.handlers.createSwi(() => this.callBack());
  }

  /** Takes the mutex and waits for the wire. On false it holds nothing. */
  async lock(deadline: number, rest: Rest): Promise<boolean> {
    if (!(await this.mutex.pend(this.left(deadline)))) return false;
    if (rest === 'any' || !this.enabled) return true;
    const { carrier } = this;
    const wait = (rest === 'drained' && carrier.drain) || carrier.settle;
    if (!wait || (await wait.call(carrier, this.left(deadline)))) return true;
    this.unlock();
    return false;
  }

  unlock(): void {
    this.mutex.post();
  }

  /** Blocks until the transfer is over. The mutex and the wire share the one deadline. */
  async run(
    transfer: Transfer,
    pLength: Pointer<number> | null | undefined,
    call: Call,
    deadline: number,
  ): Promise<number> {
    const { kernel, carrier } = this;
    if (!(await this.mutex.pend(this.left(deadline)))) return this.record(c.BP_ERR_TIMEOUT);
    try {
      const tooLate = this.enabled && this.left(deadline) === 0 && !carrier.polls;
      if (tooLate) return this.record(c.BP_ERR_TIMEOUT);
      const ended = new KernelSemaphore(kernel, {
        waitsFor: `the transfer on ${this.block} to end`,
      });
      let status: number = c.BP_ERR_TIMEOUT;
      const started = this.start(transfer, call, (result, length) => {
        store(pLength, length);
        if (result !== c.BP_ERR_ABORTED) status = result;
        ended.post();
      });
      if (started !== c.BP_SUCCESS) return started;
      if (!(await ended.pend(this.left(deadline))) && !ended.tryPend()) {
        carrier.abort('timeout');
        await ended.pend();
      }
      return this.record(status);
    } finally {
      this.unlock();
    }
  }

  /** Starts at once if the lane is free. Only a task waits for it. */
  launch(transfer: Transfer, call: Call, deadline: number): Promise<number> {
    const { flight, mutex, kernel } = this;
    // A callback hands the mutex on to the transfer that it starts, ahead of waiting tasks.
    const chained = flight?.callingBack === true;
    if (chained && flight.aborted) return Promise.resolve(c.BP_ERR_ABORTED);
    if (chained || mutex.tryPend()) return Promise.resolve(this.takeOff(transfer, call));
    if (kernel.context !== 'task') return Promise.resolve(c.BP_ERR_TIMEOUT);
    return mutex
      .pend(this.left(deadline))
      .then((locked) => (locked ? this.takeOff(transfer, call) : c.BP_ERR_TIMEOUT));
  }

  /** Ends the asynchronous transfer, if there is one. In a task, its callback runs meanwhile. */
  abort(): void {
    const { flight } = this;
    if (flight === undefined) return;
    flight.aborted = true;
    if (flight.result === undefined) this.carrier.abort('cancelled');
    this.kernel.charge(1);
  }

  private left(deadline: number): number {
    return Math.max(deadline - this.kernel.now, 0);
  }

  private record(status: number): number {
    return (this.lastStatus = status);
  }

  /** The mutex is held. */
  private takeOff(transfer: Transfer, call: Call): number {
    const previous = this.flight;
    const flight: Flight = { transfer, aborted: false, callingBack: false };
    let status: number | undefined;
    const key = this.kernel.disableInterrupts();
    try {
      this.flight = flight;
      return (status = this.start(transfer, call, (result, length) => {
        flight.result = { status: this.record(result), length };
        this.swi.post();
      }));
    } finally {
      if (status !== c.BP_SUCCESS) {
        this.flight = previous;
        if (previous === undefined) this.unlock();
      }
      this.kernel.restoreInterrupts(key);
    }
  }

  private callBack(): void {
    const { flight } = this;
    if (flight?.result === undefined) return;
    flight.callingBack = true;
    flight.transfer.callback?.(flight.result.status, flight.result.length, flight.transfer.p_ctxt);
    if (this.flight !== flight) return;
    this.flight = undefined;
    this.unlock();
  }

  private start(transfer: Transfer, call: Call, done: Done): number {
    const { kernel, block, carrier } = this;
    const refuse = (status: number, why: string): number => {
      kernel.probe(block).report(BP_CALL_REFUSED, `${call.name} did not start: ${why}`, why);
      return this.record(status);
    };
    kernel.calls.blame(block, call);
    if (!this.enabled) return refuse(c.BP_ERR_DISABLED, `${block} is disabled; enable it first`);
    if (!transfer) return refuse(c.BP_ERR_INVALID, 'p_tf is null');
    const outgoing = carrier.outgoing?.(transfer);
    const original = outgoing && new Uint8Array(outgoing);
    const problem = carrier.start(transfer, call, (status, length) => {
      if (original?.some((byte, index) => byte !== outgoing?.[index])) {
        const message = `the buffer of ${call.name} was changed before it had been sent; leave it alone until then, or use a second one`;
        kernel.calls.blame(block, call);
        kernel.probe(block).report(CHANGED_IN_FLIGHT, message);
      }
      done(status, length);
    });
    return problem ? refuse(c.BP_ERR_INVALID, problem) : c.BP_SUCCESS;
  }
}
