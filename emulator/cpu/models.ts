import { CORTEX_M33_TIMING, type Timing } from './costs.js';
import { MAINLINE } from './instructions/sets.js';
import type { Encoding } from './translate/encoding.js';

/** What sets one Cortex-M apart from another, as far as running instructions goes. */
export interface CoreModel {
  readonly encodings: readonly Encoding[];
  readonly timing: Timing;
}

export const CORTEX_M33: CoreModel = { encodings: MAINLINE, timing: CORTEX_M33_TIMING };
