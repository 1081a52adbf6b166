import { qualify } from '../../bus/diagnostic-log.js';
import type { SimEvent } from '../../bus/events.js';
import { hex } from '../../bus/format.js';
import { MS } from '../../scheduler/time.js';
import { describeTransfer, shorten } from '../checks/describe-event.js';
import type { Stop } from './stop.js';

/** To the nanosecond, and in a form that `goto` takes. */
export function exactTime(time: number): string {
  return `${(time / MS).toFixed(6)} ms`;
}

export function eventText(event: SimEvent): string {
  const named = (name: string): string => qualify(event.board, name);
  const source = named(event.source);
  switch (event.kind) {
    case 'access':
      return `${event.write ? 'write' : 'read'} ${named(event.target)}.${event.register} = ${hex(event.value, event.size * 2)}`;
    case 'interrupt':
      return `interrupt ${named(event.name)} ${event.phase}`;
    case 'task':
      return `task ${named(event.task)} ${event.waitsFor ? `waits for ${event.waitsFor}` : event.state}`;
    case 'frame':
      return `frame ${source} ${event.text}`;
    case 'transfer':
      return shorten(`transfer ${source} ${describeTransfer(event)}`);
    case 'packet':
      return `packet ${source} ${event.text}`;
    case 'pin':
      return `pin ${named(`dio${event.pin}`)} = ${event.level}`;
    case 'power':
      return `${named('power')} ${event.state}`;
    case 'reset':
      return `${named('reset')} ${event.cause}`;
    case 'console':
      return `${source} ${shorten(JSON.stringify(event.text))}`;
    case 'log':
      return `log ${source} ${event.text}`;
    case 'fault':
      return `fault ${source} ${event.fault.kind}`;
    case 'diagnostic':
      return `diagnostic ${source} ${event.diagnostic.code}`;
  }
}

export function stopText({ time, reason, eventNumber, event, location, status }: Stop): string {
  if (status) return `${exactTime(time)} the run has ended, ${status}: ${reason}`;
  const what = [reason, event && eventText(event)].filter(Boolean).join(': ');
  return `${exactTime(time)} #${eventNumber} ${what}${location ? ` (${location})` : ''}`;
}
