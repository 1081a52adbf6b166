import { AT, type Entry, FORM, TAG } from './dwarf-entries.js';
import { Reader, untilDamage } from './reader.js';

type Range = readonly [start: number, end: number];

/** A file by its number in the line table at the offset `table`, and a line. */
export interface Site {
  readonly table: number;
  readonly file: number;
  readonly line: number;
}

/** A copy of a function's code inside another function. */
export interface InlinedCall {
  readonly name: string;
  readonly entry: number;
  readonly ranges: readonly Range[];
  /** Where the call is written, and where the function is. */
  readonly site: Site;
  readonly declared: Site;
}

// prettier-ignore
const RANGE = {
  end: 0, baseIndex: 1, indexIndex: 2, indexLength: 3, offsets: 4, base: 5, startEnd: 6, startLength: 7,
};
const OLD_BASE_MARK = 0xffff_ffff;

/** A call comes before those inside it. */
export function readInlinedCalls(entries: readonly Entry[]): InlinedCall[] {
  return entries.flatMap((entry) => {
    if (entry.tag !== TAG.inlined || isDiscarded(entry)) return [];
    const ranges = rangesOf(entry).filter(([start, end]) => end > start);
    if (ranges.length === 0) return [];
    const entryPc = entry.isAddress(AT.entryPc) ? entry.number(AT.entryPc) : undefined;
    const site = {
      table: entry.unit.root?.number(AT.lines) ?? 0,
      file: entry.number(AT.callFile) ?? 0,
      line: entry.number(AT.callLine) ?? 0,
    };
    return {
      name: entry.name ?? '?',
      entry: entryPc ?? ranges[0][0],
      ranges,
      site,
      declared: declarationOf(entry),
    };
  });
}

export function declarationOf(entry: Entry): Site {
  const holder = entry.holderOf(AT.declaredFile);
  return {
    table: holder?.unit.root?.number(AT.lines) ?? 0,
    file: holder?.number(AT.declaredFile) ?? 0,
    line: entry.holderOf(AT.declaredLine)?.number(AT.declaredLine) ?? 0,
  };
}

/** The linker leaves the functions that it has discarded at address 0. */
function isDiscarded(entry: Entry): boolean {
  let owner: Entry | undefined = entry;
  while (owner && owner.tag !== TAG.subprogram) owner = owner.parent;
  return owner?.number(AT.lowPc) === 0;
}

export function rangesOf(entry: Entry): Range[] {
  const [low, high, list] = [AT.lowPc, AT.highPc, AT.ranges].map((name) => entry.number(name));
  if (low !== undefined && high !== undefined) {
    return [[low, entry.isAddress(AT.highPc) ? high : low + high]];
  }
  if (list === undefined) return [];
  const { version, sections, root } = entry.unit;
  const base = root?.number(AT.lowPc) ?? 0;
  if (version < 5) {
    return (
      untilDamage(() => readOldRanges(new Reader(sections('.debug_ranges'), list), base)) ?? []
    );
  }
  const offset =
    entry.formOf(AT.ranges) === FORM.rnglistx
      ? (root?.number(AT.rangesBase) ?? 0) + entry.indexed('.debug_rnglists', AT.rangesBase, list)
      : list;
  return (
    untilDamage(() => readRanges(new Reader(sections('.debug_rnglists'), offset), base, entry)) ??
    []
  );
}

function readOldRanges(list: Reader, base: number): Range[] {
  const ranges: Range[] = [];
  for (;;) {
    const [start, end] = [list.unsigned(4), list.unsigned(4)];
    if (start === 0 && end === 0) return ranges;
    if (start === OLD_BASE_MARK) base = end;
    else ranges.push([base + start, base + end]);
  }
}

function readRanges(list: Reader, base: number, entry: Entry): Range[] {
  const ranges: Range[] = [];
  for (let kind = list.byte(); kind !== RANGE.end; kind = list.byte()) {
    const address = (): number =>
      kind < RANGE.offsets ? entry.addressAt(list.variable()) : list.unsigned(4);
    if (kind === RANGE.base || kind === RANGE.baseIndex) base = address();
    else if (kind === RANGE.offsets) ranges.push([base + list.variable(), base + list.variable()]);
    else {
      const start = address();
      const hasLength = kind === RANGE.startLength || kind === RANGE.indexLength;
      ranges.push([start, hasLength ? start + list.variable() : address()]);
    }
  }
  return ranges;
}
