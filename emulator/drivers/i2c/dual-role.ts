/** What the PDK's and the MCU+ SDK's drivers share: one handle that is controller or target. */
import { I2C } from '../../../peripherals/i2c/block.js';
import { SECOND } from '../../../scheduler/time.js';
import { TRANSACTION_REUSED } from '../../kernel/diagnostics.js';
import { ticksToDuration } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Call } from '../../kernel/task.js';
import type { Priorities } from '../config-table.js';
import { MCUPLUS_TICK } from '../mcuplus-tick.js';
import { STANDARD_BIT_RATES } from './bit-rate.js';
import { I2C_BLOCK } from './block.js';
import { I2cController } from './controller.js';
import { type I2cRequest, type I2cStatus, NO_BYTES, viewOf } from './request.js';
import { I2cTargetQueue, type I2cTargetRequest, type I2cTargetStatus } from './target-queue.js';

const MODE_CALLBACK = 1;
/** A probe gives up on a bus whose clock is held for this long. */
const PROBE_LIMIT = 1 * SECOND;

export type Outcome = I2cStatus | I2cTargetStatus | 'restart';

/** The fields that both APIs' transactions have. */
export interface Transaction {
  writeBuf?: ArrayBufferView | null;
  writeCount?: number;
  readBuf?: ArrayBufferView | null;
  readCount?: number;
  /** In ticks of 1 ms. Like all ones, 0 waits for ever. */
  timeout?: number;
}

export interface RestartReply {
  /** What a target sends after a repeated START, in place of `writeBuf`. */
  rsWrToMstBuf?: ArrayBufferView | null;
  rsWrToMstCnt?: number;
}

export interface OwnAddress {
  /** The address to answer as a target. Left out, it is the scenario's `chip.i2cSlaveAddress`. */
  targetAddress?: number;
  /** The same. */
  slaveAddress?: number;
}

interface Params<Callback> extends OwnAddress {
  transferMode?: number;
  transferCallbackFxn?: Callback | null;
  bitRate?: number;
}

export type Buffers = Pick<I2cRequest, 'write' | 'read' | 'lengthFirst'>;

export function buffersOf({ writeBuf, writeCount, readBuf, readCount }: Transaction): Buffers {
  return {
    write: viewOf('writeBuf', writeBuf, writeCount),
    read: viewOf('readBuf', readBuf, readCount),
  };
}

const durationOf = ({ timeout }: Transaction): number =>
  timeout ? ticksToDuration(timeout, MCUPLUS_TICK) : Infinity;

const unlessEmpty = (bytes: Uint8Array): Uint8Array | undefined =>
  bytes.length > 0 ? bytes : undefined;

/** An open driver. In callback mode a transfer gives `ok` once it is queued. */
export class DualRole<Callback> {
  /** It listens from the first transaction as a target until the close. */
  private target: I2cTargetQueue | undefined = undefined;
  private readonly answering = new Set<Transaction>();

  private constructor(
    private readonly kernel: Kernel,
    readonly controller: I2cController,
    /** Undefined in blocking mode. */
    readonly callback: Callback | undefined,
    private readonly ownAddress: number,
  ) {}

  /** Gives the reason to refuse, or undefined if that has been reported. */
  static open<Callback>(
    kernel: Kernel,
    params: Params<Callback> | null | undefined,
    priorities: Priorities,
  ): DualRole<Callback> | string | undefined {
    const { transferMode, transferCallbackFxn, bitRate = 0, ...own } = params ?? {};
    const blocks = transferMode !== MODE_CALLBACK;
    const callback = blocks ? undefined : (transferCallbackFxn ?? undefined);
    if (!blocks && !callback) return 'I2C_MODE_CALLBACK needs a transferCallbackFxn';
    const controller = I2cController.open(kernel, STANDARD_BIT_RATES[bitRate], priorities);
    const address =
      own.targetAddress ?? own.slaveAddress ?? kernel.hardware.optionsOf(I2C).i2cSlaveAddress;
    return controller && new DualRole(kernel, controller, callback, address);
  }

  close(): void {
    this.controller.close();
    this.target?.close();
  }

