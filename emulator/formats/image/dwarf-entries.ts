import { Reader, untilDamage } from './reader.js';

/** Gives the contents of a section such as `.debug_info`, which are empty if there is none. */
export type Sections = (name: string) => Uint8Array;

// prettier-ignore
export const TAG = {
  array: 0x01, class: 0x02, enumeration: 0x04, member: 0x0d, pointer: 0x0f, reference: 0x10,
  structure: 0x13, subroutine: 0x15, union: 0x17, inheritance: 0x1c, inlined: 0x1d, base: 0x24,
  subprogram: 0x2e, variable: 0x34,
} as const;

// prettier-ignore
export const AT = {
  location: 0x02, name: 0x03, byteSize: 0x0b, bitOffset: 0x0c, bitSize: 0x0d, lines: 0x10,
  lowPc: 0x11, highPc: 0x12, directory: 0x1b, constant: 0x1c, upperBound: 0x2f, origin: 0x31, count: 0x37,
  memberLocation: 0x38, declaredFile: 0x3a, declaredLine: 0x3b, frameBase: 0x40,
  declaration: 0x3c, encoding: 0x3e, specification: 0x47, type: 0x49,
  entryPc: 0x52, ranges: 0x55, callFile: 0x58, callLine: 0x59, dataBitOffset: 0x6b,
  stringOffsetsBase: 0x72, addressBase: 0x73, rangesBase: 0x74,
} as const;

// prettier-ignore
export const FORM = {
  addr: 0x01, block2: 0x03, block4: 0x04, string: 0x08, block: 0x09, block1: 0x0a, sdata: 0x0d,
  strp: 0x0e, refAddr: 0x10, indirect: 0x16, exprloc: 0x18, flagPresent: 0x19, lineStrp: 0x1f,
  implicitConst: 0x21, rnglistx: 0x23,
} as const;

/** The bytes that the other forms take. 0 stands for a LEB128 number. */
// prettier-ignore
const FORM_SIZES: Record<number, number | undefined> = {
  0x01: 4, 0x05: 2, 0x06: 4, 0x07: 8, 0x0b: 1, 0x0c: 1, 0x0e: 4, 0x0f: 0, 0x10: 4, 0x11: 1, 0x12: 2,
  0x13: 4, 0x14: 8, 0x15: 0, 0x17: 4, 0x1a: 0, 0x1b: 0, 0x1e: 16, 0x1f: 4, 0x20: 8, 0x22: 0, 0x23: 0,
  0x25: 1, 0x26: 2, 0x27: 3, 0x28: 4, 0x29: 1, 0x2a: 2, 0x2b: 3, 0x2c: 4,
};
const STRING_INDICES = [0x1a, 0x25, 0x26, 0x27, 0x28];
const ADDRESS_INDICES = [0x1b, 0x29, 0x2a, 0x2b, 0x2c];
const ORIGINS_LIMIT = 4;

type Value = number | string | Uint8Array;

interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  attributes: { name: number; form: number; constant: number }[];
}

/** One compiled file. */
export interface Unit {
  readonly version: number;
  readonly start: number;
  readonly sections: Sections;
  /** Of all units, by offset. */
  readonly entries: ReadonlyMap<number, Entry>;
  root?: Entry;
}

/** A debugging information entry: a variable, a type, a function, and so on. */
export class Entry {
  readonly children: Entry[] = [];

