import { SLOT } from '../state.js';
import { type ModuleWriter, Type, Wasm } from './wasm.js';

export const enum Local {
  // The parameters: which run to start with, and how many more calls may nest.
  run,
  depth,
  /** The cycles that may still be spent. It follows `FLOAT_LOCAL`. */
  left = 4,
  /** The place in the arena's data of the current access. */
  offset,
  address,
  firstFree,
}

/** The blocks around a function's runs, outermost first. */
export const enum Level {
  /** Takes the address of the next instruction. */
  leave,
  /** Takes the number of an exit. */
  exit,
  /** The loop that starts the run whose number is in `Local.run`. */
  choose,
}

/**
 * The blocks and locals of the function being written. Registers and flags live in their slots, so
 * that code can stop anywhere with nothing to save. Within a run, locals keep copies of them.
 */
export class Frame {
  /** How many blocks are open. */
  depth = 0;
  /** The number of the exit to the current instruction. */
  exit = 0;
  // Masks of slots.
  /** Those whose locals are up to date. */
  copied = 0;
  /** Those that this or a later instruction of the run reads. */
  wanted = 0;

  private readonly locals = new Uint8Array(SLOT.it);
  private nextLocal: number = Local.firstFree;

  constructor(readonly w: ModuleWriter) {}

  get integerLocals(): number {
    return this.nextLocal - Local.left;
  }

  localOf(slot: number): number {
    return (this.locals[slot] ||= this.nextLocal++);
  }

  /** Returns its level. */
  open(kind: Wasm, type = Type.none): number {
    this.w.with(kind, type);
    return this.depth++;
  }

  close(): void {
    this.w.op(Wasm.end);
    this.depth--;
  }

  branch(kind: Wasm.br | Wasm.brIf, level: number): void {
    this.w.with(kind, this.depth - 1 - level);
  }

  /** Write a test after this, and then call `exitIfSo`. */
  prepareExit(): void {
    this.w.constant(this.exit);
  }

  exitIfSo(): void {
    this.w.with(Wasm.brIf, this.depth - 1 - Level.exit);
    this.w.op(Wasm.drop);
  }

  exitNow(): void {
    this.prepareExit();
    this.branch(Wasm.br, Level.exit);
  }

  loadSlot(slot: number): void {
    this.w.with(Wasm.const, 0);
    this.w.access(Wasm.load, slot * 4);
  }

  storeLocal(slot: number, local: number): void {
    this.w.with(Wasm.const, 0);
    this.w.with(Wasm.localGet, local);
    this.w.access(Wasm.store, slot * 4);
  }

  /** Applies an operation to what is on the stack and a constant. */
  apply(code: Wasm, constant: number): void {
    this.w.constant(constant);
    this.w.op(code);
  }

  spend(cycles: number): void {
    if (cycles === 0) return;
    this.w.with(Wasm.localGet, Local.left);
    this.apply(Wasm.sub, cycles);
    this.w.with(Wasm.localSet, Local.left);
  }
}
