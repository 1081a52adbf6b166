import type { AccessSize } from '../../../bus/memory.js';
import { LR, PC, SP } from '../state.js';
import type { Emitter } from '../translate/emitter.js';
import type { Encoding, Fields } from '../translate/encoding.js';
import { extended } from './data-processing.js';

/** An address, and code for before the access and for after it has succeeded. */
interface Addressing {
  address: string;
  before: string;
  after: string;
}

const SIZES = [1, 2, 4] as const;

function at(address: string): Addressing {
  return { address: `${address} | 0`, before: '', after: '' };
}

/** Accesses base + `offset`, and if `writesBack` then moves the base by `step`. */
export function indexed(
  e: Emitter,
  n: number,
  offset: number,
  step: number,
  writesBack: number,
): Addressing {
  const plain = at(`${e.base(n)} + ${offset}`);
  if (!writesBack) return plain;
  const moved = `r[${n}] + ${step} | 0`;
  const checked = n === SP && step < 0 ? e.call(`cpu.checkStack(${moved})`) : moved;
  return { ...plain, before: `y = ${checked};`, after: `r[${n}] = y;` };
}

function preOrPostIndexed({ n, p, u, w }: Fields, e: Emitter, distance: number): Addressing {
  const step = u ? distance : -distance;
  return indexed(e, n, p ? step : 0, step, w);
}

function single(
  e: Emitter,
  { l, s, t }: Fields,
  size: AccessSize,
  { address, before, after }: Addressing,
): string {
  if (!l) return `${before} ${e.store(size, address, e.reg(t))} ${after}`;
  // These are the preload hints.
  if (t === PC && size !== 4) return '';
  const value = s ? extended(e.load(size, address), size * 8, 0) : e.load(size, address);
  if (t < SP) return `${before} r[${t}] = ${value}; ${after}`;
  return `${before} t = ${value}; ${after} ${t === PC ? e.exchange('t') : e.set(t, 't')}`;
}

function singleWide(f: Fields, e: Emitter, addressing: Addressing): string | undefined {
  const valid = f.z < 3 && !(f.s && (!f.l || f.z === 2)) && (f.l || f.n !== PC);
  return valid ? single(e, f, SIZES[f.z], addressing) : undefined;
}

/** Moves consecutive aligned words to or from `places`, each of which can be assigned to. */
export function words(
  e: Emitter,
  loads: number,
  places: readonly string[],
  { address, before, after }: Addressing,
): string {
  const moves = places.map((place, i) => {
    const word = i === 0 ? 'a' : `a + ${i * 4} | 0`;
    return loads ? `${place} = ${e.load(4, word)};` : e.store(4, word, place);
  });
  return `${before} a = ${address}; if (a & 3) ${e.call('memory.unaligned(a);')} ${moves.join(' ')} ${after}`;
}

function multiple(
  e: Emitter,
  loads: number,
  n: number,
  list: number,
  descends: number,
  writesBack: number,
): string | undefined {
  const registers = Array.from({ length: 16 }, (_, i) => i).filter((i) => (list >> i) & 1);
  if (list === 0 || n === PC || list & (1 << SP) || (!loads && list >> PC)) return undefined;
  // The base and the PC change last, so that a fault leaves an instruction that can be run again.
  const loadsBase = loads && registers.includes(n);
  const places = registers.map((i) => (i === PC ? 't' : i === n && loadsBase ? 'x' : `r[${i}]`));
  const length = registers.length * 4;
  const addressing = descends
    ? indexed(e, n, -length, -length, writesBack)
    : indexed(e, n, 0, length, writesBack);
  const code = words(e, loads, places, addressing) + (loadsBase ? `r[${n}] = x;` : '');
  return list >> PC ? code + e.exchange('t') : code;
}

function dual(f: Fields, e: Emitter): string | undefined {
  const { p, w, l, n, t, v, i } = f;
  if ((!p && !w) || t === PC || v === PC || (n === PC && w)) return undefined;
  const addressing = preOrPostIndexed(f, e, i * 4);
  if (!l) return words(e, l, [e.reg(t), e.reg(v)], addressing);
  return `${words(e, l, ['x', 't'], addressing)} r[${t}] = x; r[${v}] = t;`;
}

