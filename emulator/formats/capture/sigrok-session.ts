import { SECOND } from '../../../scheduler/time.js';
import { MIB } from '../../input/read.js';
import type { ByteFile } from './byte-file.js';
import { type CaptureFile, parseSampleRate, type Steps } from './format.js';
import { listZip, unzip, type ZipEntry } from './zip.js';

const MAX_SAMPLE_BYTES = 2048 * MIB;
const MAX_METADATA_SIZE = MIB;
const MAX_UNIT_SIZE = 64;

/** A byte of each sample that holds wanted channels, and the levels that its values stand for. */
interface Lane {
  offset: number;
  levels: Int32Array;
}

class SampleSteps implements Steps {
  time = 0;
  levels = -1;

  private chunk: Uint8Array = new Uint8Array(0);
  private at = 0;
  private samplesBefore = 0;

  constructor(
    private readonly chunks: Iterator<Uint8Array, void>,
    private readonly unitSize: number,
    private readonly lanes: readonly Lane[],
    private readonly sampleRate: number,
  ) {}

  next(): boolean {
    const { unitSize, lanes } = this;
    do {
      const { chunk } = this;
      for (let at = this.at; at + unitSize <= chunk.length; at += unitSize) {
        let levels = 0;
        for (let i = 0; i < lanes.length; i++)
          levels |= lanes[i].levels[chunk[at + lanes[i].offset]];
        if (levels === this.levels) continue;
        this.levels = levels;
        this.at = at + unitSize;
        this.moveTo(this.samplesBefore + at / unitSize);
        return true;
      }
    } while (this.refill());
    this.moveTo(this.samplesBefore);
    return false;
  }

  private moveTo(sample: number): void {
    this.time = Math.round((sample * SECOND) / this.sampleRate);
  }

  private refill(): boolean {
    const samples = Math.floor(this.chunk.length / this.unitSize);
    const split = this.chunk.subarray(samples * this.unitSize);
    const { value } = this.chunks.next();
    this.samplesBefore += samples;
    this.at = 0;
    if (!value) this.chunk = split;
    else this.chunk = split.length > 0 ? Buffer.concat([split, value]) : value;
    return value !== undefined;
  }
}

/** The settings of the first device, by key in lower case. */
function readMetadata(file: ByteFile, entries: readonly ZipEntry[]): Map<string, string> {
  const entry = entries.find(({ name }) => name === 'metadata');
  if (!entry) {
    file.reject('this archive is not a PulseView session; from Saleae Logic, export CSV or VCD');
  }
  if (entry.size > MAX_METADATA_SIZE) {
    file.reject(`its metadata is larger than the limit of ${MAX_METADATA_SIZE} bytes`);
  }
  const [, device = ''] = String(Buffer.concat([...unzip(file, entry)])).split(/\[device \d+\]/);
  const settings = new Map<string, string>();
  for (const line of device.split('\n')) {
    const [key, ...value] = line.split('=');
    settings.set(key.trim().toLowerCase(), value.join('=').trim().replaceAll('\\s', ' '));
  }
  return settings;
}

/** A PulseView session: a zip of settings and raw samples, which may be split into parts. */
export function openSigrokSession(file: ByteFile): CaptureFile {
  const entries = listZip(file);
  const settings = readMetadata(file, entries);
  const base = settings.get('capturefile');
  const partNumber = ({ name }: ZipEntry): number => Number(name.slice(`${base}-`.length));
  const parts = entries
    .filter(({ name }) => name === base || name.startsWith(`${base}-`))
    .sort((a, b) => partNumber(a) - partNumber(b));
  if (parts.length === 0) file.reject('the session holds no logic samples');
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  if (size > MAX_SAMPLE_BYTES) {
    file.reject(
      `it expands to ${size} bytes, more than the limit of ${MAX_SAMPLE_BYTES}; export it as VCD`,
    );
  }
  const sampleRate =
    parseSampleRate(settings.get('samplerate')) ?? file.reject('the session has no sample rate');
  const unitSize = Number(settings.get('unitsize'));
  if (!Number.isInteger(unitSize) || unitSize < 1 || unitSize > MAX_UNIT_SIZE) {
    file.reject(`its unitsize must be from 1 to ${MAX_UNIT_SIZE}`);
  }
  const probes = Array.from({ length: unitSize * 8 }, (_, bit) => ({
    bit,
    name: settings.get(`probe${bit + 1}`) ?? '',
  })).filter(({ name }) => name !== '');

  function* chunks(): Generator<Uint8Array, void> {
    for (const part of parts) yield* unzip(file, part);
  }

  return {
    channels: probes.map(({ name }) => name),
    sampleRate,
    steps(masks) {
      const lanes = new Map<number, Lane>();
      probes.forEach(({ bit }, index) => {
        if (!masks[index]) return;
        const offset = bit >> 3;
        const lane = lanes.get(offset) ?? { offset, levels: new Int32Array(256) };
        lanes.set(offset, lane);
        for (let byte = 0; byte < 256; byte++) {
          if (byte & (1 << (bit & 7))) lane.levels[byte] |= masks[index];
        }
      });
      return new SampleSteps(chunks(), unitSize, [...lanes.values()], sampleRate);
    },
  };
}
