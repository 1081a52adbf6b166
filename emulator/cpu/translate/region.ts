import { Flow } from './instruction.js';
import type { Program, Step } from './program.js';

/** V8's optimiser takes more than linear time over a larger function. */
const INSTRUCTIONS_LIMIT = 200;
/** What a call or a branch target adds to that work, in instructions. */
const RUN_WEIGHT = 2;
/** What is left of a run when a timer falls due has to be stepped. */
const RUN_LIMIT = 32;
const TABLE_LIMIT = 256;

/** Instructions that are entered only at the first, which is outside any IT block. */
export type Run = readonly Step[];

/** What the search for a region knows of addresses. */
export interface Landmarks {
  /** Whether the core has had to take up work here, so that compiled code needs a way in. */
  isResumedAt(address: number): boolean;
  /** Whether another region is being compiled with a run that starts here. */
  isTaken(address: number): boolean;
}

/** The runs that direct branches reach from `root`, in the order of their addresses. */
export function findRegion(program: Program, root: number, landmarks: Landmarks): Run[] {
  const starts = new Set<number>();
  const seen = new Set<number>();
  const stretches: Step[][] = [];
  const wanted = [root];
  let room = INSTRUCTIONS_LIMIT;
  for (let i = 0; i < wanted.length; i++) {
    const address = wanted[i];
    if (!seen.has(address)) {
      if (room <= 0 || landmarks.isTaken(address)) continue;
      const stretch = follow(program, address, seen, wanted, landmarks);
      if (stretch.length === 0) continue;
      stretches.push(stretch);
      room -= stretch.length + RUN_WEIGHT;
    }
    starts.add(address);
  }
  const runs: Step[][] = [];
  for (const stretch of stretches) {
    for (let i = 0; i < stretch.length; i++) {
      const step = stretch[i];
      const run = runs[runs.length - 1];
      const isStart = starts.has(step.address) || run.length >= RUN_LIMIT;
      if (isStart && step.instruction.it === 0) runs.push([step]);
      else run.push(step);
    }
  }
  return runs.sort((a, b) => a[0].address - b[0].address);
}

/** Goes on for as long as each instruction leads to the next, and notes where else they lead. */
function follow(
  program: Program,
  start: number,
  seen: Set<number>,
  wanted: number[],
  landmarks: Landmarks,
): Step[] {
  const stretch: Step[] = [];
  let ends = false;
  for (let step = program.at(start, 0); step !== undefined && step.hook === undefined;) {
    const { address, instruction, memory } = step;
    const { flow, offset, nextIt } = instruction;
    const next = address + instruction.size;
    stretch.push(step);
    if (instruction.it === 0) seen.add(address);
    if (flow === Flow.call) wanted.push(next);
    else if (offset !== undefined) wanted.push(address + offset);
    else if (flow === Flow.byteTable) wanted.push(...tableTargets(step, 1));
    else if (flow === Flow.halfwordTable) wanted.push(...tableTargets(step, 2));
    if (flow !== Flow.onward && instruction.condition === undefined) break;
    // Code in RAM is checked as each run starts, and a store may have been to the next instruction.
    ends ||= instruction.alwaysLeaves || (instruction.stores && memory.writable);
    ends ||= stretch.length >= INSTRUCTIONS_LIMIT / 2;
    if (nextIt === 0 && (ends || seen.has(next) || landmarks.isResumedAt(next))) {
      wanted.push(next);
      break;
    }
    step = program.at(next, nextIt);
  }
  return stretch;
}

/** A guess, which takes the table to end where the first of its targets starts. */
function tableTargets({ address, memory }: Step, size: 1 | 2): number[] {
  const table = address + 4;
  const targets: number[] = [];
  let end = table + TABLE_LIMIT * size;
  for (let at = table; at < end && memory.contains(at, size); at += size) {
    const target = table + 2 * memory.read(at, size);
    if (target <= at) break;
    targets.push(target);
    end = Math.min(end, target);
  }
  return targets;
}
