import { resolve } from 'node:path';
import { Codec, CODEC_FORMATS, type RecordingFormat } from '../../../peripherals/devices/codec.js';
import { I2sLoopback } from '../../../peripherals/devices/i2s-loopback.js';
import {
  countBitClockEdges,
  I2S_ROLES,
  I2sReplay,
} from '../../../peripherals/devices/i2s-replay.js';
import type { I2sWire } from '../../../peripherals/i2s/wire.js';
import { I2S } from '../../../peripherals/i2s/block.js';
import { openReplay, replayFields } from './replay-fields.js';
import { openWav } from '../../formats/capture/wav-reader.js';
import { WavWriter } from '../../formats/capture/wav-writer.js';
import { defineDeviceType, type DeviceContext, type DeviceType } from '../device-type.js';
import * as f from '../../input/fields.js';

const BUSES = ['i2s0'];
const PINS = ['ad0', 'ad1'] as const;
const RATE_RANGE = [100, 768_000];
/** A replay keeps the time of every BCLK edge, in 8 bytes. */
const BIT_CLOCK_EDGE_LIMIT = 12_000_000;
/** For a recording of a chip that never sent anything. */
const EMPTY_RECORDING: RecordingFormat = { sampleRate: 48_000, channels: 2, bitsPerSample: 16 };

function pinNumber(pin: (typeof PINS)[number] | undefined): number | undefined {
  return pin && PINS.indexOf(pin);
}

function wireFor({ chip, source }: DeviceContext, leads: boolean): I2sWire {
  const { wire } = chip.get(I2S).i2s;
  if (leads && wire.leader) source.reject(`${wire.leader.name} drives the clocks of i2s0 already`);
  return wire;
}

function recorderFor({ writesFiles, onFinish }: DeviceContext, file: string) {
  if (!writesFiles) return () => ({ write: () => undefined });
  let writer: WavWriter | undefined;
  onFinish(() => (writer ?? new WavWriter(file, EMPTY_RECORDING)).finish());
  return (format: RecordingFormat) => (writer = new WavWriter(file, format));
}

const CODEC = defineDeviceType({
  type: 'codec',
  summary: 'An audio codec that plays a WAV file or a tone to the chip, and records what it sends.',
  buses: BUSES,
  options: () => ({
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
      f.oneOf(...PINS),
      "The pin that it drives. The default is the chip's input.",
    ),
    recordPin: f.optional(
      f.oneOf(...PINS),
      "The pin that it hears. The default is the chip's output.",
    ),
  }),
  create(context, options) {
    const { chip, probe, source } = context;
    const [play, record] = [options.play, options.record].map((file) => file && source.path(file));
    if (play && options.tone !== undefined) source.at('tone').reject('give play or tone, not both');
    if (play && record && resolve(play) === resolve(record)) {
      source.at('record').reject('it would overwrite the file that is played; name another');
    }
    const sound = play ? openWav(play) : undefined;
    const leads = options.clock === 'leader';
    const rate = options.rate ?? (leads ? sound?.sampleRate : undefined);
    if (rate !== undefined && (rate < RATE_RANGE[0] || rate > RATE_RANGE[1])) {
      const range = `from ${RATE_RANGE.join(' to ')} Hz`;
      source.at('rate').reject(`a codec runs at ${range}, not at ${rate} Hz`);
    }
    const wire = wireFor(context, leads);
    const codec = new Codec(wire, chip.scheduler, probe, {
      ...options,
      leads,
      sound,
      loops: options.loop,
      tone:
        options.tone === undefined ? undefined : { hz: options.tone, amplitude: options.amplitude },
      sampleRising: options.edge && options.edge === 'rising',
      playPin: pinNumber(options.playPin),
      recordPin: pinNumber(options.recordPin),
      openRecording: record ? recorderFor(context, record) : undefined,
    });
    wire.attach(codec);
    return codec;
  },
});

const LOOPBACK = defineDeviceType({
  type: 'loopback',
  summary: 'A jumper between AD0 and AD1, so that the chip hears what it sends.',
  buses: BUSES,
  options: () => ({}),
  create(context) {
    const wire = wireFor(context, false);
    wire.attach(new I2sLoopback(context.name, wire));
    return {};
  },
});

const REPLAY = defineDeviceType({
  type: 'replay',
  summary: 'Plays a captured I2S bus at the chip, as the clock leader.',
  buses: BUSES,
  options: () => ({
    ...replayFields(I2S_ROLES),
    pin: f.optional(f.oneOf(...PINS), "The pin for the data. The default is the chip's inputs."),
  }),
  async create(context, options) {
    const recording = await openReplay(context, options, I2S_ROLES);
    const edgeCount = countBitClockEdges(recording);
    const capture = context.source.at('capture');
    if (edgeCount === 0) capture.reject(`BCLK never changes in ${recording.name}`);
    if (edgeCount > BIT_CLOCK_EDGE_LIMIT) {
      capture.reject(`it has ${edgeCount} BCLK edges, and the limit is ${BIT_CLOCK_EDGE_LIMIT}`);
    }
    const wire = wireFor(context, true);
    const settings = { edgeCount, start: options.start, pin: pinNumber(options.pin) };
    const replay = new I2sReplay(context.name, wire, recording, settings);
    wire.attach(replay);
    return replay;
  },
});

export const I2S_DEVICES: readonly DeviceType[] = [CODEC, LOOPBACK, REPLAY];
