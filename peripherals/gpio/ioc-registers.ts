import { defineRegisters, type RegisterSpec, rw } from '../../bus/registers.js';
import type { PinDescription } from '../description.js';

/** As many pins as the registers have room for. A chip may have fewer. */
export const MOST_PINS = 31;

export const PULL = { none: 0, down: 1, up: 2 } as const;
export const EDGE = { falling: 1, rising: 2 } as const;
export const WAKE_FROM_SHUTDOWN = { low: 2, high: 3 } as const;
export const IO_MODE = { inverted: 1, openDrain: 2, openSource: 4 } as const;

/** The fields of each pin's IOCn register. */
export const IOC = {
  PORTCFG: rw(0, 3),
  /** Reserved on silicon. It gives any pin any function, as the CC26xx's drivers expect. */
  ANYFUNC: rw(3, 5),
  IOSTR: rw(8, 2).oneOf(['auto', 'least', 'medium', 'most']),
  IOCURR: rw(10, 2).oneOf(['twoMa', 'fourMa', 'eightMa']),
  SLEWRED: rw(12),
  PULLCTL: rw(13, 2).oneOf(PULL),
  EDGEDET: rw(16, 2).oneOf({ none: 0, ...EDGE, both: 3 }),
  WUENSB: rw(18),
  WUCFGSD: rw(20, 2).oneOf({ never: 0, ...WAKE_FROM_SHUTDOWN }),
  IOMODE: rw(24, 3).oneOf({ normal: 0, ...IO_MODE, openDrainInverted: 3, openSourceInverted: 5 }),
  INPEN: rw(29),
  HYSTEN: rw(30),
};

const PORT_ANALOG = 6;

export const iocOffset = (pin: number): number => 0x100 + 4 * pin;

export const IOC_REGISTERS = defineRegisters<Record<string, RegisterSpec>>({
  ...Object.fromEntries(
    Array.from({ length: MOST_PINS }, (_, pin) => [
      `IOC${pin}`,
      { offset: iocOffset(pin), about: `Function, pull and edges of DIO${pin}`, fields: IOC },
    ]),
  ),
  EVTCFG: {
    offset: 0xc08,
    about: 'Makes the edges of one pin an always-on event',
    fields: { DIOSEL: rw(0, 6), EVTEN: rw(7), EVTIFG: rw(8) },
  },
});

/** The bits of IOCn that put a function on a pin. */
export function muxBits({ functions }: PinDescription, name: string, pin: number): number {
  return functions[name][pin] ?? IOC.ANYFUNC.of(Object.keys(functions).indexOf(name) + 1);
}

/**
 * What a value of IOCn puts on its pin: a function, `gpio`, `analog`, or `other` for a function of
 * a block that has no model.
 */
export function useOf({ functions }: PinDescription, pin: number, config: number): string {
  const [port, anyFunction] = [IOC.PORTCFG.from(config), IOC.ANYFUNC.from(config)];
  if (anyFunction !== 0) return Object.keys(functions)[anyFunction - 1] ?? 'other';
  if (port === 0) return 'gpio';
  if (port === PORT_ANALOG) return 'analog';
  return Object.keys(functions).find((name) => functions[name][pin] === port) ?? 'other';
}
