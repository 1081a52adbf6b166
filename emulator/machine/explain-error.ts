import { inspect } from 'node:util';
import type { Outcome } from '../../bus/run-control.js';
import { TimeStalledError } from '../../scheduler/scheduler.js';
import { guestFramesOf } from '../input/call-site.js';
import { InputError } from '../input/input-error.js';

/** How a run ends when `culprit`, such as a task or a handler, throws. */
export function explainError(culprit: string, error: unknown): Outcome {
  if (error instanceof InputError) return { status: 'invalid', reason: error.message };
  if (error instanceof TimeStalledError) return { status: 'hung', reason: error.message };
  const frames = new Set(error instanceof Error ? guestFramesOf(error) : []);
  const what = error instanceof Error || typeof error === 'string' ? error : inspect(error);
  const lines = [`${culprit} threw ${what}`, ...[...frames].map((frame) => `  at ${frame}`)];
  return { status: 'failed', reason: lines.join('\n') };
}
