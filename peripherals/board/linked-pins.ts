/** What becomes of a bus whose pin is wired to a pin of a chip. */
import type { ChipFrame } from '../block.js';
import { GPIO } from '../gpio/block.js';
import type { Passage } from '../gpio/route.js';
import { I2C } from '../i2c/block.js';
import { PadGate } from '../uart/pad-gate.js';
import { spiOf } from './spi-socket.js';
import { uartOf } from './uart-socket.js';

export interface ChipPin {
  readonly chip: ChipFrame;
  readonly pin: number;
}

const CLOCKS = /_(scl|sclk|bclk)$/;

const useOf = ({ chip, pin }: ChipPin): string => chip.get(GPIO).ioc.use(pin);

/** Carries what a block puts on `from` to the block behind `to`. Call it for both directions. */
export function carryBuses(from: ChipPin, to: ChipPin): void {
  const joined = new Set<string>();
  const follow = (): void => {
    const uses = [useOf(from), useOf(to)];
    if (joined.has(uses.join())) return;
    joined.add(uses.join());
    const [[source, output], [sink, input]] = uses.map((use) => use.split('_'));
    if (output === 'tx' && input === 'rx') carryFrames(from, source, to, sink);
    else if (output === 'rts' && input === 'cts') carryReadiness(from, source, to, sink);
    else if (CLOCKS.test(uses[0]) && output === input && !shareBus(from, source, to, sink)) {
      const remedy = output === 'bclk' ? '' : ` (link the ports ${source} and ${sink} instead)`;
      from.chip.probe(source).unmodelled(`${uses[0]} over a link of pins${remedy}`);
    }
  };
  for (const { chip, pin } of [from, to])
    chip.get(GPIO).ioc.onMux((muxed) => muxed === pin && follow());
}

function shareBus(from: ChipPin, source: string, to: ChipPin, sink: string): boolean {
  if (source.startsWith('i2c')) return from.chip.get(I2C).i2c.bus === to.chip.get(I2C).i2c.bus;
  return source.startsWith('spi') && spiOf(from.chip, source).wire === spiOf(to.chip, sink).wire;
}

function inSeries(first: Passage, second: Passage): Passage {
  return first === 'cut' || second === 'cut' ? 'cut' : first === second ? 'through' : 'inverted';
}

function carryFrames(from: ChipPin, source: string, to: ChipPin, sink: string): void {
  const [sender, receiver] = [uartOf(from.chip, source), uartOf(to.chip, sink)];
  if (sender.line.fed.has(receiver.line)) return;
  const { tx } = sender.routes;
  const { rx } = receiver.routes;
  const gate = new PadGate(from.chip.scheduler, receiver.line.rx, () => {
    if (tx.pins.includes(from.pin)) receiver.line.rx.onUse?.();
  });
  const follow = (): void => gate.set(inSeries(tx.passage(from.pin), rx.passage(to.pin)));
  sender.line.tx.listen(gate);
  for (const route of [tx, rx]) route.watch(follow);
  follow();
}

function carryReadiness(from: ChipPin, source: string, to: ChipPin, sink: string): void {
  const [ready, waiting] = [uartOf(from.chip, source), uartOf(to.chip, sink)];
  if (ready.line.fed.has(waiting.line)) return;
  const { rts } = ready.routes;
  const { cts } = waiting.routes;
  const follow = (): void => {
    const passage = inSeries(rts.passage(from.pin), cts.passage(to.pin));
    waiting.line.cts.set(passage !== 'cut' && ready.line.rts.level === (passage === 'through'));
  };
  for (const changing of [rts, cts, ready.line.rts]) changing.watch(follow);
  follow();
}
