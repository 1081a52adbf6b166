// What instructions are made of. Every value is a 32-bit integer, and a test gives 0 or 1.
import type { AccessSize } from '../../../bus/memory.js';
import { SLOT } from '../state.js';
import type { Services } from './services.js';

export const enum Op {
  constant,
  slot,
  /** The address of the instruction plus `n`; the same, rounded down to a word. */
  here,
  wordHere,
  load,
  loadSigned,
  /** The word `n` bytes into the span. */
  loadWord,
  select,
  clz,
  /** For instruments: the shadow of `n` bytes, `a` into the current access; its address plus `n`. */
  shadow,
  accessed,
  add,
  sub,
  mul,
  and,
  or,
  xor,
  shl,
  shrS,
  shrU,
  rotr,
  eq,
  ne,
  ltS,
  ltU,
  geS,
  geU,
  divS,
  divU,
  mulHighS,
  mulHighU,
  /** These two are only for a shortcut: the slot `n` as a float, and the WebAssembly code `n`. */
  single,
  native,
}

export class Value {
  constructor(
    readonly op: Op,
    readonly n: number,
    readonly a?: Value,
    readonly b?: Value,
    readonly c?: Value,
  ) {}
}

export const enum Do {
  assign,
  store,
  /** Announces that `n` bytes from the address in `A` are about to be read, or written. */
  readSpan,
  writeSpan,
  storeWord,
  when,
  /** Takes further cycles, as many as a value says. */
  spend,
  /** Goes to the address of the instruction plus `n`. */
  branch,
  jump,
  serve,
  shortcut,
  // The rest are for instruments.
  /** Adds 1 to the counter `n`. */
  count,
  /** Sets the shadow of `n` bytes, `a` into the current access, to `b`. */
  storeShadow,
  /** Before an access to `n` bytes at `a`: checks their owner, and notes the instruction. */
  guardRead,
  guardWrite,
}

/** Work for the rest of the core. Compiled code never calls it, but leaves the whole instruction to be stepped. */
export type Service = (cpu: Services) => void;

export class Action {
  constructor(
    readonly op: Do,
    readonly n: number,
    readonly a?: Value,
    readonly b?: Value,
    readonly body?: readonly Action[],
    readonly service?: Service,
  ) {}
}

export type Operand = Value | number;
export type Code = Action | readonly Code[];

export function flatten(code: Code, actions: Action[] = []): Action[] {
  if (code instanceof Action) actions.push(code);
  else for (let i = 0; i < code.length; i++) flatten(code[i], actions);
  return actions;
}

function valueOf(operand: Operand): Value {
  return typeof operand === 'number' ? new Value(Op.constant, operand | 0) : operand;
}

const SLOTS = Array.from({ length: SLOT.count }, (_, n) => new Value(Op.slot, n));

export const slot = (n: number): Value => SLOTS[n];
export const [N, Z, C, V, Q, GE] = [SLOT.n, SLOT.z, SLOT.c, SLOT.v, SLOT.q, SLOT.ge].map(slot);
/** These last for one instruction. `A`, the first, holds the address of a span. */
export const [A, T, X, Y, LOW, HIGH] = SLOTS.slice(SLOT.scratch);

const binary =
  (op: Op) =>
  (a: Operand, b: Operand): Value =>
    new Value(op, 0, valueOf(a), valueOf(b));

/** For an operation that a second operand of 0 makes needless. */
const unlessZero =
  (op: Op) =>
  (a: Operand, b: Operand): Value =>
    b === 0 ? valueOf(a) : new Value(op, 0, valueOf(a), valueOf(b));

