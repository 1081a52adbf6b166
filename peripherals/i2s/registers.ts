import { defineRegisters, type Field, ro, rw, wo } from '../../bus/registers.js';

/** The bits of IRQFLAGS, which IRQMASK, IRQSET and IRQCLR share. */
export const IRQ = {
  PTRERR: 0x01,
  WCLKERR: 0x02,
  BUSERR: 0x04,
  WCLKTOUT: 0x08,
  AIFDMAOUT: 0x10,
  AIFDMAIN: 0x20,
  XCNTCPT: 0x40,
} as const;
export const ALL_IRQS = 0x7f;

/** AIFWCLKSRC.WBCLKSRC. */
export const CLOCK_SOURCE = { none: 0, external: 1, internal: 2 } as const;
/** AIFDIRCFG.AD0 and AD1. */
export const PIN_USE = { off: 0, in: 1, out: 2 } as const;
/** AIFCLKCTL.WCLKPHASE. */
export const WCLK_PHASE = { single: 0, dual: 1, user: 2 } as const;

function irqFields(access: (bit: number) => Field): Record<keyof typeof IRQ, Field> {
  const fields = Object.entries(IRQ).map(([name, mask]) => [name, access(Math.log2(mask))]);
  return Object.fromEntries(fields) as Record<keyof typeof IRQ, Field>;
}

export const I2S_REGISTERS = defineRegisters({
  AIFWCLKSRC: {
    offset: 0x00,
    about: 'Where BCLK and WCLK come from, and which WCLK edge starts a frame.',
    fields: { WBCLKSRC: rw(0, 2).oneOf(CLOCK_SOURCE), WCLKINV: rw(2) },
  },
  AIFDMACFG: {
    offset: 0x04,
    about: 'Frames in a DMA buffer, less one. Zero turns the interface off.',
    fields: { ENDFRAMIDX: rw(0, 8) },
  },
  AIFDIRCFG: {
    offset: 0x08,
    about: 'Each data pin: 0 unused, 1 input, 2 output.',
    fields: { AD0: rw(0, 2).oneOf(PIN_USE), AD1: rw(4, 2).oneOf(PIN_USE) },
  },
  AIFFMTCFG: {
    offset: 0x0c,
    reset: 0x170,
    about: 'Where words lie in a frame, and how wide they are in memory.',
    fields: {
      WORDLEN: rw(0, 5),
      DUALPHASE: rw(5),
      SMPLEDGE: rw(6),
      LEN32: rw(7),
      DATADELAY: rw(8, 8),
    },
  },
  AIFWMASK0: { offset: 0x10, reset: 3, about: 'Channels on AD0.', fields: { MASK: rw(0, 8) } },
  AIFWMASK1: { offset: 0x14, reset: 3, about: 'Channels on AD1.', fields: { MASK: rw(0, 8) } },
  AIFINPTNXT: {
    offset: 0x20,
    about: 'The input buffer to fill next; 0 once DMA has taken it.',
    fields: { PTR: rw(0, 32) },
  },
  AIFINPTR: {
    offset: 0x24,
    about: 'Where the next input word will be stored.',
    fields: { PTR: ro(0, 32) },
  },
  AIFOPTNXT: {
    offset: 0x28,
    about: 'The output buffer to send next; 0 once DMA has taken it.',
    fields: { PTR: rw(0, 32) },
  },
  AIFOUTPTR: {
    offset: 0x2c,
    about: 'Where the next output word will be fetched, two words ahead of the pins.',
    fields: { PTR: ro(0, 32) },
  },
  STMPCTL: {
    offset: 0x34,
    about: 'Runs the samplestamp generator; shows which direction awaits its trigger.',
    fields: { STMPEN: rw(0), INRDY: ro(1), OUTRDY: ro(2) },
  },
  STMPXCPT0: {
    offset: 0x38,
    about: 'The 24 MHz counter at the last capture.',
    fields: { CAPTVAL: ro(0, 16) },
  },
  STMPXPER: {
    offset: 0x3c,
    about: 'The length of the last frame, in 24 MHz ticks.',
    fields: { VALUE: ro(0, 16) },
  },
  STMPWCPT0: {
    offset: 0x40,
    about: 'The frame counter at the last capture.',
    fields: { CAPTVAL: ro(0, 16) },
  },
  STMPWPER: {
    offset: 0x44,
    about: 'The modulus of the frame counter; 0 means 65536.',
    fields: { VALUE: rw(0, 16) },
  },
  STMPINTRIG: {
    offset: 0x48,
    about: 'The frame count at which input starts.',
    fields: { INSTRTWCNT: rw(0, 16) },
  },
  STMPOTRIG: {
    offset: 0x4c,
    about: 'The frame count at which output starts.',
    fields: { OSTRTWCNT: rw(0, 16) },
  },
  STMPWSET: { offset: 0x50, about: 'Sets the frame counter.', fields: { VALUE: wo(0, 16) } },
  STMPWADD: { offset: 0x54, about: 'Adds to the frame counter.', fields: { VALINC: wo(0, 16) } },
  STMPXPRMIN: {
    offset: 0x58,
    reset: 0xffff,
    about: 'The shortest frame seen. Any write puts it back to 0xFFFF.',
    fields: { VALUE: rw(0, 16) },
  },
  STMPWCNT: {
    offset: 0x5c,
    about: 'The frame counter. Reading it latches STMPXCNT.',
    fields: { CURRVAL: ro(0, 16) },
  },
  STMPXCNT: {
    offset: 0x60,
    about: '24 MHz ticks into the frame, as of the last read of STMPWCNT.',
    fields: { CURRVAL: ro(0, 16) },
  },
  IRQMASK: { offset: 0x70, about: 'The flags that raise the interrupt.', fields: irqFields(rw) },
  IRQFLAGS: { offset: 0x74, about: 'The flags, masked or not.', fields: irqFields(ro) },
  IRQSET: { offset: 0x78, about: 'Sets flags. XCNTCPT also captures.', fields: irqFields(wo) },
  IRQCLR: { offset: 0x7c, about: 'Clears flags.', fields: irqFields(wo) },
  AIFMCLKDIV: {
    offset: 0x80,
    about: 'Audio clock periods in one of MCLK; 0 means 1024.',
    fields: { MDIV: rw(0, 10) },
  },
  AIFBCLKDIV: {
    offset: 0x84,
    about: 'Audio clock periods in one of BCLK; 0 means 1024.',
    fields: { BDIV: rw(0, 10) },
  },
  AIFWCLKDIV: {
    offset: 0x88,
    about: 'BCLK periods in the phases of WCLK, read as AIFCLKCTL.WCLKPHASE says.',
    fields: { WDIV: rw(0, 16) },
  },
  AIFCLKCTL: {
    offset: 0x8c,
    about: 'Runs the internal clocks, and shapes WCLK: 0 a pulse, 1 square, 2 two lengths.',
    fields: { WBEN: rw(0), WCLKPHASE: rw(1, 2).oneOf(WCLK_PHASE), MEN: rw(3) },
  },
  CLKCFG: {
    offset: 0x1000,
    about: "The audio clock: 0 the board's, 1 and 2 80 MHz, 3 the crystal; and the synthesiser.",
    fields: { EN: rw(0), CLKSEL: rw(4, 3), ADFSEN: rw(7) },
  },
  ADFSCTRL1: {
    offset: 0x1004,
    about: "The period of the synthesiser's input, in sixteenths of a picosecond.",
    fields: { TREF: rw(0, 21) },
  },
  ADFSCTRL2: {
    offset: 0x1008,
    about: "The synthesiser's divisor, and its signed correction to TREF.",
    fields: { DELTA: rw(0, 17), DELTASIGN: rw(17), DIV: rw(20, 10) },
  },
});

