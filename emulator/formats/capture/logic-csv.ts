import { SECOND } from '../../../scheduler/time.js';
import type { ByteFile } from './byte-file.js';
import { type CaptureFile, parseSampleRate, quote, type Steps } from './format.js';
import { Lines } from './lines.js';
import { Cells, MAX_HEADER_LINES, separatorOf, timeUnitOf } from './rows.js';

const TIMESTAMP = /^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(\.\d+)?(Z|[-+]\d\d:?\d\d)?$/;

/** Gives the time of a row in ns from the first row, or NaN. */
type RowClock = (cells: Cells, row: number) => number;

interface Layout {
  separator: string;
  /** Without a time column, each row is a sample. */
  time?: { column: number; heading: string };
  channels: { column: number; name: string }[];
  sampleRate?: number;
}

const isTimeHeading = (text: string): boolean =>
  /^(time|sample|t)(?![a-z])|^(timestamp|samples|[a-z]*seconds)\b|[[(]\s*[mµμun]?s\s*[\])]/i.test(
    text,
  );
const isUnit = (text: string): boolean => /^(-?|[[(].*[\])]|[mµμun]?s)$/.test(text);

/** Headings that only a protocol analyser writes. */
const DECODED_HEADING =
  /^(packet id|analy[sz]er name|decoded protocol result|start_time|ack\/nac?k|(parity|framing) error|m:s\.ms\.us.*|\d+:(i[2²]c|spi|uart)\b.*)$/i;
/** A line as sigrok's decoders print it, or a row with a decoded byte or condition. */
const DECODED_ROW = /^"?(\d+-\d+ |[\w²]+-\d+: )|\b(0x[\da-f]{2}|nac?k)\b/i;
const EXPORT_RAW =
  "it is an analyser's table of decoded data, not the levels of the wires; export the capture as raw data (Saleae Logic: File > Export Raw Data; PulseView: save the session, or export a VCD)";

