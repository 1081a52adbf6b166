import { BusFault } from '../../bus/bus.js';
import { parseInteger } from '../input/quantities.js';
import type { Scope } from './scope.js';
import { integerWord, refuse, unquote } from './words.js';

/** Something that the user did to the run. It looks its names up afresh, so a replay can repeat it. */
export type Change = () => void;

/** `set NAME [=] VALUE`, for a register, a field, a word of memory, a variable or a device's control. */
export function parseSet(scope: Scope, words: readonly string[]): Change {
  const [written, value, ...extra] = words.filter((word) => word !== '=');
  if (value === undefined || extra.length > 0)
    refuse('expected a name and a value, as in: set i2c0.CTPR 5');
  const name = scope.absolute(written);
  return () => {
    try {
      const control = scope.findControl(name);
      const variable = scope.findVariable(name);
      if (control) control.set(unquote(value));
      else if (variable) variable.write(value);
      else writeOverBus(scope, name, value);
    } catch (error) {
      if (error instanceof RangeError || error instanceof BusFault) refuse(error.message);
      throw error;
    }
  };
}

function writeOverBus(scope: Scope, name: string, text: string): void {
  const { chip, rest } = scope.split(name);
  if (parseInteger(rest) !== undefined) {
    return chip.bus.write(integerWord(rest, 'an address'), integerWord(text, 'a value'), 4);
  }
  const { address, cell, field } = scope.register(name);
  const fields = field ? [field] : Object.values(cell.register.fields);
  if (fields.every(({ access }) => access === 'ro')) refuse(`${name} is read-only`);
  if (!field) return chip.bus.write(address, integerWord(text, 'a value'), 4);
  // Only stored bits are written back: a flag that reads as 1 would be cleared by it.
  const kept = Object.values(cell.register.fields).filter(
    (other) => other.access === 'rw' && other !== field,
  );
  const others = kept.reduce((bits, other) => bits | (cell.peek() & other.mask), 0);
  chip.bus.write(
    address,
    others | field.of(integerWord(text, 'a value', 0, 2 ** field.width - 1)),
    4,
  );
}

/** `send [TERMINAL] "TEXT"`. */
export function parseSend(scope: Scope, words: readonly string[]): Change {
  if (words.length === 0 || words.length > 2) refuse('expected a text, as in: send "help\\r"');
  const name = scope.absolute(words.length === 2 ? words[0] : 'terminal');
  const bytes = new TextEncoder().encode(unquote(words[words.length - 1]));
  return () => {
    const device = scope.findDevice(name)?.device;
    if (!device?.send) refuse(`no terminal is named "${name}"`);
    device.send(bytes);
  };
}
