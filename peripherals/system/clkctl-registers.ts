import { defineRegisters, type Field, ro, rw, wo } from '../../bus/registers.js';

const BANK_0 = {
  GPIO: 0,
  LRFD: 1,
  UART0: 2,
  UART1: 3,
  I2C0: 6,
  SPI0: 10,
  SPI1: 11,
  ADC0: 14,
  LAES: 16,
  DMA: 17,
  I2S: 20,
  LGPT0: 27,
  LGPT1: 28,
  LGPT2: 29,
  LGPT3: 30,
};
const BANK_1 = {
  HSM: 4,
  APU: 5,
  MCAN: 6,
};

const maskOf = (gates: readonly number[], bank: number): number =>
  gates.reduce((mask, gate) => (gate >> 5 === bank ? mask | (1 << (gate & 31)) : mask), 0);

/** For a chip with these numbers of gates. One that has the second bank has all of it. */
export const clkctlRegisters = (gates: readonly number[]) => {
  const present = [maskOf(gates, 0), maskOf(gates, 1) && 0x70];
  const [bank0, bank1] = [BANK_0, BANK_1].map((bits, bank) => (field: (at: number) => Field) => {
    const kept = Object.entries(bits).filter(([, bit]) => (present[bank] >> bit) & 1);
    return Object.fromEntries(kept.map(([name, bit]) => [name, field(bit)]));
  });
  return defineRegisters({
    DESCEX0: { offset: 0x04, reset: present[0], about: 'Blocks present', fields: bank0(ro) },
    DESCEX1: { offset: 0x08, reset: present[1], about: 'Blocks present', fields: bank1(ro) },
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
};

/** The offsets are the same on every chip. */
export const CLKCTL_REGISTERS = clkctlRegisters([]);
