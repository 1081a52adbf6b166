import { defineRegisters, type Field, ro, rw, unmodelled, w1c, wo } from '../../bus/registers.js';

const events = (
  field: (bit: number) => Field,
): Record<
  'RXOVF' | 'PER' | 'RTOUT' | 'RX' | 'TX' | 'TXEMPTY' | 'IDLE' | 'DMARX' | 'DMATX',
  Field
> => ({
  RXOVF: field(0),
  PER: field(1),
  RTOUT: field(2),
  RX: field(3),
  TX: field(4),
  TXEMPTY: field(5),
  IDLE: field(6),
  DMARX: field(7),
  DMATX: field(8),
});

/** The values of CTL0.FRF. */
export const FRF = { motorola3Wire: 0, motorola4Wire: 1, ti: 2, microwire: 3 } as const;

export const SPI_REGISTERS = defineRegisters({
  DESC: {
    offset: 0x000,
    about: 'Identifies the block. It reads as 0 here.',
    standIn: 'it reads as 0',
    fields: {
      MINREV: ro(0, 4),
      MAJREV: ro(4, 4),
      INSTIDX: ro(8, 4),
      STDIPOFF: ro(12, 4),
      MODID: ro(16, 16),
    },
  },
  IMASK: { offset: 0x044, about: 'Which events raise the interrupt.', fields: events(rw) },
  RIS: { offset: 0x048, about: 'Events since they were last cleared.', fields: events(ro) },
  MIS: { offset: 0x04c, about: 'RIS and IMASK.', fields: events(ro) },
  ISET: { offset: 0x050, about: 'Sets bits of RIS.', fields: events(wo) },
  ICLR: { offset: 0x054, about: 'Clears bits of RIS.', fields: events(wo) },
  IMSET: { offset: 0x058, about: 'Sets bits of IMASK.', fields: events(wo) },
  IMCLR: { offset: 0x05c, about: 'Clears bits of IMASK.', fields: events(wo) },
  EMU: { offset: 0x060, about: 'Whether a halted core stops the block.', fields: { HALT: rw(0) } },
  CTL0: {
    offset: 0x100,
    about: 'Frame size less one, format, clock mode, chip select and FIFO reset.',
    fields: {
      DSS: rw(0, 4),
      FRF: rw(5, 2).oneOf(FRF),
      SPO: rw(8),
      SPH: rw(9),
      HWCSN: rw(10),
      FIFORST: wo(11),
      CSCLR: rw(12),
      CRCEND: rw(13),
      AUTOCRC: unmodelled(rw(14), 'sending a CRC'),
      CRCPOLY: rw(15),
      GPCRCEN: rw(16),
      IDLEPOCI: rw(17),
    },
  },
  CTL1: {
    offset: 0x104,
    reset: 0x4,
    about: 'Enable, loopback, role (MS is 1 for a controller), bit order, repeats and timeout.',
    fields: {
      EN: rw(0),
      LBM: rw(1),
      MS: rw(2),
      POD: rw(3),
      MSB: rw(4),
      PEN: unmodelled(rw(5), 'parity'),
      PES: rw(6),
      PBS: rw(7),
      CDEN: unmodelled(rw(11), 'the command/data pin'),
      CDMODE: rw(12, 4),
      REPTX: rw(16, 8),
      RTOUT: rw(24, 6),
    },
  },
  CLKCFG0: {
    offset: 0x108,
    about: 'Divides the 48 MHz clock by PRESC + 1.',
    fields: { PRESC: rw(0, 3) },
  },
  CLKCFG1: {
    offset: 0x10c,
    about: 'Divides it again by 2 × (SCR + 1) to give SCLK. Ideal wires need no DSAMPLE.',
    fields: { SCR: rw(0, 10), DSAMPLE: rw(16, 4) },
  },
  IFLS: {
    offset: 0x110,
    reset: 0x202,
    about: 'The FIFO levels of the TX and RX events and of DMA bursts.',
    fields: {
      TXSEL: rw(0, 3).oneOf({
        off: 0,
        threeQuarters: 1,
        half: 2,
        quarter: 3,
        empty: 5,
        oneFree: 7,
      }),
      RXSEL: rw(8, 3).oneOf({ off: 0, quarter: 1, half: 2, threeQuarters: 3, full: 5, oneWord: 7 }),
    },
  },
  DMACR: {
    offset: 0x114,
    about: 'Enables the DMA requests.',
    fields: { RXEN: rw(0), TXEN: rw(8) },
  },
  RXDATA: { offset: 0x140, about: 'Takes a word from the RX FIFO.', fields: { DATA: ro(0, 16) } },
  TXDATA: { offset: 0x150, about: 'Adds a word to the TX FIFO.', fields: { DATA: rw(0, 16) } },
  STA: {
    offset: 0x160,
    reset: 0xf,
    about: 'The state of the FIFOs and the shifter. CSD: chip select rose inside a frame.',
    fields: {
      TFE: ro(0),
      TNF: ro(1),
      RFE: ro(2),
      RNF: ro(3),
      BUSY: ro(4),
      CSD: w1c(5),
      TXDONE: w1c(6),
      TXFIFOLVL: ro(8, 6),
    },
  },
});
