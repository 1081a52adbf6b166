import {
  defineRegisters,
  type Field,
  type Register,
  type RegisterSpec,
  ro,
  rw,
  unmodelled,
  wo,
} from '../../bus/registers.js';
import type { EventRoutes, TimerDescription } from '../description.js';
import { flagRegisters } from '../system/flag-registers.js';

export const CHANNELS = [0, 1, 2] as const;

/** CTL.MODE. Adding `synchronised` to one of the three counting modes makes it wait for an event. */
export const MODE = { off: 0, once: 1, periodic: 2, upAndDown: 3, synchronised: 4 } as const;

/** The bits of RIS. Channel n has `channel << n`. */
export const FLAG = { target: 1, zero: 2, counted: 8, turned: 0x10, fault: 0x40, channel: 0x100 };

/** DMA.REQ and ADCTRG.SRC. Channel n is `channel + n`. */
export const SOURCE = { none: 0, target: 1, zero: 2, fault: 3, channel: 4 } as const;

/** CnCFG.CCACT without its top bit, which makes the action repeat. */
export const ACTION = {
  none: 0,
  capture: 1,
  clearOnZero: 2,
  setOnZero: 3,
  clear: 4,
  set: 5,
  toggle: 6,
  pulse: 7,
  repeat: 8,
} as const;
/** The value of CCACT that measures a signal's period and pulse width. */
export const MEASURE = 8;

/** The bits of CnCFG.EDGE and of PRECFG.TICKSRC. */
export const EDGE = { rising: 1, falling: 2 } as const;

/** CHFILT.MODE: what clocks the input filter. */
export const FILTER = { off: 0, clock: 1, tickSource: 2, timerClock: 3 } as const;

const SOURCES = { none: 0, target: 1, zero: 2, fault: 3, channel0: 4, channel1: 5, channel2: 6 };
const ACTIONS = Object.keys(ACTION).slice(1, ACTION.repeat);

export const CHANNEL_CONFIG = {
  CCACT: rw(0, 4).oneOf(['none', ...ACTIONS.map((name) => `${name}Once`), 'measure', ...ACTIONS]),
  EDGE: rw(4, 2).oneOf({ none: 0, ...EDGE, both: 3 }),
  INPUT: rw(6),
  OUT: rw(8, 3),
};

/** The registers that are the same in every timer. */
export const LGPT_REGISTERS = defineRegisters({
  DESC: { offset: 0x00, about: 'Identifies the block', fields: { MODID: ro(16, 16) } },
  STARTCFG: { offset: 0x08, about: '0 starts by LGPTSYNCSEL', fields: { LGPT: rw(0, 2) } },
  CTL: {
    offset: 0x0c,
    about: 'How it counts, and in which direction it compares',
    fields: {
      MODE: rw(0, 3).oneOf([
        'off',
        'once',
        'periodic',
        'upAndDown',
        'quadrature',
        'onceFromEvent',
        'periodicFromEvent',
        'upAndDownFromEvent',
      ]),
      CMPDIR: rw(3, 2).oneOf(['both', 'up', 'down']),
      INTP: rw(5),
      CRST: wo(8, 3),
    },
  },
  OUTCTL: {
    offset: 0x10,
    about: 'Bit 2n clears output n, and bit 2n + 1 sets it',
    fields: { OUT: wo(0, 6) },
  },
  PRECFG: {
    offset: 0x18,
    about: 'Divides the clock, or the edges of an event, by TICKDIV + 1',
    fields: { TICKSRC: rw(0, 2).oneOf({ clock: 0, ...EDGE, both: 3 }), TICKDIV: rw(8, 8) },
  },
  PREEVENT: {
    offset: 0x1c,
    about: "The prescaler's own output",
    fields: { VAL: unmodelled(rw(0, 8), "the prescaler's output") },
  },
  CHFILT: {
    offset: 0x20,
    about: 'An input must be steady for LOAD + 1 samples',
    fields: { MODE: rw(0, 2).oneOf(FILTER), LOAD: rw(8, 8) },
  },
  QDECSTAT: { offset: 0x34, about: 'Quadrature decoder', fields: { QDIR: ro(0), DBLTRANS: ro(1) } },
  IRGEN: {
    offset: 0x38,
    about: 'Infrared carrier',
    fields: { CTL: unmodelled(rw(0), 'infrared generation') },
  },
  DMA: {
    offset: 0x3c,
    about: 'What requests DMA, and the registers that DMARW leads to',
    fields: { REQ: rw(0, 4).oneOf(SOURCES), RWADDR: rw(8, 7), RWCNTR: rw(16, 4) },
  },
  ADCTRG: {
    offset: 0x44,
    about: 'What triggers the ADC',
    fields: { SRC: rw(0, 4).oneOf(SOURCES) },
  },
  IOCTL: {
    offset: 0x48,
    about: 'For each pin: 1 low, 2 high, 3 inverted',
    fields: Object.fromEntries(
      CHANNELS.flatMap((n) => [
        [`OUT${n}`, rw(4 * n, 2)],
        [`COUT${n}`, rw(4 * n + 2, 2)],
      ]),
    ),
  },
  EMU: { offset: 0x84, about: 'Whether it stops with the debugger', fields: { HALT: rw(0, 2) } },
});

