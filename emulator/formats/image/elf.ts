import { inflateSync } from 'node:zlib';
import { InputError } from '../../input/input-error.js';
import type { Sections } from './dwarf-entries.js';
import type { Image, LinkerSymbol, Segment } from './image.js';
import { Reader } from './reader.js';

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const HEADER_SIZE = 52;
const SYMBOL_SIZE = 16;

/** Offsets in the header. */
const HEADER = { wordSize: 4, byteOrder: 5, type: 16, machine: 18, entry: 24, namesSection: 50 };

/** Where the header gives a table's offset, and its entry size followed by its length. */
const PROGRAM_HEADERS = { name: 'the program headers', offsetAt: 28, sizeAt: 42, entrySize: 32 };
const SECTION_HEADERS = { name: 'the section headers', offsetAt: 32, sizeAt: 46, entrySize: 40 };

const EM_ARM = 40;
const ET_EXEC = 2;
const PT_LOAD = 1;
const SHT_SYMTAB = 2;
const SHF_ALLOC = 2;
const SHF_COMPRESSED = 0x800;
const COMPRESSION_HEADER_SIZE = 12;
const INFLATED_LIMIT = 2 ** 28;
const MAPPING_MARK = '$'.charCodeAt(0);
const STT_OBJECT = 1;
const STT_FUNC = 2;
const STB_WEAK = 2;

const MACHINES: Record<number, string | undefined> = {
  3: 'x86',
  8: 'MIPS',
  20: 'PowerPC',
  62: 'x86-64',
  83: 'AVR',
  94: 'Xtensa',
  105: 'MSP430',
  183: 'AArch64',
  243: 'RISC-V',
};

interface Section {
  name: number;
  type: number;
  flags: number;
  address: number;
  offset: number;
  size: number;
  link: number;
}

export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, i) => bytes[i] === byte);
}

export function parseElf(file: string, bytes: Uint8Array): Image {
  return new ElfFile(file, bytes).image();
}

class ElfFile {
  private readonly view: DataView;

