import type { Sections } from './dwarf-entries.js';

export interface Segment {
  address: number;
  bytes: Uint8Array;
}

/** A function or a variable, as the linker's table gives it. */
export interface LinkerSymbol {
  name: string;
  address: number;
  /** 0 if unknown, as for most functions written in assembly. */
  size: number;
}

/** What a firmware file holds. */
export interface Image {
  segments: Segment[];
  functions: LinkerSymbol[];
  objects?: LinkerSymbol[];
  /** Where code gives way to data, such as a literal pool, and data to code. */
  mapping?: { address: number; isData: boolean }[];
  sections?: Sections;
  /** Where the linker was told that it starts. */
  entry?: number;
  /** The value of a symbol of any kind. */
  addressOf?: (symbol: string) => number | undefined;
  /** A section at the address that it was linked for, whether or not it is loaded. */
  section?: (name: string) => Segment | undefined;
}
