import type { AccessSize } from '../../../bus/memory.js';
import { SLOT, SP } from '../state.js';
import type { AccessWriter } from './access-writer.js';
import type { Frame } from './frame.js';
import { calculate, Op, type Value } from './operations.js';
import type { ProbeWriter } from './probe-writer.js';
import type { Step } from './program.js';
import { type ModuleWriter, Wasm } from './wasm.js';

/** From `Op.add` on. */
// prettier-ignore
const BINARY = [
  Wasm.add, Wasm.sub, Wasm.mul, Wasm.and, Wasm.or, Wasm.xor, Wasm.shl, Wasm.shrS, Wasm.shrU,
  Wasm.rotr, Wasm.eq, Wasm.ne, Wasm.ltS, Wasm.ltU, Wasm.geS, Wasm.geU, Wasm.divS, Wasm.divU,
];
const LOADS = [0, Wasm.load8U, Wasm.load16U, 0, Wasm.load];
const SIGNED_LOADS = [0, Wasm.load8S, Wasm.load16S];

/** Writes the code that leaves a value on the stack. */
export class ValueWriter {
  /** What slots are sure to hold at this point of the run. It spares checking addresses. */
  readonly constants = new Array<number | undefined>(SLOT.it).fill(undefined);

  private readonly w: ModuleWriter;

  constructor(
    private readonly frame: Frame,
    private readonly accesses: AccessWriter,
    private readonly probes: ProbeWriter,
    /** The instruction being written. */
    public step: Step,
    /** Is told of each address in read-only memory whose contents become part of the code. */
    private readonly dependOn: (address: number) => void,
  ) {
    this.w = frame.w;
  }

  write(value: Value): void {
    const { w } = this;
    const { op, n } = value;
    if (op === Op.slot) return this.slot(n);
    if (op === Op.constant) return w.constant(n);
    const a = value.a as Value;
    const b = value.b as Value;
    if (op >= Op.add && op <= Op.divU) {
      this.write(a);
      this.write(b);
      return w.op(BINARY[op - Op.add]);
    }
    switch (op) {
      case Op.here:
      case Op.wordHere:
        return w.constant(this.constantOf(value) as number);
      case Op.load:
      case Op.loadSigned:
        return this.load(a, n as AccessSize, op === Op.loadSigned);
      case Op.loadWord:
        return this.accesses.load(Wasm.load, n);
      case Op.shadow:
        return this.probes.loadShadow(n, a.n);
      case Op.accessed:
        return this.probes.accessed(n);
      case Op.select:
        this.write(a);
        this.write(b);
        this.write(value.c as Value);
        return w.op(Wasm.select);
      case Op.clz:
        this.write(a);
        return w.op(Wasm.clz);
      case Op.mulHighS:
      case Op.mulHighU:
        return this.highProduct(a, b, op === Op.mulHighS ? Wasm.i64FromI32 : Wasm.i64FromU32);
      case Op.single:
        w.constant(0);
        return w.access(Wasm.f32Load, n * 4);
      default:
        if (a !== undefined) this.write(a);
        if (b !== undefined) this.write(b);
        return n >> 8 ? w.with(n & 0xff, n >> 8) : w.op(n);
    }
  }

  slot(n: number): void {
    const { frame, w } = this;
    if (n >= SLOT.it) return frame.loadSlot(n);
    const bit = 1 << n;
    if (n >= SLOT.scratch || frame.copied & bit) return w.with(Wasm.localGet, frame.localOf(n));
    frame.loadSlot(n);
    if (!(frame.wanted & bit)) return;
    w.with(Wasm.localTee, frame.localOf(n));
    frame.copied |= bit;
  }

  /** Makes `length` bytes from an address the current access. */
  locate(address: Value, length: number, writes: boolean): void {
    const fixed = this.constantOf(address);
    if (fixed !== undefined && this.accesses.locateInRam(fixed, length, writes)) return;
    const displaced = address.op === Op.add && address.b?.op === Op.constant;
    const base = displaced ? (address.a as Value) : address;
    this.write(base);
    const onStack = base.op === Op.slot && base.n === SP;
    this.accesses.locate(displaced ? (address.b as Value).n : 0, length, writes, onStack);
  }

  /** Undefined unless it is the same whenever this code runs. */
  constantOf({ op, n, a, b }: Value): number | undefined {
    if (op === Op.slot) return n < SLOT.it ? this.constants[n] : undefined;
    if (op === Op.constant) return n;
    if (op === Op.here) return this.step.address + n;
    if (op === Op.wordHere) return (this.step.address & ~3) + n;
    if (op === Op.load) return this.literalAt(a as Value, n as AccessSize);
    if (op < Op.add || op > Op.or) return undefined;
    const first = this.constantOf(a as Value);
    const second = first === undefined ? undefined : this.constantOf(b as Value);
    return second === undefined ? undefined : calculate(op, first as number, second);
  }

  private load(address: Value, size: AccessSize, signed: boolean): void {
    const literal = signed ? undefined : this.literalAt(address, size);
    if (literal !== undefined) return this.w.constant(literal);
    this.locate(address, size, false);
    this.accesses.load((signed ? SIGNED_LOADS : LOADS)[size], 0);
  }

  /** A constant beside the code, in read-only memory. */
  private literalAt(address: Value, size: AccessSize): number | undefined {
    const { memory } = this.step;
    if (memory.writable || (address.op !== Op.here && address.op !== Op.wordHere)) return undefined;
    const at = this.constantOf(address) as number;
    if (at % size !== 0 || !memory.contains(at, size)) return undefined;
    this.dependOn(at);
    return memory.read(at, size) | 0;
  }

  private highProduct(a: Value, b: Value, widen: Wasm): void {
    const { w } = this;
    this.write(a);
    w.op(widen);
    this.write(b);
    w.op(widen);
    w.op(Wasm.i64Mul);
    w.with(Wasm.i64Const, 32);
    w.op(Wasm.i64ShrU);
    w.op(Wasm.i32FromI64);
  }
}
