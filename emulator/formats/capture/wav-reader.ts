import type { Sound } from '../../../peripherals/devices/sound.js';
import { ByteFile } from './byte-file.js';

const [PCM, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];
const ENCODINGS: Record<number, string> = {
  2: 'ADPCM',
  6: 'A-law',
  7: 'µ-law',
  17: 'ADPCM',
  85: 'MP3',
};
const MAX_CHUNKS = 1000;
const MAX_CHANNELS = 64;
const WINDOW_SAMPLES = 16_384;
const FULL_SCALE = 2 ** 31;

type Decoder = (view: DataView, at: number) => number;

const fromFloat = (value: number): number =>
  Math.max(-FULL_SCALE, Math.min(FULL_SCALE - 1, Math.round(value * FULL_SCALE)));

/** By encoding, then by bytes in a sample. */
const DECODERS: Record<number, Record<number, Decoder | undefined> | undefined> = {
  [PCM]: {
    1: (view, at) => (view.getUint8(at) - 128) << 24,
    2: (view, at) => view.getInt16(at, true) << 16,
    3: (view, at) => (view.getUint8(at) << 8) | (view.getInt16(at + 1, true) << 16),
    4: (view, at) => view.getInt32(at, true),
  },
  [FLOAT]: {
    4: (view, at) => fromFloat(view.getFloat32(at, true)),
    8: (view, at) => fromFloat(view.getFloat64(at, true)),
  },
};

interface Chunk {
  start: number;
  size: number;
}

function isChunkAt(file: ByteFile, position: number): boolean {
  const header = file.read(position, 8);
  const named = header.length === 8 && /^\w[\w ]{3}$/.test(header.toString('latin1', 0, 4));
  return named && (header.readUInt32LE(4) <= file.size - position || header.includes('data'));
}

function findChunks(file: ByteFile): { format: Chunk; data: Chunk } {
  const head = file.read(0, 12).toString('latin1');
  if (!/^(RIFF|RF64|BW64).{4}WAVE$/s.test(head)) {
    file.reject('not a WAV file: it does not start with RIFF and WAVE');
  }
  const chunks = new Map<string, Chunk>();
  for (let at = 12, count = 0; at + 8 <= file.size && count < MAX_CHUNKS; count++) {
    const header = file.read(at, 8);
    const name = header.toString('latin1', 0, 4);
    const start = at + 8;
    let size = Math.min(header.readUInt32LE(4), file.size - start);
    // A recorder that streams, or that was cut off, leaves the size at 0 or at its maximum.
    if (name === 'data' && size === 0 && !isChunkAt(file, start)) size = file.size - start;
    chunks.set(name, { start, size });
    const [format, data] = [chunks.get('fmt '), chunks.get('data')];
    if (format && data) return { format, data };
    at = start + size;
    // An odd chunk should be padded, but not every writer knows.
    if (size % 2 === 1 && !isChunkAt(file, at)) at++;
  }
  return file.reject(`the WAV file has no ${chunks.has('fmt ') ? 'data' : 'fmt'} chunk`);
}

/**
 * Whether samples of `bits` in 4 bytes lie in the low ones, as ALSA's S24_LE has them. The format
 * wants them in the high ones, and no header tells, so the spare bits of the data decide.
 */
function liesLow(file: ByteFile, data: Chunk, bits: number, extensible: boolean): boolean {
  const spare = 32 - bits;
  let [fitsLow, fitsHigh] = [true, true];
  for (let at = 0; at < data.size && (fitsLow || fitsHigh); at += 4 * WINDOW_SAMPLES) {
    const bytes = file.read(data.start + at, Math.min(4 * WINDOW_SAMPLES, data.size - at));
    for (let i = 0; i + 4 <= bytes.length; i += 4) {
      const word = bytes.readInt32LE(i);
      fitsHigh &&= word << bits === 0;
      fitsLow &&= word >>> bits === 0 || (word << spare) >> spare === word;
    }
    if (!fitsLow && (extensible || fitsHigh)) return false;
  }
  if (!fitsLow && !fitsHigh) {
    file.reject(
      `its ${bits}-bit samples use all of their 4 bytes, so it cannot be told where they lie; save it as packed ${bits}-bit or as 32-bit PCM`,
    );
  }
  return fitsLow && !(fitsHigh && extensible);
}

