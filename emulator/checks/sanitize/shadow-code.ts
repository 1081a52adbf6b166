import { PROBE_SLOT } from '../../cpu/probe-memory.js';
import { SLOT, SP } from '../../cpu/state.js';
import { Flow, type Instruction } from '../../cpu/translate/instruction.js';
import {
  Action,
  and,
  assign,
  type Code,
  Do,
  flatten,
  here,
  HIGH,
  ltU,
  Op,
  type Operand,
  serve,
  slot,
  T,
  Value,
  when,
} from '../../cpu/translate/operations.js';
import {
  either,
  hasShadow,
  isLiteral,
  loadIn,
  probeSlot,
  roughShadowOf,
  shadowOf,
  slotsIn,
  spread,
} from './shadow-values.js';

/** A larger frame is marked by a call, and not word by word. */
const INLINE_FRAME_LIMIT = 256;
const CONDITION = probeSlot(PROBE_SLOT.condition);

/** What instrumented code calls. */
export interface ShadowServices {
  /** An unwritten value is about to decide something. */
  decides(what: 'a branch' | 'an address'): void;
  /** SP is about to go down to `low`. */
  reserves(low: number): void;
}

const constant = (n: number): Value => new Value(Op.constant, n);
const valueOf = (operand: Operand): Value =>
  typeof operand === 'number' ? constant(operand) : operand;
const storeShadow = (size: number, displacement: number, bits: Operand): Action =>
  new Action(Do.storeShadow, size, constant(displacement), valueOf(bits));

/**
 * Adds to one instruction the work on shadows and the guards of its accesses. Whatever may leave
 * compiled code goes before the first change to a register, as for the instruction's own actions.
 */
export class ShadowCode {
  private hasChanged = false;
  private spanLength = 0;

  /** With `trustsWords`, every word that it loads counts as written. */
  constructor(
    private readonly instruction: Instruction,
    private readonly services: ShadowServices,
    private readonly trustsWords: boolean,
  ) {}

  actions(next: Instruction | undefined): Action[] {
    const { instruction } = this;
    const { condition, actions } = instruction;
    // An IT checks for an instruction that may never act. For others the doubt goes into the result.
    const isIt = instruction.it === 0 && instruction.nextIt !== 0;
    if (isIt)
      return flatten(
        next?.condition && decides(next) ? this.check(next.condition, 'a branch') : [],
      );
    if (actions.length === 0) return [];
    const start = !condition
      ? []
      : decides(instruction)
        ? this.check(condition, 'a branch')
        : assign(CONDITION, spread(shadowOf(condition)));
    return flatten([start, actions.map((action) => this.rewrite(action))]);
  }

  private rewrite(action: Action): Code {
    const { op, n, body = [] } = action;
    const [a, b] = [action.a as Value, action.b as Value];
    switch (op) {
      case Do.assign:
        return this.assign(action, a);
      case Do.store:
        return [this.approach(a, n, true), action, storeShadow(n, 0, shadowOf(b))];
      case Do.readSpan:
      case Do.writeSpan:
        this.spanLength = n;
        return [this.approach(a, n, op === Do.writeSpan), action];
      case Do.storeWord:
        return [action, storeShadow(4, n, shadowOf(a))];
      case Do.when:
        if (body[0]?.op === Do.serve) return action;
        if (body[0]?.op === Do.branch) return [this.check(a, 'a branch'), action];
        return when(
          a,
          body.map((each) => this.rewrite(each)),
        );
      case Do.jump: {
        const address = loadIn(a)?.a;
        if (address) return [this.check(address, 'a branch'), action];
        return this.hasChanged || this.instruction.flow === Flow.return
          ? action
          : [this.check(a, 'an address'), action];
      }
      case Do.shortcut:
        return [action, floatShadows(body)];
      default:
        return action;
    }
  }

