import { type Arena, DATA_AT } from '../arena.js';
import { PROBE_SLOT } from '../probe-memory.js';
import { SLOT } from '../state.js';
import { AccessWriter, type Care } from './access-writer.js';
import type { Exits } from './exits.js';
import { type Callee, FlowWriter } from './flow-writer.js';
import { Frame, Local } from './frame.js';
import { Flow } from './instruction.js';
import { type Action, Do, Op, type Value } from './operations.js';
import { ProbeWriter } from './probe-writer.js';
import type { Step } from './program.js';
import type { Run } from './region.js';
import { ValueWriter } from './value-writer.js';
import { type ModuleWriter, Wasm } from './wasm.js';

const ALL_SLOTS = -1;
const N_AND_Z = (1 << SLOT.n) | (1 << SLOT.z);
/** More than the code of any instruction: a VSTM of 32 words, each with the work of instruments. */
const INSTRUCTION_ROOM = 8192;

/** What the functions of one module share. */
export interface Surroundings {
  readonly arena: Arena;
  readonly care: Care;
  readonly exits: Exits;
  readonly callees: ReadonlyMap<number, Callee>;
  /** Is told of each address whose contents become part of the code. */
  readonly dependOn: (address: number) => void;
}

/**
 * Writes a region as one function. A run starts only if its last instruction would start in time,
 * and so has no further checks of the limit.
 */
export class RegionWriter {
  private readonly frame: Frame;
  private readonly flow: FlowWriter;
  private readonly accesses: AccessWriter;
  private readonly probes: ProbeWriter;
  private readonly values: ValueWriter;
  /** The cycles of the run so far that have not been taken from `Local.left`. */
  private spent = 0;
  /** The slots that could be looked at before the run writes them again. */
  private exposed = 0;
  /** Inside a conditional part, the slots that had copies before it. */
  private copiedOutside: number | undefined = undefined;
  /** A cycle that the instruction before has left for this one to spend if it branches. */
  private owedIfTaken = 0;
  /** The `lasting` tests that the run has passed. */
  private settled: Action[] = [];

  constructor(
    private readonly w: ModuleWriter,
    private readonly runs: readonly Run[],
    number: number,
    private readonly surroundings: Surroundings,
  ) {
    const { arena, care, callees, dependOn } = surroundings;
    const frame = (this.frame = new Frame(w));
    const starts = runs.map((run) => run[0].address);
    this.flow = new FlowWriter(frame, starts, number, callees);
    this.accesses = new AccessWriter(frame, arena, care);
    this.probes = new ProbeWriter(frame, arena);
    this.values = new ValueWriter(frame, this.accesses, this.probes, runs[0][0], dependOn);
  }

  /** Returns the count of integer locals. */
  write(): number {
    this.flow.begin(this.runs.some(mayGoBack));
    for (const run of this.runs) this.writeRun(run);
    this.flow.finish();
    return this.frame.integerLocals;
  }

  private writeRun(run: Run): void {
    const { frame, flow, w } = this;
    const { exits } = this.surroundings;
    const start = run[0].address;
    const last = run[run.length - 1];
    const end = last.address + last.instruction.size;
    const { wanted, exposed, kept } = lookAhead(run);
    w.reserve(INSTRUCTION_ROOM);
    flow.nextRun();
    frame.copied = this.spent = 0;
    this.settled = [];
    this.values.constants.fill(undefined);
    if (kept !== undefined) this.openLoop(kept);
    if (last.memory.writable) this.requireUnchanged(start, end);
    frame.exit = exits.add(start, 0, 0);
    this.accesses.requireFetch(start, end);
    frame.prepareExit();
    w.with(Wasm.localGet, Local.left);
    frame.apply(Wasm.leS, latestStart(run));
    frame.exitIfSo();
    for (let i = 0; i < run.length; i++) {
      const { address, instruction } = run[i];
      if (i > 0 && instruction.mayLeave)
        frame.exit = exits.add(address, instruction.it, this.spent);
      frame.wanted = wanted[i] | instruction.reads | (kept ?? 0);
      this.exposed = exposed[i];
      this.writeStep(run[i], i < run.length - 1 && !run[i + 1].instruction.mayLeave);
    }
    if (last.instruction.flow === Flow.onward || last.instruction.condition !== undefined) {
      this.goOn(end, last.instruction.nextIt);
    }
    flow.endRun();
    this.surroundings.dependOn(start);
    this.surroundings.dependOn(end + 2);
  }

