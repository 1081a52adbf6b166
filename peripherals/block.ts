import type { Bus } from '../bus/bus.js';
import type { InterruptController } from '../bus/interrupts.js';
import type { Line } from '../bus/line.js';
import type { Memory } from '../bus/memory.js';
import type { Probe } from '../bus/probe.js';
import type { Random } from '../scheduler/random.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { Cryptography } from './cryptography.js';
import type { ChipDescription } from './description.js';
import type { Control } from './devices/device.js';
import type { FieldKit, Shape, ValuesOf } from './fields.js';
import type { Peripheral } from './peripheral.js';
import type { Resets } from './power/resets.js';
import type { Air } from './radio/air.js';

/** The frame of a chip, into which each block installs its models. */
export interface ChipFrame {
  /** The board's name, which is empty when it is the only one. */
  readonly name: string;
  readonly description: ChipDescription;
  readonly scheduler: Scheduler;
  readonly random: Random;
  readonly air: Air;
  readonly bus: Bus;
  readonly flash: Memory;
  readonly ram: Memory;
  readonly interrupts: InterruptController;
  /** High while the chip is in standby, when its fast clocks are stopped. */
  readonly standby: Line;
  readonly resets: Resets;
  readonly cryptography: Cryptography;
  /** What a test can steer as the device `chip`. */
  readonly controls: Record<string, Control>;
  /** Each adds lines to the closing summary. */
  readonly summaries: (() => string[])[];
  /** While one is true, a run whose guest has returned goes on, so that the last bits get out. */
  readonly stillSending: (() => boolean)[];
  /** While one is true, a block has work that a device may yet let it do. */
  readonly heldUp: (() => boolean)[];
  /** The models of a block, which is installed first if it has not been. */
  get<Models, Options extends Shape>(block: Block<Models, Options>): Models;
  /** What the scenario says about a block. */
  optionsOf<Options extends Shape>(block: Block<unknown, Options>): ValuesOf<Options>;
  probe(source: string): Probe;
  /** An interrupt line, by its name in the description. */
  irq(name: string): Line;
  /** The clock gate of a block, by the block's name. CLKCTL drives it; it starts low. */
  gate(name: string): Line;
  /**
   * Puts a model's registers where the description has `name`, behind the clock gate of that name
   * if there is one. `interrupt` names its line, where that is not `name` too.
   */
  mount(name: string, model: Peripheral, interrupt?: string): void;
  /** Writes to the run's standard output. */
  print(data: string | Uint8Array): void;
  /**
   * Runs `action` when the run ends, before traces are closed and diagnostics are judged. The run is
   * `cutShort` if the software had not finished.
   */
  onFinish(action: (cutShort: boolean) => void): void;
}

/** A part of the chip: it builds its models and wires them in. */
export interface Block<Models = unknown, Options extends Shape = Shape> {
  /** The keys that it adds to a scenario's `chip` section. */
  options?(f: FieldKit, chip: ChipDescription): Options;
  install(chip: ChipFrame, options: ValuesOf<Options>): Models;
}

export function defineBlock<Models, Options extends Shape>(
  block: Block<Models, Options>,
): Block<Models, Options> {
  return block;
}

/** Installs those instances of a block that the chip has. */
export function installEach<Name extends string, Model>(
  chip: ChipFrame,
  names: readonly Name[],
  install: (chip: ChipFrame, name: Name) => Model,
): Record<Name, Model> {
  const present = names.filter((name) => name in chip.description.base);
  const models = present.map((name) => [name, install(chip, name)]);
  return Object.fromEntries(models) as Record<Name, Model>;
}

/** A description with the blocks to build the chip from, in the order of traces and summaries. */
export interface ChipModel extends ChipDescription {
  readonly blocks: readonly Block[];
}
