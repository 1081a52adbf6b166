import { defineRegisters, type RegisterSpec, ro, rw, wo } from '../../bus/registers.js';
import { US } from '../../scheduler/time.js';

export const SHUTDOWN_KEY = 0xa5a5;

/** What RSTSTA holds after each kind of reset. */
export const RESET_STATUS = {
  'power-on': 0x00,
  pin: 0x01,
  shutdown: 0x3_0000,
  cpu: 0x16,
  'lock-up': 0x26,
  watchdog: 0x36,
  system: 0x46,
  debugger: 0x56,
} as const;

/** From the event that ends standby until code runs. */
export const WAKE_UP_TIME = 150 * US;
/** Standby is not worth entering for less. */
export const SHORTEST_STANDBY = 500 * US;

/** A register that start-up code reads and writes, and that changes nothing in the model. */
export const setting = (offset: number, about: string, reset = 0): RegisterSpec => ({
  offset,
  reset,
  about: `${about} (stored only)`,
  fields: { VAL: rw(0, 32) },
});

export const PMCTL_REGISTERS = defineRegisters({
  SHTDWN: { offset: 0x08, about: 'Enters shutdown', fields: { KEY: wo(0, 16) } },
  SLPCTL: {
    offset: 0x0c,
    reset: 1,
    about: 'Releases the pins after shutdown',
    fields: { SLPN: rw(0) },
  },
  WUSTA: {
    offset: 0x10,
    reset: 1,
    about: 'What the chip last woke from',
    fields: { SRC: ro(0, 2).oneOf({ reset: 1, standby: 2 }) },
  },
  VDDRCTL: setting(0x14, 'Chooses the regulator'),
  SYSFSET: { offset: 0x20, about: 'Ones set system flags', fields: { FLAG: wo(0, 3) } },
  SYSFCLR: { offset: 0x24, about: 'Ones clear system flags', fields: { FLAG: wo(0, 3) } },
  SYSFSTA: { offset: 0x28, about: 'System flags', fields: { FLAG: ro(0, 3) } },
  RSTCTL: {
    offset: 0x2c,
    about: 'Requests and arms resets',
    fields: { SYSRST: wo(0), TSDEN: rw(1), LFLOSS: rw(2), VGMDLYN: rw(3) },
  },
  RSTSTA: {
    offset: 0x30,
    about: 'Cause of the last reset',
    fields: {
      RESETSRC: ro(0, 3).oneOf({ powerOn: 0, pin: 1, system: 6 }),
      SYSSRC: ro(4, 4).oneOf({ cpu: 1, lockUp: 2, watchdog: 3, software: 4, debugger: 5 }),
      RTCSTA: ro(15),
      IOWUSD: ro(16),
      SDDET: ro(17),
    },
  },
  BOOTSTA: setting(0x34, 'Progress of the boot code', 0xc0),
  AONRSTA1: { offset: 0x3c, about: 'Always-on flags', fields: { FLAG: ro(0, 21) } },
  AONRSET1: { offset: 0x40, about: 'Ones set always-on flags', fields: { FLAG: wo(0, 21) } },
  AONRCLR1: { offset: 0x44, about: 'Ones clear always-on flags', fields: { FLAG: wo(0, 21) } },
  RETCFG0: setting(0x7c, 'Retention of the cache in standby'),
  HFXTCTL: setting(0xa8, 'When the fast crystal runs in standby'),
  LFCAL: setting(0xac, 'How often the slow clock is calibrated against it'),
});

export const EVTULL_REGISTERS = defineRegisters({
  RTCCPTSEL: {
    offset: 0x404,
    about: 'The event that the RTC captures',
    fields: { PUBID: rw(0, 7) },
  },
  WKUPMASK: {
    offset: 0x800,
    about: 'Events that end standby',
    fields: { PMU: rw(2), CKM: rw(3), RTC: rw(4), DBG: rw(5), LPMCMP: rw(6), IOC: rw(7) },
  },
});
