import { DEFAULT_CHIP } from '../../../../peripherals/chips/list.js';
import type { I2cPins } from '../block.js';
import type { I2CCC26XX_HWAttrsV1, I2CCC26XX_I2CPinCfg } from './i2c-types.js';

export const HW_ATTRS: I2CCC26XX_HWAttrsV1 = Object.freeze({
  baseAddr: DEFAULT_CHIP.base.i2c0,
  powerMngrId: DEFAULT_CHIP.clockGates.i2c0,
  intNum: DEFAULT_CHIP.exceptions.i2c0,
  intPriority: 0xffff_ffff,
  swiPriority: 0,
  sdaPin: DEFAULT_CHIP.pins.board.i2c0_sda,
  sclPin: DEFAULT_CHIP.pins.board.i2c0_scl,
});

export function pinsOf(custom: I2CCC26XX_I2CPinCfg | null | undefined): I2cPins | undefined {
  return custom ? { scl: custom.pinSCL ?? 0, sda: custom.pinSDA ?? 0 } : undefined;
}
