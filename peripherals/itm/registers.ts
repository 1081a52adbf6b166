import { defineRegisters, type RegisterSpec, ro, rw, wo } from '../../bus/registers.js';
import { setting } from '../power/pmctl-registers.js';

export const STIMULUS_PORTS = 32;

const UNLOCK: RegisterSpec = {
  offset: 0xfb0,
  about: 'Unlocks the block, which is never locked',
  fields: { KEY: wo(0, 32) },
};

/** It starts as a probe's SWO viewer leaves it: on, with port 0 enabled. */
export const ITM_REGISTERS = defineRegisters({
  ...Object.fromEntries(
    Array.from({ length: STIMULUS_PORTS }, (_, port) => [
      `STIM${port}`,
      {
        offset: 4 * port,
        about: 'Sends 1, 2 or 4 bytes; reads as 1, or as 2 while disabled',
        fields: { DATA: wo(0, 32) },
      },
    ]),
  ),
  TER: { offset: 0xe00, reset: 1, about: 'Enabled ports', fields: { STIMENA: rw(0, 32) } },
  TPR: {
    offset: 0xe40,
    about: 'Groups of 8 ports that ignore unprivileged code',
    fields: { PRIVMASK: rw(0, 4) },
  },
  TCR: {
    offset: 0xe80,
    reset: 1,
    about: "Turns the ITM on, and with TXENA the DWT's packets",
    fields: {
      ITMENA: rw(0),
      TSENA: rw(1),
      SYNCENA: rw(2),
      TXENA: rw(3),
      SWOENA: rw(4),
      STALLENA: rw(5),
      TSPRESCALE: rw(8, 2),
      GTSFREQ: rw(10, 2),
      TRACEBUSID: rw(16, 7),
      BUSY: ro(23),
    },
  },
  LAR: UNLOCK,
  LSR: { offset: 0xfb4, about: 'Shows that there is no lock', fields: { SLI: ro(0) } },
});

export const TPIU_REGISTERS = defineRegisters({
  SSPSR: { offset: 0x000, reset: 1, about: 'Widths of the port', fields: { SWIDTH: ro(0, 32) } },
  CSPSR: setting(0x004, 'Width of the port', 1),
  ACPR: setting(0x010, 'Divides the clock for the SWO pin'),
  SPPR: setting(0x0f0, 'Coding on the SWO pin', 1),
  FFSR: { offset: 0x300, reset: 8, about: 'State of the formatter', fields: { STATE: ro(0, 4) } },
  FFCR: setting(0x304, 'Turns the formatter on', 0x102),
  PSCR: setting(0x308, 'Period of synchronisation packets'),
  LAR: UNLOCK,
  DEVID: { offset: 0xfc8, reset: 0xca0, about: 'What it has', fields: { FIFOSZ: ro(6, 3) } },
});
