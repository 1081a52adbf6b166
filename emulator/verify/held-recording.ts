import type { Recording, RecordingCursor } from '../../peripherals/devices/recording.js';

/** A capture with more changes than this is read from its file each time. */
const CHANGES_LIMIT = 2 ** 23;

class HeldCursor implements RecordingCursor {
  time = 0;
  levels: number;

  private index = 0;

  constructor(
    private readonly times: Float64Array,
    private readonly changes: Uint8Array,
    private readonly endTime: number,
  ) {
    this.levels = changes[0];
  }

  next(): boolean {
    const more = this.index + 1 < this.changes.length;
    this.time = more ? this.times[++this.index] : this.endTime;
    this.levels = this.changes[this.index];
    return more;
  }
}

/** The same recording of up to eight signals, held in memory so that it is quick to play again. */
export function hold(recording: Recording): Recording {
  // Pages that are never written take no memory.
  const [times, levels] = [new Float64Array(CHANGES_LIMIT), new Uint8Array(CHANGES_LIMIT)];
  const cursor = recording.cursor();
  let count = 0;
  do {
    if (count === CHANGES_LIMIT) return recording;
    times[count] = cursor.time;
    levels[count++] = cursor.levels;
  } while (cursor.next());
  const changes = levels.subarray(0, count);
  return { ...recording, cursor: () => new HeldCursor(times, changes, recording.endTime) };
}