/** Reads up to the first row of data, and leaves `cells` on it. */
function readLayout(lines: Lines, cells: Cells): Layout {
  let headings: string[] = [];
  /** sigrok lists its channels in a comment; by default its headings are all "logic". */
  let listed: string[] | undefined;
  let sampleRate: number | undefined;
  let decoded = false;
  while (lines.next() && lines.number <= MAX_HEADER_LINES) {
    const line = lines.text();
    const separator = separatorOf(line);
    sampleRate ??= parseSampleRate(line.split(/sample\s?rate:/i)[1]);
    listed ??=
      line.split(/Channels\s\(\d+\/\d+\):/i)[1]?.match(/[^\s,;"]([^,;\t"]*[^\s,;"])?/g) ??
      undefined;
    cells.split(separator);
    if (lines.isComment || cells.count === 0) continue;
    const texts = cells.texts();
    if (texts.some((text) => DECODED_HEADING.test(text))) lines.reject(EXPORT_RAW);
    decoded ||= DECODED_ROW.test(line);
    const isLevel = (text: string): boolean => text === '0' || text === '1';
    const isNumbers = texts.every(
      (text, at) => !Number.isNaN(cells.number(at)) || TIMESTAMP.test(text),
    );
    // sigrok names channels 0, 1, 2 by default, so a row of headings can look like data.
    const isNames = headings.length === 0 && texts.join() === listed?.join();
    const followsHeadings = texts.length === headings.length && headings.some(isTimeHeading);
    if (isNumbers ? !isNames : followsHeadings && texts.some(isLevel)) {
      return { separator, sampleRate, ...findColumns(lines, headings, listed, cells.count) };
    }
    const areUnits = followsHeadings && texts.every(isUnit);
    const withUnit = (heading: string, at: number): string =>
      isTimeHeading(heading) ? `${heading} ${texts[at]}` : heading;
    headings = areUnits ? headings.map(withUnit) : texts;
  }
  if (decoded) lines.reject(EXPORT_RAW);
  return lines.reject('found no samples; expected a PulseView session (.sr), VCD or CSV');
}

function findColumns(
  lines: Lines,
  headings: string[],
  listed: string[] | undefined,
  width: number,
): Pick<Layout, 'time' | 'channels'> {
  // Headings that name the channels are trusted over the list: columns may have been moved since.
  const unnamed = listed?.every((name) => headings.includes(name)) ? undefined : listed;
  const names = unnamed
    ? [...(width > unnamed.length ? [headings[0] ?? 'Time'] : []), ...unnamed]
    : headings;
  const columns = names.map((name, column) => ({ column, name }));
  const times = unnamed
    ? columns.slice(0, names.length - unnamed.length)
    : columns.filter(({ name }) => isTimeHeading(name) && !listed?.includes(name));
  if (names.length === 0) lines.reject('no headings; add a row such as Time [s],SCL,SDA');
  if (times.length > 1 && times[0].name === times[1].name) {
    lines.reject('each channel has its own time column; export with one for all channels');
  }
  const time = times.find(({ name }) => timeUnitOf(name)) ?? times.at(0);
  return {
    time: time && { column: time.column, heading: time.name },
    channels: columns.filter((column) => column !== time),
  };
}

/** Times as Saleae Logic 2 writes them when asked for ISO 8601. */
function timestampClock(column: number): RowClock {
  let origin: number | undefined;
  return (cells) => {
    const [, whole, fraction = 0, zone = 'Z'] = TIMESTAMP.exec(cells.text(column)) ?? [];
    const seconds = Date.parse(whole + zone) / 1000;
    origin ??= seconds;
    return (seconds - origin + Number(fraction)) * SECOND;
  };
}

function clockOf({ time, sampleRate }: Layout, lines: Lines, first: Cells): RowClock {
  const { column = 0, heading = '' } = time ?? {};
  if (!time || /^sample/i.test(heading)) {
    if (!sampleRate) {
      lines.reject(
        'no time column and no sample rate; add a first line like "; Samplerate: 1 MHz"',
      );
    }
    return (cells, row) => ((time ? cells.number(column) : row) * SECOND) / sampleRate;
  }
  if (TIMESTAMP.test(first.text(column))) return timestampClock(column);
  let unit = timeUnitOf(heading);
  const start = first.number(column);
  const isCount = first.text(column) === '0' || (start > 0 && Number.isInteger(start));
  if (sampleRate && isCount && /^(time|[a-z]*seconds|)$/i.test(heading)) {
    // sigrok counts in the largest of s, ms, µs... that is no longer than a sample.
    let perSecond = 1;
    while (perSecond < sampleRate) perSecond *= 1000;
    // Its version 0.5 starts at one period, which it rounds down, so its times drift.
    const period = Math.floor(perSecond / sampleRate);
    const drifts = start === period;
    if (drifts) return (cells) => ((cells.number(column) / period - 1) * SECOND) / sampleRate;
    unit ??= SECOND / perSecond;
  }
  if (unit === undefined && /^[1-9]\d*$/.test(first.text(column))) {
    lines.reject(`the heading ${quote(heading)} has no unit; write one, as in Time [us]`);
  }
  const scale = unit ?? SECOND;
  return (cells) => cells.number(column) * scale;
}

class CsvSteps implements Steps {
  time = 0;
  levels = 0;

  private readonly cells: Cells;
  private readonly layout: Layout;
  private readonly clock: RowClock;
  private readonly origin: number;
  private readonly wanted: { column: number; mask: number; name: string }[];
  private row = 0;

  constructor(
    private readonly lines: Lines,
    masks: readonly number[],
  ) {
    this.cells = new Cells(lines);
    this.layout = readLayout(lines, this.cells);
    this.clock = clockOf(this.layout, lines, this.cells);
    this.origin = this.clock(this.cells, 0);
    this.wanted = this.layout.channels
      .map((channel, index) => ({ ...channel, mask: masks[index] }))
      .filter(({ mask }) => mask);
  }

  next(): boolean {
    const { cells, wanted } = this;
    if (this.row > 0 && !this.nextRow()) {
      if (!this.layout.time) this.time = Math.round(this.clock(cells, this.row));
      return false;
    }
    const timeColumn = this.layout.time?.column ?? 0;
    const time = Math.round(this.clock(cells, this.row++) - this.origin);
    if (Number.isNaN(time)) cells.rejectNumber(timeColumn, 'a time');
    if (time < this.time)
      this.lines.reject(`${quote(cells.text(timeColumn))} is earlier than the row before`);
    this.time = time;
    this.levels = 0;
    for (let i = 0; i < wanted.length; i++) {
      const { column, mask, name } = wanted[i];
      const level = cells.number(column);
      if (level === 1) this.levels |= mask;
      else if (level !== 0) this.rejectLevel(column, name);
    }
    return true;
  }

  private rejectLevel(column: number, name: string): never {
    if (DECODED_ROW.test(this.cells.text(column))) this.lines.reject(EXPORT_RAW);
    return this.cells.rejectNumber(column, `0 or 1 for ${name}`);
  }

  private nextRow(): boolean {
    const { lines, cells, layout } = this;
    while (lines.next()) {
      cells.split(layout.separator);
      const cutShort = !lines.terminated && cells.count <= (this.wanted.at(-1)?.column ?? 0);
      if (cells.count > 0 && !lines.isComment && !cutShort) return true;
    }
    return false;
  }
}

/** Logic levels as Saleae Logic and sigrok export them. The first row is time 0. */
export function openLogicCsv(file: ByteFile): CaptureFile {
  const lines = new Lines(file);
  const { channels, sampleRate } = readLayout(lines, new Cells(lines));
  return {
    channels: channels.map(({ name }) => name),
    sampleRate,
    steps: (masks) => new CsvSteps(new Lines(file), masks),
  };
}
