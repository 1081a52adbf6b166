import type { DevicePin } from '../board/device-pin.js';

export type ControlValue = number | string | boolean;

/** Something that a test can steer: a temperature, a button. */
export interface Control {
  get(): ControlValue;
  /** Throws a RangeError that says what it takes when the value does not fit. */
  set(value: ControlValue): void;
}

/** State for a debugger to show. Building it changes nothing. */
export type Inspection = Record<string, unknown>;

/** What a display shows: red, green and blue for each pixel, row by row from the top left. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly rgb: Uint8Array;
}

/** The face that an off-chip part shows to tests. Its bus face is declared with its bus. */
export interface Device {
  readonly controls?: Readonly<Record<string, Control>>;
  /** The contents of a memory chip or a bank of registers. */
  readonly memory?: Uint8Array;
  /** A new picture of what it shows now, for `expect` and the report. */
  screen?(): Picture;
  inspect?(): Inspection;
  /**
   * `tickwire verify` calls this first. A capture begins at an unknown moment, so a status that the
   * model would otherwise take from power-up is to be learned.
   */
  forget?(): void;
  /** How many channels it has that other devices can sit behind, with `via`. */
  readonly channels?: number;
  /** On I2C: a bit for each channel that is joined to the bus now. */
  readonly openChannels?: number;
  /** Its supply comes on: at a cold start, and after a power cut. */
  powerOn?(): void;
  powerOff?(): void;
  /** Types bytes into a serial line. */
  send?(bytes: Uint8Array): void;
}

/** A control for a number from `min` to `max`. */
export function numberControl(
  min: number,
  max: number,
  get: () => number,
  set: (value: number) => void,
): Control {
  return {
    get,
    set(value) {
      const number = typeof value === 'string' && value.trim() === '' ? NaN : Number(value);
      if (!(number >= min && number <= max)) {
        throw new RangeError(`expected a number from ${min} to ${max}, got ${value}`);
      }
      set(number);
    },
  };
}

/** A control that is on or off. It takes true, false, 1 and 0. */
export function switchControl(get: () => boolean, set: (on: boolean) => void): Control {
  return {
    get,
    set(value) {
      const word = String(value).toLowerCase();
      if (!['true', 'false', '1', '0'].includes(word)) {
        throw new RangeError(`expected true or false, got ${value}`);
      }
      set(word === 'true' || word === '1');
    },
  };
}

/** Sets an open-drain output: it pulls its net low, or lets go of it. */
export function openDrain(pin: DevicePin, high: boolean): void {
  if (high) pin.release();
  else pin.drive(0);
}
