import type { Random } from '../../scheduler/random.js';
import { SECOND } from '../../scheduler/time.js';
import { noise } from '../analog/signals.js';
import { listedPoints, Polyline, Sine, type Waveform } from '../analog/waveforms.js';
import { type Control, numberControl } from '../devices/device.js';
import type { Field, FieldKit, ValuesOf } from '../fields.js';

/** How often noise takes a new value, in Hz. */
const NOISE_RATE = 10_000;

/** What a sensor measures: a steady number, or one that follows a file or a waveform. */
export interface Reading {
  /** Its value at a time in ns, which may be in the past. It stays within the sensor's range. */
  at(time: number): number;
  /** False while it follows a file or a waveform. */
  readonly steady: boolean;
  /** For the device's `controls`. Setting it holds the reading at that value. */
  readonly control: Control;
  /** Calls `before` and `after` around each setting of the control. */
  onChange(before: (() => void) | undefined, after?: () => void): void;
}

const courseFields = (f: FieldKit) => ({
  file: f.optional(f.text(), 'A CSV file of times and values, joined by straight lines.'),
  column: f.optional(f.text(), 'The heading of the values, or their column counted from 1.'),
  sine: f.optional(
    f.struct({
      frequency: f.optional(f.frequency(), 'Its frequency.'),
      period: f.optional(f.duration(), 'Its period, in place of a frequency.'),
      amplitude: f.required(f.number(), 'From the offset to a peak.'),
      offset: f.withDefault(f.number(), 0, 'The value that it swings about.'),
      phase: f.withDefault(f.number(), 0, 'At time 0, in degrees.'),
    }),
    'A sine wave.',
  ),
  ramp: f.optional(
    f.struct({
      from: f.required(f.number(), 'The value until it starts.'),
      to: f.required(f.number(), 'The value at its end.'),
      duration: f.required(f.duration(), 'How long it takes.'),
    }),
    'A straight line.',
  ),
  steps: f.optional(
    f.list(
      f.struct({
        at: f.required(f.duration(), 'When.'),
        value: f.required(f.number(), 'The value from then on.'),
      }),
    ),
    'Values that each hold until the next. The first holds before its time too.',
  ),
  value: f.optional(f.number(), 'A steady value, to add noise to.'),
  start: f.withDefault(f.duration(), 0, 'When a file, a ramp or steps start.'),
  repeat: f.withDefault(f.boolean(), false, 'Whether they start again at their end.'),
  noise: f.optional(f.number(0), 'The standard deviation of seeded noise that is added.'),
});

type Course = ValuesOf<ReturnType<typeof courseFields>>;

const KINDS = ['file', 'sine', 'ramp', 'steps', 'value'] as const;

/** What a scenario says of a reading, with the sensor's range. */
export class ReadingOption {
  constructor(
    readonly given: number | Course,
    readonly min: number,
    readonly max: number,
  ) {}
}

/** The option that `context.reading` takes a reading from. */
export function readingField(
  f: FieldKit,
  min: number,
  max: number,
  fallback: number,
  about: string,
): Field<ReadingOption> {
  const given = f.either(f.number(min, max), f.struct(courseFields(f)));
  return f.withDefault(
    f.converted(given, (value) => new ReadingOption(value, min, max)),
    fallback,
    `${about} It may follow a file or a waveform.`,
  );
}

interface ReadingPort {
  readonly random: Random;
  now(): number;
  series(file: string, column?: string): { times: ArrayLike<number>; values: ArrayLike<number> };
  reject(keys: readonly (string | number)[], message: string): never;
}

export class FollowedReading implements Reading {
  readonly control: Control;

  /** These add up, until the control is set. */
  private readonly waveforms: Waveform[] = [];
  private held = 0;
  private heldSince = Infinity;
  private readonly watchers: { before?: () => void; after?: () => void }[] = [];

  constructor(
    private readonly option: ReadingOption,
    port: ReadingPort,
  ) {
    const { given, min, max } = option;
    if (typeof given === 'number') {
      this.held = given;
    } else {
      this.waveforms.push(waveformOf(given, port));
      if (given.noise)
        this.waveforms.push(noise(port.random.below(2 ** 32), given.noise, 0, NOISE_RATE));
    }
    const hold = (value: number): void => {
      for (const { before } of this.watchers) before?.();
      this.held = value;
      this.heldSince = Math.min(this.heldSince, port.now());
      for (const { after } of this.watchers) after?.();
    };
    this.control = numberControl(min, max, () => this.at(port.now()), hold);
  }

  get steady(): boolean {
    return this.waveforms.length === 0 || this.heldSince < Infinity;
  }

  at(time: number): number {
    if (this.waveforms.length === 0 || time >= this.heldSince) return this.held;
    const value = this.waveforms.reduce((sum, waveform) => sum + waveform.voltsAt(time), 0);
    return Math.min(Math.max(value, this.option.min), this.option.max);
  }

  onChange(before: (() => void) | undefined, after?: () => void): void {
    this.watchers.push({ before, after });
  }
}

function waveformOf(course: Course, port: ReadingPort): Waveform {
  const { file, sine, ramp, steps, start, repeat } = course;
  if (KINDS.filter((kind) => course[kind] !== undefined).length !== 1) {
    port.reject([], `it takes exactly one of ${KINDS.join(', ')}`);
  }
  const through = (
    times: ArrayLike<number>,
    values: ArrayLike<number>,
    joined: boolean,
  ): Waveform => {
    const period = (repeat && times[times.length - 1]) || undefined;
    return new Polyline(listedPoints(times, values), { joined, start, period });
  };
  if (file !== undefined) {
    const { times, values } = port.series(file, course.column);
    return through(times, values, true);
  }
  if (sine) {
    if (!sine.frequency === !sine.period) port.reject(['sine'], 'give it a frequency or a period');
    const hz = sine.frequency ?? SECOND / (sine.period as number);
    return new Sine(hz, sine.amplitude, sine.offset, (sine.phase * Math.PI) / 180);
  }
  if (ramp) {
    if (ramp.duration === 0) port.reject(['ramp', 'duration'], 'a ramp must last longer than 0');
    return through([0, ramp.duration], [ramp.from, ramp.to], true);
  }
  if (!steps) return through([0], [course.value as number], false);
  if (steps.length === 0) port.reject(['steps'], 'it needs at least one step');
  const early = steps.findIndex(({ at }, index) => at < steps[index - 1]?.at);
  if (early >= 0) port.reject(['steps', early, 'at'], 'it is earlier than the step before');
  return through(
    steps.map(({ at }) => at),
    steps.map(({ value }) => value),
    false,
  );
}
