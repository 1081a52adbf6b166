import { basename, isAbsolute } from 'node:path';
import { formatTime } from '../../scheduler/time.js';
import { checkWritable, writeAtomically } from '../input/write.js';
import type { Session } from '../run/session.js';
import type { Recording } from './format.js';
import { renderHtml } from './html.js';
import {
  departureNotes,
  diagnosticNote,
  NOTE_LIMIT,
  recordConsole,
  recordFaults,
} from './notes.js';
import { EDGE_LIMIT, Recorder, SPAN_LIMIT } from './recorder.js';
import { recordTimings } from './timings.js';
import { PICTURE_LIMIT, recordScreens } from './screens.js';

/** Starts to record a run that has not begun. The summary will say what the report leaves out. */
export function recordReport(file: string, session: Session): void {
  checkWritable(file);
  const { observatory } = session.machine;
  const boards = session.machine.boards.map(({ chip }) => chip.name);
  const recorder = new Recorder(observatory, boards);
  const lines = recordConsole(observatory.events);
  const faults = recordFaults(observatory.events);
  const timings = recordTimings(session.machine);
  const screens = recordScreens(session.machine);
  session.epilogues.push((result) => {
    const recorded = recorder.finish();
    const pictures = screens();
    const losses = [
      ...(pictures.dropped > 0
        ? [
            `the first ${pictures.dropped} pictures of screens are left out (the limit is ${PICTURE_LIMIT})`,
          ]
        : []),
      ...describeGaps('wire edges', EDGE_LIMIT, recorded.edges),
      ...describeGaps('frames and other events', SPAN_LIMIT, recorded.spans),
      ...[lines, faults]
        .filter(({ dropped }) => dropped > 0)
        .map(({ loss }) => `${loss} (the limit is ${NOTE_LIMIT})`),
    ];
    const html = renderHtml(titleOf(session), result, losses, timings(), pictures.html, {
      end: result.time,
      passed: result.status === 'passed',
      boards,
      ...recorded,
      diagnostics: [...departureNotes(result), ...result.diagnostics.map(diagnosticNote)],
      faults: faults.notes,
      console: lines.notes,
    });
    writeAtomically(file, html);
    return losses.map((loss) => `report truncated: ${loss}`);
  });
}

function describeGaps(what: string, limit: number, { gaps }: Recording): string[] {
  if (gaps.length === 0) return [];
  const between = `between ${formatTime(gaps[0].from)} and ${formatTime(gaps[gaps.length - 1].to)}`;
  const spared = gaps.length > 1 ? ', except around diagnostics' : '';
  return [`${what} ${between} are left out${spared} (the limit is ${limit / 1e6} million)`];
}

/** Never an absolute path, so that the report is the same on every machine. */
function titleOf({ scenario, input }: Session): string {
  const path = [input.file, scenario.guest, scenario.firmware].find((it) => typeof it === 'string');
  if (typeof path !== 'string') return scenario.name ?? 'Simulation';
  return scenario.name ?? (isAbsolute(path) ? basename(path) : path);
}
