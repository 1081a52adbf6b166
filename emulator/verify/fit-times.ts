import { MS, SECOND, US } from '../../scheduler/time.js';
import type { Bench, Settings } from './bench.js';
import type { Mismatch } from './verifier.js';

const FOR_EVER = 86_400 * SECOND;
/** A search ends when it has narrowed a time to this many ns. */
const RESOLUTION = 100;

/** Settings, and where the model departs from the capture with them, if it still does. */
export interface Fit {
  settings: Settings;
  mismatch: Mismatch | undefined;
}

const reach = ({ mismatch }: Fit): number => mismatch?.time ?? Infinity;

function timeText(time: number): string {
  const [unit, name] = time >= SECOND ? [SECOND, 's'] : time >= MS ? [MS, 'ms'] : [US, 'us'];
  return `${time / unit}${name}`;
}

/** The number with the fewest digits in the middle half of a range. */
function roundBetween(low: number, high: number): number {
  const middle = (low + high) / 2;
  for (let unit = 10 ** Math.ceil(Math.log10(high)); ; unit /= 10) {
    const rounded = Math.round(middle / unit) * unit;
    if (Math.abs(rounded - middle) <= (high - low) / 4) return rounded;
  }
}

/** `busy` is what goes wrong when the time never ends, so a mismatch like it means too long. */
function isTooLong({ difference }: Mismatch, busy: Mismatch['difference'] | undefined): boolean {
  if (typeof difference === 'string' || typeof busy !== 'object') return false;
  return (
    difference.modelSlower ??
    (difference.actual === busy.actual || difference.expected === busy.expected)
  );
}

/** Bisects one time for the value with which the model follows the capture furthest. */
async function fitTime(bench: Bench, from: Fit, name: string): Promise<Fit> {
  const tryOut = async (time: number): Promise<Fit> => {
    const settings = { ...from.settings, [name]: timeText(time) };
    return { settings, mismatch: (await bench.play(settings)).mismatch };
  };
  const endless = await tryOut(FOR_EVER);
  if (reach(endless) === reach(from) && reach(await tryOut(0)) === reach(from)) return from;
  const busy = endless.mismatch?.difference;
  const holds = typeof busy === 'object' && busy.modelSlower !== undefined;
  let best = from;
  // A hold on SCL is reported where it begins, so its place says nothing of its length.
  let [low, high] = [0, holds ? Infinity : reach(endless)];
  while (best.mismatch && high - low > RESOLUTION && low < FOR_EVER) {
    const time = roundBetween(low, high < Infinity ? high : 3 * Math.max(low, reach(from)));
    const fit = await tryOut(time);
    if (reach(fit) > reach(best)) best = fit;
    if (fit.mismatch && isTooLong(fit.mismatch, busy)) high = time;
    else low = time;
  }
  return best;
}

/** Looks for times that take the model past `mismatch`. Each is tried out, never just reckoned. */
export async function fitTimes(bench: Bench, mismatch: Mismatch): Promise<Fit | undefined> {
  if (typeof mismatch.difference === 'string' || bench.times.length === 0) return undefined;
  bench.holdCapture();
  let best: Fit = { settings: {}, mismatch };
  for (let from: Fit | undefined; best.mismatch && best !== from;) {
    from = best;
    for (const name of bench.times) {
      if (!best.mismatch || name in from.settings) continue;
      const fit = await fitTime(bench, from, name);
      if (reach(fit) > reach(best)) best = fit;
    }
  }
  return best.mismatch === mismatch ? undefined : best;
}
