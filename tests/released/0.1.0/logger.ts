// Uses each bus once, so that its golden trace holds every kind of event.
import { read32, usleep, write32 } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import * as mcu from 'tickwire/ti/mcuplus';

async function query(i2c, targetAddress, written, readCount) {
  const [writeBuf, readBuf] = [Uint8Array.from(written), new Uint8Array(readCount)];
  const transaction = { targetAddress, writeBuf, writeCount: written.length, readBuf, readCount };
  return (await ti.I2C_transfer(i2c, transaction)) ? readBuf.join(' ') : 'refused';
}

export default async function main() {
  ti.GPIO_init();
  ti.GPIO_setConfig(16, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_HIGH);

  ti.I2C_init();
  const i2c = ti.I2C_open(0, null);
  console.log(`first try: ${await query(i2c, 0x50, [0], 2)}`);
  console.log(`stored: ${await query(i2c, 0x50, [0], 2)}`);
  console.log(`pressure: ${await query(i2c, 0x76, [0xac], 1)}`);
  await query(i2c, 0x50, [0x0f, 1, 2], 0);
  ti.I2C_close(i2c);

  ti.SPI_init();
  const spi = ti.SPI_open(0, null);
  const rxBuf = new Uint8Array(6);
  await ti.SPI_transfer(spi, { count: 6, txBuf: Uint8Array.of(3, 0, 0, 2, 0, 0), rxBuf });
  console.log(`flash: ${rxBuf.subarray(4).join(' ')}`);
  ti.SPI_close(spi);

  write32(0x4006_0000, 21);
  console.log(`doubled: ${read32(0x4006_0004)}`);

  mcu.UART_init();
  const uart = mcu.UART_open(0, null);
  const buf = new Uint8Array(3);
  await mcu.UART_read(uart, { ...mcu.UART_Transaction_init(), buf, count: 3 });
  await mcu.UART_write(uart, { ...mcu.UART_Transaction_init(), buf, count: 3 });
  await mcu.UART_flushTxFifo(uart);
  mcu.UART_close(uart);

  await usleep(20_000);
  ti.GPIO_write(16, 0);
}
