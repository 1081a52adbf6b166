import { ADC } from '../adc/block.js';
import { ANALOG_INPUTS, type AnalogInputs } from '../analog/inputs.js';
import { noise, playSound } from '../analog/signals.js';
import { constant, listedPoints, Polyline, Sine, type Waveform } from '../analog/waveforms.js';
import type { DeviceContext } from '../board/context.js';
import { type DeviceType, equipment, type Listing } from '../board/device-type.js';
import type { Field, FieldKit, Shape, ValuesOf } from '../fields.js';

type Place = Record<'channel' | 'pin', number | undefined>;

const placeFields = (f: FieldKit): { [Key in keyof Place]: Field<Place[Key]> } => ({
  channel: f.optional(
    f.integer(0, ANALOG_INPUTS - 1),
    'The analog input that it drives. Without this or a pin, every input that has no other source.',
  ),
  pin: f.optional(f.pin(), 'The pin that it drives, in place of a channel.'),
});

function inputOf(
  { ofPin }: AnalogInputs,
  { options, reject }: DeviceContext<Place>,
): number | undefined {
  const { channel, pin } = options;
  if (pin === undefined) return channel;
  if (channel !== undefined) reject('pin', 'give a pin or a channel, not both');
  const pins = Object.keys(ofPin).map((pin) => `dio${pin}`);
  return (
    ofPin[pin] ?? reject('pin', `dio${pin} has no analog input; choose from ${pins.join(', ')}`)
  );
}

interface SourceType<Options extends Shape> extends Listing<Options> {
  waveform(options: ValuesOf<Options>, context: DeviceContext<unknown>, vdds: number): Waveform;
}

/** A source of voltage for the ADC and the comparator. Setting its control holds it at a level. */
function defineSource<Options extends Shape>(type: SourceType<Options>): DeviceType {
  return equipment({
    type: type.type,
    summary: type.summary,
    buses: [],
    options: (f, chip): Shape => ({ ...placeFields(f), ...type.options(f, chip) }),
    attach(context, { chip }) {
      const { inputs } = chip.get(ADC);
      const input = inputOf(inputs, context as DeviceContext<Place>);
      const waveform = type.waveform(context.options as ValuesOf<Options>, context, inputs.vdds);
      const source = { input, waveform };
      const replace = inputs.connect(source);
      const get = (): number => source.waveform.voltsAt(chip.scheduler.now);
      const set = (value: unknown): void => {
        const volts = context.read((f) => f.voltage(), value);
        if (volts === undefined)
          throw new RangeError(`expected a voltage such as 1.2V, got ${value}`);
        replace(constant(volts));
      };
      return {
        controls: { voltage: { get, set } },
        inspect: () => ({ input: input === undefined ? 'any' : `A${input}`, voltage: get() }),
      };
    },
  });
}

const startField = (f: FieldKit): Field<number> =>
  f.withDefault(f.duration(), 0, 'When it starts.');
const repeatField = (f: FieldKit): Field<boolean> =>
  f.withDefault(f.boolean(), false, 'Whether it starts again at its end.');
const offsetField = (f: FieldKit): Field<number | undefined> =>
  f.optional(f.voltage(), 'The voltage that it swings about. The default is half of VDDS.');

const CONSTANT = defineSource({
  type: 'analog-constant',
  summary: 'A steady voltage, which steps can change.',
  options: (f) => ({ voltage: f.withDefault(f.voltage(), '0V', 'Its voltage.') }),
  waveform: ({ voltage }) => constant(voltage),
});

const SINE = defineSource({
  type: 'analog-sine',
  summary: 'A sine wave: offset + amplitude × sin(2π × frequency × time + phase).',
  options: (f) => ({
    frequency: f.required(f.frequency(), 'Its frequency.'),
    amplitude: f.withDefault(f.voltage(), '1V', 'From the offset to a peak.'),
    offset: offsetField(f),
    phase: f.withDefault(f.number(), 0, 'At time 0, in degrees.'),
  }),
  waveform: ({ frequency, amplitude, offset, phase }, _, vdds) =>
    new Sine(frequency, amplitude, offset ?? vdds / 2, (phase * Math.PI) / 180),
});

