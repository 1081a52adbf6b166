import type { AccessSize } from '../../../bus/memory.js';
import type { MemoryPort } from '../memory-port.js';
import type { ProbeMemory } from '../probe-memory.js';
import { PC, SLOT } from '../state.js';
import { type Action, calculate, Do, Op, type Service, type Value } from './operations.js';
import type { Step } from './program.js';
import type { Services } from './services.js';

/** Carries out one instruction at a time: whatever is not compiled, or not fit to be. */
export class Stepper {
  /** Whether the last instruction branched, and whether it needed a service. */
  branched = false;
  served = false;

  private readonly r: Int32Array;
  private address = 0;
  private target = 0;
  /** Where the current access or span starts. */
  private accessed = 0;

  constructor(
    private readonly cpu: Services,
    private readonly memory: MemoryPort,
    private readonly probes: ProbeMemory,
  ) {
    this.r = probes.slots;
  }

  /** A fault leaves the core at the instruction. */
  step({ address, instruction, cost }: Step): void {
    const { r } = this;
    const { condition } = instruction;
    let cycles = cost.skipped;
    this.address = address;
    this.branched = this.served = false;
    if (condition === undefined || this.value(condition) !== 0) {
      this.perform(instruction.actions);
      cycles = cost.onward;
    }
    if (this.branched) {
      r[PC] = this.target;
      r[SLOT.it] = 0;
      r[SLOT.elapsed] += cost.branching;
    } else {
      if (cost.slowIf !== undefined) cycles += this.value(cost.slowIf);
      r[PC] = address + instruction.size;
      r[SLOT.it] = instruction.nextIt;
      r[SLOT.elapsed] += cycles;
    }
  }

  private perform(actions: readonly Action[]): void {
    const { r, memory } = this;
    for (let i = 0; i < actions.length; i++) {
      const action = actions[i];
      const a = action.a as Value;
      switch (action.op) {
        case Do.assign:
          r[action.n] = this.value(a);
          break;
        case Do.store:
          memory.write(
            (this.accessed = this.value(a)),
            this.value(action.b as Value),
            action.n as AccessSize,
          );
          break;
        case Do.storeWord:
          memory.write((r[SLOT.scratch] + action.n) | 0, this.value(a), 4);
          break;
        case Do.when:
          if (this.value(a) !== 0) this.perform(action.body as Action[]);
          break;
        case Do.spend:
          r[SLOT.elapsed] += this.value(a);
          break;
        case Do.branch:
          this.branched = true;
          this.target = this.address + action.n;
          break;
        case Do.jump:
          this.target = this.value(a);
          this.branched = true;
          break;
        case Do.serve:
          memory.leavePrivacy();
          this.served = true;
          (action.service as Service)(this.cpu);
          this.probes.trustRegisters();
          break;
        case Do.shortcut:
          (action.service as Service)(this.cpu);
          break;
        case Do.readSpan:
        case Do.writeSpan:
          this.accessed = this.value(a);
          break;
        case Do.count:
          this.probes.counters[action.n]++;
          break;
        case Do.storeShadow:
          this.probes.storeShadow(this.accessed + a.n, this.value(action.b as Value), action.n);
          break;
        case Do.guardRead:
        case Do.guardWrite:
          this.probes.guard(this.value(a), action.n, action.op === Do.guardWrite, this.address);
          break;
      }
    }
  }

  private value(value: Value): number {
    const { op, n } = value;
    if (op === Op.slot) return this.r[n];
    if (op === Op.constant) return n;
    const a = value.a as Value;
    if (op >= Op.add) return calculate(op, this.operand(a), this.operand(value.b as Value));
    switch (op) {
      case Op.here:
        return this.address + n;
      case Op.wordHere:
        return (this.address & ~3) + n;
      case Op.load:
        return this.memory.read((this.accessed = this.value(a)), n as AccessSize);
      case Op.loadSigned:
        return (
          (this.memory.read((this.accessed = this.value(a)), n as AccessSize) << (32 - 8 * n)) >>
          (32 - 8 * n)
        );
      case Op.loadWord:
        return this.memory.read((this.r[SLOT.scratch] + n) | 0, 4);
      case Op.shadow:
        return this.probes.loadShadow(this.accessed + a.n, n);
      case Op.accessed:
        return this.accessed + n;
      case Op.select:
        return this.value(this.value(value.c as Value) !== 0 ? a : (value.b as Value));
      default:
        return Math.clz32(this.value(a));
    }
  }

  /** Spares the commonest values a call that V8 could not inline. */
  private operand(value: Value): number {
    const { op } = value;
    return op === Op.slot ? this.r[value.n] : op === Op.constant ? value.n : this.value(value);
  }
}
