import * as largest from '../../../peripherals/chips/cc2745r10.js';
import { running } from '../kernel.js';

/** A table whose entries are those of the calling board's chip. Outside a guest they are `usual`. */
function ofCallingChip<Table extends object>(
  usual: Table,
  key: 'base' | 'exceptions',
  what: string,
): { readonly [Name in keyof Table]: number } {
  const entry = (name: string): number => {
    const chip = running.kernel?.chip ?? largest.CC2745R10;
    const value = chip[key][name];
    if (value === undefined) throw new RangeError(`the ${chip.name} has no ${what} ${name}`);
    return value;
  };
  const getters = Object.keys(usual).map((name) => [
    name,
    { enumerable: true, get: () => entry(name) },
  ]);
  return Object.defineProperties({}, Object.fromEntries(getters)) as Record<keyof Table, number>;
}

/** The address of each block of this board's chip. */
export const BASE = ofCallingChip(largest.BASE, 'base', 'block');

/** Its exception numbers. Those named `cpuirq` carry whichever event EVTSVT routes to them. */
export const EXCEPTION = ofCallingChip(largest.EXCEPTION, 'exceptions', 'interrupt line');
