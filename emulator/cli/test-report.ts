import { isatty } from 'node:tty';
import { plural } from '../../bus/format.js';
import { formatTime } from '../../scheduler/time.js';
import type { JobResult } from '../testing/runner/job.js';
import { CLEAR_LINE, stdout } from './output.js';

const OUTPUT_LINES_SHOWN = 5;
const LABELS = {
  passed: 'ok',
  failed: 'FAIL',
  hung: 'HUNG',
  invalid: 'ERROR',
  interrupted: 'STOP',
};

/** Prints test results, with a line of progress below them on a terminal. */
export class TestReport {
  private readonly live = isatty(1) && process.env.TERM !== 'dumb';
  private readonly coloured = this.live && !process.env.NO_COLOR;

  progress(what: string, done: number, total: number): void {
    if (!this.live) return;
    stdout.write(CLEAR_LINE + (done < total ? `${what} ${done}/${total}` : ''));
    stdout.flush();
  }

  line(text: string): void {
    stdout.write(`${this.live ? CLEAR_LINE : ''}${text}\n`);
    stdout.flush();
  }

  result(name: string, result: JobResult): void {
    const { status, reason, time, output, diagnostics, unityCases = [] } = result;
    if (status === 'passed') {
      const notes = [
        `${formatTime(time)} simulated`,
        ...(unityCases.length > 0 ? [plural(unityCases.length, 'Unity test')] : []),
        ...(reason.startsWith('wrote ') ? [reason] : []),
      ];
      return this.entry(`${name} (${notes.join(', ')})`, result, []);
    }
    const tail = output.trimEnd().split(/\r?\n/).slice(-OUTPUT_LINES_SHOWN);
    this.entry(name, result, [
      reason,
      ...diagnostics,
      ...(output ? tail.map((text) => `| ${text}`) : []),
    ]);
  }

  entry(title: string, { status }: JobResult, details: readonly string[]): void {
    const label = LABELS[status].padEnd(5);
    const shown = this.coloured ? `\x1b[${status === 'passed' ? 32 : 31}m${label}\x1b[0m` : label;
    this.line([`${shown} ${title}`, ...details].join('\n').replaceAll('\n', '\n      '));
  }
}
