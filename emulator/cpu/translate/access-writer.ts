import { type Arena, DATA_AT, GRANULE_BITS, JOURNAL_AT, RIGHTS } from '../arena.js';
import { SLOT } from '../state.js';
import { type Frame, Local } from './frame.js';
import { type ModuleWriter, Wasm } from './wasm.js';

/** What compiled code must do at each access, beyond keeping it within SRAM or flash. */
export const enum Care {
  none = 0,
  /** Leave an unaligned one to be stepped. */
  alignment = 1,
  /** Leave one to be stepped unless `Arena.grants` and `SLOT.rights` both allow it. */
  rights = 2,
  /** Note what a store replaces. */
  journal = 4,
  /** As `rights`, for stores alone. */
  writeRights = 8,
}

const STORES = [0, Wasm.store8, Wasm.store16, 0, Wasm.store];
const GRANULE = 1 << GRANULE_BITS;

/** Writes the code of loads and stores. Any that is not a plain one to memory is an exit. */
export class AccessWriter {
  private readonly w: ModuleWriter;

  constructor(
    private readonly frame: Frame,
    private readonly arena: Arena,
    private readonly care: Care,
  ) {
    this.w = frame.w;
  }

  /** Sets `Local.offset` to the place of `length` bytes, at `displacement` from what is on the stack. */
  locate(displacement: number, length: number, writes: boolean, onStack: boolean): void {
    const { frame, w, care } = this;
    const { ram, flash, flashOffset } = this.arena;
    frame.apply(Wasm.add, displacement - ram.base);
    if (writes || onStack) {
      w.with(Wasm.localSet, Local.offset);
      this.exitIfAtLeast(ram.bytes.length - length + 1);
    } else {
      w.with(Wasm.localTee, Local.offset);
      frame.apply(Wasm.geU, ram.bytes.length - length + 1);
      frame.open(Wasm.if);
      this.move(ram.base - flash.base);
      this.exitIfAtLeast(flash.bytes.length - length + 1);
      this.move(flashOffset);
      frame.close();
    }
    if (care & Care.alignment && length > 1) {
      frame.prepareExit();
      w.with(Wasm.localGet, Local.offset);
      frame.apply(Wasm.and, Math.min(length, 4) - 1);
      frame.exitIfSo();
    }
    this.requireRight(length, writes);
  }

  /** As `locate`, for a fixed address. Does nothing and returns false unless it is a plain one in SRAM. */
  locateInRam(address: number, length: number, writes: boolean): boolean {
    const { ram } = this.arena;
    if (!ram.contains(address, length) || address % Math.min(length, 4) !== 0) return false;
    this.w.constant(address - ram.base);
    this.w.with(Wasm.localSet, Local.offset);
    this.requireRight(length, writes);
    return true;
  }

  load(code: Wasm, displacement: number): void {
    this.w.with(Wasm.localGet, Local.offset);
    this.w.access(code, DATA_AT + displacement);
  }

  /** Write the value after this, and then call `store`. */
  prepareStore(displacement: number): void {
    if (this.care & Care.journal) this.journal(displacement);
    this.w.with(Wasm.localGet, Local.offset);
  }

  store(size: number, displacement: number): void {
    this.w.access(STORES[size], DATA_AT + displacement);
  }

  /** Exits unless code may be fetched from `start` up to `end`. */
  requireFetch(start: number, end: number): void {
    const { frame, w, arena } = this;
    if (!(this.care & Care.rights)) return;
    frame.prepareExit();
    frame.loadSlot(SLOT.rights);
    for (let address = start & -GRANULE; address < end; address += GRANULE) {
      w.constant(0);
      w.access(Wasm.load8U, arena.grants.byteOffset + arena.granuleOf(address));
      w.op(Wasm.and);
    }
    this.exitUnless(RIGHTS.fetch);
  }

  private requireRight(length: number, writes: boolean): void {
    const { frame, w } = this;
    if (!(this.care & (writes ? Care.rights | Care.writeRights : Care.rights))) return;
    frame.prepareExit();
    frame.loadSlot(SLOT.rights);
    for (let at = 0; at < length + GRANULE - 1; at += GRANULE) {
      w.with(Wasm.localGet, Local.offset);
      if (at > 0) frame.apply(Wasm.add, Math.min(at, length - 1));
      frame.apply(Wasm.shrU, GRANULE_BITS);
      w.access(Wasm.load8U, this.arena.grants.byteOffset);
      w.op(Wasm.and);
    }
    this.exitUnless(writes ? RIGHTS.write : RIGHTS.readRam | RIGHTS.readFlash);
  }

  private exitUnless(rights: number): void {
    this.frame.apply(Wasm.and, rights);
    this.w.op(Wasm.eqz);
    this.frame.exitIfSo();
  }

  private move(distance: number): void {
    this.w.with(Wasm.localGet, Local.offset);
    this.frame.apply(Wasm.add, distance);
    this.w.with(Wasm.localSet, Local.offset);
  }

  private exitIfAtLeast(limit: number): void {
    this.frame.prepareExit();
    this.w.with(Wasm.localGet, Local.offset);
    this.frame.apply(Wasm.geU, limit);
    this.frame.exitIfSo();
  }

  /** As `Journal.note`. */
  private journal(displacement: number): void {
    const { frame, w } = this;
    frame.loadSlot(SLOT.journalEnd);
    w.with(Wasm.localTee, Local.address);
    w.with(Wasm.localGet, Local.offset);
    if (displacement !== 0) frame.apply(Wasm.add, displacement);
    w.access(Wasm.store, JOURNAL_AT);
    w.with(Wasm.localGet, Local.address);
    this.load(Wasm.load, displacement);
    w.access(Wasm.store, JOURNAL_AT + 4);
    w.constant(0);
    w.with(Wasm.localGet, Local.address);
    frame.apply(Wasm.add, 8);
    w.access(Wasm.store, SLOT.journalEnd * 4);
  }
}
