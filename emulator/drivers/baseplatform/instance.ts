import type { Kernel } from '../../kernel/kernel.js';
import * as c from './common.js';
import { type Carrier, Lane, type Rest } from './lane.js';

/** One block's engine, as a module drives it. */
export interface Port<Config, Transfer> {
  /** One for each lane. */
  readonly carriers: readonly Carrier<Transfer>[];
  /** What is wrong with a configuration, if anything. */
  problem(config: Config): string | undefined;
  /** Clocks and sets up the block. Gives false if another driver has it. */
  enable(config: Config): boolean;
  /** Stops the clock, and lets go of the block. No transfer is pending. */
  disable(): void;
  /** From the registers. */
  read(): Config;
}

/** An open peripheral. Whatever changes its state holds the mutex of every lane. */
export class Instance<Config, Transfer extends c.bp_tf_t> {
  readonly lanes: readonly Lane<Transfer>[];

  private config: Config;

  constructor(
    kernel: Kernel,
    readonly block: string,
    readonly name: string,
    readonly port: Port<Config, Transfer>,
    private readonly initial: Config,
  ) {
    this.config = initial;
    this.lanes = port.carriers.map((carrier) => new Lane(kernel, block, carrier));
  }

  get enabled(): boolean {
    return this.lanes[0].enabled;
  }

  /** A lane that failed speaks for the whole; of a UART's two, the receiver. */
  get lastError(): number {
    return this.lanes.findLast((lane) => lane.lastStatus !== c.BP_SUCCESS)?.lastStatus ?? 0;
  }

  /** Runs `work` once every lane is idle. To be `settled`, asynchronous transfers are aborted. */
  async exclusively(deadline: number, work: () => number, rest: Rest = 'drained'): Promise<number> {
    const held: Lane<Transfer>[] = [];
    try {
      for (const lane of this.lanes) {
        if (rest === 'settled') lane.abort();
        if (!(await lane.lock(deadline, rest))) return c.BP_ERR_TIMEOUT;
        held.push(lane);
      }
      return work();
    } finally {
      for (const lane of held) lane.unlock();
    }
  }

  enable(): number {
    if (!this.enabled && !this.port.enable(this.config)) return c.BP_ERR_IN_USE;
    for (const lane of this.lanes) lane.enabled = true;
    return c.BP_SUCCESS;
  }

  disable(): number {
    if (this.enabled) this.port.disable();
    for (const lane of this.lanes) lane.enabled = false;
    return c.BP_SUCCESS;
  }

  /** If the new role is another driver's, the old configuration stays. */
  configure(config: Config): number {
    const { enabled, config: before } = this;
    this.disable();
    this.config = config;
    if (!enabled || this.enable() === c.BP_SUCCESS) return c.BP_SUCCESS;
    this.config = before;
    this.enable();
    return c.BP_ERR_IN_USE;
  }

  reset(): number {
    this.disable();
    this.config = this.initial;
    for (const lane of this.lanes) lane.lastStatus = c.BP_SUCCESS;
    return this.enable();
  }
}
