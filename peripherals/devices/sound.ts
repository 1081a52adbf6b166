/** Recorded sound. Samples are left-aligned in 32 bits, whatever their width in the file. */
export interface Sound {
  /** The file, as messages show it. */
  readonly name: string;
  /** In Hz. */
  readonly sampleRate: number;
  readonly channels: number;
  readonly bitsPerSample: number;
  readonly frames: number;
  /** Fills `target` with interleaved frames from `frame` on, and says how many there were. */
  read(frame: number, target: Int32Array): number;
  /** One sample; 0 outside the sound. It is quick for frames near the last one asked for. */
  sample(frame: number, channel: number): number;
}

export interface SoundFormat {
  readonly sampleRate: number;
  readonly channels: number;
  readonly bitsPerSample: 8 | 16 | 24 | 32;
}

export interface SampleSink {
  /** Takes samples that are left-aligned in 32 bits. Channels take turns. */
  write(samples: Int32Array, count: number): void;
}
