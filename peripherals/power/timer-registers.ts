import {
  defineRegisters,
  type RegisterSpec,
  type RegisterTable,
  ro,
  rw,
  unmodelled,
  wo,
} from '../../bus/registers.js';
import { flagRegisters } from '../system/flag-registers.js';
import { setting } from './pmctl-registers.js';

/** In CH0CFG and CH5CFG: count 250 ns, not 1 µs. */
export const FINE_RESOLUTION = rw(4);

/** In CHnCFG: capture, at the edges that INP names (1 falling, 2 both, else rising), once or always. */
export const CAPTURE = {
  MODE: rw(0),
  INP: rw(1, 2).oneOf(['rising', 'falling', 'both']),
  REARM: rw(3),
};

const time = (offset: number, unit: string): RegisterSpec => ({
  offset,
  about: `The time in units of ${unit}`,
  fields: { VAL: ro(0, 32) },
});
const compare = (offset: number, about: string): RegisterSpec => ({
  offset,
  about,
  fields: { VAL: rw(0, 32) },
});

function channelRegisters(channels: number): Record<string, RegisterSpec> {
  const specs: Record<string, RegisterSpec> = {};
  for (let n = 0; n < channels; n++) {
    specs[`CH${n}CFG`] = {
      offset: n < 5 ? 0x10c + 4 * n : 0x164,
      about: `Mode of channel ${n}`,
      fields: n % 5 === 0 ? { ...CAPTURE, RES: FINE_RESOLUTION } : CAPTURE,
    };
    specs[`CH${n}CC`] = compare(
      n < 5 ? 0x120 + 4 * n : 0x168,
      'Compare or captured value; a write arms',
    );
    specs[`CH${n}CCSR`] = compare(0x14c + 4 * n, 'The same value, with no side effect');
  }
  return specs;
}

export const systimRegisters = (channels: number): RegisterTable =>
  defineRegisters({
    ...flagRegisters((field) => ({ EV: field(0, channels), OVFL: field(channels) })),
    EMU: setting(0x60, 'Whether it stops with the debugger'),
    TIME250N: time(0x100, '250 ns'),
    TIME1U: time(0x104, '1 µs'),
    OUT: { offset: 0x108, about: 'Channels that have fired', fields: { OUT: ro(0, channels) } },
    STATUS: { offset: 0x140, about: 'Running', fields: { VAL: ro(0), SYNCUP: wo(4) }, reset: 1 },
    ARMSET: { offset: 0x144, about: 'Armed channels; ones arm', fields: { CH: rw(0, channels) } },
    ARMCLR: { offset: 0x148, about: 'Ones disarm channels', fields: { CH: wo(0, channels) } },
    ...channelRegisters(channels),
  });

export const RTC_REGISTERS = defineRegisters({
  DESC: { offset: 0x00, about: 'Read to let writes settle', fields: { MODID: ro(16, 16) } },
  CTL: { offset: 0x04, about: 'Restarts the count', fields: { RST: unmodelled(rw(0)) } },
  ARMSET: {
    offset: 0x08,
    about: 'Armed channels',
    fields: { CH0: rw(0), CH1: rw(1) },
  },
  ARMCLR: { offset: 0x0c, about: 'Ones disarm channels', fields: { CH0: wo(0), CH1: wo(1) } },
  TIME250N: time(0x10, '250 ns'),
  TIME1U: time(0x14, '1 µs'),
  TIME8U: time(0x18, '8 µs'),
  TIME524M: time(0x1c, '524.288 ms'),
  CH0CC250N: compare(0x20, 'Compare value in units of 250 ns; a write arms'),
  CH0CC1U: compare(0x24, 'Compare value in units of 1 µs; a write arms'),
  CH0CC8U: compare(0x28, 'Compare value in units of 8 µs; a write arms'),
  CH1CC8U: { offset: 0x38, about: 'Captured time in units of 8 µs', fields: { VAL: ro(0, 21) } },
  CH1CFG: { offset: 0x3c, about: '1 captures at a falling edge', fields: { EDGE: rw(0) } },
  ...flagRegisters((field) => ({ EV0: field(0), EV1: field(1) })),
  EMU: setting(0x60, 'Whether it stops with the debugger'),
});