  private openLoop(kept: number): void {
    const { frame } = this;
    frame.wanted = kept;
    for (let slot = 0; slot < SLOT.scratch; slot++) {
      if (!(kept & (1 << slot))) continue;
      this.values.slot(slot);
      this.w.op(Wasm.drop);
    }
    this.flow.openLoop();
  }

  /** The instruction after the run counts too, since the last one's cost depends on it. */
  private requireUnchanged(start: number, end: number): void {
    const { frame, w } = this;
    const { arena, exits } = this.surroundings;
    frame.exit = exits.addStale(start);
    frame.prepareExit();
    w.constant(0);
    for (let address = start; address < end + 4; address += 4) {
      const offset = Math.min(address, end) - arena.ram.base;
      w.constant(0);
      w.access(Wasm.load, DATA_AT + offset);
      frame.apply(Wasm.xor, arena.data.getInt32(offset, true));
      w.op(Wasm.or);
    }
    frame.exitIfSo();
  }

  private goOn(address: number, it: number): void {
    const { frame } = this;
    if (it === 0) {
      frame.spend(this.spent);
      return this.flow.goTo(address);
    }
    frame.exit = this.surroundings.exits.add(address, it, this.spent);
    frame.exitNow();
  }

  /** `canOwe` is true if the next instruction is sure to run here, and so can spend a cycle for this one. */
  private writeStep(step: Step, canOwe: boolean): void {
    const { w, values } = this;
    const { instruction, cost } = step;
    w.reserve(INSTRUCTION_ROOM);
    values.step = step;
    if (instruction.condition === undefined) {
      this.writeActions(instruction.actions);
      this.spent += cost.onward;
    } else {
      this.writeIf(instruction.condition, instruction.actions, cost.onward - cost.skipped);
      this.spent += cost.skipped;
    }
    this.owedIfTaken = cost.slowIf !== undefined && canOwe ? 1 : 0;
    if (cost.slowIf !== undefined && !canOwe) this.spend(cost.slowIf);
  }

  private spend(cycles: Value): void {
    const { w } = this;
    w.with(Wasm.localGet, Local.left);
    this.values.write(cycles);
    w.op(Wasm.sub);
    w.with(Wasm.localSet, Local.left);
  }

  private writeIf(test: Value, actions: readonly Action[], cycles: number): void {
    const { frame, copiedOutside } = this;
    if (actions[0]?.op === Do.serve) {
      frame.prepareExit();
      this.values.write(test);
      return frame.exitIfSo();
    }
    this.values.write(test);
    const copied = (this.copiedOutside = frame.copied);
    frame.open(Wasm.if);
    this.writeActions(actions);
    frame.spend(cycles);
    frame.close();
    frame.copied = copied;
    this.copiedOutside = copiedOutside;
  }

  private writeActions(actions: readonly Action[]): void {
    const { values, accesses } = this;
    for (let i = 0; i < actions.length; i++) {
      const action = actions[i];
      const { op, n } = action;
      const a = action.a as Value;
      switch (op) {
        case Do.assign: {
          if (n === SLOT.n && actions[i + 1]?.n === SLOT.z && actions[i + 1].a === a)
            this.storeResult(a);
          const constant = this.copiedOutside === undefined ? values.constantOf(a) : undefined;
          this.assign(n, a);
          if (n < SLOT.it) values.constants[n] = constant;
          break;
        }
        case Do.store:
          values.locate(a, n, true);
          accesses.prepareStore(0);
          values.write(action.b as Value);
          accesses.store(n, 0);
          break;
        case Do.readSpan:
        case Do.writeSpan:
          values.locate(a, n, op === Do.writeSpan);
          break;
        case Do.storeWord:
          accesses.prepareStore(n);
          values.write(a);
          accesses.store(4, n);
          break;
        case Do.when:
          if (!this.settled.includes(action)) this.writeIf(a, action.body as Action[], 0);
          if (n !== 0 && this.copiedOutside === undefined) this.settled.push(action);
          break;
        case Do.spend:
          this.spend(a);
          break;
        case Do.branch:
        case Do.jump:
          this.branch(action);
          break;
        case Do.serve:
          this.frame.exitNow();
          break;
        case Do.count:
          this.probes.count(n);
          break;
        case Do.storeShadow:
          this.probes.storeShadow(n, a.n, () => values.write(action.b as Value));
          break;
        case Do.guardRead:
        case Do.guardWrite:
          values.write(a);
          this.probes.guard(n, op === Do.guardWrite, values.step.address);
          break;
        case Do.shortcut:
          this.writeActions(action.body as Action[]);
          break;
      }
    }
  }

