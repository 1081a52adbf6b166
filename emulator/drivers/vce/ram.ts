import { ELEMENT_BYTES, RAM_ELEMENTS } from '../../../peripherals/vce/registers.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { BarePointer, ComplexPointer, RamPointer } from './types.js';

export const RAM_BYTES = RAM_ELEMENTS * ELEMENT_BYTES;
/** What a copy loop spends on each float besides the bus: an access to SRAM, two NOPs, a branch. */
const COPY_CYCLES = 5;

/** `size` complex numbers of the guest's, and the name by which messages call them. */
export interface Operand {
  readonly name: string;
  readonly pointer: ComplexPointer;
  readonly size: number;
}

export function operand(name: string, source: BarePointer | null, size: number): Operand {
  const isStruct = typeof source === 'object' && source !== null && 'data' in source;
  return { name, pointer: (isStruct ? source.data : source) as ComplexPointer, size };
}

/** Moves complex numbers between the guest's memory and VCE RAM, a float at a time. */
export class VceRam {
  constructor(private readonly kernel: Kernel) {}

  addressOf(element: number): number {
    return this.kernel.chip.base.vceRam0 + element * ELEMENT_BYTES;
  }

  /** Which element of VCE RAM `pointer` points to, through either window, if it points there. */
  offsetOf(pointer: ComplexPointer): number | undefined {
    const address = ArrayBuffer.isView(pointer) ? this.kernel.memory.addressOf(pointer) : pointer;
    if (typeof address !== 'number') return undefined;
    const byte = address - this.kernel.chip.base.vceRam0;
    return byte >= 0 && byte < 2 * RAM_BYTES ? (byte % RAM_BYTES) / ELEMENT_BYTES : undefined;
  }

  /** What is wrong with an operand, if anything. */
  problemWith({ name, pointer, size }: Operand): string | undefined {
    if (!Number.isInteger(size) || size < 1) return `the size of ${name} must be 1 or more`;
    const offset = this.offsetOf(pointer);
    if (offset !== undefined) return this.problemAt(name, offset, size);
    if (typeof pointer === 'number') {
      const inRam =
        pointer >= this.kernel.chip.memories.sram.base &&
        this.kernel.bus.memoryAt(pointer, size * ELEMENT_BYTES);
      return inRam
        ? undefined
        : `${name} is ${pointer}, which is not the address of ${size} complex numbers in RAM`;
    }
    if (!(pointer instanceof Float32Array || Array.isArray(pointer))) {
      return `${name} must be a Float32Array of real, imaginary pairs, or an address`;
    }
    if (pointer.length >= 2 * size) return undefined;
    return `${name} holds ${pointer.length} floats, but needs ${2 * size}, two for each complex number`;
  }

  problemAt(name: string, offset: number, size: number): string | undefined {
    if (!Number.isInteger(offset) || offset < 0) {
      return `${name} must start at an element of VCE RAM, a multiple of ${ELEMENT_BYTES} bytes from its base`;
    }
    if (Number.isInteger(size) && size >= 0 && offset + size <= RAM_ELEMENTS) return undefined;
    return `${name} would take elements ${offset} to ${offset + size - 1}, but VCE RAM has ${RAM_ELEMENTS}`;
  }

  read(pointer: ComplexPointer, size: number): Float32Array {
    const target = this.locate(pointer);
    if (typeof target !== 'number') return Float32Array.from(target.slice(0, 2 * size));
    const words = new Uint32Array(2 * size);
    for (let i = 0; i < words.length; i++) words[i] = this.kernel.read32(target + 4 * i);
    return new Float32Array(words.buffer);
  }

  write(pointer: ComplexPointer, floats: Float32Array): void {
    const target = this.locate(pointer);
    const words = new Uint32Array(floats.buffer, floats.byteOffset, floats.length);
    for (let i = 0; i < words.length; i++) {
      if (typeof target === 'number') this.kernel.write32(target + 4 * i, words[i]);
      else target[i] = floats[i];
    }
    this.kernel.busy(words.length * COPY_CYCLES);
  }

  view(offset: number, size: number): RamPointer {
    const address = this.addressOf(offset);
    const { buffer } = this.kernel.bus.memoryAt(this.kernel.chip.base.vceRam0)?.bytes as Uint8Array;
    return Object.defineProperties(new Float32Array(buffer, offset * ELEMENT_BYTES, 2 * size), {
      address: { value: address },
      valueOf: { value: () => address },
    }) as RamPointer;
  }

  /** A view on VCE RAM becomes an address, since the driver reaches that RAM only over the bus. */
  private locate(pointer: ComplexPointer): ComplexPointer {
    const offset = this.offsetOf(pointer);
    return offset === undefined ? pointer : this.addressOf(offset);
  }
}
