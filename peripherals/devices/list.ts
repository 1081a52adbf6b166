import type { DeviceType } from '../board/device-type.js';
import { ADXL345_ON_I2C, ADXL345_ON_SPI } from './adxl345.js';
import { ANALOG_SOURCES } from './analog-sources.js';
import { BH1750 } from './bh1750.js';
import { BLE_SCANNER } from './ble-scanner.js';
import { BME280_ON_I2C, BME280_ON_SPI } from './bme280.js';
import { BUTTON } from './button.js';
import { CODEC } from './codec.js';
import { DS1307 } from './ds1307.js';
import { DS3231 } from './ds3231.js';
import { EEPROMS } from './eeprom.js';
import { I2C_REGISTERS } from './i2c-register-bank.js';
import { I2C_REPLAY } from './i2c-replay.js';
import { I2C_CONTROLLER } from './i2c-script.js';
import { I2S_LOOPBACK } from './i2s-loopback.js';
import { I2S_REPLAY } from './i2s-replay.js';
import { LED } from './led.js';
import { MCP23017 } from './mcp23017.js';
import { MX25L1605D } from './mx25l1605d.js';
import { MX25R8035F } from './mx25r8035f.js';
import { OPT3001 } from './opt3001.js';
import { RS485 } from './rs485.js';
import { SD_CARD } from './sd-card.js';
import { SHT21 } from './sht21.js';
import { SHT31 } from './sht31.js';
import { SPI_LOOPBACK } from './spi-loopback.js';
import { SPI_REPLAY } from './spi-replay.js';
import { SSD1306_ON_I2C, SSD1306_ON_SPI } from './ssd1306.js';
import { TCA9548A } from './tca9548a.js';
import { TMP117 } from './tmp117.js';
import { UART_LOOPBACK } from './uart-loopback.js';
import { UART_REPLAY } from './uart-replay.js';
import { TERMINAL } from './uart-terminal.js';
import { W25Q80 } from './w25q80.js';

/** Every built-in device. The reference lists them bus by bus, in this order. */
export const BUILT_IN_DEVICES: readonly DeviceType[] = [
  ...EEPROMS,
  SHT21,
  SHT31,
  TMP117,
  BME280_ON_I2C,
  BH1750,
  OPT3001,
  ADXL345_ON_I2C,
  DS1307,
  DS3231,
  MCP23017,
  TCA9548A,
  SSD1306_ON_I2C,
  I2C_REGISTERS,
  I2C_CONTROLLER,
  I2C_REPLAY,
  SPI_LOOPBACK,
  W25Q80,
  MX25L1605D,
  MX25R8035F,
  SD_CARD,
  BME280_ON_SPI,
  ADXL345_ON_SPI,
  SSD1306_ON_SPI,
  SPI_REPLAY,
  TERMINAL,
  RS485,
  UART_LOOPBACK,
  UART_REPLAY,
  CODEC,
  I2S_LOOPBACK,
  I2S_REPLAY,
  LED,
  BUTTON,
  ...ANALOG_SOURCES,
  BLE_SCANNER,
];
