// As much of WebAssembly's binary format as the translator needs.

// prettier-ignore
export const enum Wasm {
  unreachable = 0x00, block = 0x02, loop = 0x03, if = 0x04, end = 0x0b, br = 0x0c, brIf = 0x0d,
  brTable = 0x0e, call = 0x10, callIndirect = 0x11, drop = 0x1a, select = 0x1b,
  localGet = 0x20, localSet = 0x21, localTee = 0x22,
  load = 0x28, i64Load = 0x29, f32Load = 0x2a, load8S = 0x2c, load8U = 0x2d, load16S = 0x2e,
  load16U = 0x2f, store = 0x36, i64Store = 0x37,
  f32Store = 0x38, store8 = 0x3a, store16 = 0x3b, const = 0x41, i64Const = 0x42,
  eqz = 0x45, eq = 0x46, ne = 0x47, ltS = 0x48, ltU = 0x49, leS = 0x4c, geS = 0x4e, geU = 0x4f,
  f32Eq = 0x5b, f32Lt = 0x5d, f64Eq = 0x61,
  clz = 0x67, add = 0x6a, sub = 0x6b, mul = 0x6c, divS = 0x6d, divU = 0x6e, and = 0x71, or = 0x72,
  xor = 0x73, shl = 0x74, shrS = 0x75, shrU = 0x76, rotr = 0x78, i64Mul = 0x7e, i64ShrU = 0x88,
  i64Add = 0x7c, f32Neg = 0x8c, f32Sqrt = 0x91, f32Add = 0x92, f32Sub = 0x93, f32Mul = 0x94, f32Div = 0x95,
  f64Neg = 0x9a, f64Add = 0xa0, f64Sub = 0xa1, f64Mul = 0xa2,
  i32FromI64 = 0xa7, i32FromF32 = 0xa8, u32FromF32 = 0xa9, i64FromI32 = 0xac, i64FromU32 = 0xad,
  f32FromI32 = 0xb2, f32FromU32 = 0xb3, f32FromF64 = 0xb6, f64FromF32 = 0xbb,
  bitsFromF32 = 0xbc, bitsFromF64 = 0xbd, f32FromBits = 0xbe,
}

export const enum Type {
  none = 0x40,
  f64 = 0x7c,
  f32 = 0x7d,
  i32 = 0x7f,
}

/** A function that takes two or three integers, and gives one. */
export const enum Signature {
  two,
  three,
}

/** The locals that are not integers. They follow two parameters. */
export const [DOUBLE_LOCAL, FLOAT_LOCAL] = [2, 3];

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const KIND = { function: 0, table: 1, memory: 2 };
const [FUNCTION_TYPE, FUNCTION_REFERENCE] = [0x60, 0x70];
/** The bytes of a number that is filled in later. */
const BLANK_SIZE = 4;

/** What a module can import, from `core`. Its own functions come after `run`, if it has that. */
const IMPORTS = {
  memory: [KIND.memory, 0, 0],
  table: [KIND.table, FUNCTION_REFERENCE, 0, 0],
  run: [KIND.function, Signature.three],
};

/** V8 copies a module's bytes, and modules are written one at a time. */
let spare = new Uint8Array(1 << 14);

/** Writes a module whose functions all have one signature, and are exported by their numbers. */
export class ModuleWriter {
  private bytes = spare;
  private length = 0;
  private readonly codeSize: number;

  constructor(imports: readonly (keyof typeof IMPORTS)[], signature: Signature, count: number) {
    const first = imports.includes('run') ? 1 : 0;
    this.all(HEADER);
    this.section(SECTION.type, 2, (index) => {
      this.all([FUNCTION_TYPE, 2 + index, ...Array(2 + index).fill(Type.i32), 1, Type.i32]);
    });
    this.section(SECTION.import, imports.length, (index) => {
      this.name('core');
      this.name(imports[index]);
      this.all(IMPORTS[imports[index]]);
    });
    this.section(SECTION.function, count, () => this.op(signature));
    this.section(SECTION.export, count, (index) => {
      this.name(`${index}`);
      this.with(KIND.function, first + index);
    });
    this.op(SECTION.code);
    this.codeSize = this.blank();
    this.unsigned(count);
  }

  /** Makes sure of room for `size` more bytes, which the other methods take for granted. */
  reserve(size: number): void {
    if (this.length + size <= this.bytes.length) return;
    const bytes = new Uint8Array(2 * (this.length + size));
    bytes.set(this.bytes);
    this.bytes = spare = bytes;
  }

  op(code: number): void {
    this.bytes[this.length++] = code;
  }

  /** An operation and its one unsigned operand. */
  with(code: number, operand: number): void {
    this.bytes[this.length++] = code;
    if (operand < 0x80) this.bytes[this.length++] = operand;
    else this.unsigned(operand);
  }

  constant(value: number): void {
    const { bytes } = this;
    let { length } = this;
    bytes[length++] = Wasm.const;
    for (value |= 0; value < -0x40 || value >= 0x40; value >>= 7) bytes[length++] = value | 0x80;
    bytes[length++] = value & 0x7f;
    this.length = length;
  }

  /** A load or store, at `offset` from the address on the stack. */
  access(code: Wasm, offset: number): void {
    this.bytes[this.length++] = code;
    this.with(0, offset);
  }

  unsigned(value: number): void {
    for (; value >= 0x80; value >>>= 7) this.bytes[this.length++] = value | 0x80;
    this.bytes[this.length++] = value;
  }

  /** Writes a function. `body` gives the count of its integer locals, which follow the other two. */
  function(body: () => number): void {
    this.reserve(1 << 10);
    const size = this.blank();
    this.all([3, 1, Type.f64, 1, Type.f32]);
    const locals = this.blank();
    this.op(Type.i32);
    this.fill(locals, body());
    this.op(Wasm.end);
    this.fillSize(size);
  }

  instantiate(core: WebAssembly.ModuleImports): WebAssembly.Exports {
    this.fillSize(this.codeSize);
    const module = new WebAssembly.Module(this.bytes.subarray(0, this.length));
    return new WebAssembly.Instance(module, { core }).exports;
  }

  private all(bytes: readonly number[]): void {
    for (const byte of bytes) this.op(byte);
  }

  private name(text: string): void {
    this.op(text.length);
    for (let i = 0; i < text.length; i++) this.op(text.charCodeAt(i));
  }

  private section(id: number, count: number, item: (index: number) => void): void {
    this.reserve(16 * count + 64);
    this.op(id);
    const size = this.blank();
    this.unsigned(count);
    for (let index = 0; index < count; index++) item(index);
    this.fillSize(size);
  }

  private blank(): number {
    return (this.length += BLANK_SIZE) - BLANK_SIZE;
  }

  private fill(at: number, value: number): void {
    for (let i = 0; i < BLANK_SIZE; i++) {
      this.bytes[at + i] = ((value >>> (7 * i)) & 0x7f) | (i < BLANK_SIZE - 1 ? 0x80 : 0);
    }
  }

  private fillSize(at: number): void {
    this.fill(at, this.length - at - BLANK_SIZE);
  }
}
