import type { AccessSize } from '../../../bus/memory.js';
import { unalignedAccess } from '../faults.js';
import { LR, PC, SLOT, SP } from '../state.js';
import { checkedStack, type Emitter } from '../translate/emitter.js';
import type { Encoding, Fields } from '../translate/encoding.js';
import { Flow } from '../translate/instruction.js';
import {
  A,
  Action,
  add,
  and,
  assign,
  type Code,
  Do,
  eq,
  Op,
  serve,
  shl,
  slot,
  T,
  Value,
  when,
  X,
  Y,
} from '../translate/operations.js';
import { offsetFrom } from './data-processing.js';

/** An address, and code for before the access and for after it has succeeded. */
interface Addressing {
  address: Value;
  before: Code;
  after: Code;
  /** The base is SP, which is always a multiple of four. */
  onStack: boolean;
}

const SIZES = [1, 2, 4] as const;
/** The local monitor of LDREX and STREX. */
const EXCLUSIVE = slot(SLOT.exclusive);

function at(address: Value): Addressing {
  return { address, before: [], after: [], onStack: false };
}

/** Accesses base + `offset`, and if `writesBack` then moves the base by `step`. */
export function indexed(
  e: Emitter,
  n: number,
  offset: number,
  step = 0,
  writesBack = 0,
): Addressing {
  const address = offsetFrom(e, n, offset);
  const onStack = n === SP;
  if (!writesBack) return { address, before: [], after: [], onStack };
  const moved = add(slot(n), onStack ? step & ~3 : step);
  const before = onStack && step < 0 ? checkedStack(Y, moved) : assign(Y, moved);
  return { address, before, after: assign(slot(n), Y), onStack };
}

function preOrPostIndexed({ n, p, u, w }: Fields, e: Emitter, distance: number): Addressing {
  const step = u ? distance : -distance;
  return indexed(e, n, p ? step : 0, step, w);
}

function loadPc(e: Emitter, { onStack }: Addressing): Code {
  return e.exchange(T, e.timing.loadedBranch, onStack ? Flow.return : Flow.away);
}

function single(e: Emitter, { l, s, t }: Fields, size: AccessSize, addressing: Addressing): Code {
  const { address, before, after } = addressing;
  if (!l) return [before, e.store(size, address, e.lateReg(t)), after];
  // These are the preload hints.
  if (t === PC && size !== 4) return [];
  const value = e.load(size, address, s === 1);
  if (t === PC) return [before, assign(T, value), after, loadPc(e, addressing)];
  return [before, e.setLate(t, value), t === SP && addressing.onStack ? [] : after];
}

function singleWide(f: Fields, e: Emitter, addressing: Addressing): Code | undefined {
  const valid = f.z < 3 && !(f.s && (!f.l || f.z === 2)) && (f.l || f.n !== PC);
  return valid ? single(e, f, SIZES[f.z], addressing) : undefined;
}

/** LDRT, STRT and their kin, which have the rights of unprivileged code. */
function unprivileged(f: Fields, e: Emitter): Code | undefined {
  const { n, i, z, l } = f;
  const access = singleWide(f, e, indexed(e, n, i));
  const kind = l ? 'read' : 'write';
  return access && [serve((cpu) => cpu.checkUnprivileged(cpu.r[n] + i, SIZES[z], kind)), access];
}

const UNALIGNED = serve(({ r }) => {
  throw unalignedAccess(r[A.n]);
});

function requireAligned(size: AccessSize): Code {
  return when(and(A, size - 1), UNALIGNED);
}

/** Moves consecutive aligned words to or from slots. */
export function words(
  e: Emitter,
  loads: number,
  places: readonly Value[],
  { address, before, after, onStack }: Addressing,
): Code {
  const moves = places.map((place, i) => {
    e.transfer();
    return loads
      ? assign(place, new Value(Op.loadWord, i * 4))
      : new Action(Do.storeWord, i * 4, place);
  });
  const span = new Action(loads ? Do.readSpan : Do.writeSpan, places.length * 4, address);
  return [before, assign(A, address), onStack ? [] : requireAligned(4), span, moves, after];
}

function multiple(
  e: Emitter,
  loads: number,
  n: number,
  list: number,
  descends: number,
  writesBack: number,
): Code | undefined {
  if (list === 0 || n === PC || list & (1 << SP) || (!loads && list >> PC)) return undefined;
  const registers: number[] = [];
  for (let i = 0; i <= PC; i++) if ((list >> i) & 1) registers.push(i);
  // The base and the PC change last, so that a fault leaves an instruction that can be run again.
  const loadsBase = loads && registers.includes(n);
  const places = registers.map((i) => (i === PC ? T : i === n && loadsBase ? X : slot(i)));
  const length = registers.length * 4;
  const addressing = descends
    ? indexed(e, n, -length, -length, writesBack)
    : indexed(e, n, 0, length, writesBack);
  if (loads) e.instruction.late = 1 << registers[registers.length - 1];
  return [
    words(e, loads, places, addressing),
    loadsBase ? assign(slot(n), X) : [],
    list >> PC ? loadPc(e, addressing) : [],
  ];
}

