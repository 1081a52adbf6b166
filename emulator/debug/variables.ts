import { hex } from '../../bus/format.js';
import {
  type ByteReader,
  type CObject,
  memberOf,
  nameAt,
  scalarOf,
  valueText,
} from '../formats/image/c-values.js';
import { extentOf } from '../formats/image/c-parts.js';
import type { CType } from '../formats/image/dwarf-variables.js';
import type { Symbols } from '../formats/image/symbols.js';
import { parseInteger } from '../input/quantities.js';
import { suggest } from '../input/suggest.js';
import type { Chip } from '../machine/chip.js';
import { refuse } from './words.js';

/** `*`, then `main.c::` or `send::`, the variable, and any `.member`, `->member` and `[index]`. */
const EXPRESSION = /^(\*?)(?:(.+)::)?([A-Za-z_]\w*)((?:(?:\.|->)\w+|\[\w+\])*)$/;
const STEP = /(\.|->|\[)(\w+)/g;

/** A variable of the firmware, or a part of one, as the debugger reads and writes it. */
export class FirmwareVariable {
  private constructor(
    private readonly chip: Chip,
    private readonly symbols: Symbols,
    private object: CObject,
  ) {}

  /** Undefined if the text starts with no variable's name. */
  static find(chip: Chip, symbols: Symbols, text: string): FirmwareVariable | undefined {
    const [, star, scope, name, steps] = EXPRESSION.exec(text) ?? [];
    const root = name ? rootOf(symbols, name, scope) : undefined;
    if (!root) return undefined;
    const found = new FirmwareVariable(chip, symbols, root);
    for (const [, operator, word] of `${steps}${star && '[0]'}`.matchAll(STEP)) {
      const { object } = found;
      found.object =
        operator === '[' ? found.element(object, word) : member(found.target(object), word);
    }
    return found;
  }

  /** The same place in another run of the same firmware. */
  on(chip: Chip): FirmwareVariable {
    return chip === this.chip ? this : new FirmwareVariable(chip, this.symbols, this.object);
  }

  nameOfByte(offset: number): string {
    return nameAt(this.symbols, this.address + offset, 1) ?? hex(this.address + offset, 8);
  }

  get address(): number {
    return this.object.address;
  }

  get size(): number {
    return extentOf(this.object);
  }

  get text(): string {
    return valueText(this.object, this.byte, this.symbols);
  }

  /** Undefined for a structure or an array. */
  get value(): number | bigint | undefined {
    return scalarOf(this.object, this.byte);
  }

  bytes(): number[] {
    return Array.from({ length: this.size }, (_, i) => this.byte(this.address + i));
  }

  /** Reads a number, `true`, `false` or a name of its enumeration. */
  parse(word = ''): number {
    const { type } = this.object;
    if (this.value === undefined) refuse('name one number in it, as in buffer[2] or state.count');
    const names = new Map([
      ['false', 0],
      ['true', 1],
    ]);
    if ('names' in type) for (const [value, name] of type.names ?? []) names.set(name, value);
    const value =
      names.get(word) ??
      (type.kind === 'float' ? Number(word || NaN) : (parseInteger(word) ?? NaN));
    if (Number.isNaN(value)) refuse(`expected a value, got ${word || 'nothing'}`);
    return type.kind === 'float' && type.size === 4 ? Math.fround(value) : value;
  }

  write(word: string): void {
    const { type, bits: { first, count } = { first: 0, count: this.size * 8 } } = this.object;
    const value = this.parse(word);
    const bytes = Buffer.from(this.bytes());
    if (type.kind === 'float') bytes[type.size === 4 ? 'writeFloatLE' : 'writeDoubleLE'](value);
    else {
      const least = type.kind === 'signed' ? -(2 ** (count - 1)) : 0;
      if (value < least || value >= least + 2 ** count)
        refuse(`${word} does not fit in its ${count} bits`);
      for (let bit = 0; bit < count; bit++) {
        const [index, mask] = [(first + bit) >> 3, 1 << ((first + bit) & 7)];
        bytes[index] =
          (BigInt(value) >> BigInt(bit)) & 1n ? bytes[index] | mask : bytes[index] & ~mask;
      }
    }
    const size = (this.address | bytes.length) & 3 ? 1 : 4;
    for (let i = 0; i < bytes.length; i += size)
      this.chip.bus.write(this.address + i, bytes.readUIntLE(i, size), size);
  }

  private readonly byte: ByteReader = (address) =>
    this.chip.bus.peek(address, 1) ?? refuse(`nothing is mapped at ${hex(address, 8)}`);

  /** What a pointer points to. Anything else stands for itself. */
  private target(object: CObject): CObject {
    if (object.type.kind !== 'pointer') return object;
    const address = Number(scalarOf(object, this.byte));
    return address === 0 ? refuse('the pointer is null') : { address, type: object.type.target() };
  }

  private element(object: CObject, word: string): CObject {
    const { type } = object;
    const index = parseInteger(word) ?? refuse(`expected an index, got ${word}`);
    if (type.kind !== 'array' && type.kind !== 'pointer')
      refuse('it is neither an array nor a pointer');
    if (type.kind === 'array' && type.length > 0 && index >= type.length)
      refuse(`the array has ${type.length} elements`);
    const first = type.kind === 'array' ? { ...object, type: type.element } : this.target(object);
    return { address: first.address + index * first.type.size, type: first.type };
  }
}

function rootOf(symbols: Symbols, name: string, scope: string | undefined): CObject | undefined {
  const found = symbols.variables.filter(
    (each) => each.name === name && (!scope || each.scope === scope),
  );
  if (found.some(({ address }) => address !== found[0].address)) {
    refuse(
      `several variables are named ${name}; say ${found.map((each) => `${each.scope}::${name}`).join(' or ')}`,
    );
  }
  if (found.length > 0) return { address: found[0].address, type: found[0].type() };
  const symbol = scope ? undefined : symbols.object(name);
  return symbol && { address: symbol.address, type: guessType(symbol.size) };
}

/** Without `-g`, only its size is known. */
function guessType(size: number): CType {
  if ([1, 2, 4].includes(size)) return { kind: 'unsigned', size };
  return {
    kind: 'array',
    size,
    length: size,
    element: { kind: 'unsigned', size: 1, isChar: true },
  };
}

function member(object: CObject, name: string): CObject {
  const members = membersOf(object);
  if (members.size === 0)
    refuse(
      `there is no member "${name}": it is not a structure, or the image was built without -g`,
    );
  return (
    members.get(name) ?? refuse(`there is no member "${name}"; ${suggest(name, members.keys())}`)
  );
}

function membersOf(object: CObject): Map<string, CObject> {
  const members = object.type.kind === 'record' ? object.type.members : [];
  return new Map(
    members.flatMap((each): [string, CObject][] =>
      each.name ? [[each.name, memberOf(object, each)]] : [...membersOf(memberOf(object, each))],
    ),
  );
}
