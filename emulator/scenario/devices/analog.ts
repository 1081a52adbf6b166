import { ANALOG_INPUTS, type AnalogInputs } from '../../../peripherals/analog/inputs.js';
import { noise, playSound } from '../../../peripherals/analog/signals.js';
import {
  constant,
  listedPoints,
  Polyline,
  Sine,
  type Waveform,
} from '../../../peripherals/analog/waveforms.js';
import { ADC } from '../../../peripherals/adc/block.js';
import { readVoltageCsv } from '../../formats/capture/voltage-csv.js';
import { openWav } from '../../formats/capture/wav-reader.js';
import { defineDeviceType, type DeviceContext, type DeviceType } from '../device-type.js';
import * as f from '../../input/fields.js';
import { parseVoltage } from '../../input/quantities.js';
import type { Source } from '../../input/source.js';

const placeFields = () => ({
  channel: f.optional(
    f.integer(0, ANALOG_INPUTS - 1),
    'The analog input that it drives. Without this or a pin, every input that has no other source.',
  ),
  pin: f.optional(f.pin(), 'The pin that it drives, in place of a channel.'),
});

type Place = f.ValuesOf<ReturnType<typeof placeFields>>;

function inputOf(
  { ofPin }: AnalogInputs,
  { channel, pin }: Place,
  source: Source,
): number | undefined {
  if (pin === undefined) return channel;
  if (channel !== undefined) source.at('pin').reject('give a pin or a channel, not both');
  const pins = Object.keys(ofPin).map((pin) => `dio${pin}`);
  return (
    ofPin[pin] ??
    source.at('pin').reject(`dio${pin} has no analog input; choose from ${pins.join(', ')}`)
  );
}

/** A source of voltage for the ADC and the comparator. Setting its control holds it at a level. */
function defineSource<Options extends f.Shape>(type: {
  type: string;
  summary: string;
  options(): Options;
  waveform(options: f.ValuesOf<Options>, context: DeviceContext): Waveform;
}): DeviceType {
  return defineDeviceType({
    type: type.type,
    summary: type.summary,
    buses: [],
    options: (): f.Shape => ({ ...placeFields(), ...type.options() }),
    create(context, options) {
      const { chip } = context;
      const input = inputOf(chip.get(ADC).inputs, options as Place, context.source);
      const source = { input, waveform: type.waveform(options as f.ValuesOf<Options>, context) };
      const replace = chip.get(ADC).inputs.connect(source);
      const get = (): number => source.waveform.voltsAt(chip.scheduler.now);
      const set = (value: unknown): void => {
        const volts = parseVoltage(value);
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

const startField = () => f.withDefault(f.duration(), 0, 'When it starts.');
const repeatField = () => f.withDefault(f.boolean(), false, 'Whether it starts again at its end.');
const offsetField = () =>
  f.optional(f.voltage(), 'The voltage that it swings about. The default is half of VDDS.');
const halfSupply = ({ chip }: DeviceContext): number => chip.get(ADC).inputs.vdds / 2;

const CONSTANT = defineSource({
  type: 'analog-constant',
  summary: 'A steady voltage, which steps can change.',
  options: () => ({ voltage: f.withDefault(f.voltage(), '0V', 'Its voltage.') }),
  waveform: ({ voltage }) => constant(voltage),
});

const SINE = defineSource({
  type: 'analog-sine',
  summary: 'A sine wave: offset + amplitude × sin(2π × frequency × time + phase).',
  options: () => ({
    frequency: f.required(f.frequency(), 'Its frequency.'),
    amplitude: f.withDefault(f.voltage(), '1V', 'From the offset to a peak.'),
    offset: offsetField(),
    phase: f.withDefault(f.number(), 0, 'At time 0, in degrees.'),
  }),
  waveform: ({ frequency, amplitude, offset, phase }, context) =>
    new Sine(frequency, amplitude, offset ?? halfSupply(context), (phase * Math.PI) / 180),
});

const RAMP = defineSource({
  type: 'analog-ramp',
  summary: 'A straight line from one voltage to another, or a sawtooth.',
  options: () => ({
    from: f.withDefault(f.voltage(), '0V', 'The voltage until it starts.'),
    to: f.required(f.voltage(), 'The voltage at its end.'),
    duration: f.required(f.duration(), 'How long it takes.'),
    start: startField(),
    repeat: repeatField(),
  }),
  waveform({ from, to, duration, start, repeat }, { source }) {
    if (duration === 0) source.at('duration').reject('a ramp must last longer than 0');
    const period = repeat ? duration : undefined;
    return new Polyline(listedPoints([0, duration], [from, to]), { joined: true, start, period });
  },
});

const STEPS = defineSource({
  type: 'analog-steps',
  summary: 'Voltages that each hold until the next; 0 V before the first.',
  options: () => ({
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
  waveform({ steps, period }, { source }) {
    const times = [0, ...steps.map(({ at }) => at)];
    const early = steps.findIndex(({ at }, index) => at < times[index]);
    if (early >= 0) source.at('steps', early, 'at').reject('it is earlier than the step before');
    if (period !== undefined && period <= times[steps.length]) {
      source.at('period').reject('it must be longer than the time of the last step');
    }
    const volts = [0, ...steps.map(({ voltage }) => voltage)];
    return new Polyline(listedPoints(times, volts), { joined: false, period });
  },
});

const NOISE = defineSource({
  type: 'analog-noise',
  summary: 'Seeded, nearly Gaussian noise. Put it on an input beside another source to add it.',
  options: () => ({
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
  options: () => ({
    file: f.required(f.text(), 'The WAV file.'),
    track: f.withDefault(f.integer(), 0, "Which of the file's channels; 0 is the left."),
    amplitude: f.withDefault(f.voltage(), '1V', 'From the offset to full scale.'),
    offset: offsetField(),
    start: startField(),
    repeat: repeatField(),
  }),
  waveform(options, context) {
    const { source } = context;
    const sound = openWav(source.path(options.file));
    if (sound.frames === 0) source.at('file').reject(`${sound.name} holds no samples`);
    if (options.track >= sound.channels) {
      source.at('track').reject(`the last track of ${sound.name} is ${sound.channels - 1}`);
    }
    return playSound(sound, { ...options, offset: options.offset ?? halfSupply(context) });
  },
});

const CSV = defineSource({
  type: 'analog-csv',
  summary: 'Times and volts from an oscilloscope or a spreadsheet, joined by straight lines.',
  options: () => ({
    file: f.required(f.text(), 'The CSV file.'),
    column: f.optional(f.text(), 'The heading of the volts, or their column counted from 1.'),
    start: startField(),
    repeat: repeatField(),
  }),
  waveform({ file, column, start, repeat }, { source }) {
    const { times, volts } = readVoltageCsv(source.path(file), column);
    const period = (repeat && times.at(-1)) || undefined;
    return new Polyline(listedPoints(times, volts), { joined: true, start, period });
  },
});

export const ANALOG_DEVICES: readonly DeviceType[] = [CONSTANT, SINE, RAMP, STEPS, NOISE, WAV, CSV];
