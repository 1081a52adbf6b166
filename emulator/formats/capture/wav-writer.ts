import { writeFileSync, writeSync } from 'node:fs';
import { Draft } from '../../input/draft.js';
import { fileError } from '../../input/input-error.js';

const HEADER_SIZE = 44;
/** A multiple of every sample size. */
const BUFFER_SIZE = 12 * 64 * 1024;
/** Readers take a chunk of this size to run to the end of the file. */
const UNKNOWN_SIZE = 0xffff_ffff;
const SILENCE = new Int32Array(1);

interface WavFormat {
  readonly sampleRate: number;
  readonly channels: number;
  readonly bitsPerSample: 8 | 16 | 24 | 32;
}

/** A loop for each size keeps the choice out of the work for each sample. */
function encode(
  samples: Int32Array,
  from: number,
  to: number,
  size: number,
  view: DataView,
  at: number,
): void {
  if (size === 1) {
    for (let i = from; i < to; i++, at++) view.setUint8(at, (samples[i] >> 24) + 128);
  } else if (size === 2) {
    for (let i = from; i < to; i++, at += 2) view.setInt16(at, samples[i] >> 16, true);
  } else if (size === 3) {
    for (let i = from; i < to; i++, at += 3) {
      view.setUint8(at, samples[i] >> 8);
      view.setInt16(at + 1, samples[i] >> 16, true);
    }
  } else {
    for (let i = from; i < to; i++, at += 4) view.setInt32(at, samples[i], true);
  }
}

/** Streams PCM to a WAV file. An existing file stays as it is until `finish` succeeds. */
export class WavWriter {
  private readonly buffer = Buffer.allocUnsafe(HEADER_SIZE + BUFFER_SIZE);
  private readonly view = new DataView(
    this.buffer.buffer,
    this.buffer.byteOffset,
    this.buffer.length,
  );
  private readonly sampleSize: number;
  private used = HEADER_SIZE;
  private flushed = 0;
  private draft?: Draft;
  private failure?: unknown;

  constructor(
    private readonly file: string,
    private readonly format: WavFormat,
  ) {
    this.sampleSize = format.bitsPerSample / 8;
    this.buffer.set(this.header(format.sampleRate, UNKNOWN_SIZE));
  }

  /** Appends samples, left-aligned in 32 bits; channels take turns. It never throws. */
  write(samples: Int32Array, count = samples.length): void {
    const { view, sampleSize } = this;
    for (let done = 0; done < count;) {
      if (this.used + sampleSize > view.byteLength) this.flush();
      const end = Math.min(count, done + Math.floor((view.byteLength - this.used) / sampleSize));
      encode(samples, done, end, sampleSize, view, this.used);
      this.used += (end - done) * sampleSize;
      done = end;
    }
  }

  /** Completes the last frame with silence, and saves the file or throws an InputError. */
  finish(sampleRate = this.format.sampleRate): void {
    const size = (): number => this.flushed + this.used - HEADER_SIZE;
    while (size() % (this.sampleSize * this.format.channels) !== 0) this.write(SILENCE);
    const dataSize = size();
    const header = this.header(sampleRate, dataSize);
    if (this.flushed === 0) this.buffer.set(header);
    this.flush();
    try {
      const { draft, failure } = this;
      if (!draft) throw failure;
      draft.commit((descriptor) => {
        if (failure) throw failure;
        if (dataSize % 2 === 1) writeSync(descriptor, Uint8Array.of(0));
        if (!draft.inPlace) writeSync(descriptor, header, 0, HEADER_SIZE, 0);
      });
    } catch (error) {
      throw fileError(this.file, 'write', error);
    }
  }

  private flush(): void {
    try {
      if (!this.failure) {
        this.draft ??= new Draft(this.file);
        writeFileSync(this.draft.descriptor, this.buffer.subarray(0, this.used));
      }
    } catch (error) {
      this.failure = error;
    }
    this.flushed += this.used;
    this.used = 0;
  }

  private header(sampleRate: number, dataSize: number): Buffer {
    const { channels, bitsPerSample } = this.format;
    const frameSize = channels * this.sampleSize;
    const rate = Math.round(sampleRate);
    const header = Buffer.alloc(HEADER_SIZE);
    const put = (value: number, at: number): number =>
      header.writeUInt32LE(Math.min(value, UNKNOWN_SIZE), at);
    header.write('RIFF');
    put(HEADER_SIZE - 8 + dataSize + (dataSize % 2), 4);
    header.write('WAVEfmt ', 8);
    put(16, 16);
    header.writeUInt16LE(1, 20);
    header.writeUInt16LE(channels, 22);
    put(rate, 24);
    put(rate * frameSize, 28);
    header.writeUInt16LE(frameSize, 32);
    header.writeUInt16LE(bitsPerSample, 34);
    header.write('data', 36);
    put(dataSize, 40);
    return header;
  }
}
