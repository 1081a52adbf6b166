import type { DeviceType } from '../board/device-type.js';
import { ANALOG_SOURCES } from './analog-sources.js';
import { BUTTON } from './button.js';
import { CODEC } from './codec.js';
import { DS1307 } from './ds1307.js';
import { EEPROMS } from './eeprom.js';
import { I2C_REGISTERS } from './i2c-register-bank.js';
import { I2C_REPLAY } from './i2c-replay.js';
import { I2C_CONTROLLER } from './i2c-script.js';
import { I2S_LOOPBACK } from './i2s-loopback.js';
import { I2S_REPLAY } from './i2s-replay.js';
import { LED } from './led.js';
import { MX25L1605D } from './mx25l1605d.js';
import { SHT21 } from './sht21.js';
import { SPI_LOOPBACK } from './spi-loopback.js';
import { SPI_REPLAY } from './spi-replay.js';
import { TMP117 } from './tmp117.js';
import { UART_LOOPBACK } from './uart-loopback.js';
import { UART_REPLAY } from './uart-replay.js';
import { TERMINAL } from './uart-terminal.js';
import { W25Q80 } from './w25q80.js';

/** Every built-in device. The reference lists them bus by bus, in this order. */
export const BUILT_IN_DEVICES: readonly DeviceType[] = [
  ...EEPROMS,
  SHT21,
  DS1307,
  TMP117,
  I2C_REGISTERS,
  I2C_CONTROLLER,
  I2C_REPLAY,
  SPI_LOOPBACK,
  W25Q80,
  MX25L1605D,
  SPI_REPLAY,
  TERMINAL,
  UART_LOOPBACK,
  UART_REPLAY,
  CODEC,
  I2S_LOOPBACK,
  I2S_REPLAY,
  LED,
  BUTTON,
  ...ANALOG_SOURCES,
];
