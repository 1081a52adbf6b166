import type { Core } from './core.js';
import { SPECIAL } from './special-registers.js';
import { LR, PC, SP } from './state.js';

/** A register of the core as debuggers see it. Reading it changes nothing. */
export interface NamedRegister {
  readonly name: string;
  readonly group: 'core' | 'system' | 'float';
  read(): number;
  write(value: number): void;
}

const SYSTEM = [
  'msp',
  'psp',
  'msplim',
  'psplim',
  'primask',
  'basepri',
  'faultmask',
  'control',
] as const;

/** r0 to r12, sp, lr, pc and xpsr; the stack pointers and masks; s0 to s31 and fpscr. */
export function namedRegisters(
  core: Pick<Core, 'state' | 'special' | 'fpu' | 'jumpTo' | 'port'>,
): NamedRegister[] {
  const { state, special, fpu } = core;
  const named = (
    name: string,
    group: NamedRegister['group'],
    read: () => number,
    write: (value: number) => unknown,
  ): NamedRegister => ({ name, group, read: () => read() >>> 0, write });
  const element = (
    name: string,
    group: NamedRegister['group'],
    array: Int32Array,
    i: number,
  ): NamedRegister =>
    named(
      name,
      group,
      () => array[i],
      (value) => (array[i] = value),
    );
  const jump = (address: number): void => {
    if ((address & ~1) !== state.r[PC]) core.jumpTo(address);
  };
  const all = [
    ...Array.from({ length: SP }, (_, i) => element(`r${i}`, 'core', state.r, i)),
    named(
      'sp',
      'core',
      () => state.r[SP],
      (value) => state.setStackPointer(state.stack, value),
    ),
    element('lr', 'core', state.r, LR),
    named('pc', 'core', () => state.pc, jump),
    named(
      'xpsr',
      'core',
      () => state.xpsr,
      (value) => (state.xpsr = value),
    ),
    ...SYSTEM.filter((name) => special.has(SPECIAL[name])).map((name) =>
      named(
        name,
        'system',
        () => special.read(SPECIAL[name]),
        (value) => special.write(SPECIAL[name], value),
      ),
    ),
    ...Array.from(state.s, (_, i) => element(`s${i}`, 'float', state.s, i)),
    named(
      'fpscr',
      'float',
      () => fpu.fpscr,
      (value) => (fpu.fpscr = value),
    ),
  ];
  return all.filter(({ group }) => group !== 'float' || core.port.description.core.fpu);
}
