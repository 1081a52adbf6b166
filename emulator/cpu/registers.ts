import { EXCEPTION_COUNT, FIRST_INTERRUPT } from '../../bus/interrupts.js';
import {
  defineRegisters,
  type Field,
  type RegisterSpec,
  ro,
  rw,
  unmodelled,
  w1c,
  wo,
} from '../../bus/registers.js';
import { CORE_EXCEPTION } from '../../peripherals/description.js';
import { FAULT_CAUSES } from './faults.js';

export const DWT_BASE = 0xe000_1000;
export const SCS_BASE = 0xe000_e000;

export const INTERRUPT_COUNT = EXCEPTION_COUNT - FIRST_INTERRUPT;
export const NVIC_WORDS = Math.ceil(INTERRUPT_COUNT / 32);

/** Registers `name0`, `name1` and so on, a word apart. */
function array(
  name: string,
  count: number,
  offset: number,
  about: string,
  fields: Record<string, Field>,
): Record<string, RegisterSpec> {
  return Object.fromEntries(
    Array.from({ length: count }, (_, i) => [name + i, { offset: offset + i * 4, about, fields }]),
  );
}

function causeFields(hard: boolean): Record<string, Field> {
  return Object.fromEntries(
    Object.entries(FAULT_CAUSES)
      .filter(([, [exception]]) => (exception === CORE_EXCEPTION.HardFault) === hard)
      .map(([name, [, bit]]) => [name, w1c(bit)]),
  );
}

const PRIORITIES = { PRI0: rw(0, 8), PRI1: rw(8, 8), PRI2: rw(16, 8), PRI3: rw(24, 8) };
const WORD = { VALUE: rw(0, 32) };

/** The system control space: SysTick, the NVIC, the system control block and the FPU's settings. */
export const MPU_REGIONS = 8;
/** What follows MPU_RBAR and MPU_RLAR in the name of each of their aliases. */
export const MPU_ALIASES = ['', '_A1', '_A2', '_A3'] as const;
/** NP lets unprivileged code in. */
export const REGION_BASE = { XN: rw(0), NP: rw(1), RO: rw(2), SH: rw(3, 2), BASE: rw(5, 27) };
export const REGION_LIMIT = { EN: rw(0), ATTRINDX: rw(1, 3), LIMIT: rw(5, 27) };

const regionBase = (alias: number): RegisterSpec => ({
  offset: 0xd9c + 8 * alias,
  about: "A region's first address, and its rights",
  fields: REGION_BASE,
});
const regionLimit = (alias: number): RegisterSpec => ({
  offset: 0xda0 + 8 * alias,
  about: "A region's last 32 bytes, and whether it is on",
  fields: REGION_LIMIT,
});

