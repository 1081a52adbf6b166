import { US } from '../../../scheduler/time.js';
import { InputError } from '../../input/input-error.js';
import { parseDuration } from '../../input/quantities.js';

const VERSION = 1;
const HEADER = /^tickwire golden trace, version (\d+)$/i;
const ENTRY = /^([-+])\s*([\d.]+\s*[a-zµμ]+)\s+(\S+)\s+(.*)$/i;
const GAP_WIDTH = 14;

export interface GoldenEntry {
  /** Since the entry above, in ns. Gaps, not times, so that one new event changes one line. */
  gap: number;
  /** The source, a space, and what happened. */
  text: string;
  /** In the file, if it came from one. */
  line?: number;
}

export function formatEntry({ gap, text }: GoldenEntry): string {
  const written = `${gap < 0 ? '-' : '+'}${(Math.abs(gap) / US).toFixed(3)}us`;
  return `${written.padStart(GAP_WIDTH)} ${text}`;
}

export function formatGolden(entries: readonly GoldenEntry[]): string {
  return [`tickwire golden trace, version ${VERSION}`, ...entries.map(formatEntry), ''].join('\n');
}

export function parseGolden(file: string, text: string): GoldenEntry[] {
  const rows = text
    .split('\n')
    .map((row, index) => ({ row: row.trim(), line: index + 1 }))
    .filter(({ row }) => row !== '' && !row.startsWith('#'));
  const header = rows.shift();
  const version = HEADER.exec(header?.row ?? '')?.[1];
  const place = `${file}:${header?.line ?? 1}`;
  if (version === undefined) throw new NotGoldenError(`${place}: not a Tickwire golden trace`);
  if (Number(version) > VERSION) {
    throw new NotGoldenError(
      `${place}: this Tickwire reads golden traces up to version ${VERSION}; upgrade it`,
    );
  }
  return rows.map(({ row, line }) => {
    const [, sign, written, source, what] = ENTRY.exec(row) ?? [];
    const gap = parseDuration(written);
    if (gap === undefined) {
      const cause = /^[<=>]{7}/.test(row) ? 'a merge conflict' : 'expected "+12.5us source event"';
      throw new InputError(`${file}:${line}: ${cause}; mend it, or run tickwire test --update`);
    }
    return { gap: sign === '-' ? -gap : gap, text: `${source} ${what}`, line };
  });
}

/** A file that `--update` must not overwrite: it is something else, or from a later release. */
export class NotGoldenError extends InputError {}
