import { type Field, type RegisterSpec, ro, rw, wo } from '../../bus/registers.js';

export type FlagRegister = 'IMASK' | 'RIS' | 'MIS' | 'ISET' | 'ICLR' | 'IMSET' | 'IMCLR';

/** The seven registers, usually from 0x44 on, with which many of the chip's blocks show their events. */
export function flagRegisters(
  fields: (make: typeof rw) => Record<string, Field>,
  spacing = 4,
  first = 0x44,
): Record<FlagRegister, RegisterSpec> {
  const register = (index: number, make: typeof rw, about: string): RegisterSpec => ({
    offset: first + index * spacing,
    about,
    fields: fields(make),
  });
  return {
    IMASK: register(0, rw, 'Events that interrupt'),
    RIS: register(1, ro, 'Events that have happened'),
    MIS: register(2, ro, 'RIS and IMASK'),
    ISET: register(3, wo, 'Ones set RIS'),
    ICLR: register(4, wo, 'Ones clear RIS'),
    IMSET: register(5, wo, 'Ones set IMASK'),
    IMCLR: register(6, wo, 'Ones clear IMASK'),
  };
}
