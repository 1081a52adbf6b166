import type { ChipModel } from '../block.js';
import { CC2745R10 } from './cc2745r10.js';

export const CHIPS: readonly ChipModel[] = [CC2745R10];

/** What a scenario gets that names no chip. The drivers' exported constants are this chip's. */
export const [DEFAULT_CHIP] = CHIPS;