  constructor(
    readonly unit: Unit,
    readonly parent: Entry | undefined,
    private readonly abbreviation: Abbreviation,
    private readonly values: readonly Value[],
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  get name(): string | undefined {
    return this.holderOf(AT.name)?.text(AT.name);
  }

  text(attribute: number): string | undefined {
    const { form = 0, value } = this.raw(attribute) ?? {};
    if (typeof value !== 'number') return typeof value === 'string' ? value : undefined;
    const pool = this.unit.sections(form === FORM.lineStrp ? '.debug_line_str' : '.debug_str');
    const offset = STRING_INDICES.includes(form)
      ? this.indexed('.debug_str_offsets', AT.stringOffsetsBase, value)
      : value;
    return Reader.stringAt(pool, offset);
  }

  get type(): Entry | undefined {
    return this.holderOf(AT.type)?.reference(AT.type);
  }

  formOf(attribute: number): number | undefined {
    return this.raw(attribute)?.form;
  }

  isAddress(attribute: number): boolean {
    return [FORM.addr, ...ADDRESS_INDICES].includes(this.formOf(attribute) ?? 0);
  }

  number(attribute: number): number | undefined {
    const { form = 0, value } = this.raw(attribute) ?? {};
    if (typeof value !== 'number') return undefined;
    return ADDRESS_INDICES.includes(form) ? this.addressAt(value) : value;
  }

  expression(attribute: number): Reader | undefined {
    const value = this.raw(attribute)?.value;
    return value instanceof Uint8Array ? new Reader(value) : undefined;
  }

  addressAt(index: number): number {
    return this.indexed('.debug_addr', AT.addressBase, index);
  }

  /** A word of the unit's table in a section. `base` is the attribute that says where that is. */
  indexed(section: string, base: number, index: number): number {
    const start = this.unit.root?.raw(base)?.value;
    const offset = (typeof start === 'number' ? start : 0) + index * 4;
    const table = this.unit.sections(section);
    return offset + 4 <= table.length ? new Reader(table, offset).unsigned(4) : 0;
  }

  private raw(attribute: number): { form: number; value: Value } | undefined {
    const { attributes } = this.abbreviation;
    const index = attributes.findIndex(({ name }) => name === attribute);
    return index < 0 ? undefined : { form: attributes[index].form, value: this.values[index] };
  }

  private reference(attribute: number): Entry | undefined {
    const { form, value } = this.raw(attribute) ?? {};
    if (typeof value !== 'number') return undefined;
    return this.unit.entries.get(form === FORM.refAddr ? value : this.unit.start + value);
  }

  /** A definition, or an inlined copy, leaves some attributes to the entry that declared it. */
  holderOf(attribute: number, depth = 0): Entry | undefined {
    if (this.raw(attribute)) return this;
    const origin = this.reference(AT.origin) ?? this.reference(AT.specification);
    return depth < ORIGINS_LIMIT ? origin?.holderOf(attribute, depth + 1) : undefined;
  }
}

/**
 * Reads `.debug_info` of DWARF 2 to 5. Damage loses the unit in which it lies. Of a unit that is
 * not `wanted`, only the first entry is read.
 */
export function readEntries(
  sections: Sections,
  wanted: (root: Entry) => boolean = () => true,
): Entry[] {
  const info = new Reader(sections('.debug_info'));
  const entries = new Map<number, Entry>();
  untilDamage(() => {
    while (!info.done) {
      const start = info.position;
      const body = info.take(info.unsigned(4));
      untilDamage(() => readUnit(body, start, sections, entries, wanted));
    }
  });
  return [...entries.values()];
}

function readUnit(
  body: Reader,
  start: number,
  sections: Sections,
  entries: Map<number, Entry>,
  wanted: (root: Entry) => boolean,
): void {
  const version = body.unsigned(2);
  if (version >= 5) body.take(2);
  const abbreviations = readAbbreviations(new Reader(sections('.debug_abbrev'), body.unsigned(4)));
  if (version < 5) body.take(1);
  const unit: Unit = { version, start, sections, entries };
  let parent: Entry | undefined;
  while (!body.done) {
    const offset = start + 4 + body.position;
    const code = body.variable();
    const abbreviation = abbreviations.get(code);
    if (code === 0) parent = parent?.parent;
    else if (abbreviation === undefined) return;
    else {
      const values = abbreviation.attributes.map(({ form, constant }) =>
        form === FORM.implicitConst ? constant : readForm(body, form),
      );
      const entry = new Entry(unit, parent, abbreviation, values);
      unit.root ??= entry;
      parent?.children.push(entry);
      entries.set(offset, entry);
      if (entry === unit.root && !wanted(entry)) return;
      if (abbreviation.hasChildren) parent = entry;
    }
  }
}

function readAbbreviations(table: Reader): Map<number, Abbreviation> {
  const abbreviations = new Map<number, Abbreviation>();
  for (let code = table.variable(); code !== 0; code = table.variable()) {
    const abbreviation: Abbreviation = {
      tag: table.variable(),
      hasChildren: table.byte() !== 0,
      attributes: [],
    };
    for (;;) {
      const [name, form] = [table.variable(), table.variable()];
      if (name === 0) break;
      const constant = form === FORM.implicitConst ? table.variable(true) : 0;
      abbreviation.attributes.push({ name, form, constant });
    }
    abbreviations.set(code, abbreviation);
  }
  return abbreviations;
}

export function readForm(data: Reader, form: number): Value {
  const size = FORM_SIZES[form];
  if (size !== undefined) return size === 0 ? data.variable() : data.unsigned(size);
  switch (form) {
    case FORM.string:
      return data.string();
    case FORM.sdata:
      return data.variable(true);
    case FORM.flagPresent:
      return 1;
    case FORM.block1:
      return data.take(data.byte()).bytes;
    case FORM.block2:
      return data.take(data.unsigned(2)).bytes;
    case FORM.block4:
      return data.take(data.unsigned(4)).bytes;
    case FORM.block:
    case FORM.exprloc:
      return data.take(data.variable()).bytes;
    case FORM.indirect:
      return readForm(data, data.variable());
    default:
      throw new RangeError('an unknown form');
  }
}
