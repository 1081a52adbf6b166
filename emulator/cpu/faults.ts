import { BusFault } from '../../bus/bus.js';
import { hex } from '../../bus/format.js';
import {
  type ChipDescription,
  CORE_EXCEPTION,
  explainUnmapped,
} from '../../peripherals/description.js';

/** Each cause's exception, and its bit in CFSR, or for a HardFault in HFSR. */
export const FAULT_CAUSES = {
  IACCVIOL: [CORE_EXCEPTION.MemManage, 0],
  DACCVIOL: [CORE_EXCEPTION.MemManage, 1],
  MUNSTKERR: [CORE_EXCEPTION.MemManage, 3],
  MSTKERR: [CORE_EXCEPTION.MemManage, 4],
  IBUSERR: [CORE_EXCEPTION.BusFault, 8],
  PRECISERR: [CORE_EXCEPTION.BusFault, 9],
  UNSTKERR: [CORE_EXCEPTION.BusFault, 11],
  STKERR: [CORE_EXCEPTION.BusFault, 12],
  UNDEFINSTR: [CORE_EXCEPTION.UsageFault, 16],
  INVSTATE: [CORE_EXCEPTION.UsageFault, 17],
  INVPC: [CORE_EXCEPTION.UsageFault, 18],
  NOCP: [CORE_EXCEPTION.UsageFault, 19],
  STKOF: [CORE_EXCEPTION.UsageFault, 20],
  UNALIGNED: [CORE_EXCEPTION.UsageFault, 24],
  DIVBYZERO: [CORE_EXCEPTION.UsageFault, 25],
  VECTTBL: [CORE_EXCEPTION.HardFault, 1],
  FORCED: [CORE_EXCEPTION.HardFault, 30],
  DEBUGEVT: [CORE_EXCEPTION.HardFault, 31],
} as const;

type FaultCause = keyof typeof FAULT_CAUSES;

/** Abandons the current instruction for a fault that the real core would take too. */
export class CpuFault extends Error {
  constructor(
    readonly kind: FaultCause,
    message: string,
    /** For BFAR or MMFAR. */
    readonly address?: number,
  ) {
    super(message);
  }
}

/** Ends the run, for something that the emulator cannot follow the real chip through. */
export class Unsupported extends Error {}

export function unalignedAccess(address: number): CpuFault {
  return new CpuFault('UNALIGNED', `an access to ${hex(address, 8)} that must be aligned`);
}

export function explainUndefined(bits: number): string {
  if (bits === -1) return 'it ran into erased flash';
  const isDouble = bits >>> 24 === 0xee && (bits & 0xf00) === 0xb00;
  return isDouble
    ? `${hex(bits)} needs a double-precision FPU; build with -mfpu=fpv5-sp-d16`
    : `${hex(bits, 4)} is an undefined instruction`;
}

export type Fault = CpuFault | Unsupported;

/** Throws what is no concern of the core's again. A bus error is given the cause `kind`. */
export function asFault(
  chip: ChipDescription,
  error: unknown,
  kind: FaultCause = 'PRECISERR',
): Fault {
  if (error instanceof CpuFault && error.kind === 'DACCVIOL' && kind !== 'PRECISERR') {
    return new CpuFault(kind === 'STKERR' ? 'MSTKERR' : 'MUNSTKERR', error.message);
  }
  if (error instanceof CpuFault || error instanceof Unsupported) return error;
  if (!(error instanceof BusFault)) throw error;
  if (error.reason === explainUnmapped(chip, error.address)) return new Unsupported(error.message);
  return new CpuFault(kind, error.message, kind === 'PRECISERR' ? error.address : undefined);
}
