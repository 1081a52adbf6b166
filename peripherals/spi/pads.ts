import type { Route, WireUse } from '../gpio/route.js';
import { lowBits } from './format.js';

export type SpiLine = 'sclk' | 'pico' | 'poci' | 'cs';
export type SpiRoutes = Readonly<Record<SpiLine, Route>>;

/** All zeros and all ones are what an end sends that has nothing to say. */
export const saysSomething = (word: number, bits: number): boolean =>
  word !== 0 && word !== lowBits(bits);

/** The pins of one block. A bus may do without a data wire, so one is missed only when it has data. */
export class SpiPads {
  readonly controller: SpiRoutes;
  readonly peripheral: SpiRoutes;

  constructor(route: (wire: SpiLine, use: WireUse) => Route) {
    const routes = (down: WireUse, up: WireUse): SpiRoutes => ({
      sclk: route('sclk', down),
      pico: route('pico', down),
      poci: route('poci', up),
      cs: route('cs', down),
    });
    this.controller = routes('out', 'in');
    this.peripheral = routes('in', 'out');
  }
}

/** A frame has crossed, with these words on its data wires. */
export function checkFrame(
  { sclk, pico, poci }: SpiRoutes,
  sent: number,
  answered: number,
  bits: number,
): void {
  sclk.check();
  if (pico.unnamedFault && (pico.pins.length > 0 || saysSomething(sent, bits))) pico.check();
  if (poci.unnamedFault && (poci.pins.length > 0 || saysSomething(answered, bits))) poci.check();
}

/** Many words have crossed one data wire. */
export function checkWords(route: Route, words: Uint16Array, count: number, bits: number): void {
  for (let i = 0; i < count && route.unnamedFault; i++)
    if (saysSomething(words[i], bits)) route.check();
}
