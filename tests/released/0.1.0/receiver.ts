import * as mcu from 'tickwire/ti/mcuplus';

export default async function main() {
  mcu.UART_init();
  const buf = new Uint8Array(1);
  await mcu.UART_read(mcu.UART_open(1, null), { ...mcu.UART_Transaction_init(), buf, count: 1 });
  console.log(`received ${buf[0]}`);
}
