/** The functions that the I2C, SPI and UART modules have in common. */
import { DEFAULT_CHIP, explainLack } from '../../../peripherals/chips/list.js';
import { MS } from '../../../scheduler/time.js';
import { currentKernel } from '../../kernel/current.js';
import { ticksToDuration } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Call } from '../../kernel/task.js';
import { loadNumber, store } from '../pointer.js';
import * as c from './common.js';
import { BP_CALL_REFUSED, BP_FIELD_UNKNOWN } from './diagnostics.js';
import { Instance, type Port } from './instance.js';

type Out<Value> = c.bp_ptr_t<Value> | null;
type Timed = (hndl: c.bp_hndl_t, timeout_ms?: number) => Promise<number>;

interface LifeCycle<Definition, Config> {
  open(p_def: Definition, p_cfg: Config | null, p_hndl: Out<number>): number;
  hndl_get(p_if_name: string, p_hndl: Out<number>): number;
  enable: Timed;
  disable: Timed;
  is_enabled(hndl: c.bp_hndl_t, p_is_enabled: Out<boolean>): number;
  reset: Timed;
  cfg_set(hndl: c.bp_hndl_t, p_cfg: Config | null, timeout_ms?: number): Promise<number>;
  cfg_get(hndl: c.bp_hndl_t, p_cfg: Config, timeout_ms?: number): Promise<number>;
  last_err_get(hndl: c.bp_hndl_t, p_last_err: Out<number>): number;
}

interface Transfers<Transfer> {
  run(hndl: c.bp_hndl_t, p_tf: Transfer, p_len?: Out<number>, timeout_ms?: number): Promise<number>;
  launch(hndl: c.bp_hndl_t, p_tf: Transfer, timeout_ms?: number): Promise<number>;
  abort: Timed;
  idle_wait: Timed;
}

export interface Bus<Definition, Config, Transfer> {
  /** What the functions' names begin with: `bp_i2c`. */
  readonly prefix: string;
  readonly blocks: readonly string[];
  /** What a field stands for that is zero or left out. */
  readonly defaults: Required<Config>;
  /** Those of a transfer, besides its callback and context. */
  readonly transferFields: readonly (keyof Transfer & string)[];
  createPort(kernel: Kernel, index: number, def: Definition): Port<Required<Config>, Transfer>;
}

export function boardDefinition(block: string): c.bp_board_def_t {
  const { base, exceptions } = DEFAULT_CHIP;
  const p_soc_def = Object.freeze({ base_addr: base[block], int_id: exceptions[block] });
  return Object.freeze({ p_name: block, p_soc_def });
}

export function modeProblem(mode: number): string | undefined {
  if (mode === c.BP_MODE_MASTER || mode === c.BP_MODE_SLAVE) return undefined;
  return `mode is BP_MODE_MASTER or BP_MODE_SLAVE, not ${mode}`;
}

/** A handle is the block's base address, so that it also fits in a typed array. */
export class Module<
  Definition extends c.bp_board_def_t,
  Config extends object,
  Transfer extends c.bp_tf_t,
