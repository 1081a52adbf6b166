import { defineRegisters, ro, rw, wo } from '../../bus/registers.js';
import { SCS_REGISTERS } from './registers.js';

const { CPUID, VTOR, AIRCR, SCR, CCR, MPU_TYPE } = SCS_REGISTERS;

/** What a Cortex-M0+ has in place of Mainline's registers of the same names. */
export const ARMV6_M_REGISTERS = defineRegisters({
  CPUID: { ...CPUID, reset: 0x410c_c601, about: 'Identifies a Cortex-M0+' },
  VTOR: { ...VTOR, fields: { TBLOFF: rw(8, 24) } },
  AIRCR: {
    ...AIRCR,
    about: 'Requests a reset; a write needs the key 0x05FA',
    fields: { SYSRESETREQ: wo(2), VECTKEY: wo(16, 16) },
  },
  SCR: { ...SCR, fields: { SLEEPONEXIT: rw(1), SLEEPDEEP: rw(2), SEVONPEND: rw(4) } },
  CCR: {
    ...CCR,
    reset: 0x208,
    about: 'Every unaligned access faults',
    fields: { UNALIGN_TRP: ro(3), STKALIGN: ro(9) },
  },
  MPU_TYPE: { ...MPU_TYPE, reset: 0, about: 'There is no MPU' },
});

/** The names of those that it lacks. */
export const MAINLINE_ONLY =
  /^(ICTR|I[SC][EP]R1|IABR\d|IPR([89]|\d\d)|SHPR1|SHCSR|[CHA]FSR|MMFAR|BFAR|CPACR|NSACR|MPU_(?!TYPE).*|SAU_CTRL|STIR|FP.*|MVFR\d)$/;