  private assign(action: Action, value: Value): Code {
    const { n } = action;
    const { instruction } = this;
    const load = loadIn(value);
    const before = [
      load?.a ? this.approach(load.a, load.n, false) : [],
      n === T.n && instruction.flow === Flow.call ? this.check(value, 'an address') : [],
      n === SP ? this.reserve() : [],
    ];
    this.hasChanged ||= n < SLOT.scratch || n >= SLOT.it;
    if (!hasShadow(n)) return [before, action];
    const place = probeSlot(PROBE_SLOT.shadows + n);
    const own = this.shadowFor(n, value, load);
    const shadow = assign(
      place,
      instruction.condition && !decides(instruction) ? either(own, CONDITION) : own,
    );
    if (!load) return [before, shadow, action];
    // Lists of registers are saved and restored unwritten all the time. LDRD goes through scratch slots.
    const isList = load.op === Op.loadWord && (n < SLOT.scratch || this.spanLength > 8);
    const trace = [
      assign(
        probeSlot(PROBE_SLOT.unwrittenAt),
        new Value(Op.accessed, load.op === Op.loadWord ? load.n : 0),
      ),
      assign(probeSlot(PROBE_SLOT.unwrittenBy), here(0)),
    ];
    return [before, action, shadow, own === 0 || isList ? [] : when(place, trace)];
  }

  private shadowFor(n: number, value: Value, load: Value | undefined): Operand {
    if (load && this.trustsWords && (load.op === Op.loadWord || load.n === 4)) return 0;
    // An overflow is in doubt just when the sign of the result is.
    return n === SLOT.v && slotsIn(value).includes(T.n) ? shadowOf(T) : shadowOf(value);
  }

  /** What a subtraction from SP sets aside has never been written. */
  private reserve(): Code {
    const [first] = this.instruction.actions;
    const { op, a, b } = first.a ?? {};
    if (first.n !== HIGH.n || a !== slot(SP) || b === undefined || (op !== Op.add && op !== Op.sub))
      return [];
    const size = b.op !== Op.constant ? Infinity : op === Op.sub ? b.n : -b.n;
    if (size <= 0) return [];
    if (size > INLINE_FRAME_LIMIT)
      return when(
        ltU(HIGH, slot(SP)),
        serve(({ r }) => this.services.reserves(r[HIGH.n] >>> 0)),
      );
    const words = Array.from({ length: size >> 2 }, (_, i) => storeShadow(4, i * 4, -1));
    return words.length > 0 ? [new Action(Do.writeSpan, size, and(HIGH, ~3)), words] : [];
  }

  /** Nothing is shared or freed that SP leads to, so only other accesses need a guard. */
  private approach(address: Value, length: number, writes: boolean): Code {
    if (isLiteral(address)) return [];
    const isPlainStack =
      address === slot(SP) || (address.a === slot(SP) && address.b?.op === Op.constant);
    if (isPlainStack) return [];
    const guard = new Action(writes ? Do.guardWrite : Do.guardRead, length, address);
    return [this.check(address, 'an address'), slotsIn(address).includes(SP) ? [] : guard];
  }

  private check(value: Value, what: 'a branch' | 'an address'): Code {
    const [rough, exact] = [roughShadowOf(value), shadowOf(value)];
    if (typeof rough === 'number' || typeof exact === 'number') return [];
    const report = when(
      exact,
      serve(() => this.services.decides(what)),
    );
    return exact.op === Op.slot ? report : when(rough, report);
  }
}

function decides({ stores, flow }: Instruction): boolean {
  return stores || flow !== Flow.onward;
}

/** A floating-point result is wholly in doubt if any bit of an operand is. */
function floatShadows(quick: readonly Action[]): Code {
  const all = (actions: readonly Action[]): Action[] =>
    actions.flatMap((action) => [action, ...all(action.body ?? [])]);
  const actions = all(quick);
  const operands = actions.flatMap(({ a }) => slotsIn(a)).filter((n) => n >= SLOT.singles);
  const results = actions
    .filter(({ op, n }) => op === Do.assign && n >= SLOT.fpscr)
    .map(({ n }) => n);
  const doubt = spread(roughShadowOf(...operands.map(slot)));
  const result = results.find((n) => n >= SLOT.singles);
  if (result !== undefined) return assign(probeSlot(PROBE_SLOT.shadows + result), doubt);
  return assign(probeSlot(PROBE_SLOT.shadows + SLOT.fpscr), and(doubt, 0xf000_0000));
}
