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
  findLine?: LineFinder;
}
