import type { Recording } from '../devices/recording.js';
import type { SpiMode } from './public.js';

export const SPI_ROLES = ['cs', 'clk', 'mosi', 'miso'] as const;
export type SpiRecording = Recording<(typeof SPI_ROLES)[number]>;

/** The level at which chip select is active. */
export type SelectLevel = 'low' | 'high';

/** A recording, and how its wires are to be read. */
export interface SpiCapture {
  readonly recording: SpiRecording;
  readonly mode: SpiMode;
  readonly select: SelectLevel;
}

/** How many changes are looked at to tell the mode. */
const EVIDENCE = 500;
/** Fewer edges than this may be a clock that moves to its idle level. */
const LEAST_BURST = 4;

/** Works out from the edges whatever the user has not given. */
export function surveySpi(
  recording: SpiRecording,
  given: { mode?: SpiMode; select?: SelectLevel } = {},
): SpiCapture {
  const select = given.select ?? guessSelect(recording);
  const selected = selectTest(recording, select);
  if (given.mode !== undefined) return { recording, select, mode: given.mode };
  const idle = idleLevel(recording, selected);
  const phase = changesOnFirstEdge(recording, selected, idle) ? 1 : 0;
  return { recording, select, mode: ((idle ? 2 : 0) + phase) as SpiMode };
}

type SelectTest = (levels: number) => boolean;

/** With no chip select in the capture, the part is always selected. */
export function selectTest({ mask: { cs } }: SpiRecording, select: SelectLevel): SelectTest {
  const active = select === 'high' ? cs : 0;
  return (levels) => (levels & cs) === active;
}

/** Other parts may share the clock, so select is high only if the clock never runs while it is low. */
function guessSelect(recording: SpiRecording): SelectLevel {
  const { cs, clk } = recording.mask;
  const cursor = recording.cursor();
  let [edges, moves, clockedHigh] = [0, false, false];
  for (let before = cursor.levels; cursor.next(); before = cursor.levels) {
    const changed = cursor.levels ^ before;
    if (changed & cs) [edges, moves] = [0, true];
    if (!(changed & clk) || ++edges < LEAST_BURST) continue;
    if (!(cursor.levels & cs)) return 'low';
    clockedHigh = true;
  }
  return moves && clockedHigh ? 'high' : 'low';
}

/** The clock's level as the part is selected, or else released, or else in its longest pause. */
function idleLevel(recording: SpiRecording, selected: SelectTest): number {
  const { cs, clk } = recording.mask;
  const cursor = recording.cursor();
  let atRelease: number | undefined;
  let pause = { level: 0, length: -1 };
  let [lastEdge, edges] = [0, 0];
  for (let more = true; more && (cs !== 0 || edges < EVIDENCE);) {
    const before = cursor.levels;
    more = cursor.next();
    const changed = cursor.levels ^ before;
    if (changed & cs && selected(cursor.levels)) return before & clk;
    if (changed & cs) atRelease = before & clk;
    if (more && !(changed & clk)) continue;
    const length = cursor.time - lastEdge;
    if (length > pause.length) pause = { level: before & clk, length };
    lastEdge = cursor.time;
    edges++;
  }
  return atRelease ?? pause.level;
}

/** Data changes away from the sampling. A part's answer lags the clock, so it is asked second. */
function changesOnFirstEdge(recording: SpiRecording, selected: SelectTest, idle: number): boolean {
  const { clk, mosi, miso } = recording.mask;
  const cursor = recording.cursor();
  let [clocked, changes, controllerVotes, partVotes] = [false, 0, 0, 0];
  /** A change at rest counts once an edge follows, since a wire may be let go after the last bit. */
  let pending = 0;
  for (let before = cursor.levels; changes < EVIDENCE && cursor.next(); before = cursor.levels) {
    const { levels } = cursor;
    const changed = levels ^ before;
    clocked = selected(levels) && (clocked || (changed & clk) !== 0);
    if (!clocked) {
      pending = 0;
      continue;
    }
    const resting = (levels & clk) === idle;
    if (resting) pending |= changed;
    if (resting) continue;
    controllerVotes += Number((changed & mosi) !== 0) - Number((pending & mosi) !== 0);
    partVotes += Number((changed & miso) !== 0) - Number((pending & miso) !== 0);
    if ((changed | pending) & (mosi | miso)) changes++;
    pending = 0;
  }
  return (controllerVotes || partVotes) > 0;
}
