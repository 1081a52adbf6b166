import { qualify } from '../../bus/diagnostic-log.js';
import { hex } from '../../bus/format.js';
import type { Control } from '../../peripherals/devices/device.js';
import type { Chip } from '../machine/chip.js';
import { Firmware } from '../machine/firmware.js';
import type { Machine, Steerable } from '../machine/machine.js';
import { findRegister, type NamedRegister, withAliases } from '../machine/register-names.js';
import { parseInteger } from '../input/quantities.js';
import { suggest } from '../input/suggest.js';
import { FirmwareVariable } from './variables.js';
import { integerWord, refuse } from './words.js';

interface MemoryRange {
  byte(address: number): number;
  /** The part that a command's remaining words choose: `[LENGTH]`, or in a device `[OFFSET [LENGTH]]`. */
  part(
    words: readonly string[],
    usualLength: number,
    limit: number,
  ): { start: number; length: number };
}

function partOf(
  start: number,
  end: number,
  word: string | undefined,
  usual: number,
  limit: number,
): { start: number; length: number } {
  return {
    start,
    length: Math.min(word ? integerWord(word, 'a length', 1, limit) : usual, end - start),
  };
}

/** Resolves the names in commands. One that has no `board.` in front is on the selected board. */
export class Scope {
  private selected: string;

  /** The machine is replaced whenever the run starts again. */
  constructor(public machine: Machine) {
    this.selected = machine.boards[0].chip.name;
  }

  get chip(): Chip {
    return this.machine.board(this.selected).chip;
  }

  select(board: string): void {
    this.selected = this.machine.board(board).chip.name;
  }

  /** The board that a name is on, and the rest of the name. */
  split(name = ''): { chip: Chip; rest: string } {
    const [first, ...others] = name.split('.');
    const board = this.machine.boards.find(({ chip }) => chip.name === first && others.length > 0);
    return board ? { chip: board.chip, rest: others.join('.') } : { chip: this.chip, rest: name };
  }

  /** A name that means the same whichever board is selected later. */
  absolute(name: string): string {
    const { chip, rest } = this.split(name);
    return qualify(chip.name, rest);
  }

  block(name: string | undefined): { chip: Chip; block: string } {
    const { chip, rest } = this.split(name);
    const block = rest.toLowerCase();
    const blocks = chip.bus.blocks.map((each) => each.name);
    if (blocks.includes(block)) return { chip, block };
    if (block === '') refuse(`name one of the blocks ${blocks.join(', ')}`);
    const variables = this.firmwareOn(chip)?.core.symbols.objects.map((each) => each.name) ?? [];
    if (variables.length > 0)
      refuse(`no block or variable is named "${rest}"; ${suggest(rest, blocks, variables)}`);
    return refuse(`no block is named "${rest}"; ${suggest(rest, blocks)}`);
  }

  register(name: string | undefined): NamedRegister & { chip: Chip } {
    const { chip, rest } = this.split(name);
    if (this.firmwareOn(chip)) this.block(qualify(chip.name, /^\w*/.exec(rest)?.[0] ?? ''));
    return { chip, ...findRegister(chip, rest) };
  }

  firmwareOn(chip = this.chip): Firmware | undefined {
    const { guest } = this.machine.board(chip.name);
    return guest instanceof Firmware ? guest : undefined;
  }

  /** A block or a device hides a variable of the same name, unless that is written `main.c::name`. */
  findVariable(name = ''): FirmwareVariable | undefined {
    const { chip, rest } = this.split(name);
    const symbols = this.firmwareOn(chip)?.core.symbols;
    const [first] = rest.split('.');
    const isTaken =
      chip.peripherals.has(first) || this.machine.steerable.has(qualify(chip.name, first));
    return symbols && (!isTaken || rest.includes('::'))
      ? FirmwareVariable.find(chip, symbols, rest)
      : undefined;
  }

  findDevice(name: string | undefined): Steerable | undefined {
    return this.machine.steerable.get(this.absolute(name ?? ''));
  }

  /** `device.control`, if the name starts with a device. */
  findControl(name = ''): Control | undefined {
    const [, owner, key] = /^(.*)\.([^.]*)$/.exec(name) ?? [];
    const attached = this.findDevice(owner);
    if (!attached) return undefined;
    const { controls = {} } = attached.device;
    if (Object.hasOwn(controls, key)) return controls[key];
    return refuse(`${owner} has no control "${key}"; ${suggest(key, Object.keys(controls))}`);
  }

  /** An address on the bus, a variable, or a device's name. */
  memory(name: string | undefined): MemoryRange {
    const { chip, rest } = this.split(name);
    const start = parseInteger(rest) ?? this.findVariable(name)?.address;
    if (start !== undefined && start >= 0 && start < 2 ** 32) {
      const byte = (address: number): number =>
        chip.bus.peek(address, 1) ?? refuse(`nothing is mapped at ${hex(address, 8)}`);
      return { byte, part: ([length], ...bounds) => partOf(start, 2 ** 32, length, ...bounds) };
    }
    const memory = this.findDevice(name)?.device.memory;
    if (!memory)
      refuse(`expected an address or a device that has memory, got ${name ?? 'nothing'}`);
    return {
      byte: (offset) => memory[offset],
      part: ([offset = '0', length], ...bounds) =>
        partOf(
          integerWord(offset, 'an offset', 0, memory.length - 1),
          memory.length,
          length,
          ...bounds,
        ),
    };
  }

  /** Everything that completion offers. */
  names(): string[] {
    const { boards, steerable: devices } = this.machine;
    const registers = boards.flatMap(({ chip }) =>
      chip.bus.blocks
        .flatMap(({ name, registers: { table } }) => [
          name,
          ...withAliases(chip, name, table).flatMap(([register, { fields }]) => [
            `${name}.${register}`,
            ...withAliases(chip, name, fields).map(([field]) => `${name}.${register}.${field}`),
          ]),
        ])
        .flatMap((name) => [name, qualify(chip.name, name)]),
    );
    const controls = [...devices].flatMap(([name, { device }]) => [
      name,
      ...Object.keys(device.controls ?? {}).map((control) => `${name}.${control}`),
    ]);
    const { functions = [], objects = [] } = this.firmwareOn()?.core.symbols ?? {};
    const symbols = [...functions, ...objects].map(({ name }) => name);
    return [...new Set([...registers, ...controls, ...symbols])];
  }
}
