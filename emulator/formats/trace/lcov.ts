/** How often each part of a source file ran. */
export interface FileCoverage {
  readonly lines: Map<number, number>;
  readonly functions: Map<string, { line: number; count: number }>;
  /** By line: for each conditional branch in turn, how often it was taken and how often not. */
  readonly branches: Map<number, number[]>;
}

/** By the path of each file. */
export type Coverage = Map<string, FileCoverage>;

export function fileIn(coverage: Coverage, path: string): FileCoverage {
  const file = coverage.get(path) ?? {
    lines: new Map(),
    functions: new Map(),
    branches: new Map(),
  };
  coverage.set(path, file);
  return file;
}

export function addCoverage(total: Coverage, more: Coverage | undefined): void {
  for (const [path, { lines, functions, branches }] of more ?? []) {
    const file = fileIn(total, path);
    for (const [line, count] of lines) file.lines.set(line, count + (file.lines.get(line) ?? 0));
    for (const [name, { line, count }] of functions) {
      file.functions.set(name, { line, count: count + (file.functions.get(name)?.count ?? 0) });
    }
    for (const [line, counts] of branches) {
      const sums = file.branches.get(line) ?? [];
      counts.forEach((count, i) => (sums[i] = count + (sums[i] ?? 0)));
      file.branches.set(line, sums);
    }
  }
}

/** `412 of 530 lines, 40 of 44 functions, 96 of 150 branches`. */
export function describeCoverage(coverage: Coverage): string {
  const all = [...coverage.values()].map(countsOf);
  return (['lines', 'functions', 'branches'] as const)
    .map((kind) => {
      const counts = all.flatMap((each) => each[kind]);
      return `${counts.filter(Boolean).length} of ${counts.length} ${kind}`;
    })
    .join(', ');
}

/** The tracefile format that `genhtml` and coverage services read. */
export function formatLcov(coverage: Coverage): string {
  const byLine = <Value>(map: Map<number, Value>): [number, Value][] =>
    [...map].sort((a, b) => a[0] - b[0]);
  const totals = (key: string, counts: number[]): string[] => [
    `${key}F:${counts.length}`,
    `${key}H:${counts.filter(Boolean).length}`,
  ];
  const records = [...coverage.keys()].sort().flatMap((path) => {
    const file = fileIn(coverage, path);
    const counts = countsOf(file);
    const functions = [...file.functions].sort((a, b) => a[1].line - b[1].line);
    return [
      'TN:',
      `SF:${path}`,
      ...functions.map(([name, { line }]) => `FN:${line},${name}`),
      ...functions.map(([name, { count }]) => `FNDA:${count},${name}`),
      ...totals('FN', counts.functions),
      ...byLine(file.branches).flatMap(([line, ways]) =>
        // A dash says that the branch itself was never reached.
        ways.map((count, i) => `BRDA:${line},0,${i},${count + ways[i ^ 1] > 0 ? count : '-'}`),
      ),
      ...totals('BR', counts.branches),
      ...byLine(file.lines).map(([line, count]) => `DA:${line},${count}`),
      ...totals('L', counts.lines),
      'end_of_record',
    ];
  });
  return records.map((line) => `${line}\n`).join('');
}

function countsOf({
  lines,
  functions,
  branches,
}: FileCoverage): Record<keyof FileCoverage, number[]> {
  return {
    lines: [...lines.values()],
    functions: [...functions.values()].map(({ count }) => count),
    branches: [...branches.values()].flat(),
  };
}
