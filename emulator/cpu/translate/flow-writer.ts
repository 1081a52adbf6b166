import { SLOT } from '../state.js';
import { RUN_BITS, STOPPED, writeLookUp } from './dispatch.js';
import { type Frame, Level, Local } from './frame.js';
import { type ModuleWriter, Type, Wasm } from './wasm.js';

/** The number of the imported `run` of `Dispatch`. */
const RUN = 0;

/** A run of one of the module's functions. */
export interface Callee {
  readonly function: number;
  readonly run: number;
}

/** Writes the outline of a function, and the ways from one of its runs to other code. */
export class FlowWriter {
  private readonly w: ModuleWriter;
  private readonly runs: Map<number, number>;
  private current = -1;
  /** The level of the loop around the current run, if it has one. */
  private ownLoop: number | undefined = undefined;

  constructor(
    private readonly frame: Frame,
    starts: readonly number[],
    /** The function's number in `Dispatch`. */
    private readonly number: number,
    /** The runs that can be called with no look-up, by address. */
    private readonly callees: ReadonlyMap<number, Callee>,
  ) {
    this.w = frame.w;
    this.runs = new Map(starts.map((address, run) => [address, run]));
  }

  /** Each run follows the end of a block of its own, so a forward branch is a break. */
  begin(goesBack: boolean): void {
    const { frame, w } = this;
    const count = this.runs.size;
    w.reserve(8 * count + 64);
    this.loadLeft();
    frame.open(Wasm.block, Type.i32);
    frame.open(Wasm.block, Type.i32);
    frame.open(goesBack ? Wasm.loop : Wasm.block, Type.i32);
    for (let run = 0; run < count; run++) frame.open(Wasm.block);
    // The first run is the usual way in, and this is quicker than the table.
    w.with(Wasm.localGet, Local.run);
    w.op(Wasm.eqz);
    w.with(Wasm.brIf, 0);
    w.with(Wasm.localGet, Local.run);
    w.with(Wasm.brTable, count - 1);
    for (let run = 0; run < count; run++) w.unsigned(run);
  }

  nextRun(): void {
    this.frame.close();
    this.current++;
  }

  /** From here, a branch to the run's own start keeps the copies of slots. */
  openLoop(): void {
    this.ownLoop = this.frame.open(Wasm.loop);
  }

  endRun(): void {
    if (this.ownLoop !== undefined) this.frame.close();
    this.ownLoop = undefined;
  }

  finish(): void {
    const { frame, w } = this;
    w.op(Wasm.unreachable);
    frame.close();
    frame.close();
    w.with(Wasm.localSet, Local.address);
    frame.storeLocal(SLOT.exit, Local.address);
    w.constant(STOPPED);
    frame.close();
    frame.storeLocal(SLOT.left, Local.left);
  }

  goTo(address: number): void {
    const { frame, w, current } = this;
    const run = this.runs.get(address);
    if (run === undefined) {
      w.constant(address);
      frame.branch(Wasm.br, Level.leave);
    } else if (run > current) {
      frame.branch(Wasm.br, Level.choose + this.runs.size - run);
    } else if (run === current && this.ownLoop !== undefined) {
      frame.branch(Wasm.br, this.ownLoop);
    } else {
      w.constant(run);
      w.with(Wasm.localSet, Local.run);
      frame.branch(Wasm.br, Level.choose);
    }
  }

  // These three go to the address on the stack.

  leave(): void {
    this.frame.branch(Wasm.br, Level.leave);
  }

  /** For an address that is likely to be in this function. */
  goNearby(): void {
    const { frame, w } = this;
    w.with(Wasm.localSet, Local.address);
    writeLookUp(w, Local.address, Local.run);
    w.with(Wasm.localGet, Local.run);
    frame.apply(Wasm.sub, this.number << RUN_BITS);
    w.with(Wasm.localTee, Local.run);
    frame.apply(Wasm.ltU, 1 << RUN_BITS);
    frame.branch(Wasm.brIf, Level.choose);
    w.with(Wasm.localGet, Local.address);
    this.leave();
  }

  /** A call of the host's own lets the host foresee the return. `target` is the address, if fixed. */
  call(target: number | undefined, returnTo: number): void {
    const { frame, w } = this;
    const callee = target === undefined ? undefined : this.callees.get(target);
    w.with(Wasm.localGet, Local.depth);
    w.op(Wasm.eqz);
    frame.branch(Wasm.brIf, Level.leave);
    frame.storeLocal(SLOT.left, Local.left);
    if (callee === undefined) {
      this.runUntil(returnTo);
    } else {
      w.op(Wasm.drop);
      w.constant(callee.run);
      this.deeper(RUN + 1 + callee.function);
      w.with(Wasm.localTee, Local.address);
      frame.apply(Wasm.ne, returnTo);
      frame.open(Wasm.if);
      w.with(Wasm.localGet, Local.address);
      this.runUntil(returnTo);
      frame.close();
    }
    this.loadLeft();
    w.with(Wasm.localGet, Local.address);
    w.with(Wasm.localGet, Local.address);
    frame.apply(Wasm.ne, returnTo);
    frame.branch(Wasm.brIf, Level.leave);
    w.op(Wasm.drop);
    frame.copied = 0;
    this.goTo(returnTo);
  }

  private runUntil(address: number): void {
    this.w.constant(address);
    this.deeper(RUN);
    this.w.with(Wasm.localSet, Local.address);
  }

  private deeper(callee: number): void {
    this.w.with(Wasm.localGet, Local.depth);
    this.frame.apply(Wasm.sub, 1);
    this.w.with(Wasm.call, callee);
  }

  private loadLeft(): void {
    this.frame.loadSlot(SLOT.left);
    this.w.with(Wasm.localSet, Local.left);
  }
}
