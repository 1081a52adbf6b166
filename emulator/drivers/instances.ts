import { explainLack } from '../../peripherals/chips/list.js';
import { currentKernel } from '../kernel/current.js';
import {
  DRIVER_HANDLE_CLOSED,
  DRIVER_NOT_INITIALISED,
  DRIVER_OPEN_REFUSED,
} from '../kernel/diagnostics.js';
import { enterDriver } from '../kernel/driver-support.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Call } from '../kernel/task.js';
import {
  attributeProblem,
  type Attributes,
  attributesOf,
  type ConfigTable,
  entriesOf,
  unitOf,
} from './config-table.js';

interface State<Instance, Handle> {
  initialised: boolean;
  table: readonly Handle[];
  /** By entry: which of the API's blocks it stands for, or -1. */
  units: readonly number[];
  readonly open: (Instance | undefined)[];
}

/** The entry that is being opened. */
export interface Opening<Handle> {
  readonly handle: Handle;
  /** Which of the API's blocks it stands for. */
  readonly unit: number;
  /** What the guest's own table says; nothing for ours. */
  readonly attributes: Attributes;
}

interface Dispatching<Handle, Params> {
  readonly fxnTablePtr: { openFxn(handle: Handle, params: Params): Handle | null };
}

/** The start of a function that takes a handle. There is no instance if that is closed. */
interface Use<Instance> {
  readonly kernel: Kernel;
  readonly call: Call;
  readonly instance: Instance | undefined;
}

/**
 * The life of one API's instances on each board: init, open, use and close. As in C, a handle is an
 * entry of the API's config table, and so the same after every open.
 */
export class Instances<Instance extends object, Handle extends object> {
  /** Whether an open before init fails, or only warns. */
  protected readonly needsInit: boolean = false;

  private readonly createState = (): State<Instance, Handle> => ({
    initialised: false,
    table: this.ownTable,
    units: [...this.blocks.keys()],
    open: [],
  });

  /** `prefix` begins the names of the API's functions. `ownTable` has an entry for each block. */
  constructor(
    private readonly prefix: string,
    private readonly blocks: readonly string[],
    private readonly ownTable: readonly Handle[],
  ) {}

  /** A `table` takes the place of ours on the calling board, as linking one would in C. */
  init(table?: ConfigTable<Handle>): void {
    const { prefix, ownTable } = this;
    const state = enterDriver(`${prefix}_init`).state(this.createState);
    state.initialised = true;
    if (!Array.isArray(table)) return;
    if (state.open.some(Boolean)) {
      throw new Error(`${prefix}_init cannot take another table while a handle is open`);
    }
    state.table = entriesOf<Handle>(table);
    state.units = state.table.map((entry, index) => unitOf(entry, index, ownTable));
    for (const entry of state.table) {
      (entry as { fxnTablePtr?: { initFxn?(handle: Handle): void } }).fxnTablePtr?.initFxn?.(entry);
    }
  }

  deinit(): void {
    enterDriver(`${this.prefix}_deinit`).state(this.createState).initialised = false;
  }

  /** The entry at `index` of the calling board's table. */
  entry(index: number): Handle | undefined {
    return currentKernel().state(this.createState).table[index];
  }

  /** Opens an entry through its function table, which may be the guest's own. */
  dispatchOpen<Params>(
    this: Instances<Instance, Handle & Dispatching<Handle, Params>>,
    index: number,
    params: Params,
  ): Handle | null {
    const handle = this.entry(index);
    if (!handle) return this.open(index, () => undefined);
    return this.table('open', handle).openFxn(handle, params);
  }

  /** `create` gives the instance, or the reason to refuse, or undefined if it has reported that. */
  open(
    which: number | Handle,
    create: (kernel: Kernel, opening: Opening<Handle>) => Instance | string | undefined,
  ): Handle | null {
    const { prefix, blocks } = this;
    const state = currentKernel().state(this.createState);
    const index = typeof which === 'object' ? state.table.indexOf(which) : which;
    const [handle, unit] = [state.table[index], state.units[index]];
    const block = blocks[unit] ?? blocks[0];
    const kernel = enterDriver(`${prefix}_open`, block);
    const lack = explainLack(kernel.chip, block);
    if (lack) throw new RangeError(`${prefix}_open failed: ${lack}`);
    const probe = kernel.probe(block);
    if (!state.initialised) {
      const message = `${prefix}_open ${this.needsInit ? 'fails' : 'came'} before ${prefix}_init; call that once at start-up`;
      probe.report(DRIVER_NOT_INITIALISED, message);
      if (this.needsInit) return null;
    }
    const attributes = handle && state.table !== this.ownTable ? attributesOf(handle) : {};
    const opened =
      this.obstacle(state, index, attributes) ?? create(kernel, { handle, unit, attributes });
    if (typeof opened === 'object') {
      state.open[index] = opened;
      return handle;
    }
    if (opened) probe.report(DRIVER_OPEN_REFUSED, `${prefix}_open failed: ${opened}`, opened);
    return null;
  }

  /** What is open at `index` on the calling board. */
  at(index: number): Instance | undefined {
    return currentKernel().state(this.createState).open[index];
  }

  /** Begins the function `<prefix>_<name>`. If the handle is closed, it reports that. */
  begin(name: string, handle: object | null | undefined): Use<Instance> {
    const { prefix } = this;
    const kernel = currentKernel();
    const { table, units, open } = kernel.state(this.createState);
    const index = table.indexOf(handle as Handle);
    if (index < 0) throw badHandle(prefix, name);
    const block = this.blocks[units[index]] ?? this.blocks[0];
    const call = kernel.enter(`${prefix}_${name}`, block);
    const instance = open[index];
    if (instance === undefined) {
      const message = `${call.name} was called on a handle that is not open; call ${prefix}_open first`;
      kernel.probe(block).report(DRIVER_HANDLE_CLOSED, message, name);
    }
    return { kernel, call, instance };
  }

  /** As `begin`, for a function that needs only the instance. */
  use(name: string, handle: object | null | undefined): Instance | undefined {
    return this.begin(name, handle).instance;
  }

  /** Begins the close function, and gives the instance for the last time. */
  release(handle: object | null | undefined): Instance | undefined {
    const { kernel, instance } = this.begin('close', handle);
    const { table, open } = kernel.state(this.createState);
    open[table.indexOf(handle as Handle)] = undefined;
    return instance;
  }

  /** For an API whose functions dispatch through the handle's function table. */
  table<Table>(name: string, handle: { readonly fxnTablePtr: Table } | null | undefined): Table {
    if (!handle?.fxnTablePtr) throw badHandle(this.prefix, name);
    return handle.fxnTablePtr;
  }

  /** Why the entry at `index` cannot be opened, if it cannot. */
  private obstacle(
    { table, units, open }: State<Instance, Handle>,
    index: number,
    attributes: Attributes,
  ): string | undefined {
    if (!(index in table)) {
      return `there is no index ${index}; the board has only ${[...table.keys()].join(' and ') || 'an empty table'}`;
    }
    const unit = units[index];
    if (unit < 0) return `its baseAddr is not that of ${this.blocks.join(' or ')}`;
    if (open.some((other, at) => other && units[at] === unit))
      return 'it is open already; close it first';
    return attributeProblem(attributes, attributesOf(this.ownTable[unit]));
  }
}

/** Where C would follow a bad pointer, the guest gets an error. */
function badHandle(prefix: string, name: string): TypeError {
  return new TypeError(`${prefix}_${name} needs the handle from a successful ${prefix}_open`);
}