export const SCS_REGISTERS = defineRegisters({
  ICTR: {
    offset: 0x004,
    reset: NVIC_WORDS - 1,
    about: 'Interrupt lines, in 32s, less one',
    fields: { INTLINESNUM: ro(0, 4) },
  },
  ACTLR: { offset: 0x008, about: 'Pipeline options, which change nothing here', fields: WORD },
  SYST_CSR: {
    offset: 0x010,
    about: 'SysTick control; a read clears COUNTFLAG',
    fields: { ENABLE: rw(0), TICKINT: rw(1), CLKSOURCE: rw(2), COUNTFLAG: ro(16) },
  },
  SYST_RVR: {
    offset: 0x014,
    about: 'SysTick period, less one',
    fields: { RELOAD: rw(0, 24), RESERVED: wo(24, 8) },
  },
  SYST_CVR: {
    offset: 0x018,
    about: 'SysTick count; a write clears it',
    fields: { CURRENT: rw(0, 32) },
  },
  SYST_CALIB: {
    offset: 0x01c,
    reset: 0xc000_0000,
    about: 'SysTick has no reference clock',
    fields: { SKEW: ro(30), NOREF: ro(31) },
  },
  ...array('ISER', NVIC_WORDS, 0x100, 'Enables interrupts', { SETENA: rw(0, 32) }),
  ...array('ICER', NVIC_WORDS, 0x180, 'Disables interrupts', { CLRENA: w1c(0, 32) }),
  ...array('ISPR', NVIC_WORDS, 0x200, 'Makes interrupts pending', { SETPEND: rw(0, 32) }),
  ...array('ICPR', NVIC_WORDS, 0x280, 'Withdraws pending interrupts', { CLRPEND: w1c(0, 32) }),
  ...array('IABR', NVIC_WORDS, 0x300, 'Interrupts whose handlers are running', {
    ACTIVE: ro(0, 32),
  }),
  ...array('IPR', INTERRUPT_COUNT / 4, 0x400, 'Priorities of four interrupts', PRIORITIES),
  CPUID: {
    offset: 0xd00,
    reset: 0x410f_d214,
    about: 'Identifies a Cortex-M33',
    fields: {
      REVISION: ro(0, 4),
      PARTNO: ro(4, 12),
      ARCHITECTURE: ro(16, 4),
      VARIANT: ro(20, 4),
      IMPLEMENTER: ro(24, 8),
    },
  },
  ICSR: {
    offset: 0xd04,
    about: 'Active and pending exceptions',
    fields: {
      VECTACTIVE: ro(0, 9),
      RETTOBASE: ro(11),
      VECTPENDING: ro(12, 9),
      ISRPENDING: ro(22),
      PENDSTCLR: wo(25),
      PENDSTSET: rw(26),
      PENDSVCLR: wo(27),
      PENDSVSET: rw(28),
      PENDNMICLR: wo(30),
      PENDNMISET: rw(31),
    },
  },
  VTOR: { offset: 0xd08, about: 'Address of the vector table', fields: { TBLOFF: rw(7, 25) } },
  AIRCR: {
    offset: 0xd0c,
    reset: 0xfa05_0000,
    about: 'Priority grouping and reset; a write needs the key 0x05FA',
    fields: {
      SYSRESETREQ: wo(2),
      SYSRESETREQS: rw(3),
      PRIGROUP: rw(8, 3),
      BFHFNMINS: unmodelled(rw(13), 'TrustZone'),
      PRIS: unmodelled(rw(14), 'TrustZone'),
      VECTKEY: wo(16, 16),
    },
  },
  SCR: {
    offset: 0xd10,
    about: 'How the core sleeps',
    fields: { SLEEPONEXIT: rw(1), SLEEPDEEP: rw(2), SLEEPDEEPS: rw(3), SEVONPEND: rw(4) },
  },
  CCR: {
    offset: 0xd14,
    reset: 0x201,
    about: 'Which mistakes fault',
    fields: {
      USERSETMPEND: unmodelled(rw(1), 'unprivileged use of STIR'),
      UNALIGN_TRP: rw(3),
      DIV_0_TRP: rw(4),
      BFHFNMIGN: unmodelled(rw(8), 'ignoring bus faults'),
      STKOFHFNMIGN: unmodelled(rw(10), 'ignoring stack limits'),
    },
  },
  SHPR1: {
    offset: 0xd18,
    about: 'Priorities of MemManage, BusFault and UsageFault',
    fields: PRIORITIES,
  },
  SHPR2: { offset: 0xd1c, about: 'Priority of SVCall', fields: PRIORITIES },
  SHPR3: { offset: 0xd20, about: 'Priorities of PendSV and SysTick', fields: PRIORITIES },
  SHCSR: {
    offset: 0xd24,
    about: 'Enables the fault handlers, and shows which system handlers are running',
    fields: {
      MEMFAULTACT: ro(0),
      BUSFAULTACT: ro(1),
      HARDFAULTACT: ro(2),
      USGFAULTACT: ro(3),
      NMIACT: ro(5),
      SVCALLACT: ro(7),
      PENDSVACT: ro(10),
      SYSTICKACT: ro(11),
      MEMFAULTENA: rw(16),
      BUSFAULTENA: rw(17),
      USGFAULTENA: rw(18),
      SECUREFAULTENA: rw(19),
    },
  },
  CFSR: {
    offset: 0xd28,
    about: 'Causes of faults',
    fields: { ...causeFields(false), MMARVALID: w1c(7), BFARVALID: w1c(15) },
  },
  HFSR: { offset: 0xd2c, about: 'Causes of HardFaults', fields: causeFields(true) },
  DFSR: { offset: 0xd30, about: 'Debug events; reads as 0', fields: { EVENTS: w1c(0, 5) } },
  MMFAR: { offset: 0xd34, about: 'Address of a MemManage fault', fields: WORD },
  BFAR: { offset: 0xd38, about: 'Address of a BusFault', fields: WORD },
  AFSR: { offset: 0xd3c, about: 'Auxiliary faults; reads as 0', fields: { EVENTS: w1c(0, 32) } },
  CPACR: {
    offset: 0xd88,
    about: 'Turns the FPU on',
    fields: { CP0_7: rw(0, 16), CP10: rw(20, 2), CP11: rw(22, 2) },
  },
  NSACR: {
    offset: 0xd8c,
    about: 'Non-secure use of coprocessors, which changes nothing here',
    fields: WORD,
  },
  MPU_TYPE: {
    offset: 0xd90,
    reset: MPU_REGIONS << 8,
    about: 'How many regions the MPU has',
    fields: { DREGION: ro(8, 8) },
  },
  MPU_CTRL: {
    offset: 0xd94,
    about: 'Turns the MPU on',
    fields: { ENABLE: rw(0), HFNMIENA: rw(1), PRIVDEFENA: rw(2) },
  },
  MPU_RNR: { offset: 0xd98, about: 'Chooses a region', fields: { REGION: rw(0, 3) } },
  MPU_RBAR: regionBase(0),
  MPU_RLAR: regionLimit(0),
  MPU_RBAR_A1: regionBase(1),
  MPU_RLAR_A1: regionLimit(1),
  MPU_RBAR_A2: regionBase(2),
  MPU_RLAR_A2: regionLimit(2),
  MPU_RBAR_A3: regionBase(3),
  MPU_RLAR_A3: regionLimit(3),
  MPU_MAIR0: { offset: 0xdc0, about: 'Memory types, which change nothing here', fields: WORD },
  MPU_MAIR1: { offset: 0xdc4, about: 'Memory types, which change nothing here', fields: WORD },
  SAU_CTRL: {
    offset: 0xdd0,
    about: 'Turns security attribution on',
    fields: { ENABLE: unmodelled(rw(0)), ALLNS: unmodelled(rw(1)) },
  },
  DHCSR: {
    offset: 0xdf0,
    about: 'Shows no debugger, so that attaching one changes nothing',
    fields: { C_DEBUGEN: ro(0) },
  },
  DEMCR: { offset: 0xdfc, about: 'Turns the DWT and the ITM on', fields: { TRCENA: rw(24) } },
  STIR: {
    offset: 0xf00,
    about: 'Makes an interrupt pending by its number',
    fields: { INTID: wo(0, 9) },
  },
  FPCCR: {
    offset: 0xf34,
    reset: 0xc000_0004,
    about: 'How the FPU context is saved; here always at once',
    fields: {
      LSPACT: ro(0),
      S: ro(2),
      CLRONRET: rw(28),
      LSPENS: rw(29),
      LSPEN: rw(30),
      ASPEN: rw(31),
    },
  },
  FPCAR: { offset: 0xf38, about: 'Where a lazy save would go', fields: { ADDRESS: rw(3, 29) } },
  FPDSCR: {
    offset: 0xf3c,
    about: 'The FPSCR of a new context',
    fields: { RMODE: rw(22, 2), FZ: rw(24), DN: rw(25), AHP: rw(26) },
  },
  MVFR0: {
    offset: 0xf40,
    reset: 0x1011_0021,
    about: 'Features of the FPU',
    fields: { FEATURES: ro(0, 32) },
  },
  MVFR1: {
    offset: 0xf44,
    reset: 0x1100_0011,
    about: 'Features of the FPU',
    fields: { FEATURES: ro(0, 32) },
  },
  MVFR2: {
    offset: 0xf48,
    reset: 0x40,
    about: 'Features of the FPU',
    fields: { FEATURES: ro(0, 32) },
  },
});

