import { type Diagnostic, formatDiagnostic } from '../../bus/diagnostic-log.js';
import { FEATURE_NOT_MODELLED } from '../../bus/diagnostics.js';
import type { Outcome } from '../../bus/run-control.js';
import { MS } from '../../scheduler/time.js';
import * as f from '../input/fields.js';
import type { Source } from '../input/source.js';
import type { Machine } from '../machine/machine.js';
import { checkDiagnosticCode } from './diagnostic-codes.js';

/** Time for what the software has printed to get out, and for further gaps to show. */
const GRACE_AFTER_GAP = 100 * MS;

export const allowanceField = (): f.Field<Allowance> =>
  f.either(
    f.text(),
    f.struct({
      code: f.required(f.text(), 'The code of the diagnostic.'),
      contains: f.optional(f.text(), 'Only where it is printed with this text in it.'),
    }),
  );

type Allowance = string | { code: string; contains?: string };

/** Decides which diagnostics fail a run: errors, and warnings if it is strict, unless allowed. */
export class DiagnosticPolicy {
  private readonly allowed: Exclude<Allowance, string>[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly strict: boolean,
  ) {
    const { scheduler, observatory, control } = machine;
    // What the software does after a gap is not what it would do on the chip.
    const end = scheduler.limitTimer('end after a gap', () =>
      control.halt('failed', FEATURE_NOT_MODELLED.code),
    );
    observatory.events.on('diagnostic', ({ diagnostic }) => {
      if (this.isGap(diagnostic) && !end.armed) end.after(GRACE_AFTER_GAP);
    });
  }

  allow(entries: readonly Allowance[], source: Source): void {
    for (const [index, entry] of entries.entries()) {
      const allowance = typeof entry === 'string' ? { code: entry } : entry;
      checkDiagnosticCode(allowance.code, this.machine, source.at(index));
      this.allowed.push(allowance);
    }
  }

  judge(outcome: Outcome): Outcome {
    const fatal = this.machine.observatory.diagnostics.entries.filter((it) => this.fails(it));
    const gaps = fatal.filter((it) => this.isGap(it));
    // A hang or a failure that follows a gap may well be the gap's doing.
    if (gaps.length > 0 && outcome.status !== 'invalid' && outcome.status !== 'interrupted') {
      const told = outcome.status === 'passed' || outcome.reason === FEATURE_NOT_MODELLED.code;
      const lines = [...gaps.map(describeGap), ...(told ? [] : [`then: ${outcome.reason}`])];
      return { status: 'failed', reason: lines.join('\n  ') };
    }
    if (outcome.status !== 'passed' || fatal.length === 0) return outcome;
    const codes = [...new Set(fatal.map(({ code }) => code))].join(', ');
    const reason = this.strict ? `strict mode does not allow ${codes}` : codes;
    return { status: 'failed', reason };
  }

  private isGap(diagnostic: Diagnostic): boolean {
    return diagnostic.code === FEATURE_NOT_MODELLED.code && this.fails(diagnostic);
  }

  private fails(diagnostic: Diagnostic): boolean {
    const { severity, code } = diagnostic;
    if (severity === 'note' || (severity === 'warning' && !this.strict)) return false;
    return !this.allowed.some(
      (it) => it.code === code && formatDiagnostic(diagnostic).includes(it.contains ?? ''),
    );
  }
}

function describeGap({ code, source, message, location }: Diagnostic): string {
  return `${code} in ${source}${location ? ` (${location})` : ''}: ${message.split(';')[0]}`;
}
