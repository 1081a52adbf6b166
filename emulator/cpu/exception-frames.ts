import { hex } from '../../bus/format.js';
import { CpuFault } from './faults.js';
import type { Fpu } from './fpu.js';
import type { MemoryPort } from './memory-port.js';
import { CONTROL, type CoreState, IPSR, LR, MAIN_STACK, PC, SLOT, SP } from './state.js';

// The parts of EXC_RETURN.
export const SECURE_RETURN = 0xffff_ffe1 | 0;
export const TO_PROCESS_STACK = 1 << 2;
export const TO_THREAD = 1 << 3;
export const BASIC_FRAME = 1 << 4;

// The stack frame: these registers, the return address and xPSR, and then s0 to s15 and FPSCR.
const STACKED = [0, 1, 2, 3, 12, LR];
const STACKED_SINGLES = 16;
const OFFSET = { pc: 24, xpsr: 28, singles: 32, fpscr: 96 };
const FRAME_SIZE = 32;
const FLOAT_FRAME_SIZE = 104;
// Bits of the stacked xPSR.
const THUMB = 1 << 24;
const REALIGNED = 1 << 9;
export const HAD_FLOAT_CONTEXT = 1 << 20;

export const frameSize = (float: boolean): number => (float ? FLOAT_FRAME_SIZE : FRAME_SIZE);

/** Saves the interrupted context on the stack, and restores it. */
export class ExceptionFrames {
  constructor(
    private readonly state: CoreState,
    private readonly memory: MemoryPort,
    private readonly fpu: Fpu,
  ) {}

  push(float: boolean): void {
    const { memory, fpu } = this;
    const { r, s, xpsr, control, stack, stackLimits } = this.state;
    const realigned = r[SP] & 4 ? REALIGNED : 0;
    const frame = (r[SP] - frameSize(float)) & ~7;
    if (frame >>> 0 < stackLimits[stack]) {
      r[SP] = stackLimits[stack];
      throw stackOverflow(this.state, frame);
    }
    if (frame >>> 0 < r[SLOT.stackLimit] >>> 0) this.state.onStackGrowth?.(frame >>> 0, true);
    r[SP] = frame;
    for (let i = 0; i < STACKED.length; i++) memory.write(frame + i * 4, r[STACKED[i]], 4);
    memory.write(frame + OFFSET.pc, r[PC] & ~1, 4);
    memory.write(
      frame + OFFSET.xpsr,
      xpsr | realigned | (control & CONTROL.SFPA ? HAD_FLOAT_CONTEXT : 0),
      4,
    );
    if (!float) return;
    for (let i = 0; i < STACKED_SINGLES; i++) memory.write(frame + OFFSET.singles + i * 4, s[i], 4);
    memory.write(frame + OFFSET.fpscr, fpu.fpscr, 4);
  }

  /** Returns the stacked xPSR. */
  pop(stack: number, float: boolean, outer: number): number {
    const { state, memory, fpu } = this;
    const { r, s } = state;
    const frame = state.stackPointer(stack);
    const xpsr = memory.read(frame + OFFSET.xpsr, 4);
    if (((xpsr & IPSR) === 0) !== (outer === 0)) {
      const found = `the frame at ${hex(frame, 8)} holds the xPSR ${hex(xpsr, 8)}`;
      throw new CpuFault('INVPC', `${found}, which is of another mode; the stack is corrupt`);
    }
    for (let i = 0; i < STACKED.length; i++) r[STACKED[i]] = memory.read(frame + i * 4, 4);
    r[PC] = memory.read(frame + OFFSET.pc, 4);
    state.xpsr = xpsr;
    if (float) {
      for (let i = 0; i < STACKED_SINGLES; i++)
        s[i] = memory.read(frame + OFFSET.singles + i * 4, 4);
      fpu.fpscr = memory.read(frame + OFFSET.fpscr, 4);
    }
    state.setStackPointer(stack, (frame + frameSize(float)) | (xpsr & REALIGNED ? 4 : 0));
    return xpsr;
  }
}

/** True for what LR holds on entry to a handler, which its value at reset is not. */
export function isExceptionReturn(value: number): boolean {
  return value >> 7 === -1 && (value & 3) === 1;
}

/** Sets `r` as a return by `code` would, and gives the stacked xPSR, unless the frame is unsound. */
export function readFrame(
  word: (address: number) => number,
  frame: number,
  code: number,
  r: number[],
): number | undefined {
  const xpsr = word(frame + OFFSET.xpsr);
  if (!(xpsr & THUMB)) return undefined;
  STACKED.forEach((n, i) => (r[n] = word(frame + i * 4)));
  r[PC] = (word(frame + OFFSET.pc) & ~1) >>> 0;
  r[SP] = frame + (code & BASIC_FRAME ? FRAME_SIZE : FLOAT_FRAME_SIZE) + (xpsr & REALIGNED ? 4 : 0);
  return xpsr;
}

export function stackOverflow({ stack, stackLimits }: CoreState, pointer: number): CpuFault {
  const limit = `${stack === MAIN_STACK ? 'MSPLIM' : 'PSPLIM'} at ${hex(stackLimits[stack], 8)}`;
  return new CpuFault('STKOF', `stack overflow: ${hex(pointer, 8)} is below ${limit}`);
}
