/** A guest that greets on UART0, and then sends back every byte. */
export const ECHO = `
import * as ti from 'tickwire/ti/mcuplus';
const transaction = (buf) => ({ ...ti.UART_Transaction_init(), buf, count: buf.length });
export default async function main() {
  ti.UART_init();
  const params = { ...ti.UART_Params_init(), readReturnMode: ti.UART_READ_RETURN_MODE_PARTIAL };
  const uart = ti.UART_open(0, params);
  await ti.UART_write(uart, transaction(new TextEncoder().encode('ready')));
  for (;;) {
    const typed = transaction(new Uint8Array(4096));
    await ti.UART_read(uart, typed);
    await ti.UART_write(uart, typed);
  }
}`;
