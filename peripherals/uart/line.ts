import { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { LineFormat } from './format.js';
import { Wire } from './wire.js';

/** What a device must know of software that works its pins by hand. */
export interface HandEnd {
  readonly sending: Line;
  readonly listening: Line;
  /** The device has made a frame of the edges. */
  heard(word: number, start: number, format: LineFormat): void;
}

/** Where a device is joined on, named from the chip's side. */
export interface Wires {
  readonly tx: Wire;
  readonly rx: Wire;
  readonly hand?: HandEnd;
}

/** The four wires of a UART, named from the chip's side, and what a device may know of the chip. */
export class UartLine implements Wires {
  readonly tx: Wire;
  readonly rx: Wire;
  /** True while asserted, which is low on the pin. */
  readonly rts = new Line();
  readonly cts = new Line();

  /** The lines that its outputs lead to, whichever pins they are on. */
  readonly fed = new Set<UartLine>();

  /** What the chip is, or was last, set to. */
  format: LineFormat | undefined = undefined;
  obeysCts = false;
  drivesRts = false;
  /** False while the guest has the receiver switched off. */
  listening = false;
  /** Pulses after the four above may have changed. */
  readonly reconfigured = new Line();

  constructor(scheduler: Scheduler, probe: Probe) {
    const { waves } = probe;
    this.tx = new Wire(scheduler, { waves, signal: probe.signal('tx', 1) });
    this.rx = new Wire(scheduler, { waves, signal: probe.signal('rx', 1) });
    for (const name of ['rts', 'cts'] as const) {
      const signal = probe.signal(name, 1);
      this[name].watch((asserted) => signal.draw(Math.max(scheduler.now, 1), !asserted));
    }
  }

  /** Leads this line's outputs to the inputs of `other`, which may be itself. */
  feed(other: UartLine, wires: Wires = { tx: this.tx, rx: other.rx }): void {
    this.fed.add(other);
    wires.tx.listen(wires.rx);
    this.rts.watch((asserted) => other.cts.set(asserted));
  }
}
