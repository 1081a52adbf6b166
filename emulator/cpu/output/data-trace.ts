import type { Bus } from '../../../bus/bus.js';
import type { BusAccess } from '../../../bus/events.js';
import { hex } from '../../../bus/format.js';
import type { Probe } from '../../../bus/probe.js';
import type { RegisterHooks } from '../../../bus/register-file.js';
import { DWT_COMPARATORS, DWT_FUNCTION } from '../registers.js';

const { MATCH, ACTION, DATAVSIZE, MATCHED } = DWT_FUNCTION;

/** The bits of MATCH for a data address. With neither `write` nor `read` it matches both. */
const ADDRESS = { write: 1, read: 2, data: 4, withValue: 8 };
const [TRACE, TRACE_WITH_PC] = [2, 3];

export interface DataTracePort {
  readonly bus: Pick<Bus, 'watch'>;
  /** Has the core choose afresh which accesses go over the bus. */
  endBurst(): void;
  /** Names the current instruction. */
  where(): string;
  send(line: string): void;
}

/** The DWT's comparators, as far as they trace accesses to data. */
export class DataTrace {
  private readonly addresses = DWT_COMPARATORS.map(() => 0);
  private readonly functions = DWT_COMPARATORS.map(() => 0);
  private unwatch: (() => void) | undefined = undefined;

  constructor(
    private readonly probe: Probe,
    private readonly port: DataTracePort,
  ) {}

  hooks(): Record<string, RegisterHooks> {
    const { addresses, functions } = this;
    const hooks: Record<string, RegisterHooks> = {};
    for (const n of DWT_COMPARATORS) {
      hooks[`COMP${n}`] = { write: (address) => (addresses[n] = address) };
      hooks[`FUNCTION${n}`] = {
        value: () => functions[n],
        read() {
          const value = functions[n];
          functions[n] &= ~MATCHED.mask;
          return value;
        },
        write: (bits) => this.configure(n, bits & (MATCH.mask | ACTION.mask | DATAVSIZE.mask)),
      };
    }
    return hooks;
  }

  reset(): void {
    this.addresses.fill(0);
    for (const n of DWT_COMPARATORS) this.configure(n, 0);
  }

  private configure(n: number, bits: number): void {
    const { functions, port } = this;
    functions[n] = bits;
    if (MATCH.from(bits) !== 0 && !tracesData(bits)) {
      this.probe.unmodelled(`a comparator that does anything but trace data (FUNCTION${n})`);
    }
    this.unwatch?.();
    this.unwatch = functions.some(tracesData)
      ? port.bus.watch((access) => this.see(access))
      : undefined;
    port.endBurst();
  }

  /** Of several comparators that match, the first makes the packet. */
  private see({ address, size, value, write }: BusAccess): void {
    const { addresses, functions, port } = this;
    const n = functions.findIndex(
      (bits, index) =>
        tracesData(bits) &&
        !(bits & (write ? ADDRESS.read : ADDRESS.write)) &&
        address < addresses[index] + 2 ** DATAVSIZE.from(bits) &&
        address + size > addresses[index],
    );
    if (n < 0) return;
    const bits = (functions[n] |= MATCHED.mask);
    const what =
      bits & ADDRESS.withValue ? `${write ? 'write' : 'read'} ${hex(value, 2 * size)}` : 'match';
    port.send(
      `dwt ${n}: ${what}${ACTION.from(bits) === TRACE_WITH_PC ? ` in ${port.where()}` : ''}`,
    );
  }
}

function tracesData(bits: number): boolean {
  const both = ADDRESS.read | ADDRESS.write;
  return (bits & ADDRESS.data) !== 0 && (bits & both) !== both && ACTION.from(bits) >= TRACE;
}
