import { parseInteger } from '../input/quantities.js';
import { suggest } from '../input/suggest.js';
import type { Core, Supervisor } from '../cpu/core.js';
import type { Scope } from './scope.js';
import { refuse } from './words.js';

/** Instructions of one board's firmware. */
export interface CodePlaces {
  readonly board: string;
  readonly addresses: readonly number[];
}

/** Reads a function, `main.c:14` or `*0x400`. Undefined if it is none of the firmware's. */
export function findCode(scope: Scope, written: string): CodePlaces | undefined {
  const { chip, rest } = scope.split(written);
  const symbols = scope.firmwareOn(chip)?.core.symbols;
  if (!symbols) return undefined;
  const [, file, line] = /^(.+):(\d+)$/.exec(rest) ?? [];
  const address = rest.startsWith('*') ? parseInteger(rest.slice(1)) : undefined;
  if (address !== undefined) return { board: chip.name, addresses: [(address & ~1) >>> 0] };
  const addresses = file ? symbols.startsOf(file, Number(line)) : symbols.entriesOf(rest);
  if (addresses.length > 0) return { board: chip.name, addresses };
  if (!file) return undefined;
  const files = new Set(symbols.lines.spans.map((span) => span.file.split('/').at(-1) as string));
  if (files.size === 0) refuse('the image has no line numbers; build an ELF file with -g');
  return refuse(
    symbols.startsOf(file, 0).length > 0
      ? `${file} has no code from line ${line} on`
      : `no source file is named "${file}"; ${suggest(file, files)}`,
  );
}

/** Holds a core before an instruction, which takes no simulated time. */
export class CodeStop implements Supervisor {
  readonly watchesInstructions = false;

  private heldAt = -1;

  /** `addresses` gives the breakpoints, and `stopsAt` says whether the run stops at one. */
  constructor(
    private readonly core: Core,
    private readonly addresses: () => number[],
    private readonly stopsAt: (address: number) => boolean,
  ) {
    core.supervisor = this;
    core.setBreakpoints(new Set(addresses()));
  }

  beforeInstruction(address: number): void {
    const { now } = this.core.port.scheduler;
    if (now === this.heldAt || !this.stopsAt(address)) return;
    this.heldAt = now;
    this.core.halt();
  }

  beforeFault(): void {
    // A fault is a diagnostic, on which the debugger can break already.
  }

  /** Call this when the run goes on. */
  release(): void {
    const { core } = this;
    core.setBreakpoints(new Set(this.addresses()));
    if (this.heldAt === core.port.scheduler.now) core.resume();
  }
}
