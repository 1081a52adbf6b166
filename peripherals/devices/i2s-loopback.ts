import { equipment } from '../board/device-type.js';
import { I2S_BUSES, wireFor } from '../board/i2s-socket.js';
import type { I2sWire, Party } from '../i2s/wire.js';

/** A jumper between AD0 and AD1. */
class I2sLoopback implements Party {
  constructor(
    readonly name: string,
    private readonly wire: I2sWire,
  ) {}

  drive(cycle: number): void {
    this.wire.lines.join(this.wire.cycle + 1, cycle);
  }
}

export const I2S_LOOPBACK = equipment({
  type: 'loopback',
  summary: 'A jumper between AD0 and AD1, so that the chip hears what it sends.',
  buses: I2S_BUSES,
  options: () => ({}),
  attach(context, site) {
    const wire = wireFor(context, site, false);
    wire.attach(new I2sLoopback(context.name, wire));
    return {};
  },
});
