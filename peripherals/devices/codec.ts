import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { formatFrequency, SECOND, US } from '../../scheduler/time.js';
import { equipment } from '../board/device-type.js';
import {
  DATA_PINS,
  dataPinNumber,
  I2S_BUSES,
  i2sWiringFields,
  reachOf,
  wireFor,
} from '../board/i2s-socket.js';
import { type Clocks, DividedClocks, frameRate } from '../i2s/clocks.js';
import { channelSpan, describeFormat, type Direction, type Format } from '../i2s/format.js';
import { Slots } from '../i2s/slots.js';
import type { I2sWire, Party, StreamStart } from '../i2s/wire.js';
import { Playback, tone } from './codec-audio.js';
import { type Device, type Inspection, switchControl } from './device.js';
import type { SampleSink, Sound, SoundFormat } from './sound.js';

export const I2S_SAMPLE_RATE: DiagnosticType = {
  code: 'i2s-sample-rate',
  severity: 'warning',
  meaning:
    "The bus runs more than 1% away from a codec's or a WAV file's sample rate. Samples are passed on one for one, so the pitch is wrong.",
  remedy: 'Set the same rate at both ends, or resample the file.',
};

export const I2S_FORMAT_MISMATCH: DiagnosticType = {
  code: 'i2s-format-mismatch',
  severity: 'warning',
  meaning:
    'The chip and a codec disagree on where words lie in a frame, so samples arrive shifted or on the wrong channel.',
  remedy: 'Set the same format at both ends.',
};

const CODEC_FORMATS = ['i2s', 'left-justified', 'right-justified', 'dsp'] as const;

const STANDARD_RATES = [
  8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 192000,
];
/** Dividers come this close to the usual rates: 96 MHz gives 47,619 Hz for 48 kHz. */
const RATE_TOLERANCE = 0.01;
const RATE_RANGE = [100, 768_000];
const DEFAULT_RATE = 48_000;
const LEADER_START = 1 * US;
const BATCH_WORDS = 1024;

/** What is left out is taken from the chip, as if software had set the codec up to match. */
interface CodecSettings {
  readonly leads: boolean;
  /** Whether the wires of a direction lead to it. */
  reaches(start: StreamStart): boolean;
  readonly rate?: number;
  readonly format?: (typeof CODEC_FORMATS)[number];
  readonly bits?: number;
  readonly slot?: number;
  readonly channels?: number;
  readonly delay?: number;
  readonly sampleRising?: boolean;
  readonly playPin?: number;
  readonly recordPin?: number;
  readonly sound?: Sound;
  readonly loops: boolean;
  readonly tone?: { hz: number; amplitude: number };
  readonly openRecording?: (format: SoundFormat) => SampleSink;
}

function isNear(rate: number, nominal: number): boolean {
  return Math.abs(rate / nominal - 1) <= RATE_TOLERANCE;
}

/** An audio codec. It plays from the first frame that the chip reads, and records what it sends. */
class Codec implements Device, Party {
  readonly name: string;
  readonly lead: Party['lead'];
  readonly controls = {
    connected: switchControl(
      () => this.wire.isConnected(this),
      (on) => this.wire.connect(this, on),
    ),
  };

  private readonly rate: number | undefined;
  private playing: { slots: Slots; playback: Playback } | undefined = undefined;
  private listening: Slots | undefined = undefined;
  private recording: ({ sink: SampleSink } & SoundFormat) | undefined = undefined;
  private readonly heard = new Int32Array(BATCH_WORDS);
  private recordedWords = 0;
  /** Where the chip's output last stopped; the cycle is Infinity while it runs. */
  private stoppedAt = { cycle: Infinity, time: 0 };

  constructor(
    private readonly wire: I2sWire,
    private readonly scheduler: Scheduler,
    private readonly probe: Probe,
    private readonly settings: CodecSettings,
  ) {
    this.name = probe.source;
    this.rate = settings.rate ?? settings.sound?.sampleRate;
    const clocks = settings.leads ? this.makeClocks() : undefined;
    this.lead = clocks && (() => clocks);
  }

  inspect(): Inspection {
    return {
      clock: this.lead ? 'leader' : 'follower',
      framesPlayed: this.playing?.playback.position ?? 0,
      framesRecorded: Math.floor(this.recordedWords / (this.recording?.channels ?? 1)),
    };
  }

  streamStarted(start: StreamStart): void {
    const { clocks } = this.wire;
    if (clocks === undefined || channelSpan(start.masks) === 0 || !this.settings.reaches(start))
      return;
    const format = this.formatFor(start, clocks);
    const busRate = frameRate(clocks, start.cycle);
    this.checkFormat(format, start.format);
    this.checkRate(busRate);
    const rate = [this.rate ?? 0, ...STANDARD_RATES].find((r) => isNear(busRate, r)) ?? busRate;
    if (start.direction === 'in') this.startPlaying(start, format, rate);
    else this.startRecording(start, format, rate);
  }

