import * as f from '../../input/fields.js';
import { span } from '../expectations/fields.js';

export const GOLDEN_KINDS = [
  'console',
  'transfer',
  'pin',
  'diagnostic',
  'fault',
  'reset',
  'power',
  'interrupt',
] as const;

const goldenShape = () => ({
  file: f.required(f.text(), 'The golden trace.'),
  tolerance: f.withDefault(
    span(),
    '50us',
    'How far the gap between two events may be off: a time or a share.',
  ),
  events: f.withDefault(
    f.list(f.oneOf(...GOLDEN_KINDS)),
    GOLDEN_KINDS.slice(0, 6),
    'The kinds of event that it holds.',
  ),
});

export const goldenField = () => f.either(f.text(), f.struct(goldenShape()));

export type GoldenSpec = f.ValuesOf<ReturnType<typeof goldenShape>>;

/** Fills in the defaults for a bare file name. */
export function goldenSpec(golden: string | GoldenSpec): GoldenSpec {
  return typeof golden === 'string' ? f.struct(goldenShape()).parse({ file: golden }) : golden;
}
