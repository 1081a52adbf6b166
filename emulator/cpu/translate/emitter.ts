import type { AccessSize } from '../../../bus/memory.js';
import type { Timing } from '../costs.js';
import { PC, SLOT, SP } from '../state.js';
import { Flow, type Instruction } from './instruction.js';
import {
  Action,
  and,
  assign,
  C,
  type Code,
  Do,
  eq,
  geS,
  here,
  HIGH,
  jump,
  load,
  ltS,
  ltU,
  N,
  ne,
  type Operand,
  or,
  serve,
  type Service,
  slot,
  store,
  V,
  type Value,
  when,
  wordHere,
  xor,
  Z,
} from './operations.js';

const SIGNED_ORDER = xor(N, V);

/** The test for each condition code. */
// prettier-ignore
export const CONDITIONS: readonly Value[] = [
  eq(Z, 0), ne(Z, 0),
  C, eq(C, 0),
  ltS(N, 0), geS(N, 0),
  ltS(V, 0), geS(V, 0),
  and(C, ne(Z, 0)), or(eq(C, 0), eq(Z, 0)),
  geS(SIGNED_ORDER, 0), ltS(SIGNED_ORDER, 0),
  and(geS(SIGNED_ORDER, 0), ne(Z, 0)), or(ltS(SIGNED_ORDER, 0), eq(Z, 0)),
];

/** Leaves a new stack pointer in `place`, having checked it against the limit. */
export function checkedStack(place: Value, pointer: Operand): Code {
  const passed = serve((cpu) => cpu.passStackLimit(cpu.r[place.n]));
  return [assign(place, pointer), when(ltU(place, slot(SLOT.stackLimit)), passed)];
}

/** Gives an encoding the pieces of its code, and notes what they mean for its timing. */
export class Emitter {
  private transfers = 0;

  constructor(
    readonly instruction: Instruction,
    readonly timing: Timing,
  ) {}

  /** Most 16-bit instructions set the flags only outside an IT block. */
  get outsideIt(): boolean {
    return this.instruction.it === 0;
  }

  /** A register that is needed as the instruction starts. */
  reg(n: number): Value {
    this.instruction.needs |= 1 << n;
    return this.lateReg(n);
  }

  /** A register that is needed only in the last stage: what is stored, or added to a product. */
  lateReg(n: number): Value {
    return n === PC ? here(4) : slot(n);
  }

  set(d: number, value: Operand): Code {
    if (d === PC) return this.jump(and(value, ~1), this.timing.computedBranch);
    if (d !== SP) return assign(slot(d), value);
    return [checkedStack(HIGH, value), assign(slot(SP), and(HIGH, ~3))];
  }

  /** Sets a register to a result of the last stage. */
  setLate(d: number, value: Operand): Code {
    this.instruction.late |= 1 << d;
    return this.set(d, value);
  }

  costs(cycles: number, ...code: Code[]): Code {
    this.instruction.cycles += cycles;
    return code;
  }

  /** For a cost that depends on the operands. Nothing that may fault can follow it. */
  spend(cycles: Value, most: number): Code {
    this.instruction.mostSpent += most;
    return new Action(Do.spend, 0, cycles);
  }

  /** The address of a literal. */
  literal(offset: number): Value {
    return wordHere(4 + offset);
  }

  load(size: AccessSize, address: Value, signed = false): Value {
    this.transfer();
    return load(size, address, signed);
  }

  store(size: AccessSize, address: Value, value: Operand): Code {
    this.transfer();
    return store(size, address, value);
  }

  /** Pays for a word or less on the bus. */
  transfer(): void {
    this.instruction.cycles += this.transfers++ === 0 ? this.timing.firstTransfer : 1;
  }

  /** A service that does not come back. */
  trap(service: Service): Code {
    this.instruction.flow = Flow.away;
    return serve(service);
  }

  /** Goes to an offset from the instruction. */
  branch(offset: number, cycles: number, flow: Flow): Action {
    const { instruction } = this;
    instruction.offset = offset;
    instruction.branchCycles = cycles;
    instruction.flow = flow;
    return new Action(Do.branch, offset);
  }

  jump(target: Operand, cycles: number, flow = Flow.away): Code {
    this.instruction.branchCycles = cycles;
    this.instruction.flow = flow;
    return jump(target);
  }

  /** Jumps to an address whose bit 0 gives the Thumb state, or to an EXC_RETURN value. */
  exchange(target: Value, cycles: number, flow = Flow.away): Code {
    return this.jump(xor(target, 1), cycles, flow);
  }
}