  /** Stores N and Z in one, which leaves their assignments only the copies to make. */
  private storeResult(result: Value): void {
    const { w } = this;
    if (this.copiedOutside !== undefined || (this.exposed & N_AND_Z) !== N_AND_Z) return;
    w.with(Wasm.const, 0);
    this.values.write(result);
    w.op(Wasm.i64FromI32);
    w.access(Wasm.i64Store, SLOT.z * 4);
    this.exposed &= ~N_AND_Z;
  }

  private assign(slot: number, value: Value): void {
    const { frame, w, values, copiedOutside } = this;
    const { instruction } = values.step;
    const bit = slot < SLOT.scratch ? 1 << slot : 0;
    const conditional = copiedOutside !== undefined;
    if (!conditional && this.isNeedlessShadow(slot)) return;
    const stores = slot >= SLOT.it || (bit !== 0 && (conditional || (this.exposed & bit) !== 0));
    const copies = conditional ? frame.copied & bit : frame.wanted & bit;
    if (slot >= SLOT.singles && value.op === Op.native && value.n === Wasm.bitsFromF32) {
      w.with(Wasm.const, 0);
      values.write(value.a as Value);
      w.access(Wasm.f32Store, slot * 4);
    } else if (stores) {
      w.with(Wasm.const, 0);
      values.write(value);
      // Reading the old value may just have made a copy of it.
      if (copies || frame.copied & bit) w.with(Wasm.localTee, frame.localOf(slot));
      w.access(Wasm.store, slot * 4);
      frame.copied |= copies;
    } else if (bit === 0 || copies || instruction.mayLeave) {
      values.write(value);
      w.with(Wasm.localSet, frame.localOf(slot));
      frame.copied |= bit;
    } else {
      frame.copied &= ~bit;
    }
  }

  /** True for the shadow of a flag that is written again before anything reads it. */
  private isNeedlessShadow(slot: number): boolean {
    const flag = slot - PROBE_SLOT.shadows;
    const needed = this.exposed | this.frame.wanted | this.values.step.instruction.reads;
    return flag >= SLOT.n && flag < SLOT.scratch && !(needed & (1 << flag));
  }

  private branch({ op, n, a }: Action): void {
    const { frame, flow, values } = this;
    const { address, instruction, cost } = values.step;
    const target = op === Do.branch ? address + n : undefined;
    // An exit from within the value must find the cycles unspent.
    if (target === undefined) values.write(a as Value);
    frame.spend(this.spent + cost.branching + this.owedIfTaken);
    if (instruction.flow === Flow.call) {
      if (target !== undefined) this.w.constant(target);
      flow.call(target, address + instruction.size);
    } else if (target !== undefined) {
      flow.goTo(target);
    } else if (instruction.flow === Flow.byteTable || instruction.flow === Flow.halfwordTable) {
      flow.goNearby();
    } else {
      flow.leave();
    }
  }
}

/** Whether it may lead to an earlier run, or by a table to any. */
function mayGoBack(run: Run): boolean {
  return run.some(({ address, instruction: { flow, offset } }) =>
    offset === undefined
      ? flow === Flow.byteTable || flow === Flow.halfwordTable
      : flow !== Flow.call && address + offset < run[0].address,
  );
}

/** The most cycles that can pass from the start of a run to the start of its last instruction. */
function latestStart(run: Run): number {
  let cycles = 0;
  for (let i = 0; i < run.length - 1; i++) {
    const { onward, skipped, slowIf } = run[i].cost;
    cycles +=
      Math.max(onward, skipped) + (slowIf === undefined ? 0 : 1) + run[i].instruction.mostSpent;
  }
  return cycles;
}

/**
 * After each instruction, the slots that the rest of the run reads, and those that could be seen
 * from outside. If the run loops by itself, `kept` are the slots that it reads as it starts.
 */
function lookAhead(run: Run): { wanted: number[]; exposed: number[]; kept: number | undefined } {
  const wanted = new Array<number>(run.length);
  const exposed = new Array<number>(run.length);
  let read = 0;
  let seen = ALL_SLOTS;
  let loops = false;
  for (let i = run.length - 1; i >= 0; i--) {
    const { address, instruction } = run[i];
    const { flow, offset, overwrites } = instruction;
    if (flow !== Flow.onward || offset !== undefined) seen = ALL_SLOTS;
    loops ||= flow !== Flow.call && offset === run[0].address - address;
    wanted[i] = read;
    exposed[i] = seen;
    read = (read & ~overwrites) | instruction.reads;
    seen = instruction.mayLeave ? ALL_SLOTS : seen & ~overwrites;
  }
  return { wanted, exposed, kept: loops ? read : undefined };
}
