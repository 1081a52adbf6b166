import type { Arena } from '../arena.js';
import { PROBE_SLOT } from '../probe-memory.js';
import { type Frame, Local } from './frame.js';
import { type ModuleWriter, Wasm } from './wasm.js';

const LOADS = [0, Wasm.load8U, Wasm.load16U, 0, Wasm.load];
const STORES = [0, Wasm.store8, Wasm.store16, 0, Wasm.store];

/** Writes the code of what instruments add to instructions. `ProbeMemory` does the same when stepped. */
export class ProbeWriter {
  private readonly w: ModuleWriter;

  constructor(
    private readonly frame: Frame,
    private readonly arena: Arena,
  ) {
    this.w = frame.w;
  }

  count(counter: number): void {
    const { w } = this;
    const at = this.arena.probes.counters.byteOffset + counter * 8;
    w.constant(0);
    w.constant(0);
    w.access(Wasm.i64Load, at);
    w.with(Wasm.i64Const, 1);
    w.op(Wasm.i64Add);
    w.access(Wasm.i64Store, at);
  }

  /** The address of the current access. */
  accessed(displacement: number): void {
    this.w.with(Wasm.localGet, Local.offset);
    this.frame.apply(Wasm.add, this.arena.ram.base + displacement);
  }

  loadShadow(size: number, displacement: number): void {
    this.w.with(Wasm.localGet, Local.offset);
    this.w.access(LOADS[size], this.arena.probes.shadow.byteOffset + displacement);
  }

  storeShadow(size: number, displacement: number, writeValue: () => void): void {
    this.w.with(Wasm.localGet, Local.offset);
    writeValue();
    this.w.access(STORES[size], this.arena.probes.shadow.byteOffset + displacement);
  }

  /** Takes the address on the stack. Exits unless the running context owns what it has in SRAM. */
  guard(length: number, writes: boolean, instruction: number): void {
    const { frame, w } = this;
    const { ram, probes } = this.arena;
    const size = Math.min(length, 4);
    frame.apply(Wasm.sub, ram.base);
    w.with(Wasm.localTee, Local.address);
    frame.apply(Wasm.ltU, ram.bytes.length - length + 1);
    frame.open(Wasm.if);
    for (let at = 0; at < length; at += size) {
      frame.prepareExit();
      w.with(Wasm.localGet, Local.address);
      w.access(LOADS[size], probes.owners.byteOffset + at);
      w.constant(0);
      w.access(LOADS[size], PROBE_SLOT.context * 4);
      w.op(Wasm.ne);
      frame.exitIfSo();
    }
    w.with(Wasm.localGet, Local.address);
    frame.apply(Wasm.shl, 2);
    w.with(Wasm.localTee, Local.address);
    w.constant(writes ? 0 : instruction);
    w.access(Wasm.store, probes.loadedBy.byteOffset);
    if (writes) {
      w.with(Wasm.localGet, Local.address);
      w.constant(instruction);
      w.access(Wasm.store, probes.storedBy.byteOffset);
    }
    frame.close();
  }
}
