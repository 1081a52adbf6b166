import type { RecordingCursor } from '../devices/recording.js';
import { samplesOnRise, samplesOnSecondEdge } from './format.js';
import { selectTest, type SpiCapture } from './survey.js';

/** Where chip select does not show it, a pause of this many clock periods ends a word. */
const PAUSE_PERIODS = 1.5;
/** How many samples are searched for such pauses. */
const PAUSE_SEARCH = 512;

/** The clock's sampling edges while the part is selected. */
class Sampler {
  readonly cursor: RecordingCursor;
  ended = false;

  private readonly clk: number;
  private readonly sampledLevel: number;
  private readonly selects: (levels: number) => boolean;
  /** A capture that starts just after a sampling edge still shows that edge's bit. */
  private onSample: boolean;

  constructor({ recording, mode, select }: SpiCapture) {
    this.cursor = recording.cursor();
    this.clk = recording.mask.clk;
    this.sampledLevel = samplesOnRise(mode) ? this.clk : 0;
    this.selects = selectTest(recording, select);
    this.onSample =
      !samplesOnSecondEdge(mode) && (this.cursor.levels & this.clk) === this.sampledLevel;
  }

  get selected(): boolean {
    return !this.ended && this.selects(this.cursor.levels);
  }

  /** Moves to the next change, and says whether a bit is sampled there. */
  step(): boolean {
    const { cursor, clk } = this;
    if (this.onSample) {
      this.onSample = false;
      return this.selected;
    }
    const before = cursor.levels;
    this.ended = !cursor.next();
    const edge = ((cursor.levels ^ before) & clk) !== 0;
    if (!edge || (cursor.levels & clk) !== this.sampledLevel) return false;
    return this.selects(before) && this.selected;
  }
}

/** How many bits at the start of a capture are the end of a word that began before it. */
function leadingBits(capture: SpiCapture, wordBits: number): number {
  const sampler = new Sampler(capture);
  const times: number[] = [];
  let count = 0;
  while (sampler.selected && (capture.recording.mask.cs !== 0 || count < PAUSE_SEARCH)) {
    if (sampler.step() && count++ < PAUSE_SEARCH) times.push(sampler.cursor.time);
  }
  if (!sampler.ended && !sampler.selected) return count % wordBits;
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  const period = gaps.toSorted((a, b) => a - b)[gaps.length >> 1];
  const places = gaps.flatMap((gap, index) =>
    gap > PAUSE_PERIODS * period ? (index + 1) % wordBits : [],
  );
  return places.length > 0 && places.every((place) => place === places[0]) ? places[0] : 0;
}

/** Reads a capture as selects, words and releases. Without a CS wire it is one long transfer. */
export class SpiDecoder {
  /** Of a select or a release, or of a word's first sample. */
  time = 0;
  /** The word: it has fewer bits than asked for if chip select rose inside it. */
  bits = 0;
  pico = 0;
  poci = 0;
  lastSample = 0;
  /** True until the release of a transfer that was under way as the capture began. */
  opening: boolean;
  /** Whether the capture begins inside a word, whose bits are left out. */
  readonly torn: boolean;

  private readonly sampler: Sampler;
  private toSkip: number;
  private selected = false;

  constructor(
    readonly capture: SpiCapture,
    readonly wordBits: number,
  ) {
    this.sampler = new Sampler(capture);
    this.opening = this.sampler.selected && capture.recording.mask.cs !== 0;
    this.toSkip = leadingBits(capture, wordBits);
    this.torn = this.toSkip > 0;
  }

  /** A word that the end of the capture cuts short is left out. */
  next(): 'select' | 'word' | 'release' | undefined {
    const { sampler } = this;
    const { cursor } = sampler;
    const { mosi, miso } = this.capture.recording.mask;
    this.bits = this.pico = this.poci = 0;
    for (;;) {
      if (this.selected !== sampler.selected) {
        if (this.bits > 0 && !sampler.ended) return 'word';
        this.time = cursor.time;
        this.selected = !this.selected;
        this.opening &&= this.selected;
        return this.selected ? 'select' : 'release';
      }
      if (sampler.ended) return undefined;
      if (!sampler.step() || (this.toSkip > 0 && this.toSkip--)) continue;
      const { levels, time } = cursor;
      if (this.bits++ === 0) this.time = time;
      this.lastSample = time;
      this.pico = (this.pico << 1) | (levels & mosi ? 1 : 0);
      this.poci = (this.poci << 1) | (levels & miso ? 1 : 0);
      if (this.bits === this.wordBits) return 'word';
    }
  }
}
