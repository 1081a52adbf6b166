import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Core } from '../../cpu/core.js';
import { Flow } from '../../cpu/translate/instruction.js';
import type { InlinedCall } from '../../formats/image/dwarf-inlines.js';
import type { SourceLine, Span } from '../../formats/image/dwarf-lines.js';
import type { LinkerSymbol } from '../../formats/image/image.js';
import { lastAtOrBelow } from '../../formats/image/sorted.js';
import { addCoverage, type Coverage, fileIn } from '../../formats/trace/lcov.js';
import { Firmware } from '../../machine/firmware.js';
import type { Machine } from '../../machine/machine.js';
import { Counters } from './counters.js';

type Count = () => number;

/** Starts to count in a run that has not begun. The result gives the counts so far. */
export function measureCoverage({ boards }: Machine): () => Coverage {
  const meters = boards.flatMap(({ chip, guest }) => {
    if (!(guest instanceof Firmware)) return [];
    if (guest.core.symbols.lines.spans.length === 0)
      chip.summaries.push(() => ['not measured, as the image has no line numbers: coverage']);
    return new Meter(guest.core);
  });
  return () => {
    const total: Coverage = new Map();
    for (const meter of meters) addCoverage(total, meter.read());
    return total;
  };
}

/** Relates the instructions of one image to its lines, functions and branches. */
class Meter {
  private readonly counters: Counters;
  /** For each copy of a line, its statements. It has run as often as the busiest. */
  private readonly lines: { source: SourceLine; statements: Count[] }[] = [];
  private readonly functions: { source: SourceLine; name: string; calls: Count }[] = [];
  private readonly branches: { source: SourceLine; reached: Count; taken: Count }[] = [];
  private readonly paths = new Map<string, string | undefined>();

  constructor(private readonly core: Pick<Core, 'code' | 'probes' | 'symbols'>) {
    const { symbols, code } = core;
    this.counters = new Counters(core.probes);
    const groups = this.spansByFunction();
    const inlined = symbols.inlinedIn(new Set([...groups.values()].map(([{ table }]) => table)));
    for (const [symbol, spans] of groups) {
      const name = symbol.name.replace(/\..*/, '');
      const isEntry = !/\.(part|cold)\b/.test(symbol.name);
      if (isEntry)
        this.functions.push({
          source: spans[0],
          name,
          calls: this.counters.runsOf(symbol.address),
        });
      const isInside = ({ entry }: InlinedCall): boolean =>
        (entry - symbol.address) >>> 0 < symbol.size;
      this.addLines(spans, inlined.filter(isInside));
      this.addBranches(spans);
    }
    for (const { name, entry, declared } of inlined) {
      const source = symbols.lines.source(declared.table, declared.file, declared.line);
      const isOwnPart = symbols.functionAt(entry)?.name.startsWith(`${name}.`);
      if (source && !isOwnPart)
        this.functions.push({ source, name, calls: this.counters.runsOf(entry) });
    }
    code.instrument(this.counters.instrument);
  }

  read(): Coverage {
    const coverage: Coverage = new Map();
    const add = <Part extends { source: SourceLine }>(
      parts: Part[],
      note: (part: Part, file: ReturnType<typeof fileIn>) => void,
    ): void => {
      for (const part of parts) {
        const path = this.paths.get(part.source.file);
        if (path) note(part, fileIn(coverage, path));
      }
    };
    add(this.lines, ({ source: { line }, statements }, { lines }) =>
      lines.set(line, Math.max(...statements.map((count) => count())) + (lines.get(line) ?? 0)),
    );
    add(this.functions, ({ source: { line }, name, calls }, { functions, lines }) => {
      functions.set(name, { line, count: calls() + (functions.get(name)?.count ?? 0) });
      if (!lines.has(line)) lines.set(line, calls());
    });
    add(this.branches, ({ source: { line }, reached, taken }, { branches, lines }) => {
      branches.set(line, [...(branches.get(line) ?? []), taken(), reached() - taken()]);
      if (!lines.has(line)) lines.set(line, reached());
    });
    return coverage;
  }

  /** Files that are not on this machine, such as the C library's, are left out unless none is. */
  private spansByFunction(): Map<LinkerSymbol, Span[]> {
    const { symbols } = this.core;
    const { paths } = this;
    const spans = symbols.lines.spans.filter(({ line }) => line > 0);
    for (const { file, table } of spans)
      if (!paths.has(file)) paths.set(file, resolve(symbols.directoryOf(table), file));
    const absent = [...paths.keys()].filter((file) => !existsSync(paths.get(file) as string));
    if (absent.length < paths.size) for (const file of absent) paths.delete(file);
    const groups = new Map<LinkerSymbol, Span[]>();
    for (const span of spans) {
      const symbol = paths.has(span.file) ? symbols.functionAt(span.start) : undefined;
      if (!symbol || (span.start === span.end && !symbols.lines.at(span.start))) continue;
      if (!groups.has(symbol)) groups.set(symbol, []);
      groups.get(symbol)?.push(span);
    }
    return groups;
  }

  private addLines(spans: readonly Span[], inlined: readonly InlinedCall[]): void {
    const copies = new Map<string, Count[]>();
    for (const span of spans) {
      if (!span.isStatement || this.isData(span.start)) continue;
      const holds = ([start, end]: readonly number[]): boolean =>
        span.start >= start && span.start < end;
      const key = `${span.file} ${span.line} ${inlined.findLastIndex(({ ranges }) => ranges.some(holds))}`;
      if (!copies.has(key)) {
        copies.set(key, []);
        this.lines.push({ source: span, statements: copies.get(key) as Count[] });
      }
      copies.get(key)?.push(this.counters.runsOf(span.start));
    }
  }

  private addBranches(spans: readonly Span[]): void {
    const { counters } = this;
    let [it, blockStart] = [0, 0];
    for (const span of spans) {
      for (let address = span.start; address < span.end;) {
        const instruction = this.isData(address)
          ? undefined
          : this.core.code.instructionAt(address, it);
        if (it === 0) blockStart = address;
        if (instruction) {
          const { flow, offset, condition } = instruction;
          const isBranch = condition
            ? flow !== Flow.onward && flow !== Flow.call
            : flow === Flow.onward && offset !== undefined;
          // An instruction in an IT block is reached whenever the IT is, though it may not act.
          if (isBranch)
            this.branches.push({
              source: span,
              reached: counters.runsOf(blockStart),
              taken: counters.branchesOf(address),
            });
        }
        address += instruction?.size ?? 2;
        it = instruction?.nextIt ?? 0;
      }
    }
  }

  private isData(address: number): boolean {
    return !!lastAtOrBelow(this.core.symbols.mapping, address, (mark) => mark.address)?.isData;
  }
}
