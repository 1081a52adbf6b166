import { type Arena, ENTRIES_AT, ENTRY_COUNT } from '../arena.js';
import { ModuleWriter, Signature, Type, Wasm } from './wasm.js';

/** An entry is the number of a function, above these bits for the number of its run. */
export const RUN_BITS = 12;
/** What compiled code gives for an address once it has set `SLOT.exit`. No code is there. */
export const STOPPED = 1;

/** Calls nest on the host's stack this deep. Deeper ones go through the loop below. */
const DEPTH = 200;
/** Spreads the memories, which differ in their top byte, over the table. */
const SPREAD = 0x6c02;
const INDEX_MASK = 2 * (ENTRY_COUNT - 1);

export function indexOf(address: number): number {
  return ((address + (address >>> 24) * SPREAD) & INDEX_MASK) >> 1;
}

/** Leaves in the local `entry` the entry for the address in the local `pc`, or else 0. */
export function writeLookUp(w: ModuleWriter, pc: number, entry: number): void {
  w.with(Wasm.localGet, pc);
  w.constant(24);
  w.op(Wasm.shrU);
  w.constant(SPREAD);
  w.op(Wasm.mul);
  w.with(Wasm.localGet, pc);
  w.op(Wasm.add);
  w.constant(INDEX_MASK);
  w.op(Wasm.and);
  w.constant(2);
  w.op(Wasm.shl);
  w.with(Wasm.localTee, entry);
  w.access(Wasm.load, ENTRIES_AT + 4);
  w.constant(0);
  w.with(Wasm.localGet, entry);
  w.access(Wasm.load, ENTRIES_AT);
  w.with(Wasm.localGet, pc);
  w.op(Wasm.eq);
  w.op(Wasm.select);
  w.with(Wasm.localSet, entry);
}

/**
 * `run(pc, until, depth)` runs one compiled function after another, and gives the address at which
 * it stops: `until`, or one with no entry. A function is called with its run and the depth.
 */
function writeRun(w: ModuleWriter): number {
  const [pc, until, depth, entry] = [0, 1, 2, 5];
  const finishIf = (): void => w.with(Wasm.brIf, 1);
  w.with(Wasm.block, Type.none);
  w.with(Wasm.loop, Type.none);
  w.with(Wasm.localGet, pc);
  w.with(Wasm.localGet, until);
  w.op(Wasm.eq);
  finishIf();
  writeLookUp(w, pc, entry);
  w.with(Wasm.localGet, entry);
  w.op(Wasm.eqz);
  finishIf();
  w.with(Wasm.localGet, entry);
  w.constant((1 << RUN_BITS) - 1);
  w.op(Wasm.and);
  w.with(Wasm.localGet, depth);
  w.with(Wasm.localGet, entry);
  w.constant(RUN_BITS);
  w.op(Wasm.shrU);
  w.with(Wasm.callIndirect, Signature.two);
  w.unsigned(0);
  w.with(Wasm.localSet, pc);
  w.with(Wasm.br, 0);
  w.op(Wasm.end);
  w.op(Wasm.end);
  w.with(Wasm.localGet, pc);
  return 1;
}

/** The ways into compiled code, by address, where compiled code can look them up itself. */
export class Dispatch {
  /** For compiled modules. Only this one has the table, of which V8 would give each a copy. */
  readonly imports: WebAssembly.ModuleImports;

  private readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 64 });
  private readonly runUntil: WebAssembly.Exports[string];
  private readonly words: Int32Array;
  /** The arena's table has room for only one of any two addresses with the same index. */
  private readonly entries = new Map<number, number>();
  private functions = 1;

  constructor({ memory, words }: Arena) {
    const w = new ModuleWriter(['memory', 'table'], Signature.three, 1);
    w.function(() => writeRun(w));
    this.runUntil = w.instantiate({ memory, table: this.table })[0];
    this.imports = { memory, run: this.runUntil };
    this.words = words.subarray(ENTRIES_AT / 4);
  }

  /** The number that the next function will get. */
  get nextFunction(): number {
    return this.functions;
  }

  run(address: number): number {
    return this.runUntil(address, STOPPED, DEPTH);
  }

  /** Whether `run` would get anywhere. */
  leadsIn(address: number): boolean {
    const at = 2 * indexOf(address);
    return this.words[at] === address && this.words[at + 1] !== 0;
  }

  /** Brings back an entry that another has displaced, and says whether there was one. */
  recall(address: number): boolean {
    const entry = this.entries.get(address);
    if (entry !== undefined) this.enter(address, entry);
    return entry !== undefined;
  }

  add(compiled: WebAssembly.Exports[string], starts: readonly number[]): void {
    const { table } = this;
    const number = this.functions++;
    if (number === table.length) table.grow(number);
    table.set(number, compiled);
    starts.forEach((address, run) => {
      this.entries.set(address, (number << RUN_BITS) | run);
      this.recall(address);
    });
  }

  remove(address: number): void {
    this.entries.delete(address);
    this.enter(address, 0);
  }

  clear(): void {
    for (const address of this.entries.keys()) this.remove(address);
    while (this.functions > 1) this.table.set(--this.functions, null);
  }

  private enter(address: number, entry: number): void {
    const at = 2 * indexOf(address);
    this.words[at] = address;
    this.words[at + 1] = entry;
  }
}
