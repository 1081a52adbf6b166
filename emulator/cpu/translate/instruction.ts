import { SLOT } from '../state.js';
import { type Action, Do, Op, type Value } from './operations.js';

export const ALWAYS = 14;

export const enum Flow {
  /** It goes on to the next instruction, if it does not branch. */
  onward,
  call,
  return,
  /** TBB and TBH with their table right behind them. */
  byteTable,
  halfwordTable,
  /** Any other instruction that never goes on to the next. */
  away,
}

/** How a 16-bit instruction can start together with a 16-bit neighbour. */
export const enum Pairing {
  /** Only if that one can. */
  never,
  /** A branch, with the instruction before it. */
  second,
  /** IT: with the one after it, or else the one before. */
  eitherSide,
  /** NOP: with the other half of its word, so that a row of them goes in twos. */
  withinWord,
}

/** What an encoding means, at any address. Sets of slots are masks. */
export class Instruction {
  actions: readonly Action[] = [];
  /** Inside an IT block, the test for whether it acts. */
  condition: Value | undefined = undefined;
  /** The IT state of the next instruction. */
  nextIt: number;
  flow = Flow.onward;
  /** Where it may branch to, from its own address. */
  offset: number | undefined = undefined;
  /** For `B<cond>`, the test of the flags. */
  branchTest: Value | undefined = undefined;

  /** Its cost by itself, and what it adds if it branches. */
  cycles = 1;
  branchCycles = 0;
  /** The most that `spend` adds to it. */
  mostSpent = 0;
  /** The registers that it needs as it starts, and those that it gives late: r0 to r15, s0 to s31. */
  needs = 0;
  floatNeeds = 0;
  late = 0;
  floatLate = 0;
  pairing = Pairing.never;

  /** The slots below 32 that it reads, that it may write, and that it always writes. */
  reads = 0;
  writes = 0;
  overwrites = 0;
  stores = false;
  /** Compiled code may have to leave it to be stepped, or always has to. */
  mayLeave = false;
  alwaysLeaves = false;

  constructor(
    readonly size: 2 | 4,
    readonly it: number,
  ) {
    this.nextIt = (it & 7) === 0 ? 0 : (it & 0xe0) | ((it << 1) & 0x1f);
  }

  define(actions: readonly Action[], condition: Value | undefined): void {
    this.actions = actions;
    this.condition = condition;
    this.noteValue(condition);
    this.noteActions(actions, condition === undefined);
    this.overwrites &= ~this.reads;
  }

  /** A copy that does more, at the same cost. */
  with(actions: readonly Action[]): Instruction {
    const copy = Object.assign(new Instruction(this.size, this.it), this);
    copy.define(actions, this.condition);
    return copy;
  }

  private noteActions(actions: readonly Action[], certain: boolean): void {
    for (let i = 0; i < actions.length; i++) {
      const { op, n, a, b, body } = actions[i];
      this.noteValue(a);
      this.noteValue(b);
      if (body !== undefined) this.noteActions(body, certain && op === Do.shortcut);
      if (op === Do.assign && n < SLOT.scratch) {
        this.writes |= 1 << n;
        if (certain) this.overwrites |= 1 << n;
      }
      if (op === Do.store || op === Do.writeSpan) this.stores = this.mayLeave = true;
      if (op === Do.readSpan || op === Do.serve) this.mayLeave = true;
      if (op === Do.serve && certain) this.alwaysLeaves = true;
    }
  }

  private noteValue(value: Value | undefined): void {
    if (value === undefined) return;
    const { op, n } = value;
    if (op === Op.slot && n < SLOT.scratch) this.reads |= 1 << n;
    if (op <= Op.wordHere) return;
    if (op === Op.load || op === Op.loadSigned) this.mayLeave = true;
    this.noteValue(value.a);
    this.noteValue(value.b);
    this.noteValue(value.c);
  }
}
