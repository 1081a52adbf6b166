import { TRANSFER_STATUSES } from '../../../bus/events.js';
import { plural } from '../../../bus/format.js';
import { shorten } from '../describe-event.js';

const TRANSFER =
  /^(\S+) (?:(0x[\dA-F]+) )?(?:(?!wrote |read )(\S+) )?(?:wrote ([\dA-F ]+?) )?(?:read ([\dA-F ]+?) )?(\S+)$/;
const CONTEXT = 20;

interface Transfer {
  bus: string;
  address?: string;
  device?: string;
  written: string[];
  read: string[];
  status: string;
}

/** The reverse of `describeTransfer`, with the bus in front. */
function parseTransfer(text: string): Transfer | undefined {
  const [, bus, address, device, written, read, status] = TRANSFER.exec(text) ?? [];
  if (!TRANSFER_STATUSES.some((known) => known === status)) return undefined;
  const words = (list?: string): string[] => list?.split(' ') ?? [];
  return { bus, address, device, written: words(written), read: words(read), status };
}

export function sourceOf(text: string): { board: string; source: string } {
  const [source, board = ''] = text.split(' ')[0].split('.').reverse();
  return { board, source };
}

/** Names what a line of a golden trace stands for. */
export function describeEntry(text: string): string {
  const transfer = parseTransfer(text);
  if (transfer) {
    const partner = transfer.device ?? transfer.address;
    return `the transfer${partner ? ` with ${partner}` : ''} on ${transfer.bus}`;
  }
  const [source, ...rest] = text.split(' ');
  const what = shorten(rest.join(' '), 60);
  if (sourceOf(text).source === 'console') return `the printed line ${what}`;
  return what === 'high' || what === 'low' ? `${source} going ${what}` : `${source} ${what}`;
}

/** Says how two lines differ, in the terms of what they stand for. */
export function describeDifference(wanted: string, actual: string): string {
  const [a, b] = [parseTransfer(wanted), parseTransfer(actual)];
  if (a && b && a.bus === b.bus) return transferDifference(a, b, describeEntry(actual));
  const [source] = wanted.split(' ');
  if (sourceOf(wanted).source === 'console' && actual.startsWith(`${source} `))
    return lineDifference(wanted.slice(source.length + 1), actual.slice(source.length + 1));
  return `${describeEntry(actual)} comes in place of ${describeEntry(wanted)}`;
}

function transferDifference(wanted: Transfer, actual: Transfer, name: string): string {
  for (const key of ['address', 'device'] as const) {
    if (key === 'device' && wanted.status !== actual.status) continue;
    if (wanted[key] !== actual[key])
      return `the transfer on ${actual.bus} is with ${key} ${actual[key] ?? 'none'}, not ${wanted[key] ?? 'none'}`;
  }
  if (wanted.status !== actual.status)
    return `${name} ends with ${actual.status}, not ${wanted.status}`;
  const difference =
    dataDifference(wanted.written, actual.written, 'written') ??
    dataDifference(wanted.read, actual.read, 'read');
  return `in ${name}, ${difference}`;
}

function dataDifference(wanted: string[], actual: string[], how: string): string | undefined {
  const unit = [...wanted, ...actual].some(({ length }) => length > 2) ? 'frame' : 'byte';
  const index = actual.findIndex((value, i) => i < wanted.length && value !== wanted[i]);
  if (index >= 0) {
    const which = `${unit} ${index + 1} of the ${actual.length} ${how}`;
    return `${which} is 0x${actual[index]}, not 0x${wanted[index]}`;
  }
  if (wanted.length === actual.length) return undefined;
  const verb = actual.length === 1 ? 'is' : 'are';
  return `${plural(actual.length, unit)} ${verb} ${how}, not ${wanted.length}`;
}

/** Shows just the part that differs, since a long line is shown cut short. */
function lineDifference(wanted: string, actual: string): string {
  let index = 0;
  while (wanted[index] === actual[index]) index++;
  const from = Math.max(0, index - CONTEXT);
  const part = (text: string): string =>
    `${from > 0 ? '…' : ''}${shorten(text.slice(from), 3 * CONTEXT)}`;
  return `the printed line is ${part(actual)}, not ${part(wanted)}`;
}
