import { InputError } from '../input/input-error.js';
import type { Machine } from '../machine/machine.js';
import { execute, stateCommands } from './commands.js';
import { Scope } from './scope.js';
import { Views } from './views.js';

/** The debugger's commands for looking and setting, as GDB's `monitor` runs them. */
export function createMonitor(machine: Machine): (line: string) => string {
  const scope = new Scope(machine);
  const commands = stateCommands(scope, new Views(scope), (change) => change());
  return (line) => {
    try {
      return execute(commands, line).text;
    } catch (error) {
      if (error instanceof InputError) return `error: ${error.message}`;
      throw error;
    }
  };
}
