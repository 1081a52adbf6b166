import { REGISTER_NOT_MODELLED, REGISTER_READ_ONLY, STAND_IN_VALUE } from './diagnostics.js';
import { hex } from './format.js';
import type { Probe } from './probe.js';
import type { Field, Register, RegisterTable } from './registers.js';

/** What a register reads as at the start and at the end of a time. In between it moves one way. */
export type Forecast = readonly [first: number, last: number];

export interface RegisterHooks {
  /** Computes the value without side effects, for reads and peeks. Default: the stored value. */
  value?: () => number;
  /** Serves a real read, where that has a side effect such as popping a FIFO. `size` is in bytes. */
  read?: (size: number) => number;
  /**
   * Runs after the stored value has been updated. `written` holds the bits as they came over the
   * bus, `previous` the stored value before, `lanes` a mask of the bytes that the access covered.
   */
  write?: (written: number, previous: number, lanes: number) => void;
  /**
   * What reads would give from `soon` until `late` ns from now, if no timer fired and nothing was
   * written. Undefined if it cannot say, or a read would have an effect. With this a core can skip
   * a loop that polls the register; one with no `value` or `read` does not need it.
   */
  forecast?: (soon: number, late: number) => Forecast | undefined;
}

/** For a value that only a timer or a write changes: one that never looks at the clock. */
export function steady(value: () => number): RegisterHooks {
  return { value, forecast: () => unchanging(value()) };
}

export function unchanging(value: number): Forecast {
  return [value >>> 0, value >>> 0];
}

/** For a 32-bit count that goes up, from the numbers of ticks that it has had. */
export function countingUp(first: number, last: number): Forecast | undefined {
  const start = first % 2 ** 32;
  return start + (last - first) < 2 ** 32 ? [start, start + (last - first)] : undefined;
}

/** The live state of one register. */
export class RegisterCell {
  /** The stored bits. The model may assign them freely. */
  value: number;
  /** @internal Takes this offset's writes: itself, unless a write-only register shares it. */
  forWrites: RegisterCell = this;

  private readonly computed: RegisterHooks['value'];
  private onRead: RegisterHooks['read'];
  private onWrite: RegisterHooks['write'];
  private onForecast: RegisterHooks['forecast'];
  private readonly storedMask: number;
  private readonly clearMask: number;
  private readonly reservedMask: number;
  private readonly unmodelledMask: number;
  private readonly readOnly: boolean;

  constructor(
    readonly register: Register,
    hooks: RegisterHooks | undefined,
    private readonly probe: Probe,
  ) {
    let stored = 0;
    let clear = 0;
    let known = 0;
    let unmodelled = 0;
    let writable = false;
    for (const field of Object.values(register.fields)) {
      if (field.access === 'rw') stored |= field.mask;
      if (field.access === 'w1c') clear |= field.mask;
      if (field.access !== 'ro') writable = true;
      if (!field.modelled && field.access !== 'ro') unmodelled |= field.mask;
      known |= field.mask;
    }
    this.value = register.reset;
    this.computed = hooks?.value;
    this.onRead = register.standIn ? () => this.readStandIn() : (hooks?.read ?? hooks?.value);
    this.onWrite = hooks?.write;
    this.onForecast = hooks?.forecast;
    this.storedMask = stored;
    this.clearMask = clear;
    // Writing all ones to a register that only sets or clears flags is an idiom, not a mistake.
    this.reservedMask = stored === 0 ? 0 : ~known & ~register.reset;
    this.unmodelledMask = unmodelled;
    this.readOnly = !writable;
  }

  get(field: Field): number {
    return (this.value & field.mask) >>> field.shift;
  }

  has(field: Field): boolean {
    return (this.value & field.mask) !== 0;
  }

  set(field: Field, value: number | boolean): void {
    this.value = ((this.value & ~field.mask) | field.of(Number(value))) >>> 0;
  }

  peek(): number {
    return this.computed === undefined ? this.value : this.computed();
  }

