import { BASIC_FRAME, isExceptionReturn, readFrame } from '../exception-frames.js';
import { PC } from '../state.js';
import type { Context } from '../unwind.js';

/** Where a port of FreeRTOS keeps r4 and EXC_RETURN, in words, and how many words it saves. */
interface Layout {
  r4: number;
  returnCode?: number;
  words: number;
}

/** ARMv8-M with and without TrustZone, ARMv6-M from version 11, ARMv7-M with an FPU, and the rest. */
const LAYOUTS: readonly Layout[] = [
  { r4: 3, returnCode: 2, words: 11 },
  { r4: 2, returnCode: 1, words: 10 },
  { r4: 1, returnCode: 0, words: 9 },
  { r4: 0, returnCode: 8, words: 9 },
  { r4: 0, words: 8 },
];

/** s16 to s31. */
const SAVED_SINGLES_SIZE = 64;

export interface SavedContext extends Context {
  readonly xpsr: number;
}

/** The registers of a task that is not running. The layout is the first that gives a sound frame. */
export function savedContext(
  word: (address: number) => number,
  savedSp: number,
): SavedContext | undefined {
  for (const { r4, returnCode, words } of LAYOUTS) {
    const code = returnCode === undefined ? BASIC_FRAME : word(savedSp + returnCode * 4);
    if (returnCode !== undefined && !isExceptionReturn(code)) continue;
    const r = new Array<number>(PC + 1).fill(0);
    for (let i = 0; i < 8; i++) r[4 + i] = word(savedSp + (r4 + i) * 4);
    const frame = savedSp + words * 4 + (code & BASIC_FRAME ? 0 : SAVED_SINGLES_SIZE);
    const xpsr = readFrame(word, frame, code, r);
    if (xpsr !== undefined && isThreadStatus(xpsr)) return { r, xpsr };
  }
  return undefined;
}

function isThreadStatus(xpsr: number): boolean {
  return (xpsr & 0x1ff) === 0;
}
