import { DEFAULT_CHIP } from '../../../../peripherals/chips/list.js';
import { LEAST_URGENT } from '../../config-table.js';
import type { I2cWiring } from '../block.js';
import type { I2CCC26XX_HWAttrsV1, I2CCC26XX_I2CPinCfg } from './i2c-types.js';

export const HW_ATTRS: I2CCC26XX_HWAttrsV1 = Object.freeze({
  baseAddr: DEFAULT_CHIP.base.i2c0,
  powerMngrId: DEFAULT_CHIP.clockGates.i2c0,
  intNum: DEFAULT_CHIP.exceptions.i2c0,
  intPriority: LEAST_URGENT,
  swiPriority: 0,
  sdaPin: DEFAULT_CHIP.pins.board.i2c0_sda,
  sclPin: DEFAULT_CHIP.pins.board.i2c0_scl,
});

/** The pins in a driver's parameters override those in its table. */
export function wiringOf(
  { sclPin, sdaPin, intPriority, swiPriority }: Partial<I2CCC26XX_HWAttrsV1>,
  custom: I2CCC26XX_I2CPinCfg | null | undefined,
): I2cWiring {
  const [scl, sda] = custom ? [custom.pinSCL ?? 0, custom.pinSDA ?? 0] : [sclPin, sdaPin];
  return { scl, sda, intPriority, swiPriority };
}
