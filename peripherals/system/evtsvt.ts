import { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { type RegisterCell, RegisterFile } from '../../bus/register-file.js';
import type { EventRoutes } from '../description.js';
import type { Inspection } from '../devices/device.js';
import { evtsvtRegisters, PUBID } from './evtsvt-registers.js';

interface Subscription {
  readonly selector: string;
  readonly output: Line;
  event: string | undefined;
}

/** An event that a block need publish only while some selector chooses it. */
export interface Publication {
  readonly line: Line;
  readonly chosen: Line;
}

/** The event fabric: each selector register leads one event to an interrupt, channel or block. */
export class EventFabric {
  readonly registers: RegisterFile;

  private readonly events = new Map<string, Line>();
  /** An event is watched only once it has been selected, so the others cost nothing. */
  private readonly watched = new Set<string>();
  private readonly chosen = new Map<string, Line>();
  private readonly subscriptions: Subscription[] = [];
  private readonly writeWatchers = new Map<string, (cell: RegisterCell) => void>();

  /** `interruptOf` gives the line of an event that is also a fixed interrupt. */
  constructor(
    probe: Probe,
    private readonly routes: EventRoutes,
    private readonly interruptOf: (event: string) => Line | undefined,
  ) {
    const table = evtsvtRegisters(routes);
    const hooks = Object.keys(table).map((name) => [
      name,
      { write: () => this.writeWatchers.get(name)?.(this.registers.cells[name]) },
    ]);
    this.registers = new RegisterFile(table, probe, Object.fromEntries(hooks));
  }

  /** The line on which a block publishes an event. */
  event(name: string): Line {
    if (!this.events.has(name)) this.events.set(name, this.interruptOf(name) ?? new Line());
    return this.events.get(name) as Line;
  }

  publication(name: string): Publication {
    const chosen = new Line();
    this.chosen.set(name, chosen);
    return { line: this.event(name), chosen };
  }

  /** Makes `output` follow whichever event the selector chooses. */
  subscribe(selector: string, output = new Line()): Line {
    const subscription: Subscription = { selector, output, event: undefined };
    this.subscriptions.push(subscription);
    this.onWrite(selector, (cell) => {
      const id = cell.get(PUBID);
      const { numbers } = this.routes;
      const event = Object.keys(numbers).find((name) => numbers[name] === id);
      const before = subscription.event;
      // The publisher catches up first, so that what it did unheard does not get through.
      this.chosen.get(event ?? '')?.set(true);
      subscription.event = event;
      this.chosen.get(before ?? '')?.set(this.subscriptions.some((s) => s.event === before));
      if (event !== undefined) this.follow(event);
      output.set(event !== undefined && this.event(event).level);
    });
    return output;
  }

  onWrite(selector: string, watcher: (cell: RegisterCell) => void): void {
    this.writeWatchers.set(selector, watcher);
  }

  reset(): void {
    for (const [selector, watcher] of this.writeWatchers) watcher(this.registers.cells[selector]);
  }

  inspect(): Inspection {
    const routed = this.subscriptions.filter(({ event }) => event !== undefined);
    return Object.fromEntries(routed.map(({ selector, event }) => [selector, event]));
  }

  private follow(event: string): void {
    if (this.watched.has(event)) return;
    this.watched.add(event);
    const line = this.event(event);
    line.watch(() => {
      for (const subscription of this.subscriptions) {
        if (subscription.event === event) subscription.output.set(line.level);
      }
    });
  }
}
