import { defineRegisters, type Field, ro, rw, unmodelled, wo } from '../../bus/registers.js';

export const RESULT_SLOTS = 4;
/** The input that measures a third of VDDS. */
export const SUPPLY_INPUT = 15;
/** By CTL2.RES. */
export const RESOLUTIONS = [12, 10, 8, 12];
/** By CTL0.SCLKDIV. */
export const CLOCK_DIVIDERS = [1, 2, 4, 8, 16, 24, 32, 48];
/** MEMCTLx.VRSEL. */
export const REFERENCE = { vdds: 0, external: 1, internal: 2 } as const;
/** By REFCFG.REFVSEL. */
export const INTERNAL_REFERENCE_VOLTS = [2.5, 1.4];

export const ADC_REFERENCES = ['vdds', 'external', '2.5V', '1.4V'] as const;

/** Factory trims, from a chip's `adcTrims` on, each in the order of the references. */
export const ADC_TRIMS = {
  /** Four signed bytes. */
  offsets: 0,
  /** Four half-words. */
  gains: 4,
  unityGain: 0x8000,
} as const;

/** The cycles at 48 MHz from the end of the sample phase to the result. */
export function conversionCycles(bits: number, internalReference: boolean): number {
  return (bits === 8 ? 9 : bits + 2) * (internalReference ? 12 : 2);
}

type Bit = (at: number) => Field;
type Flags<Name extends string> = Record<Name, Field>;

const resultFlags = (bit: Bit): Flags<`MEMRESIFG${0 | 1 | 2 | 3}`> => ({
  MEMRESIFG0: bit(8),
  MEMRESIFG1: bit(9),
  MEMRESIFG2: bit(10),
  MEMRESIFG3: bit(11),
});
const eventFlags = (bit: Bit): Flags<'HIGHIFG' | 'LOWIFG' | 'INIFG' | 'MEMRESIFG0'> => ({
  HIGHIFG: bit(2),
  LOWIFG: bit(3),
  INIFG: bit(4),
  MEMRESIFG0: bit(8),
});
const cpuFlags = (
  bit: Bit,
): Flags<'OVIFG' | 'TOVIFG' | 'DMADONE' | 'UVIFG' | 'ASCDONE'> &
  ReturnType<typeof eventFlags> &
  ReturnType<typeof resultFlags> => ({
  OVIFG: bit(0),
  TOVIFG: bit(1),
  DMADONE: bit(5),
  UVIFG: bit(6),
  ASCDONE: bit(7),
  ...eventFlags(bit),
  ...resultFlags(bit),
});

const slotControl = {
  about: 'Input, reference, sample time and trigger policy of one result',
  fields: {
    CHANSEL: rw(0, 5),
    VRSEL: rw(8, 2).oneOf(REFERENCE),
    STIME: rw(12),
    TRG: rw(24),
    WINCOMP: rw(28),
  },
};
const slotResult = { about: 'A result; a read clears its flags', fields: { DATA: ro(0, 16) } };
const sampleTime = { about: 'A sample time, in divided clocks', fields: { VAL: rw(0, 10) } };

export const ADC_REGISTERS = defineRegisters({
  IMASK0: { offset: 0x28, about: 'Flags that interrupt', fields: cpuFlags(rw) },
  RIS0: { offset: 0x30, about: 'Interrupt flags', fields: cpuFlags(ro) },
  MIS0: { offset: 0x38, about: 'Interrupt flags, masked', fields: cpuFlags(ro) },
  ISET0: { offset: 0x40, about: 'Ones set interrupt flags', fields: cpuFlags(wo) },
  ICLR0: { offset: 0x48, about: 'Ones clear interrupt flags', fields: cpuFlags(wo) },
  IMASK1: { offset: 0x58, about: 'Flags that publish an event', fields: eventFlags(rw) },
  RIS1: { offset: 0x60, about: 'Event flags', fields: eventFlags(ro) },
  MIS1: { offset: 0x68, about: 'Event flags, masked', fields: eventFlags(ro) },
  ISET1: { offset: 0x70, about: 'Ones set event flags', fields: eventFlags(wo) },
  ICLR1: { offset: 0x78, about: 'Ones clear event flags', fields: eventFlags(wo) },
  IMASK2: { offset: 0x88, about: 'Results that request DMA', fields: resultFlags(rw) },
  RIS2: { offset: 0x90, about: 'DMA flags', fields: resultFlags(ro) },
  MIS2: { offset: 0x98, about: 'DMA flags, masked', fields: resultFlags(ro) },
  ISET2: { offset: 0xa0, about: 'Ones set DMA flags', fields: resultFlags(wo) },
  ICLR2: { offset: 0xa8, about: 'Ones clear DMA flags', fields: resultFlags(wo) },
  CTL0: {
    offset: 0x100,
    about: 'Enable, power policy and sample clock divider',
    fields: {
      ENC: rw(0),
      PWRDN: rw(16),
      SCLKDIV: rw(24, 3).oneOf(CLOCK_DIVIDERS.map((divider) => `by${divider}`)),
    },
  },
  CTL1: {
    offset: 0x104,
    about: 'Trigger source, software trigger, sequence mode and manual sampling',
    fields: {
      TRIGSRC: rw(0),
      SC: rw(8),
      CONSEQ: rw(16, 2).oneOf(['single', 'sequence', 'repeatSingle', 'repeatSequence']),
      SAMPMODE: rw(20),
    },
  },
  CTL2: {
    offset: 0x108,
    about: 'Result format, DMA enable (cleared when DMA is done) and the slots of a sequence',
    fields: {
      DF: rw(0),
      RES: rw(1, 2).oneOf(['twelveBits', 'tenBits', 'eightBits']),
      DMAEN: rw(8),
      FIFOEN: unmodelled(rw(10), 'the FIFO of results'),
      STARTADD: rw(16, 5),
      ENDADD: rw(24, 5),
    },
  },
  SCOMP0: { offset: 0x114, ...sampleTime },
  SCOMP1: { offset: 0x118, ...sampleTime },
  REFCFG: {
    offset: 0x11c,
    about: 'Internal reference: 2.5 V, or 1.4 V with REFVSEL',
    fields: { REFEN: rw(0), REFVSEL: rw(1), IBPROG: rw(3, 2) },
  },
  WCLOW: { offset: 0x148, about: 'Bottom of the window', fields: { DATA: rw(0, 16) } },
  WCHIGH: { offset: 0x150, about: 'Top of the window', fields: { DATA: rw(0, 16) } },
  MEMCTL0: { offset: 0x180, ...slotControl },
  MEMCTL1: { offset: 0x184, ...slotControl },
  MEMCTL2: { offset: 0x188, ...slotControl },
  MEMCTL3: { offset: 0x18c, ...slotControl },
  MEMRES0: { offset: 0x280, ...slotResult },
  MEMRES1: { offset: 0x284, ...slotResult },
  MEMRES2: { offset: 0x288, ...slotResult },
  MEMRES3: { offset: 0x28c, ...slotResult },
  STA: { offset: 0x340, about: 'Whether a conversion is under way', fields: { BUSY: ro(0) } },
});