/** An access that must be aligned: an exclusive one, a load-acquire or a store-release. */
function ordered(f: Fields, e: Emitter, size: AccessSize, exclusive: boolean): string | undefined {
  const { l, n, t, d, i = 0 } = f;
  if (size === undefined || t === PC) return undefined;
  const address = `a = r[${n}] + ${i * 4} | 0; if (a & ${size - 1}) memory.unaligned(a);`;
  if (l)
    return `${address} r[${t}] = ${e.load(size, 'a')}; ${exclusive ? 'state.exclusive = true;' : ''}`;
  const store = e.store(size, 'a', e.reg(t));
  if (!exclusive) return address + store;
  return `${address} if (state.exclusive) { ${store} r[${d}] = 0; } else r[${d}] = 1; state.exclusive = false;`;
}

/** STR, STRH, STRB, LDRSB, LDR, LDRH, LDRB and LDRSH, as size, load and signed. */
// prettier-ignore
const REGISTER_OFFSET_FORMS = [
  [4, 0, 0], [2, 0, 0], [1, 0, 0], [1, 1, 1], [4, 1, 0], [2, 1, 0], [1, 1, 0], [2, 1, 1],
] as const;

export const LOADS_AND_STORES: readonly Encoding[] = [
  ['01001 ttt iiiiiiii', ({ t, i }, e) => `r[${t}] = ${e.literal(i * 4)};`],
  [
    '0101 ooo mmm nnn ttt',
    ({ o, m, n, t }, e) => {
      const [size, l, s] = REGISTER_OFFSET_FORMS[o];
      return single(e, { l, s, t }, size, at(`r[${n}] + r[${m}]`));
    },
  ],
  ['0110 l iiiii nnn ttt', (f, e) => single(e, f, 4, at(`r[${f.n}] + ${f.i * 4}`))],
  ['0111 l iiiii nnn ttt', (f, e) => single(e, f, 1, at(`r[${f.n}] + ${f.i}`))],
  ['1000 l iiiii nnn ttt', (f, e) => single(e, f, 2, at(`r[${f.n}] + ${f.i * 2}`))],
  ['1001 l ttt iiiiiiii', (f, e) => single(e, f, 4, at(`r[${SP}] + ${f.i * 4}`))],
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
    (f, e) => singleWide({ ...f, l: 1 }, e, at(`${e.base(PC)} + ${f.u ? f.i : -f.i}`)),
  ],
  ['1111100 s 1 zz l nnnn tttt iiiiiiiiiiii', (f, e) => singleWide(f, e, at(`r[${f.n}] + ${f.i}`))],
  [
    '1111100 s 0 zz l nnnn tttt 1 p u w iiiiiiii',
    (f, e) => (f.p || f.w ? singleWide(f, e, preOrPostIndexed(f, e, f.i)) : undefined),
  ],
  [
    '1111100 s 0 zz l nnnn tttt 000000 ii mmmm',
    (f, e) => singleWide(f, e, at(`r[${f.n}] + (r[${f.m}] << ${f.i})`)),
  ],
  ['1110100 p u 1 w l nnnn tttt vvvv iiiiiiii', dual],
  // LDREX, STREX; their byte and halfword forms; LDA, STL, LDAEX, STLEX
  ['11101000010 l nnnn tttt dddd iiiiiiii', (f, e) => ordered(f, e, 4, true)],
  ['11101000110 l nnnn tttt 1111 010 z dddd', (f, e) => ordered(f, e, SIZES[f.z], true)],
  ['11101000110 l nnnn tttt 1111 1 x zz dddd', (f, e) => ordered(f, e, SIZES[f.z], f.x === 1)],
  // CLREX
  ['111100111011 1111 1000 1111 0010 1111', () => 'state.exclusive = false;'],
];