> {
  private readonly createInstances = (): Map<number, Instance<Required<Config>, Transfer>> =>
    new Map();

  private readonly transferFields: readonly string[];

  constructor(private readonly bus: Bus<Definition, Config, Transfer>) {
    this.transferFields = [...bus.transferFields, 'callback', 'p_ctxt'];
  }

  lifeCycle(): LifeCycle<Definition, Config> {
    const change =
      (name: 'enable' | 'disable' | 'reset'): Timed =>
      (hndl, timeout_ms) =>
        this.wait(name, hndl, timeout_ms, (instance, deadline) =>
          name === 'enable' && instance.enabled
            ? c.BP_SUCCESS
            : instance.exclusively(
                deadline,
                () => instance[name](),
                name === 'reset' ? 'settled' : 'drained',
              ),
        );
    const query = <Value>(
      name: string,
      hndl: c.bp_hndl_t,
      pointer: Out<Value>,
      ask: (instance: Instance<Required<Config>, Transfer>) => Value,
    ): number => {
      const { instance } = this.enter(name, hndl);
      if (instance) store(pointer, ask(instance));
      return instance ? c.BP_SUCCESS : c.BP_ERR_INVALID;
    };
    return {
      open: (p_def, p_cfg, p_hndl) => this.open(p_def, p_cfg, p_hndl),
      hndl_get: (p_if_name, p_hndl) => this.find(p_if_name, p_hndl),
      enable: change('enable'),
      disable: change('disable'),
      reset: change('reset'),
      is_enabled: (hndl, out) => query('is_enabled', hndl, out, ({ enabled }) => enabled),
      last_err_get: (hndl, out) => query('last_err_get', hndl, out, ({ lastError }) => lastError),
      cfg_set: (hndl, p_cfg, timeout_ms) =>
        this.wait('cfg_set', hndl, timeout_ms, (instance, deadline, call) => {
          currentKernel().calls.blame(instance.block, call);
          const config = this.complete(p_cfg, instance.block, call);
          const problem = instance.port.problem(config);
          if (problem) return refuse(instance.block, call, c.BP_ERR_INVALID, problem);
          return instance.exclusively(deadline, () => instance.configure(config));
        }),
      cfg_get: (hndl, p_cfg, timeout_ms) =>
        this.act('cfg_get', hndl, timeout_ms, ({ block, enabled, port }, _, call) => {
          if (!p_cfg) return refuse(block, call, c.BP_ERR_INVALID, 'p_cfg is null');
          if (!enabled) return refuse(block, call, c.BP_ERR_DISABLED, `${block} is disabled`);
          if (Array.isArray(p_cfg) || 'value' in p_cfg) store(p_cfg as object, port.read());
          else Object.assign(p_cfg, port.read());
          return c.BP_SUCCESS;
        }),
    };
  }

  /** The functions of one lane: `<verb>`, `<verb>_async`, `<verb>_async_abort` and `idleName`. */
  transfers(index: number, verb: string, idleName: string): Transfers<Transfer> {
    return {
      run: (hndl, p_tf, p_len, timeout_ms) =>
        this.wait(verb, hndl, timeout_ms, ({ block, lanes }, deadline, call) => {
          noteUnknownFields(p_tf, this.transferFields, block, call);
          store(p_len, 0);
          return lanes[index].run(p_tf, p_len, call, deadline);
        }),
      launch: (hndl, p_tf, timeout_ms) =>
        this.act(`${verb}_async`, hndl, timeout_ms, ({ block, lanes }, deadline, call) => {
          noteUnknownFields(p_tf, this.transferFields, block, call);
          return lanes[index].launch(p_tf, call, deadline);
        }),
      abort: (hndl, timeout_ms) =>
        this.act(`${verb}_async_abort`, hndl, timeout_ms, ({ lanes }) => {
          lanes[index].abort();
          return c.BP_SUCCESS;
        }),
      idle_wait: (hndl, timeout_ms) =>
        this.wait(idleName, hndl, timeout_ms, async ({ lanes }, deadline) => {
          if (!(await lanes[index].lock(deadline, 'drained'))) return c.BP_ERR_TIMEOUT;
          lanes[index].unlock();
          return c.BP_SUCCESS;
        }),
    };
  }

  /** A function that only a task may call. */
  wait(...args: Parameters<typeof this.act>): Promise<number> {
    currentKernel().requireTask(`${this.bus.prefix}_${args[0]}`);
    return this.act(...args);
  }

  private act(
    name: string,
    hndl: c.bp_hndl_t,
    timeout_ms: number | undefined,
    work: (
      instance: Instance<Required<Config>, Transfer>,
      deadline: number,
      call: Call,
    ) => number | Promise<number>,
  ): Promise<number> {
    const deadline = currentKernel().now + ticksToDuration(timeout_ms ?? Infinity, MS);
    const { call, instance } = this.enter(name, hndl);
    return Promise.resolve(instance ? work(instance, deadline, call) : c.BP_ERR_INVALID);
  }

  private enter(
    name: string,
    hndl: c.bp_hndl_t,
  ): { call: Call; instance?: Instance<Required<Config>, Transfer> } {
    const { prefix, blocks } = this.bus;
    const kernel = currentKernel();
    const instance = kernel.state(this.createInstances).get(loadNumber(hndl) ?? 0);
    const call = kernel.enter(`${prefix}_${name}`);
    if (!instance) {
      refuse(blocks[0], call, c.BP_ERR_INVALID, `the handle is not one from ${prefix}_open`);
    }
    return { call, instance };
  }

  private open(def: Definition, given: Config | null, p_hndl: Out<number>): number {
    const { prefix, blocks, createPort } = this.bus;
    const kernel = currentKernel();
    const index = blocks.findIndex(
      (block) => kernel.chip.base[block] === def?.p_soc_def?.base_addr,
    );
    const block = blocks[Math.max(index, 0)];
    const call = kernel.enter(`${prefix}_open`, block);
    if (index < 0) {
      const lack = explainLack(kernel.chip, def?.p_name);
      return refuse(
        block,
        call,
        c.BP_ERR_INVALID,
        lack ?? `p_def is no definition like g_${block}_def`,
      );
    }
    const instances = kernel.state(this.createInstances);
    if (instances.has(kernel.chip.base[block])) {
      return refuse(block, call, c.BP_ERR_IN_USE, `it is open already; use ${prefix}_hndl_get`);
    }
    const config = this.complete(given, block, call);
    const port = createPort(kernel, index, def);
    const problem = port.problem(config);
    if (problem) return refuse(block, call, c.BP_ERR_INVALID, problem);
    const instance = new Instance(kernel, block, def.p_name ?? block, port, config);
    if (instance.enable() !== c.BP_SUCCESS) {
      return refuse(
        block,
        call,
        c.BP_ERR_IN_USE,
        `another driver has ${block} or its DMA channels`,
      );
    }
    instances.set(kernel.chip.base[block], instance);
    store(p_hndl, kernel.chip.base[block]);
    return c.BP_SUCCESS;
  }

  private find(wanted: string, p_hndl: Out<number>): number {
    const kernel = currentKernel();
    kernel.enter(`${this.bus.prefix}_hndl_get`);
    for (const [handle, { name }] of kernel.state(this.createInstances)) {
      if (name.toLowerCase() !== String(wanted).toLowerCase()) continue;
      store(p_hndl, handle);
      return c.BP_SUCCESS;
    }
    return c.BP_ERR_NOT_FOUND;
  }

  /** A copy of a guest's configuration, with the defaults filled in. */
  private complete(given: Config | null, block: string, call: Call): Required<Config> {
    const config = { ...this.bus.defaults };
    noteUnknownFields(given, Object.keys(config), block, call);
    for (const [field, value] of Object.entries(given ?? {})) {
      if (field in config && value) Reflect.set(config, field, value);
    }
    return config;
  }
}

/** The field names are Tickwire's own, so code for the real product is likely to have others. */
function noteUnknownFields(
  struct: object | null,
  known: readonly string[],
  block: string,
  call: Call,
): void {
  for (const field in struct) {
    if (known.includes(field)) continue;
    const kernel = currentKernel();
    const message = `${call.name} ignores ${field}; the fields are ${known.join(', ')}`;
    kernel.calls.blame(block, call);
    kernel.probe(block).report(BP_FIELD_UNKNOWN, message, field);
  }
}

function refuse(block: string, call: Call, status: number, why: string): number {
  const kernel = currentKernel();
  kernel.calls.blame(block, call);
  kernel.probe(block).report(BP_CALL_REFUSED, `${call.name} failed: ${why}`, why);
  return status;
}
