import { REGISTER_NOT_MODELLED } from './diagnostics.js';
import type { BusAccess } from './events.js';
import { hex } from './format.js';
import { Line } from './line.js';
import type { AccessSize, Memory } from './memory.js';
import {
  type Forecast,
  type RegisterCell,
  type RegisterFile,
  unchanging,
} from './register-file.js';

export class BusFault extends Error {
  constructor(
    readonly address: number,
    readonly write: boolean,
    readonly reason: string,
  ) {
    super(`bus fault on a ${write ? 'write to' : 'read of'} ${hex(address, 8)}: ${reason}`);
    this.name = 'BusFault';
  }
}

/** A block of registers on the bus. It covers whole 4 KiB pages. */
export interface MappedBlock {
  readonly name: string;
  readonly base: number;
  readonly registers: RegisterFile;
  /** Low while the block's clock is off, when an access is a bus fault. */
  readonly gate: Line;
}

/** The addresses from `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A model that works ahead of or behind the clock, and settles up when something looks. */
interface LazyModel {
  catchUp(): void;
  /** All the memory that it could use in catching up, until a timer fires or a register is written. */
  reach?(): Span[];
}

/** Names the feature behind a register that the chip has and a block's table lacks. */
type MissingFeatureAt = (block: string, offset: number) => string | undefined;

const PAGE_BITS = 12;
const PERIPHERAL_FIRST_PAGE = 0x40000;
const PERIPHERAL_PAGES = 256;
const LANES = [0, 0xff, 0xffff, 0, -1];

/** Address decode for one chip. It takes no time: whoever masters the bus charges for it. */
export class Bus {
  readonly blocks: MappedBlock[] = [];
  readonly memories: Memory[] = [];
  /** Run after each `read` and `write`. A master that goes straight to memory must check this. */
  hooks: readonly ((access: BusAccess) => void)[] = [];

  private readonly nearPages = new Array<MappedBlock | undefined>(PERIPHERAL_PAGES).fill(undefined);
  private readonly farPages = new Map<number, MappedBlock>();
  private readonly memoryHooks = new Set<unknown>();
  private lazyModels: readonly LazyModel[] = [];

  constructor(
    /** Says what the real chip has at an unmapped address, if anything. */
    private readonly explainHole?: (address: number) => string | undefined,
    private readonly missingFeatureAt?: MissingFeatureAt,
  ) {}

  mapRegisters(name: string, base: number, registers: RegisterFile, gate = new Line(true)): void {
    const block = { name, base, registers, gate };
    const lastPage = (base + registers.byWord.length * 4 - 1) >>> PAGE_BITS;
    for (let page = base >>> PAGE_BITS; page <= lastPage; page++) {
      const address = page * 2 ** PAGE_BITS;
      const taken = this.blockAt(address) ?? this.memoryAt(address);
      if (taken) throw new RangeError(`${name} overlaps ${taken.name} at ${hex(address, 8)}`);
      const near = page - PERIPHERAL_FIRST_PAGE;
      if (near >>> 0 < PERIPHERAL_PAGES) this.nearPages[near] = block;
      else this.farPages.set(page, block);
    }
    this.blocks.push(block);
  }

  unmapRegisters(block: MappedBlock): void {
    this.blocks.splice(this.blocks.indexOf(block), 1);
    for (const [page, other] of this.farPages) if (other === block) this.farPages.delete(page);
    this.nearPages.forEach((other, near) => other === block && (this.nearPages[near] = undefined));
  }

  mapMemory(memory: Memory): void {
    this.memories.push(memory);
  }

  unmapMemory(memory: Memory): void {
    const index = this.memories.indexOf(memory);
    if (index >= 0) this.memories.splice(index, 1);
  }

  blockAt(address: number): MappedBlock | undefined {
    const page = address >>> PAGE_BITS;
    const near = page - PERIPHERAL_FIRST_PAGE;
    return near >>> 0 < PERIPHERAL_PAGES ? this.nearPages[near] : this.farPages.get(page);
  }

  /** The memory that holds all `length` bytes, for masters that move data in bulk. */
  memoryAt(address: number, length = 1): Memory | undefined {
    const { memories } = this;
    for (let i = 0; i < memories.length; i++) {
      if (memories[i].contains(address, length)) return memories[i];
    }
    return undefined;
  }

  read(address: number, size: AccessSize): number {
    const block = this.blockAt(address);
    let value: number;
    if (block === undefined) {
      value = this.memoryFor(address, size, false).read(address, size);
    } else {
      const cell = this.cellFor(block, address, size, false);
      value = cell === undefined ? 0 : extract(cell.read(size), address, size);
    }
    if (this.hooks.length !== 0) this.runHooks(address, size, value, false);
    return value;
  }

