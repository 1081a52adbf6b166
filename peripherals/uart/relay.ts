import type { Scheduler } from '../../scheduler/scheduler.js';
import type { Wires } from './line.js';
import type { RelayWay, UartDevice } from './public.js';
import { Wire, type WireListener } from './wire.js';

/** The ways through a transceiver. Devices behind it are joined to its `tx` and `rx`. */
export class Relay implements Wires {
  readonly tx: Wire;
  readonly rx: Wire;

  private readonly gates: Record<RelayWay, Wire>;

  constructor(
    scheduler: Scheduler,
    chip: Wires,
    frameBegins: NonNullable<UartDevice['frameBegins']>,
  ) {
    const wire = (): Wire => new Wire(scheduler);
    this.gates = { out: wire(), in: wire(), echo: wire() };
    this.tx = this.gates.out;
    this.rx = wire();
    const watcher = (way: 'out' | 'in'): WireListener => ({
      frame: (start, format) =>
        frameBegins(
          way,
          Math.round(start + format.frameTime),
          Math.round(start + format.stopAt * format.bitTime),
        ),
      frameEnded: () => undefined,
      level: () => undefined,
      room: () => 0,
      batch: () => undefined,
    });
    for (const listener of [watcher('out'), this.gates.out, this.gates.echo])
      chip.tx.listen(listener);
    for (const listener of [watcher('in'), this.gates.in]) this.rx.listen(listener);
    for (const gate of [this.gates.in, this.gates.echo]) gate.listen(chip.rx);
    for (const gate of Object.values(this.gates)) gate.plug(false);
  }

  set(way: RelayWay, open: boolean): void {
    if (!Object.hasOwn(this.gates, way))
      throw new RangeError(`relay takes out, in or echo, not ${way}`);
    this.gates[way].plug(open);
  }
}
