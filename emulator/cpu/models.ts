import type { CoreDescription } from '../../peripherals/description.js';
import { CORTEX_M0_PLUS_TIMING, CORTEX_M33_TIMING, type Timing } from './costs.js';
import { ARMV6_M } from './instructions/armv6-m.js';
import { MAINLINE } from './instructions/sets.js';
import type { Encoding } from './translate/encoding.js';

/** What sets one Cortex-M apart from another, as far as running instructions goes. */
export interface CoreModel {
  readonly encodings: readonly Encoding[];
  readonly timing: Timing;
}

export const CORE_MODELS: Record<CoreDescription['name'], CoreModel> = {
  CM33: { encodings: MAINLINE, timing: CORTEX_M33_TIMING },
  CM0PLUS: { encodings: ARMV6_M, timing: CORTEX_M0_PLUS_TIMING },
};
