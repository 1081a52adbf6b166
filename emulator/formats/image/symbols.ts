import { hex } from '../../../bus/format.js';
import type { LineFinder } from './dwarf-lines.js';

export interface FunctionSymbol {
  name: string;
  address: number;
  /** 0 if unknown, as for most functions written in assembly. */
  size: number;
}

/** How long a function of unknown size is taken to be, if no other follows sooner. */
const UNSIZED_REACH = 1024;

/** Names places in the firmware. */
export class Symbols {
  private readonly functions: FunctionSymbol[];
  private readonly descriptions = new Map<number, string>();

  constructor(
    functions: readonly FunctionSymbol[],
    private readonly findLine?: LineFinder,
  ) {
    this.functions = functions.toSorted((a, b) => a.address - b.address || a.size - b.size);
  }

  functionAt(address: number): FunctionSymbol | undefined {
    const nearest = this.functions.findLast((symbol) => symbol.address <= address);
    return nearest && address < nearest.address + (nearest.size || UNSIZED_REACH)
      ? nearest
      : undefined;
  }

  /** `readSensor at main.c:14`, `readSensor+0x1C` or `0x00000412`, by what the file tells. */
  describe(address: number): string {
    let description = this.descriptions.get(address);
    if (description === undefined) {
      const symbol = this.functionAt(address);
      const line = symbol && this.findLine?.(address);
      description = !symbol
        ? hex(address, 8)
        : symbol.name + (line ? ` at ${line}` : `+${hex(address - symbol.address, 1)}`);
      this.descriptions.set(address, description);
    }
    return description;
  }
}
