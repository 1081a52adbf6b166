import { suggest } from '../input/suggest.js';
import { type Change, parseSend, parseSet } from './changes.js';
import type { Answer } from './protocol.js';
import type { Scope } from './scope.js';
import type { Views } from './views.js';
import { refuse, splitWords } from './words.js';

export interface Command<Result = Answer> {
  /** Each form of the command, with what it does. */
  help: Record<string, string>;
  aliases?: readonly string[];
  run(words: string[]): Result | string;
}

/** The commands that look at a run or change it, but do not move it. */
export function stateCommands(
  scope: Scope,
  views: Views,
  apply: (change: Change) => void,
): Record<string, Command> {
  return {
    regs: {
      help: {
        'regs BLOCK': 'its registers and fields; * marks a change since they were last shown',
      },
      run: ([block]) => views.registers(block),
    },
    print: {
      help: {
        'print NAME': 'a register, a field, a word at an address, or a control: i2c0.CSTA.BUSY',
        'print VARIABLE': 'a global or a static of the firmware, or a part: queue.items[2]',
      },
      aliases: ['p'],
      run: ([name]) => views.print(name),
    },
    show: {
      help: { 'show NAME': 'the FIFOs and state of a block or a device: uart0, dma, eeprom' },
      aliases: ['fifos', 'fifo', 'state'],
      run: ([name]) => views.show(name),
    },
    memory: {
      help: {
        'memory ADDRESS [LENGTH]': 'bytes on the bus',
        'memory DEVICE [OFFSET [LENGTH]]': "bytes in a device's memory",
        'memory vce [ELEMENT [COUNT]]': 'VCE RAM as complex numbers',
      },
      aliases: ['x', 'mem'],
      run: (words) => views.memory(words),
    },
    dma: { help: { dma: 'the DMA channels in use' }, run: () => views.show('dma') },
    wires: { help: { wires: 'the level of every wire and pin' }, run: () => views.wires() },
    events: { help: { events: 'what is scheduled to happen' }, run: () => views.pendingEvents() },
    interrupts: {
      help: { interrupts: 'those enabled, pending or active' },
      run: () => views.interrupts(),
    },
    tasks: { help: { tasks: 'each task, and what it waits for' }, run: () => views.tasks() },
    diagnostics: {
      help: { diagnostics: 'those so far, with their counts' },
      run: () => views.diagnostics(),
    },
    set: {
      help: {
        'set NAME VALUE':
          'writes a register, a field, a word at an address, a variable or a control',
      },
      run(words) {
        apply(parseSet(scope, words));
        return '';
      },
    },
    send: {
      help: { 'send [TERMINAL] "TEXT"': 'types into a terminal' },
      run(words) {
        apply(parseSend(scope, words));
        return '';
      },
    },
    board: {
      help: { 'board NAME': 'selects the board for names that have no "board." in front' },
      run([name]) {
        scope.select(name);
        return '';
      },
    },
  };
}

/** Runs one line. A mistake in it is an `InputError`. */
export function execute<Result>(
  commands: Record<string, Command<Result>>,
  line: string,
): Result | Answer {
  // From GDB's habits: `info tasks`.
  const [first = 'help', ...words] = splitWords(line.replace(/^\s*info\b/i, ''));
  const find = (name: string): Command<Result> =>
    Object.entries(commands).find(
      ([key, { aliases }]) => key === name || aliases?.includes(name),
    )?.[1] ??
    refuse(`unknown command "${name}"; ${suggest(name, ['help', ...Object.keys(commands)])}`);
  if (['help', '?'].includes(first.toLowerCase())) {
    const forms = (words[0] ? [find(words[0])] : Object.values(commands)).flatMap(({ help }) =>
      Object.entries(help),
    );
    const width = Math.max(...forms.map(([form]) => form.length));
    return { text: forms.map(([form, about]) => `${form.padEnd(width)}  ${about}`).join('\n') };
  }
  const result = find(first.toLowerCase()).run(words);
  return typeof result === 'string' ? { text: result } : result;
}
