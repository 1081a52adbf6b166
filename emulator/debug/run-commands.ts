import { EVENT_KINDS, type SimEvent } from '../../bus/events.js';
import { parseInteger } from '../input/quantities.js';
import { suggest } from '../input/suggest.js';
import { type Breakpoint, parseBreak, parseWatch } from './breakpoints.js';
import type { Command } from './commands.js';
import { stopText } from './event-text.js';
import type { Goal } from './playhead.js';
import type { Stop } from './stop.js';
import type { Scope } from './scope.js';
import { integerWord, refuse, timeWords } from './words.js';

/** Where a command sends the run. What lies behind is reached by running again from the start. */
export interface Move {
  goal: Goal;
  restart?: boolean;
}

export const START: Goal = { time: 0, jumps: true };

function stepGoal(words: readonly string[]): Goal {
  const countWord = words.find((word) => parseInteger(word) !== undefined);
  const kind = words.find((word) => word !== countWord)?.toLowerCase();
  if (kind && !EVENT_KINDS.some((known) => known === kind))
    refuse(`cannot step to "${kind}"; ${suggest(kind, EVENT_KINDS)}`);
  let left = integerWord(countWord ?? '1', 'a count', 1);
  const counts = (event: SimEvent): boolean =>
    kind === undefined ||
    (event.kind === kind &&
      !(event.kind === 'interrupt' && event.phase === 'exit') &&
      !(event.kind === 'task' && event.state !== 'running'));
  return { reachedBy: (event) => counts(event) && --left === 0 };
}

/** The commands that move a run. `here` gives the present stop. */
export function moveCommands(here: () => Stop): Record<string, Command<Move>> {
  const forward = (goal: Goal): Move =>
    here().status ? refuse('the run has ended; use back or goto') : { goal };
  return {
    step: {
      help: {
        'step [N]': 'to the next event, or the Nth',
        'step frame|interrupt|task [N]': 'to the next bus frame, interrupt or task switch',
      },
      aliases: ['s', 'next', 'n'],
      run: (words) => forward(stepGoal(words)),
    },
    run: {
      help: { 'run TIME': 'for that much simulated time' },
      run: (words) =>
        forward(words.length > 0 ? { time: here().time + Math.max(1, timeWords(words)) } : {}),
    },
    continue: {
      help: { continue: 'to a breakpoint or the end' },
      aliases: ['c'],
      run: () => forward({}),
    },
    back: {
      help: { 'back [N]': 'to the event before, or N events back' },
      run([count = '1']) {
        const { eventNumber, event } = here();
        const target = eventNumber - integerWord(count, 'a count', 1) + (event ? 0 : 1);
        const goal: Goal = { reachedBy: (_, number) => number === target, jumps: true };
        return { goal: target < 1 ? START : goal, restart: true };
      },
    },
    goto: {
      help: { 'goto TIME': 'to that time, forwards or backwards, past any breakpoint' },
      run(words) {
        const time = timeWords(words);
        return {
          goal: { time, jumps: true },
          restart: time <= here().time || here().status !== undefined,
        };
      },
    },
    where: {
      help: { where: "the time, the last stop and the guest's line" },
      run: () => stopText(here()),
    },
  };
}

/** The commands that keep the list of breakpoints. */
export function breakpointCommands(
  scope: Scope,
  breakpoints: Map<number, Breakpoint>,
  /** It may refuse one. */
  vet?: (breakpoint: Breakpoint) => void,
): Record<string, Command<never>> {
  const texts = new Map<number, string>();
  const add = (breakpoint: Breakpoint, words: readonly string[]): string => {
    vet?.(breakpoint);
    const number = texts.size + 1;
    breakpoints.set(number, breakpoint);
    texts.set(number, `breakpoint ${number}: ${words.join(' ')}`);
    return texts.get(number) as string;
  };
  return {
    break: {
      help: {
        'break FUNCTION|FILE:LINE|*ADDRESS': 'before that code of the firmware',
        'break read|write|access NAME': 'on an access to a register, or to any in a block',
        'break NAME == VALUE': 'when a register, field or variable takes that value; also !=',
        'break interrupt [NAME]': 'on entry to a handler',
        'break frame|transfer [BUS [WORD...]]': 'on one whose text has the words, such as NACK',
        'break diagnostic [CODE]': 'on a diagnostic; likewise task, pin, power, console, fault',
        'break at TIME': 'at a time',
      },
      aliases: ['b'],
      run: (words) => add(parseBreak(scope, words), words),
    },
    watch: {
      help: {
        'watch NAME': 'when a register, field or variable changes',
        'watch ADDRESS [LENGTH]': 'when bytes on the bus change',
        'watch DEVICE [OFFSET [LENGTH]]': "when bytes in a device's memory change",
      },
      run: (words) => add(parseWatch(scope, words), ['watch', ...words]),
    },
    breakpoints: {
      help: { breakpoints: 'lists them' },
      run: () => [...breakpoints.keys()].map((number) => texts.get(number)).join('\n') || 'none',
    },
    delete: {
      help: { 'delete [N]': 'removes one breakpoint, or all' },
      aliases: ['d'],
      run([number]) {
        if (number === undefined) breakpoints.clear();
        else if (!breakpoints.delete(integerWord(number, 'a number')))
          refuse(`there is no breakpoint ${number}`);
        return '';
      },
    },
  };
}