export const add = unlessZero(Op.add);
export const sub = unlessZero(Op.sub);
export const or = unlessZero(Op.or);
export const xor = unlessZero(Op.xor);
/** Shifts and rotations take the amount modulo 32. */
export const shl = unlessZero(Op.shl);
export const shrS = unlessZero(Op.shrS);
export const shrU = unlessZero(Op.shrU);
export const rotr = unlessZero(Op.rotr);
export const and = binary(Op.and);
export const mul = binary(Op.mul);
export const eq = binary(Op.eq);
export const ne = binary(Op.ne);
export const ltS = binary(Op.ltS);
export const ltU = binary(Op.ltU);
export const geS = binary(Op.geS);
export const geU = binary(Op.geU);
/** The divisor must not be 0, nor −1 if it is signed. */
export const divS = binary(Op.divS);
export const divU = binary(Op.divU);
export const mulHighS = binary(Op.mulHighS);
export const mulHighU = binary(Op.mulHighU);

export const not = (a: Operand): Operand => (typeof a === 'number' ? ~a : xor(a, -1));
export const clz = (a: Operand): Value => new Value(Op.clz, 0, valueOf(a));
export const here = (offset: number): Value => new Value(Op.here, offset);
export const wordHere = (offset: number): Value => new Value(Op.wordHere, offset);

export function select(test: Value, ifSo: Operand, ifNot: Operand): Value {
  return new Value(Op.select, 0, valueOf(ifSo), valueOf(ifNot), test);
}

export function load(size: AccessSize, address: Value, signed = false): Value {
  return new Value(signed ? Op.loadSigned : Op.load, size, address);
}

export function assign(place: Value, value: Operand): Action {
  return new Action(Do.assign, place.n, valueOf(value));
}

export function store(size: AccessSize, address: Value, value: Operand): Action {
  return new Action(Do.store, size, address, valueOf(value));
}

export function when(test: Value, ...body: Code[]): Action {
  return new Action(Do.when, 0, test, undefined, flatten(body));
}

export function jump(target: Operand): Action {
  return new Action(Do.jump, 0, valueOf(target));
}

/** An instruction must change nothing but scratch slots before this, or before an access. */
export function serve(service: Service): Action {
  return new Action(Do.serve, 0, undefined, undefined, undefined, service);
}

/** `service` does the work. Compiled code tries `quick` in its place, which may `giveUp`. */
export function shortcut(quick: Code, service: Service): Action {
  return new Action(Do.shortcut, 0, undefined, undefined, flatten(quick), service);
}

/** Marks a `when` with a test that only a service can make true, so that a run need not repeat it. */
export function lasting({ op, a, body }: Action): Action {
  return new Action(op, 1, a, undefined, body);
}

const LEAVE_TO_SERVICE = serve(() => undefined);

export function giveUp(test: Value): Action {
  return when(test, LEAVE_TO_SERVICE);
}

/** The result of an operation on two values. */
export function calculate(op: Op, a: number, b: number): number {
  switch (op) {
    case Op.add:
      return (a + b) | 0;
    case Op.sub:
      return (a - b) | 0;
    case Op.mul:
      return Math.imul(a, b);
    case Op.and:
      return a & b;
    case Op.or:
      return a | b;
    case Op.xor:
      return a ^ b;
    case Op.shl:
      return a << b;
    case Op.shrS:
      return a >> b;
    case Op.shrU:
      return (a >>> b) | 0;
    case Op.rotr:
      return (a >>> b) | (a << -b);
    case Op.eq:
      return a === b ? 1 : 0;
    case Op.ne:
      return a !== b ? 1 : 0;
    case Op.ltS:
      return a < b ? 1 : 0;
    case Op.ltU:
      return a >>> 0 < b >>> 0 ? 1 : 0;
    case Op.geS:
      return a >= b ? 1 : 0;
    case Op.geU:
      return a >>> 0 >= b >>> 0 ? 1 : 0;
    case Op.divS:
      return (a / b) | 0;
    case Op.divU:
      return ((a >>> 0) / (b >>> 0)) | 0;
    case Op.mulHighS:
      return signedHigh(a, b);
    default:
      return (signedHigh(a, b) + ((a >> 31) & b) + ((b >> 31) & a)) | 0;
  }
}

/** The top word of a 64-bit product. Each partial product is exact in a double. */
function signedHigh(a: number, b: number): number {
  return Math.floor((a * (b >> 16) + Math.floor((a * (b & 0xffff)) / 0x10000)) / 0x10000) | 0;
}
