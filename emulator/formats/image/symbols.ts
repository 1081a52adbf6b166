import { hex } from '../../../bus/format.js';
import { AT, type Entry, readEntries, type Sections } from './dwarf-entries.js';
import { UnwindTable } from './dwarf-frames.js';
import { type InlinedCall, readInlinedCalls } from './dwarf-inlines.js';
import { LineTable, type SourceLine, sourceText } from './dwarf-lines.js';
import { localsAt } from './dwarf-locals.js';
import { partName } from './c-parts.js';
import { readVariables, type Variable } from './dwarf-variables.js';
import type { Image, LinkerSymbol } from './image.js';
import { lastAtOrBelow } from './sorted.js';

/** How long a function of unknown size is taken to be, if no other follows sooner. */
const UNSIZED_REACH = 1024;

const byAddress = (a: LinkerSymbol, b: LinkerSymbol): number =>
  a.address - b.address || a.size - b.size;
const addressOf = ({ address }: LinkerSymbol): number => address;

/** A function, and a line in it. */
export interface Place {
  name: string;
  source?: SourceLine;
}

export function placeText({ name, source }: Place): string {
  return source ? `${name} at ${sourceText(source)}` : name;
}

/** Names places and variables in the firmware. DWARF is read when it is first needed. */
export class Symbols {
  /** Both are in order of address. */
  readonly functions: readonly LinkerSymbol[];
  readonly objects: readonly LinkerSymbol[];
  /** False for a stripped image, and for Intel HEX. */
  readonly exist: boolean;

  private readonly sections: Sections;
  private readonly descriptions = new Map<number, string>();
  private readonly parsed: {
    lines?: LineTable;
    unwinding?: UnwindTable;
    entries?: Entry[];
    roots?: Entry[];
    variables?: Variable[];
    inlined?: InlinedCall[];
    mapping?: Image['mapping'];
  } = {};

  constructor(
    private readonly image: Image,
    romFunctions: readonly LinkerSymbol[] = [],
  ) {
    this.functions = [...image.functions, ...romFunctions].sort(byAddress);
    this.objects = image.objects?.toSorted(byAddress) ?? [];
    this.exist = image.functions.length > 0;
    this.sections = image.sections ?? (() => new Uint8Array());
  }

  get lines(): LineTable {
    return (this.parsed.lines ??= new LineTable(this.sections));
  }

  get unwinding(): UnwindTable {
    return (this.parsed.unwinding ??= new UnwindTable(this.sections('.debug_frame')));
  }

  get variables(): readonly Variable[] {
    return (this.parsed.variables ??= readVariables(this.entries));
  }

  get inlined(): readonly InlinedCall[] {
    return (this.parsed.inlined ??= readInlinedCalls(this.entries));
  }

  /** In order of address. */
  get mapping(): NonNullable<Image['mapping']> {
    return (this.parsed.mapping ??=
      this.image.mapping?.toSorted((a, b) => a.address - b.address) ?? []);
  }

  /** Where the compiler ran for the unit whose line table is at the offset `table`. */
  directoryOf(table: number): string {
    this.parsed.roots ??= readEntries(this.sections, () => false);
    return (
      this.parsed.roots.find((root) => root.number(AT.lines) === table)?.text(AT.directory) ?? ''
    );
  }

  /** As `inlined`, without the time that it takes to read the units of the other line tables. */
  inlinedIn(tables: ReadonlySet<number | undefined>): InlinedCall[] {
    return readInlinedCalls(
      readEntries(this.sections, (root) => tables.has(root.number(AT.lines))),
    );
  }

  /** The local variable of the function at `address` that lies `offset` from its caller's SP. */
  localAt(address: number, offset: number): Place | undefined {
    const local = localsAt(this.entries, address).findLast(
      (each) => offset >= each.offset && offset < each.offset + each.type.size,
    );
    if (!local) return undefined;
    const { table, file, line } = local.declared;
    return {
      name: partName(local.name, local.type, offset - local.offset, 1),
      source: this.lines.source(table, file, line),
    };
  }

  /** Where the image that has the variables starts, if a boot loader that starts at `reset` is another. */
  entryAfter(reset: number): number | undefined {
    const { segments, entry } = this.image;
    const isOwn = segments.some(
      ({ address, bytes }) => reset >= address && reset < address + bytes.length,
    );
    return isOwn ? undefined : entry;
  }

  functionAt(address: number): LinkerSymbol | undefined {
    const nearest = lastAtOrBelow(this.functions, address, addressOf);
    return nearest && address < nearest.address + (nearest.size || UNSIZED_REACH)
      ? nearest
      : undefined;
  }

  objectAt(address: number): LinkerSymbol | undefined {
    const nearest = lastAtOrBelow(this.objects, address, addressOf);
    return nearest && address < nearest.address + nearest.size ? nearest : undefined;
  }

  object(name: string): LinkerSymbol | undefined {
    return this.objects.find((symbol) => symbol.name === name);
  }

  /** `readSensor at main.c:14`, `readSensor+0x1C` or `0x00000412`, by what the file tells. */
  describe(address: number): string {
    let description = this.descriptions.get(address);
    if (description === undefined) {
      const symbol = this.functionAt(address);
      const line = symbol && this.lines.at(address);
      description = !symbol
        ? hex(address, 8)
        : symbol.name + (line ? ` at ${sourceText(line)}` : `+${hex(address - symbol.address, 1)}`);
      this.descriptions.set(address, description);
    }
    return description;
  }

  /** The functions that an instruction is in, innermost first: all but the last are inlined. */
  placesAt(address: number): Place[] {
    const places: Place[] = [];
    let source = this.lines.at(address);
    for (const { name, site } of this.inlinedAt(address).reverse()) {
      places.push({ name, source });
      source = this.lines.source(site.table, site.file, site.line);
    }
    return [...places, { name: this.functionAt(address)?.name ?? hex(address, 8), source }];
  }

  /** As `describe`, for each of `placesAt`. */
  describeAll(address: number): string[] {
    const places = this.placesAt(address);
    if (places.length === 1) return [this.describe(address)];
    return places.map(placeText);
  }

  /** Where a function starts, with the copies that the compiler has specialised or inlined. */
  entriesOf(name: string): number[] {
    const copies = this.functions.filter(
      (symbol) => symbol.name.replace(/(\.(constprop|isra|lto_priv)\.\d+)+$/, '') === name,
    );
    const inlined = this.inlined.filter(
      // A function that was split in two appears to be inlined in its own second part.
      (call) => call.name === name && !this.functionAt(call.entry)?.name.startsWith(`${name}.part`),
    );
    return [...new Set([...copies.map(addressOf), ...inlined.map(({ entry }) => entry)])];
  }

  /** Where a line starts, in each copy of its function. A line with no code means the next. */
  startsOf(file: string, line: number): number[] {
    const firsts = new Map<unknown, number>();
    for (const address of this.lines.statementsFrom(file, line)) {
      const copy = this.inlinedAt(address).at(-1) ?? this.functionAt(address);
      if (!firsts.has(copy)) firsts.set(copy, address);
    }
    return [...firsts.values()];
  }

  private get entries(): Entry[] {
    return (this.parsed.entries ??= readEntries(this.sections));
  }

  private inlinedAt(address: number): InlinedCall[] {
    return this.inlined.filter(({ ranges }) =>
      ranges.some(([start, end]) => address >= start && address < end),
    );
  }
}