export const DWT_COMPARATORS = [0, 1, 2, 3] as const;
export const DWT_FUNCTION = {
  MATCH: rw(0, 4),
  ACTION: rw(4, 2),
  DATAVSIZE: rw(10, 2),
  MATCHED: ro(24),
};

const comparatorRegisters = (): Record<string, RegisterSpec> =>
  Object.fromEntries(
    DWT_COMPARATORS.flatMap((n): [string, RegisterSpec][] => [
      [`COMP${n}`, { offset: 0x20 + 16 * n, about: 'The address to watch', fields: WORD }],
      [
        `MASK${n}`,
        { offset: 0x24 + 16 * n, about: 'Ignored since Armv8-M', fields: { MASK: wo(0, 5) } },
      ],
      [
        `FUNCTION${n}`,
        { offset: 0x28 + 16 * n, about: 'The accesses to trace', fields: DWT_FUNCTION },
      ],
    ]),
  );

export const DWT_REGISTERS = defineRegisters({
  CTRL: {
    offset: 0x000,
    reset: DWT_COMPARATORS.length * 2 ** 28,
    about: 'Starts the cycle counter',
    fields: {
      CYCCNTENA: rw(0),
      POSTPRESET: rw(1, 4),
      POSTINIT: rw(5, 4),
      CYCTAP: rw(9),
      SYNCTAP: rw(10, 2),
      PCSAMPLENA: unmodelled(rw(12), 'sampling the PC'),
      EXCTRCENA: unmodelled(rw(16), 'tracing exceptions'),
      EVTENA: unmodelled(rw(17, 6), 'counting events'),
      NUMCOMP: ro(28, 4),
    },
  },
  CYCCNT: { offset: 0x004, about: 'Cycles for which the core has been awake', fields: WORD },
  ...comparatorRegisters(),
  LAR: {
    offset: 0xfb0,
    about: 'Unlocks the block, which is never locked',
    fields: { KEY: wo(0, 32) },
  },
});
