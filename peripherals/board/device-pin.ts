import type { Level } from '../../bus/waves.js';
import type { Drive, Pin, PinDriver } from '../gpio/pin.js';

/** One pin of a device. */
export interface DevicePin {
  /** The level of its net. One that nothing drives or pulls keeps its last level, and starts low. */
  readonly level: Level;
  /** Whether the scenario joins it to anything. */
  readonly wired: boolean;
  /** Whether nothing drives or pulls its net. */
  readonly floating: boolean;
  /** Whether it is joined to a pin of the chip whose input is on. */
  readonly sensed: boolean;
  /** What messages call its net: `dio9`. */
  readonly net: string;
  /** An open-drain output uses `drive(0)` and `release()`. */
  drive(level: Level): void;
  release(): void;
  /** Sets what it does while released. A `leak` yields to any pull, the chip's own included. */
  pull(direction: 'up' | 'down' | undefined, strength?: 'pull' | 'leak'): void;
  /** Calls `watcher` after every change of level, and returns what stops that. */
  watch(watcher: (level: Level) => void): () => void;
}

/** A device's hold on a net. */
export class NetPin implements DevicePin {
  wired = false;

  private readonly driver: PinDriver;
  private driven: Drive | undefined = undefined;
  private atRest: Drive = 'off';

  constructor(
    readonly pin: Pin,
    owner: string,
    private readonly isSensed: () => boolean,
  ) {
    this.driver = pin.attach(owner);
  }

  get level(): Level {
    return this.pin.level;
  }

  get floating(): boolean {
    return this.pin.floating;
  }

  get sensed(): boolean {
    return this.isSensed();
  }

  get net(): string {
    return this.pin.name;
  }

  // These are arrows, so that a model may take them out of the object.

  readonly drive = (level: Level): void => {
    if (![0, 1].includes(Number(level))) throw new RangeError(`drive takes 0 or 1, not ${level}`);
    this.driver.set((this.driven = Number(level) ? 'high' : 'low'));
  };

  readonly release = (): void => {
    this.driven = undefined;
    this.driver.set(this.atRest);
  };

  readonly pull: DevicePin['pull'] = (direction, strength = 'pull') => {
    if (direction !== undefined && direction !== 'up' && direction !== 'down') {
      throw new RangeError(`pull takes 'up', 'down' or undefined, not ${direction}`);
    }
    this.atRest = direction === undefined ? 'off' : `${strength}-${direction}`;
    this.driver.set(this.driven ?? this.atRest);
  };

  readonly watch: DevicePin['watch'] = (watcher) => {
    let watching = true;
    this.pin.watch((level) => watching && watcher(level));
    return () => void (watching = false);
  };
}
