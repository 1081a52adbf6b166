import type { Route, WireUse } from '../gpio/route.js';
import type { Direction } from './format.js';
import type { I2sWire, StreamStart } from './wire.js';

const CLOCK_WIRES = ['bclk', 'wclk'];
const DATA_WIRES = ['ad0', 'ad1'];

/** The pins of the block. Each direction needs the clocks and its own data wires. */
export class I2sPads {
  private readonly routes = new Map<string, Route>();
  private readonly inUse = new Map<Direction, Route[]>();

  constructor(
    private readonly wire: I2sWire,
    routeOf: (wire: string, use: WireUse) => Route,
  ) {
    for (const name of [...CLOCK_WIRES, ...DATA_WIRES]) {
      for (const use of ['in', 'out'] as const) {
        const route = routeOf(name, use);
        this.routes.set(`${name} ${use}`, route);
        route.watch(() => [...this.inUse.values()].flat().includes(route) && route.check());
      }
    }
  }

  /** The way of one wire, in the direction that it has. */
  route(name: string, data: Direction): Route {
    const use = DATA_WIRES.includes(name) ? data : this.wire.leader ? 'in' : 'out';
    return this.routes.get(`${name} ${use}`) as Route;
  }

  /** The wires that a direction needs. */
  wiresOf({ masks }: StreamStart): string[] {
    return [...CLOCK_WIRES, ...DATA_WIRES.filter((_, pin) => masks[pin] !== 0)];
  }

  streamStarted(start: StreamStart): void {
    const routes = this.wiresOf(start).map((name) => this.route(name, start.direction));
    this.inUse.set(start.direction, routes);
    for (const route of routes) route.check();
  }

  streamStopped(direction: Direction): void {
    this.inUse.delete(direction);
  }
}
