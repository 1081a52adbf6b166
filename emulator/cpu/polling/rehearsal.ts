import type { AccessSize } from '../../../bus/memory.js';
import type { Forecast } from '../../../bus/register-file.js';
import { PC, SLOT } from '../state.js';
import { A, type Action, Do, Op, type Value } from '../translate/operations.js';
import type { Step } from '../translate/program.js';
import { countLeadingZeros, either, estimate, type Known, spanning } from './range.js';

/** A longer loop is not taken for polling. */
const STEPS_LIMIT = 96;

/** What a rehearsal may ask. Nothing here changes anything. */
export interface Stage {
  readonly r: Int32Array;
  /** Undefined if something else would happen there than the instruction's own work. */
  stepAt(address: number, it: number): Step | undefined;
  /** What SRAM or flash holds, if an access to it would have no other effect. */
  peek(address: number, size: AccessSize, write: boolean): number | undefined;
  /** What a register could read as in the cycles in question, or else in the next `cycles`. */
  forecast(address: number, size: AccessSize, cycles?: number): Forecast | undefined;
  /** The cycles that an access to a register adds. */
  waitAt(address: number): number;
}

/** A slot, or something in memory. */
export interface Place {
  /** The slot's number, or the address. */
  readonly key: number;
  readonly size: AccessSize;
  /** What it held as the turn began, and what it holds now. */
  readonly before: Known;
  value: Known;
}

export const enum Outcome {
  running,
  /** It has come back to where it began. */
  turned,
  /** Where it goes depends on a word that is not known well enough. */
  undecided,
  refused,
}

/**
 * Goes once round a loop on paper, with ranges for the words that time changes.
 */
export class Rehearsal {
  outcome = Outcome.running;
  cycles = 0;
  /** The places that the turn read before it wrote them. */
  readonly inputs: Place[] = [];
  /** The last range that a difference took through zero, which is how most comparisons turn. */
  crossing: Known = 0;

  private readonly slots = new Array<Place | undefined>(SLOT.count);
  private readonly cells: Place[] = [];
  private address = 0;
  private target: number | undefined = undefined;

  /** `assumed` stands in for what the places hold now. */
  constructor(
    private readonly stage: Stage,
    private readonly assumed?: ReadonlyMap<number, Known>,
  ) {
    const start = stage.r[PC];
    let address = start;
    let it = 0;
    for (let count = 0; this.outcome === Outcome.running; count++) {
      const step = count < STEPS_LIMIT ? stage.stepAt(address, it) : undefined;
      // A loop in RAM could store to its own code.
      if (step === undefined || (step.memory.writable && step.instruction.stores)) {
        this.stop(Outcome.refused);
        break;
      }
      this.step(step);
      it = this.target === undefined ? step.instruction.nextIt : 0;
      address = this.target ?? address + step.instruction.size;
      if (address === start && it === 0) this.stop(Outcome.turned);
    }
  }

  private stop(outcome: Outcome): number {
    if (this.outcome === Outcome.running) this.outcome = outcome;
    return 0;
  }

  private step({ address, plain: instruction, cost }: Step): void {
    const { condition } = instruction;
    const acts = condition === undefined || this.exact(condition) !== 0;
    this.address = address;
    this.target = undefined;
    if (acts) this.perform(instruction.actions);
    if (this.target !== undefined) this.cycles += cost.branching;
    else
      this.cycles +=
        (acts ? cost.onward : cost.skipped) + (cost.slowIf ? this.exact(cost.slowIf) : 0);
  }

  private perform(actions: readonly Action[]): void {
    for (let i = 0; i < actions.length; i++) {
      const { op, n, a, b, body } = actions[i];
      if (op === Do.assign) this.assign(n, this.value(a as Value));
      else if (op === Do.store) this.store(this.exact(a as Value), n as AccessSize, b as Value);
      else if (op === Do.storeWord) this.store(this.exact(A) + n, 4, a as Value);
      else if (op === Do.when) this.perform(this.exact(a as Value) ? (body as Action[]) : []);
      else if (op === Do.spend) this.cycles += this.exact(a as Value);
      else if (op === Do.branch) this.target = this.address + n;
      else if (op === Do.jump) this.target = this.exact(a as Value);
      else if (op !== Do.readSpan && op !== Do.writeSpan) this.stop(Outcome.refused);
    }
  }

