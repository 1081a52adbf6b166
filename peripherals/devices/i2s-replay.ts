import { equipment } from '../board/device-type.js';
import { DATA_PINS, dataPinNumber, I2S_BUSES, wireFor } from '../board/i2s-socket.js';
import { openReplay, replayFields } from '../board/replay.js';
import type { Clocks } from '../i2s/clocks.js';
import type { I2sWire, Party } from '../i2s/wire.js';
import type { Device, Inspection } from './device.js';
import type { Recording } from './recording.js';

const I2S_ROLES = ['bclk', 'wclk', 'data'] as const;
type I2sRecording = Recording<(typeof I2S_ROLES)[number]>;

/** A replay keeps the time of every BCLK edge, in 8 bytes. */
const BIT_CLOCK_EDGE_LIMIT = 12_000_000;
/** A capture that starts with WCLK high has its rise put here, where no frame will be sought. */
const LONG_AGO = -(2 ** 16);

function countBitClockEdges(recording: I2sRecording): number {
  const cursor = recording.cursor();
  let count = 0;
  for (let last = cursor.levels; cursor.next(); last = cursor.levels) {
    if ((cursor.levels ^ last) & recording.mask.bclk) count++;
  }
  return count;
}

/** How many of the `length` sorted `values`, taken `stride` apart, are at most `limit`. */
function countUpTo(
  values: ArrayLike<number>,
  length: number,
  stride: number,
  limit: number,
): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle * stride] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A capture as a receiver sees it that samples on one of BCLK's edges. */
class RecordedClocks implements Clocks {
  readonly period = 0;
  /** DATA in each cycle. */
  readonly bits: Uint8Array;

  /** The beginning and the middle of each cycle, and then the end of the last. */
  private readonly times: Float64Array;
  private readonly edges: number[] = [];

  constructor(
    recording: I2sRecording,
    edgeCount: number,
    start: number,
    readonly sampleRising: boolean,
  ) {
    const { bclk, wclk, data } = recording.mask;
    const cursor = recording.cursor();
    const times = new Float64Array(edgeCount + 2);
    const bits = new Uint8Array((edgeCount >> 1) + 1);
    let count = 0;
    // Nothing may be drawn at time 0.
    const note = (): number => (times[count++] = Math.max(start + cursor.time, 1));
    if (((cursor.levels & bclk) !== 0) !== sampleRising) note();
    for (let last = cursor.levels; cursor.next(); last = cursor.levels) {
      const { levels } = cursor;
      if (((levels ^ last) & bclk) === 0) continue;
      const cycle = count >> 1;
      note();
      if (count % 2 === 1) continue;
      bits[cycle] = levels & data ? 1 : 0;
      if (((levels & wclk) !== 0) !== (this.edges.length % 2 === 1))
        this.edges.push(cycle || LONG_AGO);
    }
    if (count % 2 === 0) note();
    this.times = times.subarray(0, count);
    this.bits = bits.subarray(0, count >> 1);
  }

  timeOf(cycle: number): number {
    return cycle <= this.bits.length ? this.times[2 * Math.max(cycle, 0)] : Infinity;
  }

  middleOf(cycle: number): number {
    return cycle < this.bits.length ? this.times[2 * cycle + 1] : Infinity;
  }

  cycleAt(time: number): number {
    return countUpTo(this.times, this.bits.length + 1, 2, time) - 1;
  }

  edge(n: number): number {
    return n < this.edges.length ? this.edges[n] : Infinity;
  }

  edgesBy(cycle: number): number {
    return countUpTo(this.edges, this.edges.length, 1, cycle);
  }
}

/** Plays a logic-analyser capture at the chip: its clocks, with their jitter, and its data. */
class I2sReplay implements Device, Party {
  private clocks: RecordedClocks | undefined = undefined;

  constructor(
    readonly name: string,
    private readonly wire: I2sWire,
    private readonly recording: I2sRecording,
    private readonly settings: { edgeCount: number; start: number; pin: number | undefined },
  ) {}

  readonly lead = (sampleRising: boolean): Clocks => {
    if (this.clocks?.sampleRising !== sampleRising) {
      const { edgeCount, start } = this.settings;
      this.clocks = new RecordedClocks(this.recording, edgeCount, start, sampleRising);
    }
    return this.clocks;
  };

  drive(cycle: number): void {
    const { clocks, wire } = this;
    const { pin } = this.settings;
    if (clocks === undefined || clocks !== wire.clocks) return;
    const pins = pin === undefined ? wire.inputPins : 1 << pin;
    for (let at = wire.cycle + 1; at <= cycle && at < clocks.bits.length; at++) {
      if (pins & 1) wire.lines.put(0, at, clocks.bits[at] << 31);
      if (pins & 2) wire.lines.put(1, at, clocks.bits[at] << 31);
    }
  }

  inspect(): Inspection {
    const cycles = this.clocks?.bits.length ?? 0;
    const played = this.clocks === this.wire.clocks ? Math.max(this.wire.cycle, 0) : 0;
    return { capture: this.recording.name, cyclesPlayed: played, cycles };
  }
}

export const I2S_REPLAY = equipment({
  type: 'replay',
  summary: 'Plays a captured I2S bus at the chip, as the clock leader.',
  buses: I2S_BUSES,
  options: (f) => ({
    ...replayFields(f, I2S_ROLES),
    pin: f.optional(
      f.oneOf(...DATA_PINS),
      "The pin for the data. The default is the chip's inputs.",
    ),
  }),
  async attach(context, site) {
    const { options } = context;
    const recording = await openReplay(context, I2S_ROLES);
    const edgeCount = countBitClockEdges(recording);
    if (edgeCount === 0) context.reject('capture', `BCLK never changes in ${recording.name}`);
    if (edgeCount > BIT_CLOCK_EDGE_LIMIT) {
      context.reject(
        'capture',
        `it has ${edgeCount} BCLK edges, and the limit is ${BIT_CLOCK_EDGE_LIMIT}`,
      );
    }
    const wire = wireFor(context, site, true);
    const settings = { edgeCount, start: options.start, pin: dataPinNumber(options.pin) };
    const replay = new I2sReplay(context.name, wire, recording, settings);
    wire.attach(replay);
    return replay;
  },
});
