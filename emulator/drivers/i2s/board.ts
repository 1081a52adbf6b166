import { hertzOf, I2S, type SampleRate } from '../../../peripherals/i2s/block.js';
import type { Kernel } from '../../kernel/kernel.js';

export interface I2sBoard {
  audioHz: number;
  mclk: boolean;
  /** To be told each time that the chip starts to lead. */
  noteRate(rate: SampleRate): void;
}

/** What SysConfig tells the driver about the board. */
export function i2sBoard({ hardware }: Kernel): I2sBoard {
  const { audioClock, i2sMclk } = hardware.optionsOf(I2S);
  return { audioHz: hertzOf(audioClock), mclk: i2sMclk, noteRate: hardware.get(I2S).noteRate };
}