/** TGT, and how far from it and from each CnCC their other registers are. */
export const TARGET_OFFSET = 0x13c;
const PIPELINE = -0x40;
const NO_CLEAR = 0x80;

const MOTOR_REGISTERS: Record<string, RegisterSpec> = {
  FAULT: {
    offset: 0x24,
    about: 'Reaction to the fault input',
    fields: { CTL: unmodelled(rw(0, 2), 'the fault input') },
  },
  PARK: {
    offset: 0x28,
    about: 'Levels of the pins after a fault',
    fields: { CTL: unmodelled(rw(0, 2), 'parking the outputs'), LEVELS: rw(2, 6) },
  },
  DBDLY: {
    offset: 0x2c,
    about: 'Length of the dead band',
    fields: { RISEDLY: rw(0, 12), FALLDLY: rw(16, 12) },
  },
  DBCTL: {
    offset: 0x30,
    about: 'Outputs that have a dead band',
    fields: { IO: unmodelled(rw(0, 3), 'the dead band') },
  },
};

function flagFields(field: typeof rw): Record<string, Field> {
  const names = ['TGT', 'ZERO', 'DBLTRANS', 'CNTRCHNG', 'DIRCHNG', 'IDX', 'FAULT'];
  return Object.fromEntries([
    ...names.map((name, bit) => [name, field(bit)] as const),
    ...CHANNELS.map((n) => [`C${n}CC`, field(8 + n)] as const),
  ]);
}

/** All the registers of one timer. */
export function lgptRegisters({ bits, deadBand }: TimerDescription): Record<string, Register> {
  const count = (offset: number, about: string, reset = 0): RegisterSpec => ({
    offset,
    about,
    reset,
    fields: { VAL: rw(0, bits) },
  });
  const specs: Record<string, RegisterSpec> = {
    ...LGPT_REGISTERS,
    ...(deadBand ? MOTOR_REGISTERS : {}),
    ...flagRegisters(flagFields, 4, 0x68),
    DESCEX: {
      offset: 0x04,
      reset: 0x2_18c3 | ((bits / 8 - 2) << 4) | (Number(deadBand) << 18),
      about: 'What this timer has',
      fields: { NCH: ro(0, 4), CNTRW: ro(4, 2), FEATURES: ro(6, 12), HDBF: ro(18) },
    },
    CNTR: count(0x14, 'The count'),
    DMARW: count(0x40, 'Leads to the registers that DMA names, one after another'),
  };
  for (const [index, name] of ['TGT', ...CHANNELS.map((n) => `C${n}CC`)].entries()) {
    const offset = TARGET_OFFSET + 4 * index;
    const about = index === 0 ? 'The last count' : 'Compare or captured value';
    const reset = index === 0 ? 2 ** bits - 1 : 0;
    specs[name] = count(offset, `${about}; an access clears its flag`, reset);
    specs[`P${name}`] = count(offset + PIPELINE, `Becomes ${name} at the next zero`);
    specs[`${name}NC`] = count(offset + NO_CLEAR, `${name}, leaving the flag`, reset);
    specs[`P${name}NC`] = count(offset + PIPELINE + NO_CLEAR, `P${name}, leaving the flag`);
  }
  for (const n of CHANNELS) {
    const about = `What channel ${n} does, and to which outputs`;
    specs[`C${n}CFG`] = { offset: 0xc0 + 4 * n, about, fields: CHANNEL_CONFIG };
  }
  const byOffset = Object.entries(specs).sort(([, a], [, b]) => a.offset - b.offset);
  return defineRegisters(Object.fromEntries(byOffset));
}

/** The selectors in EVTSVT that lead events to `count` timers. LGPTSYNCSEL is at `first`. */
export function timerSelectors(first: number, count: number): EventRoutes['inputs'] {
  const selectors = [['LGPTSYNCSEL', 'starts the timers that wait for it']];
  for (let timer = 0; timer < count; timer++) {
    for (const n of CHANNELS) {
      selectors.push([`LGPT${timer}IN${n}SEL`, `channel ${n} of LGPT${timer} captures`]);
    }
    selectors.push([`LGPT${timer}TENSEL`, `LGPT${timer} can count`]);
  }
  return Object.fromEntries(
    selectors.map(([name, purpose], index) => [name, { offset: first + 4 * index, purpose }]),
  );
}