  write(address: number, value: number, size: AccessSize): void {
    const block = this.blockAt(address);
    const bits = (value & LANES[size]) >>> 0;
    if (block === undefined) {
      this.memoryFor(address, size, true).write(address, bits, size);
    } else {
      const shift = (address & 3) * 8;
      this.cellFor(block, address, size, true)?.forWrites.write(
        (bits << shift) >>> 0,
        LANES[size] << shift,
      );
    }
    if (this.hooks.length !== 0) this.runHooks(address, size, bits, true);
  }

  /** Reads with no side effect, clocked or not. Undefined where nothing is mapped. */
  peek(address: number, size: AccessSize): number | undefined {
    this.catchUp();
    const block = this.blockAt(address);
    if (block === undefined) return this.memoryAt(address, size)?.read(address, size);
    const cell = block.registers.byWord[(address - block.base) >> 2];
    return cell && extract(cell.peek(), address, size);
  }

  /** As `RegisterHooks.forecast`. Undefined also where a read would fault, or a hook must see it. */
  forecast(address: number, size: AccessSize, soon: number, late: number): Forecast | undefined {
    const block = this.blockAt(address);
    if (!block?.gate.level || address & (size - 1) || this.hooks.length !== 0) return undefined;
    const words = block.registers.byWord[(address - block.base) >> 2]?.forecast(soon, late);
    if (words === undefined || size === 4) return words;
    return words[0] === words[1] ? unchanging(extract(words[0], address, size)) : undefined;
  }

  /** Adds an access hook, and returns what removes it. Without `needsMemory` it may miss a core's. */
  watch(hook: (access: BusAccess) => void, needsMemory = true): () => void {
    this.hooks = [...this.hooks, hook];
    if (needsMemory) this.memoryHooks.add(hook);
    return () => {
      this.memoryHooks.delete(hook);
      this.hooks = this.hooks.filter((other) => other !== hook);
    };
  }

  /** While `lazy` holds, `model.catchUp()` runs whenever guest code or a debugger could look. */
  setLazy(model: LazyModel, lazy: boolean): void {
    if (lazy === this.lazyModels.includes(model)) return;
    this.lazyModels = lazy
      ? [...this.lazyModels, model]
      : this.lazyModels.filter((other) => other !== model);
  }

  get watchesMemory(): boolean {
    return this.memoryHooks.size > 0;
  }

  get hasLazyModels(): boolean {
    return this.lazyModels.length > 0;
  }

  /** What the lazy models reach. Undefined if one cannot say. */
  lazyReach(): Span[] | undefined {
    const spans: Span[] = [];
    for (const model of this.lazyModels) {
      if (model.reach === undefined) return undefined;
      spans.push(...model.reach());
    }
    return spans;
  }

  catchUp(): void {
    const models = this.lazyModels;
    for (let i = 0; i < models.length; i++) models[i].catchUp();
  }

  private cellFor(
    block: MappedBlock,
    address: number,
    size: AccessSize,
    write: boolean,
  ): RegisterCell | undefined {
    const cell = block.registers.byWord[(address - block.base) >> 2];
    if (cell === undefined || !block.gate.level || (address & (size - 1)) !== 0) {
      refuse(block, address, size, write, this.missingFeatureAt);
    }
    return cell;
  }

  private memoryFor(address: number, size: AccessSize, write: boolean): Memory {
    const memory = this.memoryAt(address, size);
    if (memory === undefined) {
      throw new BusFault(address, write, this.explainHole?.(address) ?? 'nothing is mapped there');
    }
    if (write && !memory.writable)
      throw new BusFault(address, write, `${memory.name} is read-only`);
    return memory;
  }

  private runHooks(address: number, size: AccessSize, value: number, write: boolean): void {
    const block = this.blockAt(address);
    const target = (block ?? this.memoryAt(address))?.name ?? 'memory';
    const cell = block?.registers.byWord[(address - block.base) >> 2];
    const register = (write ? cell?.forWrites : cell)?.register.name;
    for (const hook of this.hooks) hook({ address, size, value, write, target, register });
  }
}

function extract(word: number, address: number, size: AccessSize): number {
  return size === 4 ? word >>> 0 : (word >>> ((address & 3) * 8)) & LANES[size];
}

/** Faults as the chip would, or else reports a hole in the register table. */
function refuse(
  block: MappedBlock,
  address: number,
  size: AccessSize,
  write: boolean,
  missingFeatureAt?: MissingFeatureAt,
): void {
  if (!block.gate.level) {
    const remedy = 'open its driver or enable it in CLKCTL first';
    throw new BusFault(address, write, `the clock of ${block.name} is off; ${remedy}`);
  }
  if ((address & (size - 1)) !== 0) {
    throw new BusFault(address, write, `a ${size * 8}-bit access to ${block.name} must be aligned`);
  }
  const offset = hex(address - block.base, 3);
  const feature = missingFeatureAt?.(block.name, address - block.base);
  if (feature) return block.registers.probe.unmodelled(`${feature} at offset ${offset}`);
  const message = `no register is modelled at offset ${offset}; it reads as 0 and ignores writes`;
  block.registers.probe.report(REGISTER_NOT_MODELLED, message, offset);
}
