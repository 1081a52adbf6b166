import { defineRegisters, type Field, ro, rw, wo } from '../../bus/registers.js';

const bank0 = (bit: (at: number) => Field): Record<string, Field> => ({
  GPIO: bit(0),
  LRFD: bit(1),
  UART0: bit(2),
  UART1: bit(3),
  I2C0: bit(6),
  SPI0: bit(10),
  SPI1: bit(11),
  ADC0: bit(14),
  LAES: bit(16),
  DMA: bit(17),
  I2S: bit(20),
  LGPT0: bit(27),
  LGPT1: bit(28),
  LGPT2: bit(29),
  LGPT3: bit(30),
});
const bank1 = (bit: (at: number) => Field): Record<string, Field> => ({
  HSM: bit(4),
  APU: bit(5),
  MCAN: bit(6),
});

export const CLKCTL_REGISTERS = defineRegisters({
  DESCEX0: { offset: 0x04, reset: 0x7813_4c4f, about: 'Blocks present', fields: bank0(ro) },
  DESCEX1: { offset: 0x08, reset: 0x70, about: 'Blocks present', fields: bank1(ro) },
  CLKCFG0: { offset: 0x0c, reset: 1, about: 'Blocks whose clock runs', fields: bank0(ro) },
  CLKCFG1: { offset: 0x10, about: 'Blocks whose clock runs', fields: bank1(ro) },
  CLKENSET0: { offset: 0x14, about: 'Ones start clocks', fields: bank0(wo) },
  CLKENSET1: { offset: 0x18, about: 'Ones start clocks', fields: bank1(wo) },
  CLKENCLR0: { offset: 0x20, about: 'Ones stop clocks', fields: bank0(wo) },
  CLKENCLR1: { offset: 0x24, about: 'Ones stop clocks', fields: bank1(wo) },
  STBYPTR: {
    offset: 0x3c,
    about: 'Where the boot ROM keeps its state in standby',
    fields: { VAL: rw(0, 32) },
  },
  IDLECFG: { offset: 0x48, about: 'Whether flash is off in idle', fields: { MODE: rw(0) } },
});
