import { qualify } from '../../bus/diagnostic-log.js';
import type { EventOf } from '../../bus/events.js';
import { formatDuration, formatTime } from '../../scheduler/time.js';
import { Firmware } from '../machine/firmware.js';
import type { Board, Machine } from '../machine/machine.js';
import { Profiler } from './profiler.js';

const FUNCTIONS_SHOWN = 15;

export interface Table {
  headings: string[];
  rows: string[][];
}

interface Worst {
  length: number;
  at: number;
}

interface HandlerTiming {
  name: string;
  count: number;
  enteredAt: number;
  latency: Worst;
  run: Worst;
}

/** Starts to time functions and interrupts. The result gives the tables that have any rows. */
export function recordTimings(machine: Machine): () => Table[] {
  const handlers = machine.boards.map((board) => timeInterrupts(machine, board));
  const profilers = machine.boards.flatMap(({ chip, guest }) =>
    guest instanceof Firmware ? { board: chip.name, profiler: Profiler.of(guest) } : [],
  );
  const worst = ({ length, at }: Worst): string =>
    length < 0 ? '' : `${formatDuration(length)} at ${formatTime(at)}`;
  return () => {
    const interrupts = handlers
      .flatMap((timings) => [...timings.values()])
      .map(({ name, count, latency, run }) => [name, String(count), worst(latency), worst(run)]);
    const functions = profilers.flatMap(({ board, profiler }) => {
      const times = profiler.functions();
      const awake = times.reduce((sum, { self }) => sum + self, 0);
      return times
        .slice(0, FUNCTIONS_SHOWN)
        .filter(({ self }) => self > 0)
        .map(({ name, self, total }) => [
          qualify(board, name),
          `${((100 * self) / awake).toFixed(1)}%`,
          formatDuration(self),
          formatDuration(total),
        ]);
    });
    return [
      { headings: ['Interrupt', 'Runs', 'Worst latency', 'Longest run'], rows: interrupts },
      { headings: ['Function', 'Share', 'Own time', 'With calls'], rows: functions },
    ].filter(({ rows }) => rows.length > 0);
  };
}

/** Latency runs from when an interrupt is both pending and enabled to its handler's start. */
function timeInterrupts(
  { scheduler, observatory }: Machine,
  { chip, guest }: Board,
): Map<number, HandlerTiming> {
  const timings = new Map<number, HandlerTiming>();
  const raisedAt: number[] = [];
  const worse = (old: Worst, from: number, to: number): Worst =>
    to - from > old.length ? { length: to - from, at: from } : old;
  chip.interrupts.onRaised = (exception) => (raisedAt[exception] = scheduler.now);
  observatory.events.on(
    'interrupt',
    ({ board, phase, exception, name, time }: EventOf<'interrupt'>) => {
      if (board !== chip.name) return;
      const none = { length: -1, at: 0 };
      const timing = timings.get(exception) ?? {
        name: qualify(board, name),
        count: 0,
        enteredAt: 0,
        latency: none,
        run: none,
      };
      timings.set(exception, timing);
      if (phase === 'exit') {
        timing.run = worse(timing.run, timing.enteredAt, time);
        return;
      }
      // A core tells of the entry before it has spent the cycles that stack the frame.
      timing.enteredAt = guest instanceof Firmware ? guest.core.pace.nextInstructionTime : time;
      timing.latency = worse(timing.latency, raisedAt[exception] ?? time, timing.enteredAt);
      timing.count++;
    },
  );
  return timings;
}
