import type { Recording, RecordingCursor } from '../../../peripherals/devices/recording.js';
import { SECOND } from '../../../scheduler/time.js';
import { ByteFile } from './byte-file.js';
import type { CaptureFile, Steps } from './format.js';
import { Lines } from './lines.js';
import { openLogicCsv } from './logic-csv.js';
import { findSignals, type Role, type SignalRequest } from './signals.js';
import { openSigrokSession } from './sigrok-session.js';
import { openVcd } from './vcd.js';

/** How many channels one pass over a file can follow. */
const PASS_WIDTH = 30;
/** Among more candidates than this, asking the user is quicker than looking. */
const MOST_CANDIDATES = 4 * PASS_WIDTH;
const SNIFFED_LINES = 100;

class Cursor implements RecordingCursor {
  time = 0;
  levels: number;

  constructor(private readonly steps: Steps) {
    steps.next();
    this.levels = steps.levels;
  }

  next(): boolean {
    const { steps } = this;
    let more = steps.next();
    while (more && steps.levels === this.levels) more = steps.next();
    this.time = steps.time;
    this.levels = steps.levels;
    return more;
  }
}

/** The format is told by the content, whatever the file is called. */
function openFile(file: ByteFile): CaptureFile {
  if (file.size === 0) file.reject('the file is empty');
  if (file.read(0, 2).toString('latin1') === 'PK') return openSigrokSession(file);
  const lines = new Lines(file);
  while (lines.next() && lines.number <= SNIFFED_LINES) {
    if (/^\s*\$[a-z]+(\s|$)/i.test(lines.text())) return openVcd(file);
  }
  return openLogicCsv(file);
}

/** A cursor in whose levels bit n follows `channels[n]`. */
function follow(capture: CaptureFile, channels: readonly (number | undefined)[]): Cursor {
  const masks = capture.channels.map(() => 0);
  channels.forEach((channel, bit) => {
    if (channel !== undefined) masks[channel] |= 1 << bit;
  });
  return new Cursor(capture.steps(masks));
}

function activeChannels(capture: CaptureFile, channels: readonly number[]): number[] {
  if (channels.length > MOST_CANDIDATES) return [...channels];
  const active: number[] = [];
  for (let first = 0; first < channels.length; first += PASS_WIDTH) {
    const batch = channels.slice(first, first + PASS_WIDTH);
    const cursor = follow(capture, batch);
    const initial = cursor.levels;
    let moved = 0;
    while (moved !== (1 << batch.length) - 1 && cursor.next()) moved |= cursor.levels ^ initial;
    active.push(...batch.filter((_, bit) => moved & (1 << bit)));
  }
  return active;
}

/**
 * Opens a PulseView session, VCD or CSV file; `roles[n]` becomes bit n of the levels. The file is
 * read through once here, so that a fault in it is an InputError now and not in mid-run.
 */
export function openCapture<Wanted extends Role>(
  path: string,
  request: SignalRequest<Wanted>,
): Recording<Wanted> {
  const file = new ByteFile(path);
  const capture = openFile(file);
  const chosen = findSignals(request, {
    names: capture.channels,
    active: (channels) => activeChannels(capture, channels),
    reject: (message) => file.reject(message),
  });
  const channels = request.roles.map((role) => chosen.get(role));
  const trial = follow(capture, channels);
  while (trial.next());
  if (!Number.isSafeInteger(trial.time)) file.reject('it lasts longer than the limit of 104 days');
  const masks = request.roles.map((role, bit) => [role, chosen.has(role) ? 1 << bit : 0]);
  return {
    name: path,
    samplePeriod: capture.sampleRate && SECOND / capture.sampleRate,
    endTime: trial.time,
    mask: Object.fromEntries(masks) as Record<Wanted, number>,
    cursor: () => follow(capture, channels),
  };
}
