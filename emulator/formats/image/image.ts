import type { LineFinder } from './dwarf-lines.js';
import type { FunctionSymbol } from './symbols.js';

export interface Segment {
  address: number;
  bytes: Uint8Array;
}

/** What a firmware file holds. */
export interface Image {
  segments: Segment[];
  functions: FunctionSymbol[];
  /** The value of a symbol of any kind. */
  addressOf?: (symbol: string) => number | undefined;
  /** A section at the address that it was linked for, whether or not it is loaded. */
  section?: (name: string) => Segment | undefined;
  findLine?: LineFinder;
}