  streamStopped(direction: Direction, cycle: number): void {
    if (direction === 'out') this.stoppedAt = { cycle, time: this.scheduler.now };
  }

  retime(): void {
    const { clocks, cycle } = this.wire;
    if (this.stoppedAt.cycle < Infinity) this.listening = undefined;
    this.playing?.slots.seek(clocks, cycle + 1);
    this.listening?.seek(clocks, cycle + 1);
  }

  drive(cycle: number): void {
    if (this.playing === undefined) return;
    const { slots, playback } = this.playing;
    do playback.next = slots.send(playback.words, playback.next, playback.end, cycle);
    while (playback.next === playback.end && playback.refill());
  }

  sample(cycle: number): void {
    const { listening, recording, heard } = this;
    if (listening === undefined || recording === undefined) return;
    for (let count = BATCH_WORDS; count === BATCH_WORDS;) {
      count = listening.receive(heard, 0, BATCH_WORDS, Math.min(cycle, this.stoppedAt.cycle));
      recording.sink.write(heard, count);
      this.recordedWords += count;
    }
  }

  private startPlaying(start: StreamStart, format: Format, rate: number): void {
    const { sound, tone: sine, loops, playPin } = this.settings;
    const programme = sound ?? (sine && tone(sine.hz / rate, sine.amplitude));
    if (programme === undefined) return;
    const channels = this.channelsFor(format, format.dualPhase ? 2 : channelSpan(start.masks));
    const position = this.playing?.playback.position ?? 0;
    this.playing = {
      slots: this.slotsFor(start, format, channels, playPin),
      playback: new Playback(programme, channels, loops, position),
    };
  }

  private startRecording(start: StreamStart, format: Format, sampleRate: number): void {
    const { openRecording, bits = start.sampleBits, recordPin } = this.settings;
    if (openRecording === undefined) return;
    if (this.recording === undefined) {
      const channels = this.channelsFor(format, channelSpan(start.masks));
      const bitsPerSample = (8 * Math.ceil(bits / 8)) as SoundFormat['bitsPerSample'];
      const recordingFormat = { sampleRate, channels, bitsPerSample };
      this.recording = { ...recordingFormat, sink: openRecording(recordingFormat) };
    } else {
      const { sink, channels } = this.recording;
      const gap = Math.round(((this.scheduler.now - this.stoppedAt.time) * sampleRate) / SECOND);
      const end = (Math.ceil(this.recordedWords / channels) + gap) * channels;
      while (this.recordedWords < end) {
        const count = Math.min(BATCH_WORDS, end - this.recordedWords);
        sink.write(this.heard.fill(0), count);
        this.recordedWords += count;
      }
    }
    this.stoppedAt = { cycle: Infinity, time: 0 };
    this.listening = this.slotsFor(start, format, this.recording.channels, recordPin);
  }

  private channelsFor(format: Format, chipChannels: number): number {
    return Math.min(this.settings.channels ?? chipChannels, format.dualPhase ? 2 : 8);
  }

  private slotsFor(start: StreamStart, format: Format, channels: number, pin?: number): Slots {
    const mask = (1 << channels) - 1;
    const onAd0 = pin === undefined ? start.masks[0] !== 0 : pin === 0;
    const sends = start.direction === 'in';
    const slots = new Slots(this.wire.lines, format, onAd0 ? [mask, 0] : [0, mask], sends);
    slots.seek(this.wire.clocks, start.cycle);
    return slots;
  }

  private formatFor({ format: chip, cycle }: StreamStart, clocks: Clocks): Format {
    const { format = this.lead && 'i2s', bits: wordBits = chip.wordBits } = this.settings;
    const edge = clocks.edgesBy(cycle);
    const phase = clocks.edge(edge) - clocks.edge(edge - 1);
    const usual = format && {
      dualPhase: format !== 'dsp',
      delay: { i2s: 1, dsp: 1, 'left-justified': 0, 'right-justified': phase - wordBits }[format],
      invert: format === 'i2s',
      sampleRising: format !== 'dsp',
    };
    const { dualPhase, delay, invert, sampleRising } = usual ?? chip;
    return {
      dualPhase,
      invert,
      wordBits,
      delay: this.settings.delay ?? Math.max(delay, 0),
      sampleRising: this.settings.sampleRising ?? sampleRising,
    };
  }

  private makeClocks(): DividedClocks {
    const { format, bits = 16, sound, channels = sound?.channels ?? 2 } = this.settings;
    const dsp = format === 'dsp';
    const { slot = dsp ? bits : 32, sampleRising = !dsp } = this.settings;
    const [high, low] = dsp ? [1, slot * Math.min(channels, 8) - 1] : [slot, slot];
    const hz = 2 * (high + low) * (this.rate ?? DEFAULT_RATE);
    return new DividedClocks({ hz, bitDivisor: 2, high, low, sampleRising }, LEADER_START);
  }

