import { CYCLES_PER_TPR } from '../../../peripherals/i2c/registers.js';
import { formatFrequency } from '../../../scheduler/time.js';
import type { I2cBlock } from './block.js';
import { I2C_BIT_RATE_REFUSED } from './diagnostics.js';

/** In Hz, by the enumeration that all of TI's I2C APIs share. */
export const STANDARD_BIT_RATES: readonly number[] = [100_000, 400_000, 1_000_000, 3_400_000];

const LOWEST_TPR = 1;
const HIGHEST_TPR = 127;
const LEAST_SHARE_OF_RATE = 0.9;

export function bitRateOf(block: I2cBlock, tpr: number): number {
  return block.options.i2cClock / (CYCLES_PER_TPR * (tpr + 1));
}

/** The divider for the fastest SCL that does not exceed `hz`. It reports a refusal. */
export function dividerFor(block: I2cBlock, hz: number): number | undefined {
  const clockHz = block.options.i2cClock;
  const exact = Math.ceil(clockHz / (CYCLES_PER_TPR * hz)) - 1;
  const tpr = Math.min(Math.max(exact, LOWEST_TPR), HIGHEST_TPR);
  const actual = bitRateOf(block, tpr);
  if (actual <= hz && actual >= LEAST_SHARE_OF_RATE * hz) return tpr;
  const needed = formatFrequency(CYCLES_PER_TPR * (tpr + 1) * hz).replace(' ', '');
  const message =
    hz > 0
      ? `the ${formatFrequency(clockHz)} I2C clock cannot make ${formatFrequency(hz)}, only ${formatFrequency(actual)}; choose another rate, or set chip: { i2cClock: ${needed} }`
      : 'that is not a bit rate; use one of the constants of the API';
  block.probe.report(I2C_BIT_RATE_REFUSED, message, String(hz));
  return undefined;
}
