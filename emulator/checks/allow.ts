import { type Diagnostic, formatDiagnostic } from '../../bus/diagnostic-log.js';
import { FEATURE_NOT_MODELLED } from '../../bus/diagnostics.js';
import type { Outcome } from '../../bus/run-control.js';
import * as f from '../input/fields.js';
import type { Source } from '../input/source.js';
import type { Machine } from '../machine/machine.js';
import { checkDiagnosticCode } from './diagnostic-codes.js';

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
    machine.observatory.events.on('diagnostic', ({ diagnostic }) => {
      // What the software does from here on is not what it would do on the chip.
      if (diagnostic.code === FEATURE_NOT_MODELLED.code && this.fails(diagnostic))
        machine.control.end('failed', describeGap(diagnostic));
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
    if (outcome.status !== 'passed' || fatal.length === 0) return outcome;
    const codes = [...new Set(fatal.map(({ code }) => code))].join(', ');
    const reason = this.strict ? `strict mode does not allow ${codes}` : codes;
    return { status: 'failed', reason };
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