  constructor(
    private readonly file: string,
    private readonly bytes: Uint8Array,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  image(): Image {
    this.checkHeader();
    const sections = this.table(SECTION_HEADERS).map(
      ([name, type, flags, address, offset, size, link]) => ({
        name,
        type,
        flags,
        address,
        offset,
        size,
        link,
      }),
    );
    const names = this.contents(
      sections[this.view.getUint16(HEADER.namesSection, true)],
      'the section names',
    );
    const symbols = this.symbols(sections);
    return {
      segments: this.segments(sections),
      addressOf: (symbol) => this.addressOf(sections, symbol),
      section: (name) => {
        const found = sections.find((section) => Reader.stringAt(names, section.name) === name);
        return found && { address: found.address, bytes: this.contents(found, name) };
      },
      entry: (this.view.getUint32(HEADER.entry, true) & ~1) >>> 0,
      ...symbols,
      sections: this.debugSections(sections, names),
    };
  }

  private debugSections(sections: readonly Section[], names: Uint8Array): Sections {
    const found = new Map<string, { bytes: Uint8Array; compressed: boolean }>();
    for (const section of sections) {
      const name = Reader.stringAt(names, section.name);
      if (!name.startsWith('.debug_')) continue;
      const compressed = (section.flags & SHF_COMPRESSED) !== 0;
      found.set(name, { bytes: this.contents(section, name), compressed });
    }
    return (name) => {
      const section = found.get(name);
      if (section?.compressed)
        [section.bytes, section.compressed] = [inflate(section.bytes), false];
      return section?.bytes ?? new Uint8Array();
    };
  }

  private checkHeader(): void {
    const header = this.slice(0, HEADER_SIZE, 'the header');
    const littleEndian = header[HEADER.byteOrder] === 1;
    const machine = this.view.getUint16(HEADER.machine, littleEndian);
    if (machine !== EM_ARM) {
      const name = MACHINES[machine] ?? `machine ${machine}`;
      this.reject(
        `this ELF file is for ${name}, not for 32-bit Arm; build it with arm-none-eabi-gcc -mcpu=cortex-m33`,
      );
    }
    if (header[HEADER.wordSize] !== 1 || !littleEndian)
      this.reject('the chip needs a 32-bit, little-endian ELF file');
    if (this.view.getUint16(HEADER.type, true) !== ET_EXEC) {
      this.reject('this ELF file is an object file or a library; link it into an executable');
    }
  }

  /** The entries of a table, as words. */
  private table({ name, offsetAt, sizeAt, entrySize }: typeof PROGRAM_HEADERS): number[][] {
    const { view } = this;
    const offset = view.getUint32(offsetAt, true);
    const count = view.getUint16(sizeAt + 2, true);
    if (count === 0) return [];
    if (view.getUint16(sizeAt, true) !== entrySize) this.reject(`${name} are damaged`);
    const reader = new Reader(this.slice(offset, count * entrySize, name));
    return Array.from({ length: count }, () =>
      Array.from({ length: entrySize / 4 }, () => reader.unsigned(4)),
    );
  }

  private segments(sections: readonly Section[]): Segment[] {
    // A linker may load the file's own headers ahead of the first section. They are no firmware.
    const firstSection = sections
      .filter(({ flags }) => flags & SHF_ALLOC)
      .reduce((first, { offset }) => Math.min(first, offset), Infinity);
    return this.table(PROGRAM_HEADERS)
      .filter(([type, , , , size]) => type === PT_LOAD && size > 0)
      .map(([, offset, , physicalAddress, size]) => {
        const skipped = offset === 0 && firstSection < Infinity ? firstSection : 0;
        const bytes = this.slice(offset, size, 'a segment').subarray(skipped);
        return { address: physicalAddress + skipped, bytes };
      })
      .filter(({ bytes }) => bytes.length > 0);
  }

  private symbols(sections: readonly Section[]): Pick<Image, 'functions' | 'objects' | 'mapping'> {
    const table = sections.find(({ type }) => type === SHT_SYMTAB);
    if (table === undefined) return { functions: [] };
    const entries = this.contents(table, 'the symbol table');
    const names = this.contents(sections[table.link], 'the symbol names');
    const reader = new Reader(entries);
    const [weak, strong, objects]: LinkerSymbol[][] = [[], [], []];
    const mapping: Image['mapping'] = [];
    while (reader.position + SYMBOL_SIZE <= entries.length) {
      const [at, value, size, info] = Array.from({ length: 4 }, () => reader.unsigned(4));
      if ((info & 0xf) === STT_FUNC) {
        const functions = ((info >> 4) & 0xf) === STB_WEAK ? weak : strong;
        functions.push({ name: Reader.stringAt(names, at), address: (value & ~1) >>> 0, size });
      } else if ((info & 0xf) <= STT_OBJECT && size > 0) {
        // GCC numbers statics to keep them apart, and at -O0 gives them a size but no type.
        const name = Reader.stringAt(names, at).replace(/(\.lto_priv)?\.\d+$/, '');
        objects.push({ name, address: value, size });
      } else if (names[at] === MAPPING_MARK && sections[info >>> 16]?.flags & SHF_ALLOC) {
        mapping.push({ address: value, isData: Reader.stringAt(names, at).startsWith('$d') });
      }
    }
    // The last at an address names it: a default handler, rather than one of its weak aliases.
    return { functions: [...weak, ...strong], objects, mapping };
  }

  private addressOf(sections: readonly Section[], symbol: string): number | undefined {
    const table = sections.find(({ type }) => type === SHT_SYMTAB);
    if (table === undefined) return undefined;
    const entries = Buffer.from(this.contents(table, 'the symbol table'));
    const names = Buffer.from(this.contents(sections[table.link], 'the symbol names'));
    const wanted = `${symbol}\0`;
    if (!names.includes(wanted)) return undefined;
    for (let at = 0; at + SYMBOL_SIZE <= entries.length; at += SYMBOL_SIZE) {
      const name = entries.readUInt32LE(at);
      if (names.toString('latin1', name, name + wanted.length) === wanted)
        return entries.readUInt32LE(at + 4);
    }
    return undefined;
  }

  private contents(section: Section | undefined, what: string): Uint8Array {
    return section ? this.slice(section.offset, section.size, what) : new Uint8Array();
  }

  private slice(offset: number, size: number, what: string): Uint8Array {
    const { bytes } = this;
    if (offset + size <= bytes.length) return bytes.subarray(offset, offset + size);
    this.reject(
      `the ELF file is truncated: it has ${bytes.length} bytes, and ${what} would end at ${offset + size}`,
    );
  }

  private reject(message: string): never {
    throw new InputError(`${this.file}: ${message}`);
  }
}

/** A section that is damaged, or compressed by anything but zlib, is taken to be empty. */
function inflate(section: Uint8Array): Uint8Array {
  try {
    return inflateSync(section.subarray(COMPRESSION_HEADER_SIZE), {
      maxOutputLength: INFLATED_LIMIT,
    });
  } catch {
    return new Uint8Array();
  }
}