class WavFile implements Sound {
  readonly sampleRate: number;
  readonly channels: number;
  readonly bitsPerSample: number;
  readonly frames: number;

  private readonly file: ByteFile;
  private readonly decode: Decoder;
  private readonly sampleSize: number;
  private readonly dataStart: number;
  private readonly window = new Int32Array(WINDOW_SAMPLES);
  private windowStart = 0;
  private windowEnd = 0;

  constructor(readonly name: string) {
    const file: ByteFile = (this.file = new ByteFile(name));
    const { format, data } = findChunks(file);
    const fields = file.read(format.start, Math.min(format.size, 26));
    const extensible = fields.length >= 2 && fields.readUInt16LE(0) === EXTENSIBLE;
    if (fields.length < (extensible ? 26 : 16)) file.reject('its fmt chunk is cut short');
    const encoding = fields.readUInt16LE(extensible ? 24 : 0);
    const bits = fields.readUInt16LE(14);
    this.channels = fields.readUInt16LE(2);
    this.sampleRate = fields.readUInt32LE(4);
    if (this.channels < 1 || this.channels > MAX_CHANNELS) {
      file.reject(`it has ${this.channels} channels; from 1 to ${MAX_CHANNELS} are read`);
    }
    if (this.sampleRate === 0) file.reject('its sample rate is 0');
    const container = fields.readUInt16LE(12) / this.channels;
    this.sampleSize =
      Number.isInteger(container) && container * 8 >= bits ? container : Math.ceil(bits / 8);
    this.bitsPerSample = Math.min(32, (extensible && fields.readUInt16LE(18)) || bits);
    this.decode =
      DECODERS[encoding]?.[this.sampleSize] ??
      file.reject(
        `it holds ${bits}-bit ${ENCODINGS[encoding] ?? `samples of format ${encoding}`}; ` +
          'save it as PCM of 8 to 32 bits, or as float',
      );
    const spare = 32 - this.bitsPerSample;
    const padded = encoding === PCM && this.sampleSize === 4 && spare >= 8 && spare < 32;
    if (padded && liesLow(file, data, this.bitsPerSample, extensible)) {
      this.decode = (view, at) => view.getInt32(at, true) << spare;
    }
    this.dataStart = data.start;
    this.frames = Math.floor(data.size / (this.sampleSize * this.channels));
  }

  read(frame: number, target: Int32Array): number {
    const { channels, sampleSize, decode } = this;
    const frameSize = channels * sampleSize;
    const wanted = Math.min(Math.floor(target.length / channels), this.frames - frame);
    if (wanted <= 0) return 0;
    const bytes = this.file.read(this.dataStart + frame * frameSize, wanted * frameSize);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const frames = Math.floor(bytes.length / frameSize);
    const count = frames * channels;
    // The usual format has a loop of its own, which makes no call for each sample.
    if (sampleSize === 2)
      for (let i = 0; i < count; i++) target[i] = view.getInt16(2 * i, true) << 16;
    else for (let i = 0; i < count; i++) target[i] = decode(view, i * sampleSize);
    return frames;
  }

  sample(frame: number, channel: number): number {
    if (frame < 0 || frame >= this.frames || channel >= this.channels) return 0;
    if (frame < this.windowStart || frame >= this.windowEnd) {
      // Interpolation looks a frame back.
      this.windowStart = Math.max(0, frame - 1);
      this.windowEnd = this.windowStart + this.read(this.windowStart, this.window);
    }
    return this.window[(frame - this.windowStart) * this.channels + channel];
  }
}

/** Opens a WAV file of integer or float samples, which are read as they are needed. */
export function openWav(path: string): Sound {
  return new WavFile(path);
}
