import { AT, type Entry, TAG } from './dwarf-entries.js';
import { untilDamage } from './reader.js';

export interface Member {
  /** Empty for an anonymous union or structure, and for a base class. */
  readonly name: string;
  readonly type: CType;
  readonly offset: number;
  /** For a bit field, counted from the lowest bit of the byte at `offset`. */
  readonly bits?: { readonly first: number; readonly count: number };
}

/** A C type, with its typedefs and qualifiers taken off. */
export type CType = { readonly size: number } & (
  | {
      readonly kind: 'signed' | 'unsigned';
      readonly isChar?: boolean;
      readonly names?: ReadonlyMap<number, string>;
    }
  | { readonly kind: 'float' | 'boolean' | 'opaque' }
  | { readonly kind: 'pointer'; target(): CType }
  | { readonly kind: 'array'; readonly element: CType; readonly length: number }
  | { readonly kind: 'record'; readonly members: readonly Member[] }
);

/** One that has a fixed address: a global, or a static of a file or a function. */
export interface Variable {
  readonly name: string;
  readonly address: number;
  /** The function that it belongs to, or else the file. */
  readonly scope: string;
  type(): CType;
}

const OPERATION = { address: 0x03, plusConstant: 0x23, addressIndex: 0xa1 };
const ENCODING = { boolean: 2, float: 4, signed: 5, signedChar: 6, unsignedChar: 8 };
const OPAQUE: CType = { kind: 'opaque', size: 0 };
/** The linker gives these addresses to what it has discarded. */
const DISCARDED = [0, 0xffff_ffff];

export function readVariables(entries: readonly Entry[]): Variable[] {
  const types = new Types();
  return entries.flatMap((entry) => {
    const address = entry.tag === TAG.variable ? fixedAddress(entry) : undefined;
    const name = address === undefined || DISCARDED.includes(address) ? undefined : entry.name;
    if (address === undefined || name === undefined) return [];
    return { name, address, scope: scopeOf(entry), type: () => types.of(entry.type) };
  });
}

function fixedAddress(entry: Entry): number | undefined {
  const location = entry.expression(AT.location);
  if (!location) return undefined;
  return untilDamage(() => {
    const operation = location.byte();
    let address: number;
    if (operation === OPERATION.address) address = location.unsigned(4);
    else if (operation === OPERATION.addressIndex) address = entry.addressAt(location.variable());
    else return undefined;
    if (location.done) return address;
    // Clang merges globals, and gives each as an offset from the first.
    if (location.byte() !== OPERATION.plusConstant) return undefined;
    address += location.variable();
    return location.done ? address : undefined;
  });
}

function scopeOf(entry: Entry): string {
  let scope = entry;
  while (scope.parent && scope.tag !== TAG.subprogram) scope = scope.parent;
  return scope.name?.split(/[\\/]/).at(-1) ?? '';
}

/** Builds each type once. */
export class Types {
  private readonly known = new Map<Entry, CType>();

  of(entry: Entry | undefined): CType {
    if (entry === undefined) return OPAQUE;
    if (!this.known.has(entry)) {
      // Only in a damaged file does a type hold itself.
      this.known.set(entry, OPAQUE);
      this.known.set(entry, this.build(entry));
    }
    return this.known.get(entry) as CType;
  }

  private build(entry: Entry): CType {
    const size = entry.number(AT.byteSize);
    switch (entry.tag) {
      case TAG.base:
        return baseType(entry.number(AT.encoding), size ?? 0);
      case TAG.pointer:
      case TAG.reference:
        return { kind: 'pointer', size: 4, target: () => this.of(entry.type) };
      case TAG.enumeration:
        return enumeration(entry, size ?? 4);
      case TAG.array:
        return entry.children.reduceRight<CType>((element, range) => {
          const length = range.number(AT.count) ?? (range.number(AT.upperBound) ?? -1) + 1;
          return { kind: 'array', element, length, size: length * element.size };
        }, this.of(entry.type));
      case TAG.structure:
      case TAG.union:
      case TAG.class:
        if (size === undefined) return OPAQUE;
        return {
          kind: 'record',
          size,
          members: entry.children.flatMap((child) => this.member(child)),
        };
      default:
        // Typedefs and qualifiers. A function's type leads to what it returns, which it is not.
        return entry.tag === TAG.subroutine ? OPAQUE : this.of(entry.type);
    }
  }

  private member(entry: Entry): Member | [] {
    const isPart = entry.tag === TAG.member || entry.tag === TAG.inheritance;
    if (!isPart || entry.number(AT.declaration)) return [];
    const [name, type] = [entry.name ?? '', this.of(entry.type)];
    const location = entry.expression(AT.memberLocation);
    const offset =
      entry.number(AT.memberLocation) ??
      untilDamage(() => (location?.byte() === OPERATION.plusConstant ? location.variable() : 0)) ??
      0;
    const count = entry.number(AT.bitSize);
    if (count === undefined) return { name, type, offset };
    // Before DWARF 4, bits are counted from the top of the word that holds them.
    const wordBits = (entry.number(AT.byteSize) ?? type.size) * 8;
    const first =
      entry.number(AT.dataBitOffset) ??
      offset * 8 + wordBits - count - (entry.number(AT.bitOffset) ?? 0);
    return { name, type, offset: first >> 3, bits: { first: first & 7, count } };
  }
}

function baseType(encoding: number | undefined, size: number): CType {
  if (encoding === ENCODING.float) return { kind: 'float', size };
  if (encoding === ENCODING.boolean) return { kind: 'boolean', size };
  const signed = encoding === ENCODING.signed || encoding === ENCODING.signedChar;
  const isChar = encoding === ENCODING.signedChar || encoding === ENCODING.unsignedChar;
  return { kind: signed ? 'signed' : 'unsigned', size, isChar };
}

function enumeration({ children }: Entry, size: number): CType {
  const names = new Map(
    children.toReversed().map((child) => [child.number(AT.constant) ?? 0, child.name ?? '']),
  );
  return {
    kind: [...names.keys()].some((value) => value < 0) ? 'signed' : 'unsigned',
    size,
    names,
  };
}
