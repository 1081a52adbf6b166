import { plural } from '../../bus/format.js';
import type { Outcome } from '../../bus/run-control.js';
import { type UnityCase, UnityReader, type UnitySummary } from '../formats/unity.js';
import type { Machine } from '../machine/machine.js';
import { LineSplitter } from './line-splitter.js';

/** What one board has printed. */
interface Suite {
  reader: UnityReader;
  /** The cases that no summary has covered yet. */
  open: UnityCase[];
}

export function describeCase({ name, file, line, message }: UnityCase): string {
  return [file && `${file}:${line}`, name, message].filter(Boolean).join(': ');
}

/** Reads Unity's results from the console, and fails a run that they do not vouch for. */
export class UnityCheck {
  readonly cases: UnityCase[] = [];

  private readonly suites = new Map<string, Suite>();
  private readonly total: UnitySummary = { tests: 0, failures: 0, ignored: 0 };
  private readonly lines = new LineSplitter((board, line) => this.read(board, line));
  private summaries = 0;
  private miscount: string | undefined = undefined;

  /** `onSummary` is told whether every case so far has been summed up. */
  constructor(
    machine: Machine,
    private readonly onSummary: (complete: boolean) => void,
  ) {
    machine.observatory.events.on('console', ({ board = '', text, time }) =>
      this.lines.add(board, text, time),
    );
  }

  judge(outcome: Outcome): Outcome {
    if (outcome.status === 'invalid' || outcome.status === 'interrupted') return outcome;
    this.lines.finish();
    const problems = this.problems();
    if (problems.length === 0) return outcome;
    const ending = outcome.status === 'passed' ? [] : [outcome.reason];
    return { status: 'failed', reason: [...problems, ...ending].join('\n  ') };
  }

  private get unsummed(): UnityCase[] {
    return [...this.suites.values()].flatMap(({ open }) => open);
  }

  private read(board: string, line: string): void {
    const suite = this.suites.get(board) ?? { reader: new UnityReader(), open: [] };
    this.suites.set(board, suite);
    const found = suite.reader.read(line);
    if (!found) return;
    if ('result' in found) {
      this.cases.push(found);
      suite.open.push(found);
    } else {
      this.sumUp(found, suite.open.splice(0).length);
    }
    this.onSummary(this.summaries > 0 && this.unsummed.length === 0);
  }

  /** A summary may count more than was named: the fixture prints only a dot for a pass. */
  private sumUp(summary: UnitySummary, named: number): void {
    this.summaries++;
    for (const key of ['tests', 'failures', 'ignored'] as const) this.total[key] += summary[key];
    if (named > summary.tests) {
      this.miscount ??= `Unity printed ${plural(named, 'result')} and counted ${summary.tests}; did the software start again?`;
    }
  }

  private problems(): string[] {
    const { tests, ignored } = this.total;
    const failed = this.cases.filter(({ result }) => result === 'FAIL');
    const failures = Math.max(failed.length, this.total.failures);
    const problems = failures > 0 ? [`${plural(failures, 'Unity test')} failed`] : [];
    problems.push(...failed.map(describeCase));
    const last = this.unsummed.at(-1);
    if (last) problems.push(`the run stopped after ${last.name}, before Unity's summary`);
    else if (this.summaries === 0) problems.push("the run stopped before Unity's summary");
    else if (tests === ignored) problems.push('Unity ran no test');
    return this.miscount ? [...problems, this.miscount] : problems;
  }
}
