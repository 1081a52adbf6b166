import type { LazyOutput } from '../gpio/ioc.js';
import type { Publication } from '../system/evtsvt.js';
import { CHANNEL_CONFIG, CHANNELS } from './registers.js';

export interface OutputPort {
  readonly event: Publication;
  /** The pin function, and its complement. */
  readonly pins: readonly [LazyOutput, LazyOutput];
}

/** The values of a field of IOCTL. */
const OVERRIDE = { low: 1, high: 2, inverted: 3 } as const;

/** Leads a timer's three outputs to the event fabric and to the pins. */
export class Outputs {
  /** IOCTL */
  overrides = 0;
  /** A bit for each output that software has put to use. Until then it leaves its pins alone. */
  inUse = 0;

  constructor(private readonly ports: readonly OutputPort[]) {}

  /** A bit for each output whose every edge matters to something. */
  get watched(): number {
    let bits = 0;
    for (const n of CHANNELS) {
      const { event, pins } = this.ports[n];
      if (event.chosen.level || pins[0].watched || pins[1].watched) bits |= 1 << n;
    }
    return bits;
  }

  show(levels: number, configs: readonly number[]): void {
    for (const n of CHANNELS) {
      const { event, pins } = this.ports[n];
      const high = ((levels >> n) & 1) !== 0;
      const inUse = ((this.inUse >> n) & 1) !== 0;
      const isInput = (configs[n] & CHANNEL_CONFIG.INPUT.mask) !== 0;
      if (isInput) pins[0].set('off');
      else drive(pins[0], high, inUse, (this.overrides >> (4 * n)) & 3);
      drive(pins[1], !high, inUse, (this.overrides >> (4 * n + 2)) & 3);
      event.line.set(high);
    }
  }
}

function drive(pin: LazyOutput, high: boolean, inUse: boolean, override: number): void {
  if (override === OVERRIDE.low || override === OVERRIDE.high) high = override === OVERRIDE.high;
  else if (override === OVERRIDE.inverted) high = !high;
  pin.set(!inUse && override === 0 ? 'off' : high ? 'high' : 'low');
}
