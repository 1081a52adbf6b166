import { defineRegisters, ro, rw, wo } from '../../bus/registers.js';
import { Clock } from '../../scheduler/clock.js';
import { flagRegisters } from '../system/flag-registers.js';
import { setting } from './pmctl-registers.js';

export const SLOW_CLOCK = new Clock(32_768);
export const WATCHDOG_KEY = 0x1acc_e551;

/** The events that the model raises. The other flags exist, and stay clear. */
export const CKMD_EVENT = {
  HFXTGOOD: 1 << 0,
  HFXTAMPGOOD: 1 << 2,
  ADCBIASUPD: 1 << 6,
  ADCPEAKUPD: 1 << 7,
  TDCDONE: 1 << 8,
  LFCLKGOOD: 1 << 10,
  AMPSETTLED: 1 << 15,
  LFTICK: 1 << 17,
  AFOSCGOOD: 1 << 19,
} as const;

export const CKMD_REGISTERS = defineRegisters({
  ...flagRegisters((field) => ({
    HFXTGOOD: field(0),
    HFXTFAULT: field(1),
    HFXTAMPGOOD: field(2),
    TRACKREFLOSS: field(3),
    TRACKREFOOR: field(4),
    ADCUPD: field(5, 3),
    TDCDONE: field(8),
    LFINCUPD: field(9),
    LFCLKGOOD: field(10),
    LFCLKOOR: field(11),
    LFCLKLOSS: field(12),
    PRELFEDGE: field(13),
    AMPCTRLATTARG: field(14),
    AMPSETTLED: field(15),
    LFGEARRSTRT: field(16),
    LFTICK: field(17),
    TRACKREFAFOOR: field(18),
    AFOSCGOOD: field(19),
    HFOSC: field(20, 4),
  })),
  HFOSCCTL: setting(0x80, 'The 96 MHz oscillator'),
  HFXTCTL: {
    offset: 0x84,
    about: 'Starts the 48 MHz crystal',
    fields: { EN: rw(0), HPBUFEN: rw(1), AUTOEN: rw(2), TUNING: rw(6, 26) },
  },
  LFOSCCTL: setting(0x8c, 'The 32 kHz oscillator'),
  LFXTCTL: setting(0x90, 'The 32 kHz crystal'),
  LFQUALCTL: setting(0x94, 'Qualification of the slow clock'),
  LFINCCTL: setting(0x98, "Filter for the slow clock's period"),
  LFINCOVR: setting(0x9c, "Overrides the slow clock's period"),
  AMPADCCTL: {
    offset: 0xa0,
    about: "Measures the crystal's bias or amplitude",
    fields: {
      SARSTRT: rw(0),
      COMPSTRT: rw(1),
      SRCSEL: rw(4),
      COMPVAL: rw(8, 7),
      ADCEN: rw(16),
      PEAKDETEN: rw(17),
      SWOVR: rw(31),
    },
  },
  HFTRACKCTL: setting(0xa4, 'Locks the 96 MHz oscillator to the crystal', 0x40_0000),
  LDOCTL: setting(0xa8, "The oscillators' regulator"),
  NABIASCTL: setting(0xac, 'Bias current'),
  LFMONCTL: setting(0xb0, 'Watches for loss of the slow clock'),
  LFINCCTL2: setting(0xb4, "Filter for the slow clock's period"),
  LFCLKSEL: {
    offset: 0xc0,
    about: 'Source of the slow clock',
    fields: {
      MAIN: rw(0, 2).oneOf(['fake', 'oscillator', 'crystal', 'external']),
      PRE: rw(2, 2).oneOf(['none', 'oscillator', 'crystal', 'external']),
    },
  },
  TDCCLKSEL: setting(0xc4, 'Reference of the period counter'),
  ADCCLKSEL: setting(0xc8, "Source of the ADC's clock"),
  LFCLKSTAT: {
    offset: 0xe0,
    reset: 0x821e_8480,
    about: 'State of the slow clock: exactly 32,768 Hz',
    fields: { LFINC: ro(0, 22), FLTSETTLED: ro(25), GOOD: ro(31) },
  },
  HFXTSTAT: { offset: 0xe4, about: 'State of the crystal', fields: { GOOD: ro(0), FAULT: ro(1) } },
  AMPADCSTAT: {
    offset: 0xe8,
    reset: 0x14_0d1b,
    about: "The crystal's amplitude: always in range",
    fields: { BIAS: ro(0, 7), PEAK: ro(8, 8), PEAKRAW: ro(16, 7) },
  },
  AMPSTAT: {
    offset: 0xf0,
    about: "State of the crystal's amplitude control",
    fields: { AMPGOOD: ro(0), CTRLATTARGET: ro(1), STATE: ro(25, 4) },
  },
  TRIM0: setting(0x110, 'Oscillator trims'),
  TRIM1: setting(0x114, 'Oscillator trims'),
  HFXTINIT: setting(0x118, "The crystal's load and drive at start"),
  HFXTTARG: setting(0x11c, "The crystal's load and drive once settled"),
  HFXTDYN: setting(0x120, "The crystal's alternative load and drive"),
  AMPCFG0: setting(0x124, 'Timing of the amplitude control'),
  AMPCFG1: setting(0x128, 'Timing of the amplitude control'),
  LOOPCFG: setting(0x12c, 'Gains of the tracking loop'),
  AFOSCCTL: {
    offset: 0x140,
    about: 'Starts the audio oscillator',
    fields: { EN: rw(0), QUALBYP: rw(1), AUTODIS: rw(2), PW: wo(24, 8) },
  },
  AFTRACKCTL: {
    offset: 0x144,
    reset: 0x0999_999a,
    about: 'The audio oscillator runs at 48 MHz × 2^28 / RATIO',
    fields: { RATIO: rw(0, 30), DSMBYP: rw(30), EN: rw(31) },
  },
  AFCLKSEL: { offset: 0x150, about: 'Source of the audio clock', fields: { SRC: rw(0, 3) } },
  CTL: { offset: 0x200, about: 'Commands the period counter', fields: { CMD: wo(0, 2) } },
  STAT: {
    offset: 0x204,
    reset: 6,
    about: 'State of the period counter',
    fields: { STATE: ro(0, 6), DONE: ro(6) },
  },
  RESULT: { offset: 0x208, about: 'Cycles of 96 MHz counted', fields: { VALUE: ro(0, 32) } },
  SATCFG: setting(0x20c, 'Limit of the period counter'),
  TRIGSRC: setting(0x210, 'Which slow clock is measured'),
  TRIGCNTLOAD: { offset: 0x218, about: 'Periods to measure', fields: { CNT: rw(0, 16) } },
  TRIGCNTCFG: setting(0x21c, 'Measures several periods'),
  CNT: {
    offset: 0x300,
    about: 'Starts or feeds the watchdog: ticks of 32,768 Hz until it bites',
    fields: { VAL: rw(0, 32) },
  },
  TEST: {
    offset: 0x304,
    about: 'Whether the watchdog stops with the debugger',
    fields: { STALLEN: rw(0) },
  },
  LOCK: {
    offset: 0x308,
    reset: 1,
    about: 'The key opens the watchdog for one write to CNT; reads 1 while locked',
    fields: { STAT: rw(0, 32) },
  },
});
