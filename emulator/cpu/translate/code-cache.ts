import { type Arena, ENTRY_COUNT } from '../arena.js';
import { PC, SLOT } from '../state.js';
import { Care } from './access-writer.js';
import { Dispatch, indexOf } from './dispatch.js';
import { Exits } from './exits.js';
import type { Callee } from './flow-writer.js';
import type { Instruction } from './instruction.js';
import type { Hook, Program, Instrument } from './program.js';
import { findRegion, type Run } from './region.js';
import { RegionWriter } from './region-writer.js';
import { ModuleWriter, Signature } from './wasm.js';

/** A module has a fixed cost, so code that has come this share of the way is compiled along. */
const WARM_SHARE = 1 / 4;
/** Nor is one made until stepping has cost about as much: this many steps for each of `threshold`. */
const STEPS_FOR_MODULE = 200;
/** So much warm code is slow to step, and takes much memory to compile at once. */
const WARM_LIMIT = 320;
/** These keep memory flat, when firmware runs wild or keeps rewriting itself. */
const INSTRUCTIONS_LIMIT = 600_000;
const MODULES_LIMIT = 2000;
/** No run is as long as a page. */
const PAGE_BITS = 8;

/** Compiles the code that runs often to WebAssembly, and runs it. */
export class CodeCache {
  /** How often the core comes to an address before the code there is compiled; at most 255. */
  threshold = 32;
  /** The instructions that have been stepped since the last module was made. */
  stepped = 0;

  private readonly r: Int32Array;
  private readonly exits = new Exits();
  private readonly heat = new Uint8Array(ENTRY_COUNT);
  private readonly resumedAt = new Set<number>();
  /** Where the compiled code came from. */
  private readonly pages = new Set<number>();
  private dispatch: Dispatch | undefined = undefined;
  private warm: number[] = [];
  private care = Care.none;
  private instructions = 0;
  private modules = 0;

  constructor(
    private readonly arena: Arena,
    private readonly program: Program,
  ) {
    this.r = arena.slots;
  }

  leadsIn(address: number): boolean {
    return this.dispatch !== undefined && this.dispatch.leadsIn(address);
  }

  /**
   * Notes that the core has come to an address with no way in, by a branch or else (`resumes`) from
   * an instruction that had to be stepped. Says whether there is a way in now.
   */
  visit(address: number, resumes: boolean): boolean {
    if (this.arena.memory === undefined) return false;
    if (this.dispatch?.recall(address)) return true;
    const { threshold } = this;
    const index = indexOf(address);
    const isWarming = this.heat[index] < Math.min(threshold, 255);
    const heat = isWarming ? ++this.heat[index] : this.heat[index];
    if (isWarming && heat === Math.ceil(threshold * WARM_SHARE)) {
      this.warm.push(address);
      if (resumes) this.resumedAt.add(address);
    }
    const isDue = heat >= threshold && this.stepped >= (threshold - 1) * STEPS_FOR_MODULE;
    if (!isDue && this.warm.length < WARM_LIMIT) return false;
    if (resumes) this.resumedAt.add(address);
    this.compile([...this.warm.splice(0), address]);
    return this.leadsIn(address);
  }

  /** Runs from an address that `leadsIn`. Says whether the next instruction has to be stepped. */
  run(address: number): boolean {
    const { r, exits } = this;
    const dispatch = this.dispatch as Dispatch;
    r[SLOT.left] = r[SLOT.limit] - r[SLOT.elapsed];
    r[PC] = dispatch.run(address);
    r[SLOT.elapsed] = r[SLOT.limit] - r[SLOT.left];
    const exit = r[SLOT.exit];
    if (exit === 0) return false;
    r[SLOT.exit] = 0;
    exits.take(exit, r);
    if (exits.isStale(exit)) dispatch.remove(r[PC]);
    return true;
  }

