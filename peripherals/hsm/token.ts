import type { Bus } from '../../bus/bus.js';
import { hex } from '../../bus/format.js';
import { TOKEN_WORDS } from './registers.js';

/** The result codes, without their sign. */
export const ERROR = {
  parameter: 2,
  keySize: 3,
  length: 4,
  access: 7,
  asset: 13,
  address: 15,
  verify: 18,
  state: 19,
} as const;

/** The HSM's own answer to a token that it cannot carry out. */
export class Refusal extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** The real HSM may well do this, but the model cannot. The message is the subject of a sentence. */
export class Gap extends Error {}

export function refuse(code: number, message: string): never {
  throw new Refusal(code, message);
}

/** A command and its result, with the HSM's DMA to the chip's memory. */
export class Token {
  readonly result = new Uint32Array(TOKEN_WORDS);

  constructor(
    readonly words: Uint32Array,
    private readonly bus: Bus,
  ) {}

  bits(word: number, lowest: number, count = 1): number {
    return (this.words[word] >>> lowest) & (2 ** count - 1);
  }

  bytes(word: number, length: number): Uint8Array {
    return new Uint8Array(this.words.buffer).slice(4 * word, 4 * word + length);
  }

  answer(word: number, bytes: Uint8Array): void {
    new Uint8Array(this.result.buffer).set(bytes, 4 * word);
  }

  /** Reads memory at the address in `word`. */
  fetch(word: number, length: number): Uint8Array {
    return this.memory(word, length, false).slice();
  }

  /** Writes memory at the address in `word`. It goes over the bus, so that watchers see it. */
  store(word: number, bytes: Uint8Array): void {
    this.memory(word, bytes.length, true);
    bytes.forEach((byte, index) => this.bus.write(this.words[word] + index, byte, 1));
  }

  private memory(word: number, length: number, write: boolean): Uint8Array {
    const address = this.words[word];
    if (length === 0) return new Uint8Array();
    const memory = this.bus.memoryAt(address, length);
    if (!memory || (write && !memory.writable)) {
      refuse(
        ERROR.address,
        `it cannot ${write ? 'write' : 'read'} ${length} bytes at ${hex(address, 8)}`,
      );
    }
    return memory.bytes.subarray(address - memory.base, address - memory.base + length);
  }
}