/** The CC27xx's headers have these names for registers and fields above. */
export const I2S_ALIASES: Readonly<Record<string, string>> = {
  WCLKSRC: 'AIFWCLKSRC',
  DMACFG: 'AIFDMACFG',
  DIRCFG: 'AIFDIRCFG',
  FMTCFG: 'AIFFMTCFG',
  WMASK0: 'AIFWMASK0',
  WMASK1: 'AIFWMASK1',
  INPTRNXT: 'AIFINPTNXT',
  INPTR: 'AIFINPTR',
  OUTPTRNXT: 'AIFOPTNXT',
  OUTPTR: 'AIFOUTPTR',
  STMPXCNTCAPT0: 'STMPXCPT0',
  STMPWCNTCAPT0: 'STMPWCPT0',
  STMPOUTTRIG: 'STMPOTRIG',
  STMPXPERMIN: 'STMPXPRMIN',
  MCLKDIV: 'AIFMCLKDIV',
  BCLKDIV: 'AIFBCLKDIV',
  WCLKDIV: 'AIFWCLKDIV',
  CLKCTL: 'AIFCLKCTL',
  ENDFRMIDX: 'ENDFRAMIDX',
  DATADLY: 'DATADELAY',
  MEMLEN32: 'LEN32',
  CAPTVALUE: 'CAPTVAL',
  CAPT_VALUE: 'CAPTVAL',
  INSTARTWCNT: 'INSTRTWCNT',
  OUTSTARTWCNT: 'OSTRTWCNT',
  VALUEINC: 'VALINC',
  CURRVALUE: 'CURRVAL',
  XCNTCAPT: 'XCNTCPT',
  DMAIN: 'AIFDMAIN',
  DMAOUT: 'AIFDMAOUT',
  WCLKTIMEOUT: 'WCLKTOUT',
};
