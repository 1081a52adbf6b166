import type { Timing } from '../costs.js';
import { SLOT } from '../state.js';
import { Flow, type Instruction, Pairing } from './instruction.js';
import type { Value } from './operations.js';

/** The cycles from the start of an instruction to the start of the one that runs after it. */
export interface Cost {
  /** If it goes on to the next, if it branches, and if its IT block skips it. */
  readonly onward: number;
  readonly branching: number;
  readonly skipped: number;
  /** If it has gone on, and this then holds, it takes a cycle more. */
  readonly slowIf: Value | undefined;
}

/**
 * Whatever two neighbours gain or lose together is put down to the first. So a cost follows from
 * the code alone, however the core came there and wherever it is stopped.
 */
export function costBefore(
  next: Instruction | undefined,
  /** Whether a 16-bit instruction follows a 16-bit `next`. */
  thenNarrow: boolean,
  first: Instruction,
  address: number,
  timing: Timing,
): Cost {
  const { cycles } = first;
  const cost = {
    onward: cycles,
    branching: cycles + first.branchCycles,
    skipped: 1,
    slowIf: undefined as Value | undefined,
  };
  if (next === undefined || first.flow !== Flow.onward) return cost;
  if ((first.late & next.needs) | (first.floatLate & next.floatNeeds)) {
    cost.onward += timing.lateResult;
  } else if (timing.dualIssue && pairs(first, next, thenNarrow, address)) {
    cost.onward--;
    cost.skipped--;
    // A branch cannot start to fetch its target until the flags that it tests are known.
    if (first.writes & (1 << SLOT.z)) cost.slowIf = next.branchTest;
  }
  return cost;
}

function pairs(
  first: Instruction,
  next: Instruction,
  thenNarrow: boolean,
  address: number,
): boolean {
  if (first.size !== 2 || next.size !== 2 || first.alwaysLeaves) return false;
  const startsWord = (address & 2) === 0;
  if (first.pairing === Pairing.eitherSide) return true;
  if (first.pairing === Pairing.withinWord) return startsWord;
  if (first.pairing === Pairing.second || first.writes & next.needs) return false;
  if (next.pairing === Pairing.eitherSide) return !thenNarrow;
  return next.pairing === Pairing.second || (next.pairing === Pairing.withinWord && startsWord);
}