  read(size: number): number {
    return this.onRead === undefined ? this.value : this.onRead(size);
  }

  forecast(soon: number, late: number): Forecast | undefined {
    return this.onRead === undefined ? unchanging(this.value) : this.onForecast?.(soon, late);
  }

  write(written: number, lanes: number): void {
    const previous = this.value;
    const reserved = written & this.reservedMask;
    if (reserved !== 0 || this.readOnly) this.reportIgnored(reserved);
    if (this.unmodelledMask !== 0) this.reportUnmodelled((written ^ this.register.reset) & lanes);
    const replaced = this.storedMask & lanes;
    this.value =
      ((previous & ~replaced & ~(written & this.clearMask)) | (written & replaced)) >>> 0;
    this.onWrite?.(written, previous, lanes);
  }

  /** @internal Costs nothing until it is used. */
  watchWrites(watcher: () => void): void {
    const { onWrite } = this;
    this.onWrite = (written, previous, lanes) => {
      onWrite?.(written, previous, lanes);
      watcher();
    };
  }

  /** @internal */
  watchReads(watcher: () => void): void {
    const { onRead } = this;
    if (onRead === undefined) this.onForecast = () => unchanging(this.value);
    this.onRead = (size) => (watcher(), onRead === undefined ? this.value : onRead(size));
  }

  private readStandIn(): number {
    const { name, standIn } = this.register;
    const message = `${name} is a stand-in: ${standIn}; do not let the software depend on it`;
    this.probe.report(STAND_IN_VALUE, message, name);
    return this.peek();
  }

  private reportUnmodelled(changed: number): void {
    if ((changed & this.unmodelledMask) === 0) return;
    for (const [name, { mask, missingFeature }] of Object.entries(this.register.fields)) {
      if ((mask & changed & this.unmodelledMask) === 0) continue;
      const field = `${this.register.name}.${name}`;
      this.probe.unmodelled(missingFeature ? `${missingFeature} (${field})` : field);
    }
  }

  private reportIgnored(bits: number): void {
    const { name } = this.register;
    if (this.readOnly) {
      this.probe.report(REGISTER_READ_ONLY, `${name} is read-only; the write is lost`, name);
      return;
    }
    const message = `bits ${hex(bits, 8)} of ${name} are reserved; setting them has no effect here`;
    this.probe.report(REGISTER_NOT_MODELLED, message, name);
  }
}

/** The live registers of one block, dispatched from its table. */
export class RegisterFile<Table extends RegisterTable = RegisterTable> {
  readonly cells: { readonly [Name in keyof Table]: RegisterCell };
  /** @internal Indexed by offset / 4. */
  readonly byWord: (RegisterCell | undefined)[];

  constructor(
    public table: Table,
    readonly probe: Probe,
    hooks: { [Name in keyof Table]?: RegisterHooks } = {},
  ) {
    const cells = Object.entries(table).map(
      ([name, register]) => [name, new RegisterCell(register, hooks[name], probe)] as const,
    );
    const lastOffset = Math.max(...cells.map(([, cell]) => cell.register.offset));
    this.byWord = new Array<RegisterCell | undefined>(lastOffset / 4 + 1).fill(undefined);
    for (const [, cell] of cells) {
      // Of two registers at one offset, the first declared is read and the second written.
      (this.byWord[cell.register.offset / 4] ??= cell).forWrites = cell;
    }
    this.cells = Object.fromEntries(cells) as this['cells'];
  }

  /** Takes registers off the bus and out of the table. The model still has their cells. */
  omit(names: RegExp): void {
    const kept = Object.entries(this.table).filter(([name]) => !names.test(name));
    this.table = Object.fromEntries(kept) as Table;
    for (const [word, cell] of this.byWord.entries()) {
      if (cell && names.test(cell.register.name)) this.byWord[word] = undefined;
    }
  }

  /** Puts every stored value back to its reset value, without running hooks. */
  reset(): void {
    for (const cell of Object.values<RegisterCell>(this.cells)) cell.value = cell.register.reset;
  }
}
