import { usleep } from 'tickwire/guest';
import {
  GPIO_CFG_OUT_LOW,
  GPIO_CFG_OUT_STD,
  GPIO_init,
  GPIO_setConfig,
  GPIO_write,
  I2C_init,
  I2C_open,
  I2C_transfer,
} from 'tickwire/ti/drivers';

/** A scenario that writes a byte to an EEPROM, sleeps, raises a pin and prints. */
export function saver({ value = 42, sleepUs = 10_000 } = {}) {
  async function guest() {
    GPIO_init();
    GPIO_setConfig(9, GPIO_CFG_OUT_STD | GPIO_CFG_OUT_LOW);
    I2C_init();
    const ok = await I2C_transfer(I2C_open(0, null), {
      targetAddress: 0x50,
      writeBuf: Uint8Array.of(3, value),
      writeCount: 2,
    });
    await usleep(sleepUs);
    GPIO_write(9, 1);
    console.log(ok ? `saved ${value}` : 'failed');
  }
  return { guest, devices: [{ type: '24aa025', name: 'eeprom' }] };
}

export const SAVER = saver();