  /** Has all code take this care from now on, since a need that has come once will come again. */
  require(care: Care): void {
    if ((care & ~this.care) === 0) return;
    this.care |= care;
    this.clear();
  }

  /** Call this after a change to flash or ROM. A change to RAM is noticed without it. */
  invalidate(address: number, length: number): void {
    this.program.forget();
    for (let page = address >>> PAGE_BITS; page << PAGE_BITS < address + length; page++) {
      if (this.pages.has(page)) this.clear();
    }
  }

  /** Has `hook` run whenever the core comes to an address. Undefined takes it away again. */
  hook(address: number, hook: Hook | undefined): void {
    if (hook) this.program.hooks.set(address, hook);
    else this.program.hooks.delete(address);
    this.invalidate(address, 2);
  }

  get isInstrumented(): boolean {
    return this.program.instruments.length > 0;
  }

  instrument(instrument: Instrument): void {
    this.program.instruments.push(instrument);
    this.program.forget();
    this.clear();
  }

  instructionAt(address: number, it: number): Instruction | undefined {
    return this.program.decodeAt(address, it);
  }

  /** Has `trap` run at these addresses, and no longer at any other. */
  trap(addresses: ReadonlySet<number>, trap: Hook): void {
    const { traps } = this.program;
    for (const address of new Set([...traps.keys(), ...addresses])) {
      if (addresses.has(address) === traps.has(address)) continue;
      if (!traps.delete(address)) traps.set(address, trap);
      if (this.program.at(address, 0)?.memory.writable) this.clear();
      this.invalidate(address, 2);
    }
  }

  private clear(): void {
    this.dispatch?.clear();
    this.exits.clear();
    this.pages.clear();
    this.instructions = this.modules = 0;
  }

  private compile(roots: number[]): void {
    if (this.instructions > INSTRUCTIONS_LIMIT || this.modules > MODULES_LIMIT) this.clear();
    const { arena, care, exits, pages } = this;
    const regions = this.findRegions(roots);
    this.stepped = 0;
    if (regions.length === 0) return;
    const dispatch = (this.dispatch ??= new Dispatch(arena));
    const callees = new Map<number, Callee>();
    regions.forEach((runs, number) => {
      // Code in RAM may be replaced, and so is always looked up.
      if (runs[0][0].memory.writable) return;
      runs.forEach(([{ address }], run) => callees.set(address, { function: number, run }));
    });
    const dependOn = (address: number): void => void pages.add(address >>> PAGE_BITS);
    const surroundings = { arena, care, exits, callees, dependOn };
    const w = new ModuleWriter(['memory', 'run'], Signature.two, regions.length);
    regions.forEach((runs, index) => {
      w.function(() =>
        new RegionWriter(w, runs, dispatch.nextFunction + index, surroundings).write(),
      );
    });
    const compiled = w.instantiate(dispatch.imports);
    regions.forEach((runs, index) =>
      dispatch.add(
        compiled[index],
        runs.map((run) => run[0].address),
      ),
    );
    this.modules++;
  }

  /** A function starts before its loops, so the lowest root goes first, and may cover others. */
  private findRegions(roots: number[]): Run[][] {
    const { program, resumedAt, heat } = this;
    const taken = new Set<number>();
    const landmarks = {
      isResumedAt: (address: number) => resumedAt.has(address),
      isTaken: (address: number) => taken.has(address),
    };
    const regions: Run[][] = [];
    for (const root of roots.sort((a, b) => a - b)) {
      heat[indexOf(root)] = 0;
      const runs = taken.has(root) ? [] : findRegion(program, root, landmarks);
      // Compiled code can check that it is current only in the chip's own SRAM.
      const isFit = ([{ memory }]: Run): boolean => !memory.writable || memory === this.arena.ram;
      if (runs.length === 0 || !runs.every(isFit)) continue;
      regions.push(runs);
      for (const run of runs) {
        taken.add(run[0].address);
        this.instructions += run.length;
      }
    }
    return regions;
  }
}
