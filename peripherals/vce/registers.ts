import { defineRegisters, type Field, ro, rw, unmodelled, wo } from '../../bus/registers.js';

/** An element is a complex number: two single-precision floats. */
export const ELEMENT_BYTES = 8;
export const RAM_ELEMENTS = 1024;
/** The microcode keeps its own variables from this element up. */
export const FIRST_RESERVED = 974;
export const MICROCODE_BYTES = 0x1000;

/** Reserved elements through which a driver passes real numbers to the microcode. */
export const SLOT = { threshold: 975, stopSum: 981, negligible: 1004 } as const;

export const OPCODE = {
  nop: 0x00,
  configure: 0x01,
  dotProduct: 0x02,
  vectorProduct: 0x03,
  vectorSum: 0x04,
  matrixProduct: 0x05,
  unitCircle: 0x06,
  hermitianProduct: 0x09,
  symmetricProduct: 0x0a,
  matrixSum: 0x0b,
  toPolar: 0x0e,
  toCartesian: 0x0f,
  covariance: 0x10,
  eigen: 0x11,
  realComplex: 0x12,
  squaredNorm: 0x13,
  fft: 0x14,
  sort: 0x16,
  gaussJordan: 0x17,
  lowerTriangle: 0x18,
  maxMin: 0x19,
} as const;

export const FFT_STEP = { forward: 0, configure: 1, inverse: 2 } as const;

/** The elements in the packed upper triangle of an n × n matrix, and so where column n starts. */
export function triangleSize(n: number): number {
  return (n * (n + 1)) / 2;
}

const events = (
  field: (bit: number) => Field,
): Record<'API' | 'SOFT1' | 'SOFT2' | 'MSGBOX', Field> => ({
  API: field(0),
  SOFT1: field(1),
  SOFT2: field(2),
  MSGBOX: field(3),
});

// TI's library leaves the upper bits set when it passes a null pointer for an unused operand.
const parameter = { VAL: rw(0, 11), IGNORED: wo(11, 21) };

export const VCE_REGISTERS = defineRegisters({
  IMASK: { offset: 0x44, about: 'Which events interrupt', fields: events(rw) },
  RIS: { offset: 0x48, about: 'Events; API is the end of a command', fields: events(ro) },
  MIS: { offset: 0x4c, about: 'Events that interrupt', fields: events(ro) },
  ISET: { offset: 0x50, about: 'Sets events', fields: events(wo) },
  ICLR: { offset: 0x54, about: 'Clears events', fields: events(wo) },
  IMSET: { offset: 0x58, about: 'Sets bits of IMASK', fields: events(wo) },
  IMCLR: { offset: 0x5c, about: 'Clears bits of IMASK', fields: events(wo) },
  ENABLE: {
    offset: 0x800,
    about: 'Lets the sequencer run; clearing it abandons the command',
    fields: { TOPSM: rw(0), LSE: unmodelled(rw(1), 'the load/store engine') },
  },
  INIT: {
    offset: 0x808,
    about: 'Restarts the sequencer, abandoning the command',
    fields: { TOPSM: wo(0), UNITS: wo(1, 8) },
  },
  API: { offset: 0x810, about: 'Writing an opcode starts a command', fields: { CMD: rw(0, 5) } },
  MSGBOX: { offset: 0x814, about: '1 once the last command has ended', fields: { VAL: rw(0, 8) } },
  CMDPAR0: { offset: 0x818, about: 'Command parameter 0', fields: parameter },
  CMDPAR1: { offset: 0x81c, about: 'Command parameter 1', fields: parameter },
  CMDPAR2: { offset: 0x820, about: 'Command parameter 2', fields: parameter },
  CMDPAR3: { offset: 0x824, about: 'Command parameter 3', fields: parameter },
  CMDPAR4: { offset: 0x828, about: 'Command parameter 4', fields: parameter },
  CMDPAR5: { offset: 0x82c, about: 'Command parameter 5', fields: parameter },
});
