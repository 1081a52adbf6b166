import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import type { Random } from '../../scheduler/random.js';
import type { Picture } from '../devices/device.js';
import type { Recording } from '../devices/recording.js';
import type { SampleSink, Sound, SoundFormat } from '../devices/sound.js';
import type { Field, FieldKit } from '../fields.js';
import type { DevicePin } from './device-pin.js';
import type { Reading } from './reading.js';
import type { NetName } from './wiring.js';

/** A key of a device's options, or the keys that lead to a value inside one. */
export type OptionKey = string | readonly (string | number)[];

export type UserOptions = Readonly<Record<string, unknown>>;

/** What every device is given, a built-in one and a user's own alike. Times are in ns. */
export interface DeviceContext<Options = UserOptions> {
  readonly name: string;
  /** What its entry in the scenario says. For a `custom` device, the entry's `options`. */
  readonly options: Options;
  /** Seeded by the run's seed and the device's name. */
  readonly random: Random;
  readonly files: DeviceFiles;
  now(): number;
  /** Its pin of that name, on the net that `pins` gives it, or else on `net`, or else on none. */
  pin(name: string, net?: NetName): DevicePin;
  /** What it measures, from its option of that name. A custom device gives the range here. */
  reading(name: string, range?: { min?: number; max?: number; default?: number }): Reading;
  /** Runs `action` after `delay`, and returns what cancels it. */
  after(delay: number, action: () => void): () => void;
  /**
   * Raises a diagnostic that names the device and the software's line. Occurrences with different
   * keys are not counted as repeats.
   */
  report(type: DiagnosticType, message: string, key?: string, time?: number): void;
  /** Like `report`, for what only later proves to be a mistake: the returned function reports it. */
  suspect(type: DiagnosticType, message: string): () => void;
  /** Ends the run, since the software uses a feature that the real part has and the model lacks. */
  unmodelled(feature: string): void;
  /** Runs `action` once when the run ends. It is `cutShort` if the software had not finished. */
  onFinish(action: (cutShort: boolean) => void): void;
  /** Says that it has begun to program or erase, so that a sweep of power cuts aims at that time. */
  storing(what: string, duration: number): void;
  /** Adds lines to the closing summary. */
  summarize(lines: () => string[]): void;
  /** Checks and converts a value that stands under `key` of the options. */
  parse<Value>(key: OptionKey, field: (f: FieldKit) => Field<Value>, value: unknown): Value;
  /** Converts a value as `parse` does, and gives undefined if it does not fit. */
  read<Value>(field: (f: FieldKit) => Field<Value>, value: unknown): Value | undefined;
  /** Refuses the scenario, with an error that points at `key` of the options. */
  reject(key: OptionKey, message: string): never;
}

/**
 * The files that a device's options name, relative to the scenario. A run that is one of many
 * trials, or that the debugger plays again, writes none.
 */
export interface DeviceFiles {
  /** The contents of a file of at most `limit` bytes. */
  read(file: string, limit: number): Uint8Array;
  /** Names a file that the device will write, and gives what writes it whole. */
  output(file: string): (contents: Uint8Array | string) => void;
  /**
   * Loads a file into `memory`, and gives how many bytes it held. With `save`, the file may be
   * missing, and is written at the end if `memory` has changed.
   */
  image(file: string, memory: Uint8Array, save: boolean): number;
  /** The length of a file, or undefined if there is none. */
  size(file: string): number | undefined;
  /** Names a PNG file that the device will write, and gives what writes it. */
  picture(file: string): Promise<(picture: Picture) => void>;
  /** Opens a WAV file. */
  sound(file: string): Sound;
  /** Names a WAV file to record, and gives what starts it once its format is known. */
  recordSound(file: string): (format: SoundFormat) => SampleSink;
  /**
   * The times in ns of a CSV file, and the values in one of its columns. They are volts unless a
   * `quantity` is named, which is then the default column.
   */
  series(
    file: string,
    column?: string,
    quantity?: string,
  ): { times: Float64Array; values: Float64Array };
  /** Opens the named signals of a logic-analyser capture. */
  capture<Role extends string>(
    file: string,
    request: CaptureRequest<Role>,
  ): Promise<Recording<Role>>;
  /** Whether two names mean one file. */
  same(file: string, other: string): boolean;
}

export interface CaptureRequest<Role extends string> {
  readonly roles: readonly Role[];
  readonly optional?: readonly Role[];
  /** The capture's names for roles, where they are not the usual ones. */
  readonly signals?: Record<string, string>;
}

export function requireTime(what: string, time: number): number {
  if (typeof time === 'number' && time >= 0) return time;
  throw new RangeError(`${what} takes a time in ns, 0 or more, not ${time}`);
}
