import type { Alarm } from '../../kernel/alarm.js';
import { bytesOf, requireBuffer } from '../../kernel/driver-support.js';
import type { Call } from '../../kernel/task.js';

export type I2cStatus =
  | 'ok'
  | 'address-nack'
  | 'data-nack'
  | 'arbitration-lost'
  | 'bus-busy'
  | 'timeout'
  | 'cancelled'
  /** The request is void, its transaction is in flight already, or the engine is closed. */
  | 'invalid';

export const NO_BYTES = new Uint8Array();

/** The first `count` bytes of a guest's buffer, not a copy of them. */
export function viewOf(
  field: string,
  buffer: ArrayBufferView | null | undefined,
  count = 0,
): Uint8Array {
  requireBuffer(field, buffer, count);
  if (count === 0) return NO_BYTES;
  const bytes = bytesOf(buffer as ArrayBufferView);
  return bytes.length === count ? bytes : bytes.subarray(0, count);
}

/** A write, then a read after a repeated START. With neither, the address is sent alone. */
export interface I2cRequest {
  address: number;
  tenBit?: boolean;
  write: Uint8Array;
  read: Uint8Array;
  /** It ends as `invalid` when its turn comes, and the wire is left alone. */
  void?: boolean;
  /** Leaves out the STOP after success, so that the next request begins with a repeated START. */
  keepBus?: boolean;
  /** As in an SMBus block read: the first byte read says how many follow, and `read` is cut to fit. */
  lengthFirst?: boolean;
  /** An end that the interrupt sees is reported there, not in a Swi. */
  doneInHwi?: boolean;
  /** In ns from now, time in the queue included. */
  timeout?: number;
  /** The guest's own struct, which is watched for changes and for being submitted twice. */
  transaction?: object;
  /** Runs as the request leaves the queue for the wire. */
  onStart?(): void;
  /** Runs once: in a Swi, or in the caller of `cancel` or `close`. */
  done?(status: I2cStatus, bytesRead: number): void;
}

/** Fields that a driver writes, or that only carry the guest's own data. */
const FREE_FIELDS = ['status', 'arg', 'nextPtr'];

/** A request while the engine has it. */
export class Job {
  /** Counts from -1 for a 10-bit address, whose low byte goes out as data. */
  sent: number;
  received = 0;
  status: I2cStatus | undefined = undefined;
  alarm: Alarm | undefined = undefined;
  /** Releases the task that waits for it. */
  wake: (() => void) | undefined = undefined;

  private readonly fields: Record<string, unknown>;
  private readonly bytes: Uint8Array;

  constructor(
    readonly request: I2cRequest,
    readonly call: Call | undefined,
    /** That of the task that waits, or Infinity to keep the order of submission. */
    readonly priority: number,
  ) {
    this.sent = request.tenBit ? -1 : 0;
    this.fields = { ...request.transaction };
    this.bytes = new Uint8Array(request.write);
  }

  store(byte: number): void {
    const { request } = this;
    request.read[this.received++] = byte;
    // The length has been acknowledged already, so at least one more byte must be read.
    if (request.lengthFirst && this.received === 1) {
      request.read = request.read.subarray(0, 1 + Math.max(byte, 1));
    }
  }

  /** Names something that the guest has changed since it submitted the request. */
  findChange(): string | undefined {
    const { fields, bytes, request } = this;
    const current = request.transaction as Record<string, unknown> | undefined;
    for (const key in current) {
      if (current[key] !== fields[key] && !FREE_FIELDS.includes(key)) return `the field ${key}`;
    }
    // One array may serve as both buffers.
    if (this.received > 0 && request.read.buffer === request.write.buffer) return undefined;
    for (let i = 0; i < bytes.length; i++) {
      if (bytes[i] !== request.write[i]) return `byte ${i} of the write buffer`;
    }
    return undefined;
  }
}
