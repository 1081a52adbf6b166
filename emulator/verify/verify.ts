import { plural } from '../../bus/format.js';
import { formatTime } from '../../scheduler/time.js';
import type { EntryPoints } from '../scenario/loader/modules.js';
import { Bench, ModelFailure, type VerifyOptions } from './bench.js';
import { type Fit, fitTimes } from './fit-times.js';
import type { Mismatch, Verdict } from './verifier.js';

export type { VerifyOptions };

export interface VerifyResult {
  /** `inconclusive`: nothing disagreed, but the capture would not have shown a wrong model. */
  status: 'passed' | 'mismatch' | 'inconclusive';
  passed: boolean;
  report: string;
}

const SETTLES =
  'a capture that reads an id or a checksum, or reads back what it wrote, would settle it';

function describeMismatch({ time, what, difference }: Mismatch, device: string): string {
  const how =
    typeof difference === 'string'
      ? difference
      : `expected ${difference.expected} (capture), actual ${difference.actual} (${device})`;
  return `mismatch at ${formatTime(time)}, ${what}: ${how}`;
}

function describeFit({ settings, mismatch }: Fit): string {
  const flags = Object.entries(settings).map(([name, time]) => `--set ${name}=${time}`);
  const extent = mismatch ? `up to ${formatTime(mismatch.time)}` : 'the whole capture';
  return `the timing differs: ${flags.join(' ')} fits ${extent}`;
}

function describeCounts({ transfers, acknowledges, compared, learned }: Verdict): string {
  const acks = acknowledges === undefined ? '' : `${plural(acknowledges, 'acknowledge')} and `;
  return `${plural(transfers, 'transfer')}, ${acks}${plural(compared, 'byte')} compared, ${learned} learned`;
}

function whyInconclusive({ flaw, compared, learned }: Verdict, device: string): string | undefined {
  if (flaw !== undefined || compared > 0) return flaw;
  return learned > 0
    ? `every byte read was learned from the capture, so ${device} predicted none; ${SETTLES}`
    : `the capture reads nothing from the part, so no answer of ${device} was compared; ${SETTLES}`;
}

async function judge(bench: Bench, capture: string, device: string): Promise<VerifyResult> {
  const verdict = await bench.play();
  const details = [describeCounts(verdict), ...verdict.notes];
  const result = (status: VerifyResult['status'], headline: string): VerifyResult => ({
    status,
    passed: status === 'passed',
    report: [headline, ...details].join('\n  '),
  });
  if (verdict.mismatch) {
    const fit = await fitTimes(bench, verdict.mismatch);
    if (fit) details.push(describeFit(fit));
    return result('mismatch', describeMismatch(verdict.mismatch, device));
  }
  const doubt = whyInconclusive(verdict, device);
  if (doubt) return result('inconclusive', `inconclusive: ${doubt}`);
  return result('passed', `passed: ${device} answers as the part in ${capture} did`);
}

/** Compares a device model with a capture, and says how it went. A user's model may import `entryPoints`. */
export async function verifyCapture(
  capture: string,
  options: VerifyOptions,
  entryPoints: EntryPoints = {},
): Promise<VerifyResult> {
  try {
    return await judge(new Bench(capture, options, entryPoints), capture, options.device);
  } catch (error) {
    if (!(error instanceof ModelFailure)) throw error;
    return { status: 'mismatch', passed: false, report: error.message };
  }
}
