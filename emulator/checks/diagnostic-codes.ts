import type { Machine } from '../machine/machine.js';
import type { Source } from '../input/source.js';
import { suggest } from '../input/suggest.js';
// `npm run docs` writes it. Importing every `diagnostics.ts` instead would slow each start.
import CODES from './diagnostic-codes.json' with { type: 'json' };

/** Refuses a code that this run cannot report. A user's own model may report any. */
export function checkDiagnosticCode(code: string, machine: Machine, source: Source): void {
  if (CODES.includes(code) || machine.hasCustomModels) return;
  const hint = suggest(code, CODES);
  source.reject(
    `no diagnostic has the code "${code}"; ${hint.endsWith('?') ? hint : 'docs/reference/diagnostics.md lists them'}`,
  );
}