  /** Whether `transaction` is in flight, in either role. */
  holds(transaction: Transaction): boolean {
    return this.answering.has(transaction) || this.controller.holds(transaction);
  }

  /** `rate` is one of the API's constants. */
  setBitRate(rate: number | undefined): boolean {
    return this.controller.setBitRate(STANDARD_BIT_RATES[rate ?? -1]);
  }

  /** Pulses SCL with `delay` µs between edges, but never faster than the bus runs. */
  recover(delay = 0): boolean {
    const { controller } = this;
    return controller.recover(Math.min(controller.readBitRate(), 1e6 / 2 / Math.max(delay, 0)));
  }

  /** Blocks in either mode. Gives true if the address is acknowledged. */
  probe(address: number, call: Call): Promise<boolean> {
    const request = { address, write: NO_BYTES, read: NO_BYTES, timeout: PROBE_LIMIT };
    return this.controller.transfer(request, call).then((status) => status === 'ok');
  }

  asController(transaction: Transaction, request: I2cRequest, call: Call): Promise<Outcome> {
    const whole = { ...request, transaction, timeout: durationOf(transaction), doneInHwi: true };
    if (!this.callback) return this.controller.transfer(whole, call);
    return Promise.resolve(this.controller.submit(whole, call) ? 'ok' : 'invalid');
  }

  /** `report` hears of each repeated START in callback mode, and of the end in both. */
  asTarget(
    transaction: Transaction & RestartReply,
    report: (outcome: Outcome) => void,
    call: Call,
  ): Promise<Outcome> {
    if (!this.callback) this.kernel.requireTask(call.name);
    const { write, read } = buffersOf(transaction);
    if (this.answering.has(transaction)) {
      const message =
        "the target's transaction was submitted again before it had completed, and is refused; use one for each transfer in flight";
      this.kernel.probe(I2C_BLOCK).report(TRANSACTION_REUSED, message);
      return Promise.resolve('invalid');
    }
    if (write.length + read.length === 0) return Promise.resolve('invalid');
    const target = (this.target ??= I2cTargetQueue.open(this.kernel, this.ownAddress));
    if (target === undefined) return Promise.resolve('invalid');
    const request: I2cTargetRequest = {
      read: unlessEmpty(read),
      write: unlessEmpty(write),
      timeout: durationOf(transaction),
      done: (status, received, sent) => {
        this.answering.delete(transaction);
        transaction.readCount = received;
        transaction.writeCount = sent;
        report(status);
      },
    };
    this.answering.add(transaction);
    if (this.callback) {
      request.restarted = (received, sent) =>
        askForBuffers(transaction, request, received, sent, () => report('restart'));
      return Promise.resolve(target.submit(request) ? 'ok' : 'invalid');
    }
    // With both buffers it lasts until the STOP, and the counts are those of the last START.
    if (request.read && request.write) request.restarted = () => undefined;
    return target.transfer(request);
  }
}

/** Shows the callback what has moved. A buffer and count that it leaves alone keep their size. */
function askForBuffers(
  transaction: Transaction & RestartReply,
  request: I2cTargetRequest,
  received: number,
  sent: number,
  callBack: () => void,
): void {
  const before = { ...Object.assign(transaction, { readCount: received, writeCount: sent }) };
  callBack();
  for (const use of ['read', 'write'] as const) {
    const [buffer, count] = [`${use}Buf`, `${use}Count`] as const;
    if (transaction[buffer] === before[buffer] && transaction[count] === before[count]) continue;
    request[use] = unlessEmpty(viewOf(buffer, transaction[buffer], transaction[count]));
  }
  const { rsWrToMstBuf, rsWrToMstCnt } = transaction;
  if (rsWrToMstCnt) request.write = viewOf('rsWrToMstBuf', rsWrToMstBuf, rsWrToMstCnt);
}

/** The head, and then the bytes, as one write. */
export function prefixed(head: readonly number[], bytes: Uint8Array): Uint8Array {
  const whole = new Uint8Array(head.length + bytes.length);
  whole.set(head);
  whole.set(bytes, head.length);
  return whole;
}
