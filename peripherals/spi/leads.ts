import type { Probe } from '../../bus/probe.js';
import { describeMiswiring, DEVICE_MISWIRED } from '../board/diagnostics.js';
import type { Ioc } from '../gpio/ioc.js';
import type { Passage } from '../gpio/route.js';
import { type Format, lowBits } from './format.js';
import { saysSomething, type SpiRoutes } from './pads.js';
import type { SpiMode } from './public.js';

export const DATA_LINES = ['sclk', 'pico', 'poci'] as const;
type DataLine = (typeof DATA_LINES)[number];
export type DataPins = Readonly<Record<DataLine, number | undefined>>;

/** What gets through between a controller and a device that has `pins`, while not all does. */
export class Leads {
  private readonly passages: Readonly<Record<DataLine, Passage>>;
  private seen: { given: Format; format: Format } | undefined = undefined;

  constructor(
    private readonly ioc: Ioc,
    private readonly probe: Probe,
    private readonly routes: SpiRoutes,
    private readonly pins: DataPins,
  ) {
    const of = (line: DataLine): Passage =>
      pins[line] === undefined ? 'through' : routes[line].passage(pins[line]);
    this.passages = { sclk: of('sclk'), pico: of('pico'), poci: of('poci') };
  }

  get whole(): boolean {
    return DATA_LINES.every((line) => this.passages[line] === 'through');
  }

  get clocked(): boolean {
    return this.passages.sclk !== 'cut';
  }

  /** The format that the device sees. */
  format(given: Format): Format {
    if (this.passages.sclk !== 'inverted') return given;
    if (this.seen?.given !== given)
      this.seen = { given, format: { ...given, mode: (given.mode ^ 2) as SpiMode } };
    return this.seen.format;
  }

  /** The `count` bits that reach the device of those that were sent. */
  pico(bits: number, count: number): number {
    if (this.passages.pico !== 'cut')
      return this.passages.pico === 'through' ? bits : ~bits & lowBits(count);
    if (saysSomething(bits, count)) this.name('pico');
    return this.ioc.pin(this.pins.pico as number).level ? lowBits(count) : 0;
  }

  /** A block whose input is on a pin with no driver reads ones, and one that has no input zeros. */
  poci(bits: number, count: number): number {
    if (this.passages.poci !== 'cut')
      return this.passages.poci === 'through' ? bits : ~bits & lowBits(count);
    if (saysSomething(bits, count)) this.name('poci');
    const { poci } = this.routes;
    return poci.pins.some((pin) => poci.passage(pin) !== 'cut') ? lowBits(count) : 0;
  }

  /** Names why a wire is cut. */
  name(line: DataLine): void {
    const route = this.routes[line];
    const pin = this.pins[line] as number;
    if (route.pins.length === 0 || route.pins.includes(pin)) return route.check();
    this.probe.report(DEVICE_MISWIRED, describeMiswiring(line, pin, route), line);
  }
}
