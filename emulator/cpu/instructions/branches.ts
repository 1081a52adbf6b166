import { LR, PC } from '../state.js';
import { CONDITIONS, type Emitter } from '../translate/emitter.js';
import { type Encoding, type Fields, signExtend } from '../translate/encoding.js';
import { ALWAYS, Flow, Pairing } from '../translate/instruction.js';
import {
  add,
  assign,
  type Code,
  eq,
  here,
  load,
  ne,
  serve,
  shl,
  slot,
  T,
  type Value,
  when,
} from '../translate/operations.js';

const NOP = 0xbf00;
const SPIN = serve((cpu) => cpu.spin());

function target(halfwords: number, width: number): number {
  return 4 + signExtend(halfwords, width) * 2;
}

function farTarget({ s, j, k, i }: Fields): number {
  return target((s << 23) | ((j ^ s ^ 1) << 22) | ((k ^ s ^ 1) << 21) | i, 24);
}

function branchIf(e: Emitter, test: Value, offset: number): Code {
  return when(test, e.branch(offset, e.timing.takenBranch, Flow.onward));
}

/** A branch to itself, or back over a NOP, can end only by an interrupt, so the time until then is skipped. */
function branchAlways(e: Emitter, offset: number): Code {
  const branch = e.branch(offset, e.timing.takenBranch, Flow.away);
  if (offset === -2) return [when(eq(load(2, here(-2)), NOP), SPIN), branch];
  return offset === 0 ? [SPIN, branch] : branch;
}

function link(e: Emitter): Code {
  return assign(slot(LR), here(e.instruction.size + 1));
}

function paired(e: Emitter, code: Code): Code {
  e.instruction.pairing = Pairing.second;
  return code;
}

export const BRANCHES: readonly Encoding[] = [
  // B<cond>, B
  [
    '1101 cccc iiiiiiii',
    ({ c, i }, e) => {
      if (c >= ALWAYS) return undefined;
      e.instruction.branchTest = CONDITIONS[c];
      return paired(e, branchIf(e, CONDITIONS[c], target(i, 8)));
    },
  ],
  [
    '11110 s cccc iiiiii 10 j 0 k iiiiiiiiiii',
    ({ s, c, j, k, i }, e) =>
      c < ALWAYS
        ? branchIf(e, CONDITIONS[c], target((s << 19) | (k << 18) | (j << 17) | i, 20))
        : undefined,
  ],
  ['11100 iiiiiiiiiii', ({ i }, e) => paired(e, branchAlways(e, target(i, 11)))],
  ['11110 s iiiiiiiiii 10 j 1 k iiiiiiiiiii', (f, e) => branchAlways(e, farTarget(f))],
  // BL, BX, BLX
  [
    '11110 s iiiiiiiiii 11 j 1 k iiiiiiiiiii',
    (f, e) => [link(e), e.branch(farTarget(f), e.timing.call, Flow.call)],
  ],
  [
    '01000111 0 1110 000',
    (_, e) => paired(e, e.exchange(e.reg(LR), e.timing.computedBranch, Flow.return)),
  ],
  ['01000111 0 mmmm 000', ({ m }, e) => e.exchange(e.reg(m), e.timing.computedBranch)],
  [
    '01000111 1 mmmm 000',
    ({ m }, e) => [assign(T, e.reg(m)), link(e), e.exchange(T, e.timing.computedBranch, Flow.call)],
  ],
  // CBZ, CBNZ
  [
    '1011 z 0 i 1 iiiii nnn',
    ({ z, i, n }, e) => branchIf(e, (z ? ne : eq)(e.reg(n), 0), target(i, 8)),
  ],
  // TBB, TBH
  [
    '111010001101 nnnn 1111 0000 000 h mmmm',
    ({ n, h, m }, e) => {
      const entry = e.load(h ? 2 : 1, add(e.reg(n), shl(e.reg(m), h)));
      const flow = n !== PC ? Flow.away : h ? Flow.halfwordTable : Flow.byteTable;
      return e.jump(add(here(4), shl(entry, 1)), e.timing.loadedBranch, flow);
    },
  ],
  // IT
  [
    '10111111 cccc mmmm',
    ({ c, m }, e) => {
      if (m === 0 || !e.outsideIt) return undefined;
      e.instruction.nextIt = (c << 4) | m;
      e.instruction.pairing = Pairing.eitherSide;
      return [];
    },
  ],
];