const RAMP = defineSource({
  type: 'analog-ramp',
  summary: 'A straight line from one voltage to another, or a sawtooth.',
  options: (f) => ({
    from: f.withDefault(f.voltage(), '0V', 'The voltage until it starts.'),
    to: f.required(f.voltage(), 'The voltage at its end.'),
    duration: f.required(f.duration(), 'How long it takes.'),
    start: startField(f),
    repeat: repeatField(f),
  }),
  waveform({ from, to, duration, start, repeat }, context) {
    if (duration === 0) context.reject('duration', 'a ramp must last longer than 0');
    const period = repeat ? duration : undefined;
    return new Polyline(listedPoints([0, duration], [from, to]), { joined: true, start, period });
  },
});

const STEPS = defineSource({
  type: 'analog-steps',
  summary: 'Voltages that each hold until the next; 0 V before the first.',
  options: (f) => ({
    steps: f.required(
      f.list(
        f.struct({
          at: f.required(f.duration(), 'When.'),
          voltage: f.required(f.voltage(), 'The voltage from then on.'),
        }),
      ),
      'The changes, in time order.',
    ),
    period: f.optional(f.duration(), 'It starts again after this long.'),
  }),
  waveform({ steps, period }, context) {
    const times = [0, ...steps.map(({ at }) => at)];
    const early = steps.findIndex(({ at }, index) => at < times[index]);
    if (early >= 0) context.reject(['steps', early, 'at'], 'it is earlier than the step before');
    if (period !== undefined && period <= times[steps.length]) {
      context.reject('period', 'it must be longer than the time of the last step');
    }
    const volts = [0, ...steps.map(({ voltage }) => voltage)];
    return new Polyline(listedPoints(times, volts), { joined: false, period });
  },
});

const NOISE = defineSource({
  type: 'analog-noise',
  summary: 'Seeded, nearly Gaussian noise. Put it on an input beside another source to add it.',
  options: (f) => ({
    rms: f.withDefault(f.voltage(), '10mV', 'Its standard deviation.'),
    offset: f.withDefault(f.voltage(), '0V', 'Its mean.'),
    rate: f.withDefault(f.frequency(), '100kHz', 'How often it takes a new value.'),
    seed: f.optional(f.integer(0, 0xffff_ffff), "The default comes from the run's seed."),
  }),
  waveform: ({ rms, offset, rate, seed }, { random }) =>
    noise(seed ?? random.below(2 ** 32), Math.abs(rms), offset, rate),
});

const WAV = defineSource({
  type: 'analog-wav',
  summary: 'A WAV file as a voltage, with straight lines between its samples.',
  options: (f) => ({
    file: f.required(f.text(), 'The WAV file.'),
    track: f.withDefault(f.integer(), 0, "Which of the file's channels; 0 is the left."),
    amplitude: f.withDefault(f.voltage(), '1V', 'From the offset to full scale.'),
    offset: offsetField(f),
    start: startField(f),
    repeat: repeatField(f),
  }),
  waveform(options, context, vdds) {
    const sound = context.files.sound(options.file);
    if (sound.frames === 0) context.reject('file', `${sound.name} holds no samples`);
    if (options.track >= sound.channels) {
      context.reject('track', `the last track of ${sound.name} is ${sound.channels - 1}`);
    }
    return playSound(sound, { ...options, offset: options.offset ?? vdds / 2 });
  },
});

const CSV = defineSource({
  type: 'analog-csv',
  summary: 'Times and volts from an oscilloscope or a spreadsheet, joined by straight lines.',
  options: (f) => ({
    file: f.required(f.text(), 'The CSV file.'),
    column: f.optional(f.text(), 'The heading of the volts, or their column counted from 1.'),
    start: startField(f),
    repeat: repeatField(f),
  }),
  waveform({ file, column, start, repeat }, { files }) {
    const { times, values: volts } = files.series(file, column);
    const period = (repeat && times.at(-1)) || undefined;
    return new Polyline(listedPoints(times, volts), { joined: true, start, period });
  },
});

export const ANALOG_SOURCES: readonly DeviceType[] = [CONSTANT, SINE, RAMP, STEPS, NOISE, WAV, CSV];