function dual(f: Fields, e: Emitter): Code | undefined {
  const { p, w, l, n, t, v, i } = f;
  if ((!p && !w) || t === PC || v === PC || (n === PC && w)) return undefined;
  const addressing = preOrPostIndexed(f, e, i * 4);
  if (!l) return words(e, l, [slot(t), slot(v)], addressing);
  if (t === SP || v === SP) return undefined;
  return [words(e, l, [X, T], addressing), e.set(t, X), e.setLate(v, T)];
}

/** An access that must be aligned: an exclusive one, a load-acquire or a store-release. */
function ordered(f: Fields, e: Emitter, size: AccessSize, exclusive: boolean): Code | undefined {
  const { l, n, t, d, i = 0 } = f;
  if (size === undefined || t === PC) return undefined;
  const address = [assign(A, add(e.reg(n), i * 4)), requireAligned(size)];
  if (l) return [address, e.setLate(t, e.load(size, A)), exclusive ? assign(EXCLUSIVE, 1) : []];
  const store = e.store(size, A, e.lateReg(t));
  if (!exclusive) return [address, store];
  if (d === SP || d === PC) return undefined;
  return [address, when(EXCLUSIVE, store), e.setLate(d, eq(EXCLUSIVE, 0)), assign(EXCLUSIVE, 0)];
}

/** STR, STRH, STRB, LDRSB, LDR, LDRH, LDRB and LDRSH, as size, load and signed. */
// prettier-ignore
const REGISTER_OFFSET_FORMS = [
  [4, 0, 0], [2, 0, 0], [1, 0, 0], [1, 1, 1], [4, 1, 0], [2, 1, 0], [1, 1, 0], [2, 1, 1],
] as const;

export const LOADS_AND_STORES: readonly Encoding[] = [
  ['01001 ttt iiiiiiii', ({ t, i }, e) => e.setLate(t, e.load(4, e.literal(i * 4)))],
  [
    '0101 ooo mmm nnn ttt',
    ({ o, m, n, t }, e) => {
      const [size, l, s] = REGISTER_OFFSET_FORMS[o];
      return single(e, { l, s, t }, size, at(add(e.reg(n), e.reg(m))));
    },
  ],
  ['0110 l iiiii nnn ttt', (f, e) => single(e, f, 4, indexed(e, f.n, f.i * 4))],
  ['0111 l iiiii nnn ttt', (f, e) => single(e, f, 1, indexed(e, f.n, f.i))],
  ['1000 l iiiii nnn ttt', (f, e) => single(e, f, 2, indexed(e, f.n, f.i * 2))],
  ['1001 l ttt iiiiiiii', (f, e) => single(e, f, 4, indexed(e, SP, f.i * 4))],
  // PUSH, POP; STM, LDM
  ['1011010 x rrrrrrrr', ({ x, r }, e) => multiple(e, 0, SP, r | (x << LR), 1, 1)],
  ['1011110 x rrrrrrrr', ({ x, r }, e) => multiple(e, 1, SP, r | (x << PC), 0, 1)],
  ['1100 l nnn rrrrrrrr', ({ l, n, r }, e) => multiple(e, l, n, r, 0, 1)],
  [
    '1110100 d u 0 w l nnnn rrrrrrrrrrrrrrrr',
    ({ d, u, w, l, n, r }, e) => (d === u ? undefined : multiple(e, l, n, r, d, w)),
  ],

  // A literal, a 12-bit offset, an indexed 8-bit offset, a register offset
  [
    '1111100 s u zz 1 1111 tttt iiiiiiiiiiii',
    (f, e) => singleWide({ ...f, l: 1 }, e, indexed(e, PC, f.u ? f.i : -f.i)),
  ],
  ['1111100 s 1 zz l nnnn tttt iiiiiiiiiiii', (f, e) => singleWide(f, e, indexed(e, f.n, f.i))],
  ['1111100 s 0 zz l nnnn tttt 1110 iiiiiiii', unprivileged],
  [
    '1111100 s 0 zz l nnnn tttt 1 p u w iiiiiiii',
    (f, e) => (f.p || f.w ? singleWide(f, e, preOrPostIndexed(f, e, f.i)) : undefined),
  ],
  [
    '1111100 s 0 zz l nnnn tttt 000000 ii mmmm',
    (f, e) => singleWide(f, e, at(add(e.reg(f.n), shl(e.reg(f.m), f.i)))),
  ],
  ['1110100 p u 1 w l nnnn tttt vvvv iiiiiiii', dual],
  // LDREX, STREX; their byte and halfword forms; LDA, STL, LDAEX, STLEX
  ['11101000010 l nnnn tttt dddd iiiiiiii', (f, e) => ordered(f, e, 4, true)],
  ['11101000110 l nnnn tttt 1111 010 z dddd', (f, e) => ordered(f, e, SIZES[f.z], true)],
  ['11101000110 l nnnn tttt 1111 1 x zz dddd', (f, e) => ordered(f, e, SIZES[f.z], f.x === 1)],
  // CLREX
  ['111100111011 1111 1000 1111 0010 1111', () => assign(EXCLUSIVE, 0)],
];
