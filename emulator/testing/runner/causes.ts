import type { Outcome } from '../../../bus/run-control.js';
import { labelOf, type Trial } from './sweep.js';

const TIME = /\b\d+(\.\d+)? (ns|µs|ms|s)\b/g;
/** Into a function that has no line numbers. */
const OFFSET = /\+0x[\da-f]+/gi;

/** The part of a reason that is the same for all trials that went wrong in the same way. */
export function causeOf({ status, reason }: Outcome): string {
  const [headline, ...lines] = reason.replace(TIME, '').replace(OFFSET, '').split(/\n\s*/);
  if (status === 'hung') {
    const places = lines.filter((line) => !/^(it no longer|called from|step) /.test(line));
    return [status, headline, ...places].join('\n');
  }
  const unmet = lines.flatMap((line) => /^.*?expected .*?, but /.exec(line) ?? []);
  const place = lines.find((line) => /^(at|in) /.test(line));
  // What is thrown from one place may tell of other data each time.
  return [status, place ? headline.replace(/\w*\d\w*/g, '') : headline, place, ...unmet].join('\n');
}

/** `nack in transfers 1 to 3, 5 on i2c0`, for each kind of fault and bus. */
export function listTrials(trials: readonly Trial[]): string[] {
  const groups = new Map<string, Extract<Trial, { bus: string }>[]>();
  for (const trial of trials) {
    if ('moment' in trial) continue;
    const key = `${trial.kind} ${trial.bus}`;
    groups.set(key, [...(groups.get(key) ?? []), trial]);
  }
  const inTransfers = [...groups.values()].map((group) => {
    const [{ kind, bus }] = group;
    const numbers = listRanges(group.map(({ transfer }) => transfer));
    return `${kind} in transfer${group.length > 1 ? 's' : ''} ${numbers} on ${bus}`;
  });
  return [...inTransfers, ...trials.filter((trial) => 'moment' in trial).map(labelOf)];
}

function listRanges(ascending: readonly number[]): string {
  const ranges: [number, number][] = [];
  for (const number of ascending) {
    const last = ranges.at(-1);
    if (last?.[1] === number - 1) last[1] = number;
    else ranges.push([number, number]);
  }
  return ranges.map(([from, to]) => (from === to ? from : `${from} to ${to}`)).join(', ');
}
