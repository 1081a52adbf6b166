import type { Probe } from '../../bus/probe.js';
import { VCE_OVERLAP, VCE_RESERVED } from './diagnostics.js';
import { FIRST_RESERVED, RAM_ELEMENTS, SLOT } from './registers.js';

/** Parameters with which a command cannot run. */
export class BadCommand extends Error {}

/** A command that the chip may well carry out. */
export class UnmodelledCommand extends BadCommand {
  constructor(readonly feature: string) {
    super(`${feature} is not modelled`);
  }
}

interface Span {
  offset: number;
  size: number;
}

const describe = ({ offset, size }: Span): string => `elements ${offset} to ${offset + size - 1}`;

/** One command's use of the RAM. Its results are held back until the command's time is up. */
export class Job {
  private readonly inputs: Span[] = [];
  private readonly results: (Span & { data: Float32Array })[] = [];

  constructor(
    readonly name: string,
    private readonly ram: Float32Array,
    private readonly probe: Probe,
  ) {}

  read(offset: number, size: number): Float32Array {
    const span = { offset, size };
    this.checkBounds('an input', span);
    this.inputs.push(span);
    return this.ram.subarray(2 * offset, 2 * (offset + size));
  }

  /** The real number that the driver left in a reserved element. */
  setting(slot: number): number {
    return this.ram[2 * slot];
  }

  /** Refuses a result that is too large before the host spends time on it. */
  requireRoom(offset: number, size: number): void {
    if (size === 0) throw new BadCommand('an operand has no elements');
    if (offset + size > RAM_ELEMENTS) {
      const span = describe({ offset, size });
      throw new BadCommand(`${span} are not all within the ${RAM_ELEMENTS} of VCE RAM`);
    }
  }

  /** A result that is written while the inputs are still being read. */
  write(offset: number, data: Float32Array): void {
    const span = { offset, size: data.length / 2 };
    const other = [...this.inputs, ...this.results].find(
      (used) => used.offset < offset + span.size && offset < used.offset + used.size,
    );
    this.replace(offset, data);
    if (!other) return;
    const message = `the result of the ${this.name} (${describe(span)}) overlaps another operand (${describe(other)}); move it to free elements`;
    this.probe.report(VCE_OVERLAP, message, this.name);
  }

  /** A result that may take the place of an input: the command works in place, or is a sum. */
  replace(offset: number, data: Float32Array): void {
    const result = { offset, size: data.length / 2, data };
    this.checkBounds('the result', result);
    this.results.push(result);
  }

  commit(): void {
    for (const { offset, data } of this.results) this.ram.set(data, 2 * offset);
  }

  private checkBounds(role: string, span: Span): void {
    this.requireRoom(span.offset, span.size);
    const isSetting = span.offset === SLOT.threshold && span.size === 1;
    if (span.offset + span.size <= FIRST_RESERVED || isSetting) return;
    const message = `${role} of the ${this.name} takes ${describe(span)}, but those from ${FIRST_RESERVED} up are reserved for the microcode; move it down or make it smaller`;
    this.probe.report(VCE_RESERVED, message, this.name);
  }
}