  private exact(value: Value): number {
    const known = this.value(value);
    return typeof known === 'number' ? known : this.stop(Outcome.undecided);
  }

  private value({ op, n, a, b, c }: Value): Known {
    switch (op) {
      case Op.constant:
        return n;
      case Op.slot:
        return (this.slots[n] ??= this.input(n, 4, this.stage.r[n])).value;
      case Op.here:
        return this.address + n;
      case Op.wordHere:
        return (this.address & ~3) + n;
      case Op.load:
        return this.load(this.exact(a as Value), n as AccessSize);
      case Op.loadSigned: {
        const loaded = this.load(this.exact(a as Value), n as AccessSize);
        return estimate(Op.shrS, estimate(Op.shl, loaded, 32 - 8 * n), 32 - 8 * n);
      }
      case Op.loadWord:
        return this.load(this.exact(A) + n, 4);
      case Op.select: {
        const [test, ifSo, ifNot] = [c, a, b].map((operand) => this.value(operand as Value));
        return typeof test !== 'number' ? either(ifSo, ifNot) : test !== 0 ? ifSo : ifNot;
      }
      case Op.clz:
        return countLeadingZeros(this.value(a as Value));
      default: {
        if (op < Op.add || op > Op.mulHighU) return this.stop(Outcome.refused);
        const result = estimate(op, this.value(a as Value), this.value(b as Value));
        const crosses =
          typeof result !== 'number' && result.low <= 0 && result.low + result.width >= 0;
        if (op === Op.sub && crosses) this.crossing = result;
        return result;
      }
    }
  }

  private assign(slot: number, value: Known): void {
    (this.slots[slot] ??= { key: slot, size: 4, before: 0, value }).value = value;
  }

  private input(key: number, size: AccessSize, held: number): Place {
    const before = this.assumed?.get(key) ?? held;
    const place = { key, size, before, value: before };
    this.inputs.push(place);
    return place;
  }

  private load(address: number, size: AccessSize): Known {
    const { stage } = this;
    const held = stage.peek(address, size, false);
    // The addresses that are also numbers of slots are vectors in flash, and never change.
    if (held !== undefined && address < SLOT.count) return held;
    if (held !== undefined)
      return (this.cellAt(address, size) ?? this.keep(this.input(address, size, held))).value;
    const forecast = stage.forecast(address, size);
    // A counter cannot say what it reads as once it has wrapped, so a shorter time may do.
    if (forecast === undefined)
      return this.stop(stage.forecast(address, size, 0) ? Outcome.undecided : Outcome.refused);
    this.cycles += stage.waitAt(address);
    const rise = forecast[1] - forecast[0];
    return spanning(forecast[rise < 0 ? 1 : 0], Math.abs(rise), rise < 0);
  }

  private store(address: number, size: AccessSize, stored: Value): void {
    const known = this.value(stored);
    if (this.stage.peek(address, size, true) === undefined) this.stop(Outcome.refused);
    const value = size === 4 ? known : estimate(Op.and, known, (1 << (8 * size)) - 1);
    (this.cellAt(address, size) ?? this.keep({ key: address, size, before: 0, value })).value =
      value;
  }

  private keep(place: Place): Place {
    this.cells.push(place);
    return place;
  }

  /** Places that overlap in part are beyond this account. */
  private cellAt(address: number, size: AccessSize): Place | undefined {
    const cell = this.cells.find(
      (other) => other.key < address + size && address < other.key + other.size,
    );
    if (cell && (cell.key !== address || cell.size !== size)) this.stop(Outcome.refused);
    return cell;
  }
}
