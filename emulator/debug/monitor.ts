import { InputError } from '../input/input-error.js';
import type { Machine } from '../machine/machine.js';
import type { Breakpoint } from './breakpoints.js';
import { type Command, execute, stateCommands } from './commands.js';
import type { Answer } from './protocol.js';
import { breakpointCommands } from './run-commands.js';
import { Scope } from './scope.js';
import { Views } from './views.js';
import { refuse } from './words.js';

/** The protocol has no way to tell GDB that its copy of the registers is stale. */
const AFTER_RESET =
  'the core stands at reset; "maintenance flush register-cache" makes GDB look again';

/** The run that GDB has stopped. */
export interface MonitorHost {
  /** It is another one while GDB looks at the past. */
  readonly machine: Machine;
  readonly board: string;
  readonly eventBreakpoints: Map<number, Breakpoint>;
  /** The change is made again in each replay. */
  change(apply: (machine: Machine) => void): void;
  reset(): Promise<void>;
}

/** The debugger's commands that do not move a run, as GDB's `monitor` runs them. */
export function createMonitor(host: MonitorHost): (line: string) => Promise<string> {
  const scope = new Scope(host.machine);
  scope.select(host.board);
  const {
    break: anyBreak,
    breakpoints,
    delete: remove,
  } = breakpointCommands(scope, host.eventBreakpoints, ({ matches }) => {
    if (!matches)
      refuse("monitor break stops on events; for code and for values, use GDB's break and watch");
  });
  const commands: Record<string, Command<Answer | Promise<Answer>>> = {
    ...stateCommands(scope, new Views(scope), (change) =>
      host.change((machine) => {
        scope.machine = machine;
        change();
      }),
    ),
    break: {
      ...anyBreak,
      help: Object.fromEntries(
        Object.entries(anyBreak.help).filter(([form]) => /^break (?!at)[a-z]/.test(form)),
      ),
    },
    breakpoints,
    delete: remove,
    // Front ends send this to every server.
    halt: { help: {}, run: () => 'the core is stopped' },
    reset: {
      help: { reset: 'resets the chip, and stops before its first instruction' },
      run: () => host.reset().then(() => ({ text: AFTER_RESET })),
    },
  };
  return async (line) => {
    try {
      scope.machine = host.machine;
      return (await execute(commands, line)).text;
    } catch (error) {
      if (error instanceof InputError) return `error: ${error.message}`;
      throw error;
    }
  };
}
