import { SECOND } from '../../../scheduler/time.js';
import { parseVoltage } from '../../input/quantities.js';
import { ByteFile } from './byte-file.js';
import { quote } from './format.js';
import { Lines } from './lines.js';
import { Cells, MAX_HEADER_LINES, separatorOf, timeUnitOf } from './rows.js';

const MAX_POINTS = 5_000_000;

/** Older Tektronix and Siglent scopes list their settings left of the data, which starts here. */
const COLUMN_AFTER_SETTINGS = 3;
const TIME_HEADING = /^(time|t)(?![a-z\d])/i;
const ROW_NUMBER_HEADING = /^(sequence|samples?|index|no\.?|n|#)$/i;
const WITH_UNIT = /^([-+]?[\d.,]+(?:e[-+]?\d+)?)\s*([a-zµμ]+)$/i;

interface VoltageTrace {
  /** In ns from the first row. */
  times: Float64Array;
  volts: Float64Array;
}

interface Layout {
  separator: string;
  /** Without one, the time is the number of the row. */
  timeColumn: number | undefined;
  voltsColumn: number;
  /** What times and voltages count, in ns and in volts. */
  timeUnit: number;
  voltsUnit: number;
  /** How many cells a row may have. */
  width: number;
}

const nounFor = (named: string | undefined): string => (named ? 'a value' : 'a voltage');

function voltsUnitOf(heading: string): number | undefined {
  const words = heading
    .toLowerCase()
    .replace(/\b([muµμ]) v\b/, '$1v')
    .split(/[^a-zµμ]+/);
  const units = words.map((word) => word.replace('milli', 'm').replace('micro', 'u'));
  return (
    units.map((unit) => unit && parseVoltage(`1${unit.replace(/volts?$/, 'v')}`)).find(Boolean) ||
    undefined
  );
}

/** The number in a cell, in `unit` unless the cell names its own. */
function quantity(cells: Cells, column: number, unit: number, unitOf: typeof timeUnitOf): number {
  const plain = cells.number(column);
  if (!Number.isNaN(plain)) return plain * unit;
  const [, number = '', name = ''] = WITH_UNIT.exec(cells.text(column)) ?? [];
  return Number(number.replace(',', '.')) * (unitOf(name) ?? NaN);
}

/** The time between rows in ns, which Rigol gives in the headings. `above` is nearest first. */
function intervalOf([last = [], before = []]: readonly string[][]): number | undefined {
  const seconds =
    last[before.indexOf('Increment')] ?? /\btInc\s*=\s*(\S+?)s?(,|$)/.exec(last.join())?.[1];
  return Number(seconds) > 0 ? Number(seconds) * SECOND : undefined;
}

/** Where the data starts in the current row, or -1 if it is a title or headings. */
function firstDataColumn(cells: Cells, above: readonly string[][]): number {
  const isNumber = (column: number): boolean =>
    !Number.isNaN(quantity(cells, column, 1, timeUnitOf));
  const texts = cells.texts();
  const first = texts.findIndex((text) => text !== '');
  if (first >= 0 && isNumber(first) && (cells.count > first + 1 || intervalOf(above))) return first;
  const at = COLUMN_AFTER_SETTINGS;
  const hasSettings = /^record length$/i.test((above.at(-1) ?? texts)[0] ?? '');
  return hasSettings && !isNumber(at - 1) && isNumber(at) && isNumber(at + 1) ? at : -1;
}

interface Column {
  at: number;
  /** Units may have a row of their own under the names, so there are up to two, nearest first. */
  headings: string[];
}

function unitOfColumn({ headings }: Column, unitOf: typeof timeUnitOf): number | undefined {
  return headings.map(unitOf).find(Boolean);
}

function findTime(columns: readonly Column[]): Column {
  return (
    columns.find(({ headings }) => TIME_HEADING.test(headings[0] ?? '')) ??
    // In the heading of another column, "min" is more likely a minimum.
    columns.find((column) => (unitOfColumn(column, timeUnitOf) ?? Infinity) <= SECOND) ??
    columns[0]
  );
}

function findVolts(
  columns: readonly Column[],
  timeAt: number,
  wanted?: string,
): Column | undefined {
  if (wanted === undefined) {
    const ordered = [...columns.filter(({ at }) => at > timeAt), ...columns];
    const mayBeVolts = (column: Column): boolean =>
      unitOfColumn(column, voltsUnitOf) !== undefined ||
      !column.headings.some((text) => /[([]/.test(text));
    return ordered.find(mayBeVolts) ?? ordered.at(0);
  }
  const isWanted = (heading: string): boolean =>
    [heading, heading.replace(/ ?[([].*/, '')].some(
      (name) => name.toLowerCase() === wanted.toLowerCase(),
    );
  return (
    columns.find(({ headings }) => headings.some(isWanted)) ??
    columns.find(({ at }) => at + 1 === Number(wanted))
  );
}

/** Reads up to the first row of data, and leaves `cells` on it. */
function skipHeader(
  lines: Lines,
  cells: Cells,
  named: string | undefined,
): { separator: string; first: number; above: string[][] } {
  const above: string[][] = [];
  while (lines.next() && lines.number <= MAX_HEADER_LINES) {
    const separator = separatorOf(lines.text());
    cells.split(separator);
    const first = firstDataColumn(cells, above);
    if (first >= 0) return { separator, first, above };
    // A number under "Volts" is data, so a bad time beside it must not pass for one more heading.
    const [time = '', volts = ''] = above.at(0) ?? [];
    const underHeadings = TIME_HEADING.test(time) && /^ch|volt|\b[mu]?v\b/i.test(volts);
    if (underHeadings && !Number.isNaN(cells.number(1))) cells.rejectNumber(0, 'a time');
    if (cells.count > 0) above.unshift(cells.texts());
  }
  return lines.reject(`found no row with a time and ${nounFor(named)}`);
}

function readLayout(
  lines: Lines,
  cells: Cells,
  wanted: string | undefined,
  named?: string,
): Layout {
  const { separator, first, above } = skipHeader(lines, cells, named);
  const rows = above.slice(0, 2).filter((row) => row.length > first + 1);
  const columns = Array.from({ length: cells.count - first }, (_, index) => ({
    at: first + index,
    headings: rows.map((row) => row[first + index] ?? ''),
  }));
  const interval = intervalOf(above);
  const time = interval && unitOfColumn(columns[0], voltsUnitOf) ? undefined : findTime(columns);
  const timeUnit = interval ?? (time && unitOfColumn(time, timeUnitOf));
  const [timeHeading = ''] = time?.headings ?? [];
  if (!timeUnit && ROW_NUMBER_HEADING.test(timeHeading)) {
    lines.reject(`${quote(timeHeading)} numbers the rows; add a column of times, such as Time (s)`);
  }
  const others = columns.filter((column) => column !== time);
  const volts =
    named !== undefined && wanted === undefined && others.length > 1
      ? findVolts(others, -1, named)
      : findVolts(others, time?.at ?? -1, wanted);
  if (volts === undefined) {
    const choices = others.map(({ at, headings }) => headings.at(-1) || at + 1).join(', ');
    const missing = wanted ?? (others.length > 1 ? named : undefined);
    if (missing === undefined) lines.reject(`found no row with a time and ${nounFor(named)}`);
    lines.reject(`no column ${quote(missing)}; choose from ${choices}`);
  }
  return {
    separator,
    timeColumn: time?.at,
    voltsColumn: volts.at,
    timeUnit: timeUnit ?? SECOND,
    voltsUnit: (named === undefined && unitOfColumn(volts, voltsUnitOf)) || 1,
    width: rows.length > 0 ? Math.max(...rows.map((row) => row.length)) : cells.count,
  };
}

function doubled(array: Float64Array): Float64Array {
  const larger = new Float64Array(Math.min(MAX_POINTS, 2 * array.length));
  larger.set(array);
  return larger;
}

/**
 * Reads times and volts as scopes and spreadsheets save them. `column` is a name or a number. With
 * `named`, the values are that quantity instead, and it is the default among several columns.
 */
export function readVoltageCsv(path: string, column?: string, named?: string): VoltageTrace {
  const lines: Lines = new Lines(new ByteFile(path));
  const cells = new Cells(lines);
  const { separator, timeColumn, voltsColumn, timeUnit, voltsUnit, width } = readLayout(
    lines,
    cells,
    column,
    named,
  );
  let times: Float64Array = new Float64Array(1024);
  let volts: Float64Array = new Float64Array(1024);
  let count = 0;
  let origin: number | undefined;
  do {
    cells.split(separator);
    if (cells.count === 0) continue;
    if (separator === ',' && cells.count > width) {
      lines.reject(
        `expected ${width} cells, got ${cells.count}; with decimal commas, part cells by semicolons`,
      );
    }
    const moment =
      timeColumn === undefined
        ? count * timeUnit
        : quantity(cells, timeColumn, timeUnit, timeUnitOf);
    const level = quantity(cells, voltsColumn, voltsUnit, voltsUnitOf);
    if (!Number.isSafeInteger(Math.round(moment - (origin ?? moment))))
      cells.rejectNumber(timeColumn ?? 0, 'a time');
    if (!Number.isFinite(level)) {
      if (cells.text(voltsColumn) === '') continue;
      cells.rejectNumber(voltsColumn, nounFor(named));
    }
    const time = Math.round(moment - (origin ??= moment));
    if (time < times[count - 1]) {
      lines.reject(`${quote(cells.text(timeColumn ?? 0))} is earlier than the row before`);
    }
    if (count === MAX_POINTS) lines.reject(`more rows than the limit of ${MAX_POINTS}`);
    if (count === times.length) [times, volts] = [doubled(times), doubled(volts)];
    times[count] = time;
    volts[count++] = level;
  } while (lines.next());
  if (count === 0) lines.reject(`found no row with a time and ${nounFor(named)}`);
  if (count > 2 && times[count - 1] === 0) {
    lines.reject('every row has the same time; with decimal commas, part cells by semicolons');
  }
  return { times: times.subarray(0, count), volts: volts.subarray(0, count) };
}