  private checkFormat(own: Format, chip: Format): void {
    // In a phase of its own, a word of another length only gains or loses its lowest bits.
    const compared = own.dualPhase ? { ...own, wordBits: chip.wordBits } : own;
    if (describeFormat(compared) === describeFormat(chip)) return;
    const message = `it uses ${describeFormat(own)}, but the chip uses ${describeFormat(chip)}; make them agree`;
    this.probe.report(I2S_FORMAT_MISMATCH, message);
  }

  private checkRate(busRate: number): void {
    const { sound, rate } = this.settings;
    const wanted = [
      { hz: sound?.sampleRate, by: `${sound?.name} is sampled at` },
      { hz: rate, by: 'the codec is set to' },
    ].find(({ hz }) => hz !== undefined && !isNear(busRate, hz));
    if (wanted?.hz === undefined) return;
    const error = `${Math.abs(100 * (busRate / wanted.hz - 1)).toFixed(1)}% ${busRate > wanted.hz ? 'fast' : 'slow'}`;
    const message = `${wanted.by} ${formatFrequency(wanted.hz)}, but the bus runs at ${formatFrequency(busRate)}, so it plays ${error}; use one rate for both`;
    this.probe.report(I2S_SAMPLE_RATE, message);
  }
}

export const CODEC = equipment({
  type: 'codec',
  summary: 'An audio codec that plays a WAV file or a tone to the chip, and records what it sends.',
  buses: I2S_BUSES,
  options: (f) => ({
    play: f.optional(f.text(), 'A WAV file to play, from the first frame that the chip reads.'),
    loop: f.withDefault(
      f.boolean(),
      false,
      'Plays the file again and again, not silence after it.',
    ),
    tone: f.optional(f.frequency(), 'A sine to play in place of a file.'),
    amplitude: f.withDefault(f.number(0, 1), 0.5, "The tone's peak, as a share of full scale."),
    record: f.optional(f.text(), 'A WAV file for what the chip sends.'),
    clock: f.withDefault(
      f.oneOf('follower', 'leader'),
      'follower',
      'A leader drives BCLK and WCLK.',
    ),
    rate: f.optional(
      f.frequency(),
      "Its sample rate. A leader's default is the file's, or 48 kHz.",
    ),
    format: f.optional(f.oneOf(...CODEC_FORMATS), "The default is the chip's; for a leader, i2s."),
    bits: f.optional(f.integer(8, 32), "Bits in a word. The default is the chip's."),
    slot: f.optional(
      f.integer(8, 512),
      "A leader's BCLK cycles for each channel: 32, or in dsp one word.",
    ),
    channels: f.optional(f.integer(1, 8), "Channels in a frame. The default is the chip's."),
    delay: f.optional(
      f.integer(0, 255),
      "BCLK cycles from WCLK's edge to a word, if not the format's.",
    ),
    edge: f.optional(
      f.oneOf('rising', 'falling'),
      "The sampling edge of BCLK, if not the format's.",
    ),
    playPin: f.optional(
      f.oneOf(...DATA_PINS),
      "The pin that it drives. The default is the chip's input.",
    ),
    recordPin: f.optional(
      f.oneOf(...DATA_PINS),
      "The pin that it hears. The default is the chip's output.",
    ),
    ...i2sWiringFields(f),
  }),
  attach(context, site) {
    const { options, files } = context;
    const { chip, probe } = site;
    const { play, record } = options;
    if (play && options.tone !== undefined) context.reject('tone', 'give play or tone, not both');
    if (play && record && files.same(play, record)) {
      context.reject('record', 'it would overwrite the file that is played; name another');
    }
    const sound = play ? files.sound(play) : undefined;
    const leads = options.clock === 'leader';
    const rate = options.rate ?? (leads ? sound?.sampleRate : undefined);
    if (rate !== undefined && (rate < RATE_RANGE[0] || rate > RATE_RANGE[1])) {
      const range = `from ${RATE_RANGE.join(' to ')} Hz`;
      context.reject('rate', `a codec runs at ${range}, not at ${rate} Hz`);
    }
    const wire = wireFor(context, site, leads);
    const codec = new Codec(wire, chip.scheduler, probe, {
      ...options,
      leads,
      reaches: reachOf(context, site),
      sound,
      loops: options.loop,
      tone:
        options.tone === undefined ? undefined : { hz: options.tone, amplitude: options.amplitude },
      sampleRising: options.edge && options.edge === 'rising',
      playPin: dataPinNumber(options.playPin),
      recordPin: dataPinNumber(options.recordPin),
      openRecording: record ? files.recordSound(record) : undefined,
    });
    wire.attach(codec);
    return codec;
  },
});
