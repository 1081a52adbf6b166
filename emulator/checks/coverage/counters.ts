import { COUNTERS_LIMIT, type ProbeMemory } from '../../cpu/probe-memory.js';
import type { Instruction } from '../../cpu/translate/instruction.js';
import {
  Action,
  assign,
  Do,
  HIGH,
  jump,
  serve,
  type Value,
  when,
} from '../../cpu/translate/operations.js';
import { InputError } from '../../input/input-error.js';

/** Counts how often chosen instructions act, and how often chosen ones branch. */
export class Counters {
  /** Each gives a counter's number by address. */
  private readonly runs = new Map<number, number>();
  private readonly branches = new Map<number, number>();

  constructor(private readonly probes: ProbeMemory) {}

  /** Gives what reads the count. */
  runsOf(address: number): () => number {
    return this.counter(this.runs, address);
  }

  branchesOf(address: number): () => number {
    return this.counter(this.branches, address);
  }

  readonly instrument = (address: number, instruction: Instruction): Instruction => {
    const [run, branch] = [this.runs.get(address), this.branches.get(address)];
    if (run === undefined && branch === undefined) return instruction;
    const actions =
      branch === undefined
        ? instruction.actions
        : beforeBranching(instruction.actions, count(branch));
    if (run === undefined) return instruction.with(actions);
    // Compiled code may leave an instruction half-way to be stepped, so the count comes after that.
    if (instruction.alwaysLeaves || actions[0]?.op === Do.serve) {
      return instruction.with([serve(() => this.probes.counters[run]++), ...actions]);
    }
    const leavesAt = actions.findIndex(mayBranch);
    if (leavesAt < 0) return instruction.with([...actions, count(run)]);
    const [last, rest] = [actions[leavesAt], actions.slice(leavesAt + 1)];
    const counted =
      last.op === Do.jump
        ? [assign(HIGH, last.a as Value), count(run), jump(HIGH)]
        : [count(run), last];
    return instruction.with([...actions.slice(0, leavesAt), ...counted, ...rest]);
  };

  private counter(numbers: Map<number, number>, address: number): () => number {
    const number = numbers.get(address) ?? this.runs.size + this.branches.size;
    if (number === COUNTERS_LIMIT)
      throw new InputError('the firmware has too many lines for --coverage');
    numbers.set(address, number);
    return () => Number(this.probes.counters[number]);
  }
}

const count = (counter: number): Action => new Action(Do.count, counter);

function mayBranch({ op, body }: Action): boolean {
  return op === Do.branch || op === Do.jump || (op === Do.when && !!body?.some(mayBranch));
}

function beforeBranching(actions: readonly Action[], added: Action): Action[] {
  return actions.flatMap((action) => {
    if (!mayBranch(action)) return action;
    return action.body
      ? when(action.a as Value, beforeBranching(action.body, added))
      : [added, action];
  });
}
