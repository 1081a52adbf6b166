import type { Route, WireUse } from '../gpio/route.js';
import type { I2sWire, StreamStart } from './wire.js';

const DATA_WIRES = ['ad0', 'ad1'];

/** Checks, as each direction starts, that the wires which it needs have their pins. */
export class I2sPads {
  private readonly routes = new Map<string, Route>();

  constructor(
    private readonly wire: I2sWire,
    route: (wire: string, use: WireUse) => Route,
  ) {
    for (const name of ['bclk', 'wclk', ...DATA_WIRES]) {
      for (const use of ['in', 'out'] as const) this.routes.set(`${name} ${use}`, route(name, use));
    }
  }

  check({ direction, masks }: StreamStart): void {
    const clocks = this.wire.leader ? 'in' : 'out';
    const data = DATA_WIRES.filter((_, pin) => masks[pin] !== 0);
    for (const name of [
      `bclk ${clocks}`,
      `wclk ${clocks}`,
      ...data.map((wire) => `${wire} ${direction}`),
    ]) {
      this.routes.get(name)?.check();
    }
  }
}
