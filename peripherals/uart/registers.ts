import { defineRegisters, type Field, ro, rw, unmodelled, w1c, wo } from '../../bus/registers.js';

export const UART_FIFO_DEPTH = 8;
/** How full a FIFO is at each setting of IFLS. Only 1 to 3 are documented. */
export const UART_FIFO_LEVELS: readonly number[] = [1, 2, 4, 6, 7, 7, 7, 7];
/** The divisor counts in 64ths, and a bit lasts 16 of its periods. */
export const UART_DIVISOR_STEPS = 64;
export const UART_OVERSAMPLING = 16;

const CAUSE_BITS = {
  CTSM: 1,
  RX: 4,
  TX: 5,
  RT: 6,
  FE: 7,
  PE: 8,
  BE: 9,
  OE: 10,
  EOT: 11,
  TXDMADONE: 12,
  RXDMADONE: 13,
  LINBRK: 14,
  LINBRKTOE: 15,
  LINSYNCTOE: 16,
};

type Causes = Record<keyof typeof CAUSE_BITS, Field>;

const interrupts = (field: (bit: number) => Field): Causes =>
  Object.fromEntries(Object.entries(CAUSE_BITS).map(([name, bit]) => [name, field(bit)])) as Causes;

const FIFO_LEVEL = { quarter: 1, half: 2, threeQuarters: 3 };

export const UART_REGISTERS = defineRegisters({
  DR: {
    offset: 0x00,
    about: 'A write queues a byte to send. A read takes the oldest byte received, with its errors.',
    fields: { DATA: rw(0, 8), FE: ro(8), PE: ro(9), BE: ro(10), OE: ro(11) },
  },
  RSR_ECR: {
    offset: 0x04,
    about: 'Framing, parity, break and overrun errors so far. Any write clears all four.',
    fields: { FE: w1c(0), PE: w1c(1), BE: w1c(2), OE: w1c(3) },
  },
  FR: {
    offset: 0x18,
    reset: 0x90,
    about: 'The state of the FIFOs and of CTS. BUSY lasts until the last stop bit is out.',
    fields: { CTS: ro(0), BUSY: ro(3), RXFE: ro(4), TXFF: ro(5), RXFF: ro(6), TXFE: ro(7) },
  },
  UARTILPR: {
    offset: 0x20,
    about: 'The divisor for low-power IrDA.',
    fields: { ILPDVSR: rw(0, 8) },
  },
  IBRD: {
    offset: 0x24,
    about: 'The whole part of 48 MHz / (16 × baud rate). 0 stops the UART.',
    fields: { DIVINT: rw(0, 16) },
  },
  FBRD: {
    offset: 0x28,
    about: 'The rest of the divisor, in 64ths.',
    fields: { DIVFRAC: rw(0, 6) },
  },
  LCRH: {
    offset: 0x2c,
    about: 'The frame format (WLEN + 5 data bits), the FIFO enable, and break.',
    fields: {
      BRK: rw(0),
      PEN: rw(1),
      EPS: rw(2),
      STP2: rw(3),
      FEN: rw(4),
      WLEN: rw(5, 2).oneOf(['fiveBits', 'sixBits', 'sevenBits', 'eightBits']),
      SPS: rw(7),
      TXBRKSYNC: unmodelled(rw(8), 'the LIN header'),
      DELIM: rw(9, 2),
    },
  },
  CTL: {
    offset: 0x30,
    reset: 0x300,
    about: 'Enables, internal loopback and flow control. FCEN gives TX a FIFO of 16.',
    fields: {
      UARTEN: rw(0),
      SIREN: unmodelled(rw(1), 'IrDA'),
      SIRLP: rw(2),
      LINEN: unmodelled(rw(3), 'LIN'),
      ABDEN: unmodelled(rw(4), 'baud rate detection'),
      DORMEN: unmodelled(rw(5), 'dormant mode'),
      FCEN: rw(6),
      LBE: rw(7),
      TXE: rw(8),
      RXE: rw(9),
      RTS: rw(11),
      RTSEN: rw(14),
      CTSEN: rw(15),
    },
  },
  IFLS: {
    offset: 0x34,
    reset: 0x12,
    about: 'The FIFO levels for interrupts, DMA bursts and RTS, in quarters.',
    fields: { TXSEL: rw(0, 3).oneOf(FIFO_LEVEL), RXSEL: rw(3, 3).oneOf(FIFO_LEVEL) },
  },
  IMSC: { offset: 0x38, about: 'A 1 lets a cause interrupt.', fields: interrupts(rw) },
  RIS: { offset: 0x3c, about: 'The causes that have occurred.', fields: interrupts(ro) },
  MIS: { offset: 0x40, about: 'RIS and IMSC together.', fields: interrupts(ro) },
  ICR: { offset: 0x44, about: 'A 1 clears that bit of RIS.', fields: interrupts(wo) },
  DMACTL: {
    offset: 0x48,
    about: 'Enables DMA requests. DMAONERR holds back those for RX while an error is flagged.',
    fields: { RXDMAE: rw(0), TXDMAE: rw(1), DMAONERR: rw(2) },
  },
});

export type UartParity = 'none' | 'even' | 'odd' | 'zero' | 'one';

const { PEN, EPS, SPS } = UART_REGISTERS.LCRH;

/** The bits of LCRH that select each parity. */
export const UART_PARITY_BITS: Readonly<Record<UartParity, number>> = {
  none: 0,
  odd: PEN.mask,
  even: PEN.mask | EPS.mask,
  one: PEN.mask | SPS.mask,
  zero: PEN.mask | EPS.mask | SPS.mask,
};

export interface UartSettings {
  baud: number;
  dataBits: number;
  parity: UartParity;
  stopBits: number;
}

/** What the values of IBRD, FBRD and LCRH stand for. `whole` must not be 0. */
export function uartSettings(
  clockHz: number,
  whole: number,
  fraction: number,
  lcrh: number,
): UartSettings {
  const { WLEN, STP2 } = UART_REGISTERS.LCRH;
  const parityBits = lcrh & UART_PARITY_BITS.zero;
  const parities = Object.keys(UART_PARITY_BITS) as UartParity[];
  return {
    baud: clockHz / (UART_OVERSAMPLING * (whole + fraction / UART_DIVISOR_STEPS)),
    dataBits: WLEN.from(lcrh) + 5,
    parity: parities.find((parity) => UART_PARITY_BITS[parity] === parityBits) ?? 'none',
    stopBits: STP2.from(lcrh) + 1,
  };
}
