import type { Encoding } from '../translate/encoding.js';
import { BRANCHES } from './branches.js';
import { DATA_PROCESSING } from './data-processing.js';
import { DSP } from './dsp.js';
import { FLOATING_POINT } from './floating-point.js';
import { LOADS_AND_STORES } from './loads-and-stores.js';
import { MULTIPLIES } from './multiplies.js';
import { SYSTEM } from './system.js';

/** Armv8-M Mainline, with the DSP and single-precision extensions. */
export const MAINLINE: readonly Encoding[] = [
  ...BRANCHES,
  ...LOADS_AND_STORES,
  ...DATA_PROCESSING,
  ...MULTIPLIES,
  ...DSP,
  ...FLOATING_POINT,
  ...SYSTEM,
];
