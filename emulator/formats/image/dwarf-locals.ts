import { AT, type Entry, TAG } from './dwarf-entries.js';
import { declarationOf, rangesOf, type Site } from './dwarf-inlines.js';
import { type CType, Types } from './dwarf-variables.js';
import { untilDamage } from './reader.js';

const FRAME_BASE_PLUS = 0x91;
const CALLERS_SP = 0x9c;

/** A variable in a stack frame. */
export interface Local {
  readonly name: string;
  /** From the caller's SP. */
  readonly offset: number;
  readonly type: CType;
  readonly declared: Site;
}

/** Those that are in scope at an instruction and have one place throughout, as GCC describes them. */
export function localsAt(entries: readonly Entry[], address: number): Local[] {
  const covers = (entry: Entry): boolean =>
    rangesOf(entry).some(([start, end]) => start !== 0 && address >= start && address < end);
  const owner = entries.find((entry) => entry.tag === TAG.subprogram && covers(entry));
  if (owner?.expression(AT.frameBase)?.bytes[0] !== CALLERS_SP) return [];
  const types = new Types();
  const within = (scope: Entry): Local[] =>
    scope.children.flatMap((entry) => {
      if (entry.children.length > 0) return covers(entry) ? within(entry) : [];
      const location = entry.expression(AT.location);
      const offset = untilDamage(() =>
        location?.byte() === FRAME_BASE_PLUS ? location.variable(true) : undefined,
      );
      if (offset === undefined || !location?.done) return [];
      return {
        name: entry.name ?? '?',
        offset,
        type: types.of(entry.type),
        declared: declarationOf(entry),
      };
    });
  return within(owner);
}
