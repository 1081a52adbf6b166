import { BASE, read32, write32 } from 'tickwire/guest';
import { CC2745R10 } from '../../peripherals/chips/cc2745r10.js';
import { iocOffset } from '../../peripherals/gpio/ioc-registers.js';
import { lgptRegisters } from '../../peripherals/lgpt/registers.js';
import { CLOCK_GATES, EVENT, EVTSVT_REGISTERS, muxBits } from '../peripherals/cc2745r10.js';

/** Values of CnCFG, as TI's header gives them. */
export const [PWM, CENTRED, CAPTURE, MEASURE, TOGGLE, PULSE] = [0xb, 0xa, 0x9, 0x8, 0xe, 0xf];
export const [RISING, FALLING, FROM_PIN, OUT0, OUT1] = [0x10, 0x20, 0x40, 0x100, 0x200];
export const INPUT_ENABLE = 1 << 29;

export const startClock = (block) => write32(BASE.clkctl + 0x14, 1 << CLOCK_GATES[block]);

/** Clocks a timer, and writes registers in the order given. */
export function timer(n, values = {}) {
  const name = `lgpt${n}`;
  const table = lgptRegisters(CC2745R10.timers[name]);
  const address = (register) => BASE[name] + table[register].offset;
  const write = (changes) =>
    Object.entries(changes).forEach(([register, value]) => write32(address(register), +value));
  startClock(name);
  write(values);
  return { table, address, write, read: (register) => read32(address(register)) };
}

export const mux = (name, pin, bits = 0) =>
  write32(BASE.ioc + iocOffset(pin), muxBits(name, pin) | bits);

export const route = (selector, event) =>
  write32(BASE.evtsvt + EVTSVT_REGISTERS[selector].offset, EVENT[event]);

/** 1 kHz on dio16, high for `percent` of the time. The timer ticks every µs. */
export function startPwm(percent) {
  mux('lgpt3_c0', 16);
  return timer(3, { PRECFG: 47 << 8, TGT: 999, C0CC: 10 * percent, C0CFG: PWM | OUT0, CTL: 2 });
}
