import type { Bus } from '../../bus/bus.js';
import type { Symbols } from '../formats/image/symbols.js';
import { callBefore } from './calls.js';
import { isExceptionReturn, readFrame, TO_PROCESS_STACK } from './exception-frames.js';
import { type CoreState, LR, PC, PROCESS_STACK, SP } from './state.js';

const DEPTH_LIMIT = 128;
/** FreeRTOS makes this the return address of every task, though it calls none. */
const TASK_EXIT = 'prvTaskExitError';

/** The registers from which a walk up the stack starts. */
export interface Context {
  /** r0 to r15, unsigned. */
  readonly r: readonly number[];
  /** In a handler: where the frame of an interrupted task lies. */
  readonly processStack?: number;
}

/** One call that has not returned. */
export interface Frame {
  /** Of the next instruction in the innermost frame and an interrupted one, or else of the call. */
  readonly pc: number;
  readonly sp: number;
  /** True if an exception, and not a call, leads from it to the frame before. */
  readonly interrupted: boolean;
  /** The caller's SP, if the tables leave no doubt about it. */
  top?: number;
  /** Where its return address is saved, if it is. */
  returnSlot?: number;
}

export function contextOf(state: CoreState): Context {
  const r = Array.from(state.r.subarray(0, PC), (value) => value >>> 0);
  return { r: [...r, state.pc], processStack: state.stackPointer(PROCESS_STACK) >>> 0 };
}

/** Walks the stack by the unwind tables, innermost frame first, as far as they lead. */
export function unwind(bus: Bus, symbols: Symbols, context: Context): Frame[] {
  const word = (address: number): number => bus.memoryAt(address, 4)?.read(address, 4) ?? 0;
  const frames: Frame[] = [];
  const r = [...context.r];
  let [pc, interrupted, guessed] = [r[PC], false, false];
  while (frames.length < DEPTH_LIMIT) {
    const frame: Frame = { pc, sp: r[SP], interrupted };
    const rule = symbols.unwinding.ruleAt(pc);
    const ownsLr = frames.push(frame) === 1 || interrupted;
    if (!ownsLr && !rule?.saved.has(LR)) break;
    // Code with no table, as in the ROM or in assembly, is taken to have saved nothing.
    guessed ||= rule === undefined;
    if (rule) {
      const top = r[rule.register] + rule.offset;
      if (!(top >= r[SP])) break;
      for (const [n, offset] of rule.saved) if (n < PC) r[n] = word(top + offset);
      r[SP] = top;
      const slot = rule.saved.get(LR);
      if (!guessed) [frame.top, frame.returnSlot] = [top, slot === undefined ? slot : top + slot];
    }
    interrupted = isExceptionReturn(r[LR]);
    if (interrupted) {
      const address = r[LR] & TO_PROCESS_STACK ? context.processStack : r[SP];
      if (address === undefined || !readFrame(word, address, r[LR], r)) break;
      pc = r[PC];
    } else {
      const call = r[LR] & 1 ? callBefore(bus, r[LR] - 1) : undefined;
      if (!call || symbols.functionAt(r[LR])?.name === TASK_EXIT) break;
      pc = call.address;
    }
  }
  return frames;
}
