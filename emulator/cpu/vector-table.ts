import type { Bus } from '../../bus/bus.js';

/** The initial stack pointer and the handlers' addresses, wherever VTOR now points. */
export class VectorTable {
  constructor(
    private readonly bus: Bus,
    private readonly vtor: { value: number },
  ) {}

  moveTo(address: number): void {
    this.vtor.value = address;
  }

  /** Undefined if the table is not in memory. */
  at(exception: number): number | undefined {
    const address = this.vtor.value + exception * 4;
    return this.bus.memoryAt(address, 4)?.read(address, 4);
  }
}
