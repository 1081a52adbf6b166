import { usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import * as mcu from 'tickwire/ti/mcuplus';

export default async function main() {
  ti.GPIO_init();
  mcu.UART_init();
  const uart = mcu.UART_open(1, null);
  await usleep(200);
  ti.GPIO_setConfig(9, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_LOW);
  await mcu.UART_write(uart, { ...mcu.UART_Transaction_init(), buf: Uint8Array.of(5), count: 1 });
  await mcu.UART_flushTxFifo(uart);
}
