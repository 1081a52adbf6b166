import { Alarm } from '../../kernel/alarm.js';
import { CLOSE_WHILE_PENDING } from '../../kernel/diagnostics.js';
import type { Kernel } from '../../kernel/kernel.js';
import { KernelSemaphore } from '../../kernel/semaphore.js';
import type { I2cWiring } from './block.js';
import { I2C_TARGET_DIRECTION } from './diagnostics.js';
import { I2cTarget, type I2cTargetListener } from './target.js';

/** `overflow`: the controller wrote more than the buffer holds, and the rest was NACKed. */
export type I2cTargetStatus = 'ok' | 'overflow' | 'timeout' | 'cancelled';

/** The buffers for one transfer of an outside controller. Counts run from the latest START. */
export interface I2cTargetRequest {
  /** Takes what the controller writes. */
  read?: Uint8Array;
  /** What the controller reads; 0xFF follows it. */
  write?: Uint8Array;
  /** In ns from now. */
  timeout?: number;
  /**
   * With this, the request lasts until the STOP, and is told of each repeated START, when it may
   * replace its buffers. Without it, a repeated START ends the request.
   */
  restarted?(received: number, sent: number): void;
  /** Runs once: in the Hwi, in a Swi after a timeout, or in the caller of `cancel` or `close`. */
  done?(status: I2cTargetStatus, received: number, sent: number): void;
}

interface Entry {
  readonly request: I2cTargetRequest;
  readonly wake: ((status: I2cTargetStatus) => void) | undefined;
  alarm?: Alarm;
}

const FILLER = 0xff;

/** A target that moves whole buffers. While none is queued, it holds SCL and the controller waits. */
export class I2cTargetQueue implements I2cTargetListener {
  private readonly queue: Entry[] = [];
  private engine: I2cTarget | undefined = undefined;
  private receivedCount = 0;
  private sentCount = 0;
  private overflowed = false;
  /** The first in the queue has moved a byte. */
  private engaged = false;
  /** The request was given up in mid-transfer, whose rest belongs to no other. */
  private orphaned = false;

  private constructor(private readonly kernel: Kernel) {}

  /** It listens at once. Gives undefined, with a diagnostic, if it is refused. */
  static open(kernel: Kernel, address: number, wiring?: I2cWiring): I2cTargetQueue | undefined {
    const queue = new I2cTargetQueue(kernel);
    queue.engine = I2cTarget.open(kernel, address, queue, wiring);
    queue.engine?.start();
    return queue.engine && queue;
  }

  get pending(): number {
    return this.queue.length;
  }

  get closed(): boolean {
    return this.engine === undefined;
  }

  /** Requests are served in order of arrival. After `close` this gives false, and no `done`. */
  submit(request: I2cTargetRequest, wake?: Entry['wake']): boolean {
    if (this.engine === undefined) return false;
    const entry: Entry = { request, wake };
    this.queue.push(entry);
    if ((request.timeout ?? Infinity) !== Infinity) {
      entry.alarm = new Alarm(this.kernel, 'i2c0 target timeout', () => this.end(entry, 'timeout'));
      entry.alarm.start(request.timeout as number);
    }
    this.engine.resume();
    this.kernel.charge(1);
    return true;
  }

  /** Blocks the calling task until the request is over. */
  transfer(request: I2cTargetRequest): Promise<I2cTargetStatus> {
    const over = new KernelSemaphore(this.kernel, { waitsFor: 'a controller to address i2c0' });
    let result: I2cTargetStatus = 'cancelled';
    const wake = (status: I2cTargetStatus): void => {
      result = status;
      over.post();
    };
    if (!this.submit(request, wake)) over.post();
    return over.pend().then(() => result);
  }

  cancel(): void {
    for (const entry of [...this.queue]) this.end(entry, 'cancelled');
  }

  close(): void {
    const { engine, pending } = this;
    if (engine === undefined) return;
    this.engine = undefined;
    if (pending > 0) {
      const message = `the target was closed with ${pending} of its transfers unfinished, which are now cancelled; wait for them first`;
      engine.block.probe.report(CLOSE_WHILE_PENDING, message);
    }
    engine.close();
    this.cancel();
  }

  // The listener.

  started(restart: boolean): void {
    const request = this.queue.at(0)?.request;
    if (!restart || !this.engaged || !request?.restarted) return this.stopped();
    const { receivedCount, sentCount } = this;
    this.receivedCount = this.sentCount = 0;
    request.restarted(receivedCount, sentCount);
  }

  ready(): boolean {
    return this.orphaned || this.queue.length > 0;
  }

  received(byte: number): boolean {
    const buffer = this.bufferFor('read');
    if (buffer === undefined) return false;
    this.overflowed ||= this.receivedCount === buffer.length;
    if (this.receivedCount === buffer.length) return false;
    buffer[this.receivedCount++] = byte;
    return true;
  }

  requested(): number {
    const buffer = this.bufferFor('write');
    return buffer && this.sentCount < buffer.length ? buffer[this.sentCount++] : FILLER;
  }

  stopped(): void {
    if (this.engaged) this.end(this.queue[0], this.overflowed ? 'overflow' : 'ok');
    this.orphaned = false;
  }

  private bufferFor(use: 'read' | 'write'): Uint8Array | undefined {
    if (this.orphaned) return undefined;
    const buffer = this.queue.at(0)?.request[use];
    if (buffer) {
      this.engaged = true;
    } else {
      const [does, has] = use === 'read' ? ['writes', 'send'] : ['reads', 'fill'];
      const message = `the controller ${does}, but the target has only a buffer to ${has}; queue them in the controller's order`;
      this.engine?.block.probe.report(I2C_TARGET_DIRECTION, message);
    }
    return buffer;
  }

  private end(entry: Entry, status: I2cTargetStatus): void {
    const index = this.queue.indexOf(entry);
    if (index < 0) return;
    const [received, sent] = index === 0 ? [this.receivedCount, this.sentCount] : [0, 0];
    this.queue.splice(index, 1);
    entry.alarm?.stop();
    if (index === 0) {
      this.orphaned ||= this.engaged;
      this.engaged = this.overflowed = false;
      this.receivedCount = this.sentCount = 0;
    }
    this.engine?.block.log(1, `target transfer ended: ${status}, ${received} in, ${sent} out`);
    entry.wake?.(status);
    entry.request.done?.(status, received, sent);
  }
}
