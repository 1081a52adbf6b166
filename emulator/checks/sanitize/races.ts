import { hex } from '../../../bus/format.js';
import type { Core } from '../../cpu/core.js';
import { nameAt } from '../../formats/image/c-values.js';
import { feeds } from './data-flow.js';
import { LOST_UPDATE } from './diagnostics.js';

/** A load after which another context has used the same place. */
interface OpenLoad {
  readonly offset: number;
  readonly instruction: number;
  /** The four bytes from there on, as it found them. */
  readonly found: number;
  overwritten?: { context: number; instruction: number };
}

/**
 * Finds lost updates. Each byte belongs to the context that last used it, so this hears only of the
 * accesses by which a byte changes hands.
 */
export class Races {
  /** By context, and then by offset in SRAM. */
  private readonly open = new Map<number, Map<number, OpenLoad>>();
  private readonly verdicts = new Map<string, boolean>();

  constructor(
    private readonly core: Pick<Core, 'code' | 'state' | 'pace' | 'probes' | 'port' | 'symbols'>,
    private readonly nameOf: (context: number) => string,
    private readonly describe: (address: number) => string | undefined,
  ) {}

  /** Nothing that it has loaded lives on, as when a handler returns. */
  forget(context: number): void {
    this.open.get(context)?.clear();
  }

  reset(): void {
    this.open.clear();
  }

  /** `context` is about to use bytes that are not all its own. */
  handOver(context: number, offset: number, length: number, writes: boolean): void {
    const { owners } = this.core.probes;
    for (let at = offset; at < offset + length; at++) {
      if (owners[at] !== context) this.close(owners[at], at);
    }
    owners.fill(context, offset, offset + length);
    const own = this.open.get(context);
    const load = own?.get(offset);
    if (!load) return;
    own?.delete(offset);
    if (writes && load.overwritten) this.judge(context, load, load.overwritten, length);
  }

  /** Notes what the owner of a byte did with it last. */
  private close(owner: number, offset: number): void {
    const { storedBy, loadedBy } = this.core.probes;
    if (storedBy[offset] !== 0) {
      for (const [context, loads] of this.open) {
        const load = context === owner ? undefined : loads.get(offset);
        if (load) load.overwritten = { context: owner, instruction: storedBy[offset] };
      }
    }
    if (loadedBy[offset] !== 0) {
      const loads = this.open.get(owner) ?? new Map<number, OpenLoad>();
      this.open.set(
        owner,
        loads.set(offset, { offset, instruction: loadedBy[offset], found: this.wordAt(offset) }),
      );
    }
    storedBy[offset] = loadedBy[offset] = 0;
  }

  private judge(
    context: number,
    load: OpenLoad,
    other: NonNullable<OpenLoad['overwritten']>,
    length: number,
  ): void {
    const { state, port, symbols, pace, code } = this.core;
    const changedBits = (load.found ^ this.wordAt(load.offset)) << (32 - 8 * Math.min(length, 4));
    if (changedBits === 0) return;
    const key = `${load.instruction} ${state.pc}`;
    if (!this.verdicts.has(key))
      this.verdicts.set(
        key,
        feeds((address, it) => code.instructionAt(address, it), load.instruction, state.pc),
      );
    if (!this.verdicts.get(key)) return;
    const address = port.ram.base + load.offset;
    const name =
      this.describe(address) ??
      nameAt(symbols, address, length) ??
      `the variable at ${hex(address, 8)}`;
    const place = (instruction: number): string => symbols.describeAll(instruction)[0];
    const change = `${this.nameOf(other.context)} changed ${name} in ${place(other.instruction)}`;
    const update = `after ${this.nameOf(context)} had loaded it in ${place(load.instruction)}, and this store undoes that`;
    pace.synchronise();
    port.probe
      .at(place(state.pc))
      .report(
        LOST_UPDATE,
        `${change}, ${update}; mask interrupts or take a mutex around the update`,
        name,
      );
  }

  private wordAt(offset: number): number {
    const { bytes } = this.core.port.ram;
    return (
      bytes[offset] |
      (bytes[offset + 1] << 8) |
      (bytes[offset + 2] << 16) |
      (bytes[offset + 3] << 24)
    );
  }
}
