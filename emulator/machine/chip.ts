import { Bus } from '../../bus/bus.js';
import { InterruptController } from '../../bus/interrupts.js';
import { Line } from '../../bus/line.js';
import { Memory } from '../../bus/memory.js';
import type { Observatory, Probe } from '../../bus/probe.js';
import {
  explainUnmapped,
  FLASH_BASE,
  FLASH_SIZE,
  SRAM_BASE,
  SRAM_SIZE,
} from '../../peripherals/memory-map.js';
import { CC2745R10 } from '../../peripherals/chips/cc2745r10.js';
import type { ChipDescription } from '../../peripherals/description.js';
import type { Peripheral } from '../../peripherals/peripheral.js';
import type { Random } from '../../scheduler/random.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { US } from '../../scheduler/time.js';
import type { Hardware, Kernel } from '../kernel/kernel.js';
import type { RunControl } from '../../bus/run-control.js';
import type { Shape, ValuesOf } from '../input/fields.js';

/** A part of the chip: it builds its models and wires them in. */
export interface Block<Models = unknown, Options extends Shape = Shape> {
  /** The keys that it adds to a scenario's `chip` section. */
  options?(): Options;
  install(chip: Chip, options: ValuesOf<Options>): Models;
}

export function defineBlock<Models, Options extends Shape>(
  block: Block<Models, Options>,
): Block<Models, Options> {
  return block;
}

/** What all boards of a simulation share. */
export interface Bench {
  readonly scheduler: Scheduler;
  readonly observatory: Observatory;
  readonly control: RunControl;
  readonly random: Random;
  readonly finishers: (() => void)[];
  readonly output: {
    print(board: string, data: string | Uint8Array): void;
    printByte(board: string, byte: number): void;
  };
}

const DEFAULT_INJECTED_LATENCY = 500 * US;

/** One CC27xx: the frame into which blocks install their models. */
export class Chip implements Hardware {
  readonly description: ChipDescription = CC2745R10;
  readonly scheduler: Scheduler;
  readonly observatory: Observatory;
  readonly control: RunControl;
  readonly random: Random;
  readonly bus = new Bus(explainUnmapped);
  readonly interrupts = new InterruptController();
  readonly flash = new Memory('flash', FLASH_BASE, new Uint8Array(FLASH_SIZE), false);
  readonly ram = new Memory('sram', SRAM_BASE, new Uint8Array(SRAM_SIZE));
  /** High while the chip is in standby, when its fast clocks are stopped. */
  readonly standby = new Line();
  readonly peripherals = new Map<string, { model: Peripheral; exception?: number }>();
  /** Each adds lines to the closing summary. */
  readonly summaries: (() => string[])[] = [];
  /** While one is true, a run whose guest has returned goes on, so that the last bits get out. */
  readonly stillSending: (() => boolean)[] = [];
  /** Run when a TypeScript guest's kernel is made; this is how drivers learn about the board. */
  readonly kernelHooks: ((kernel: Kernel) => void)[] = [];
  /** The level on a pin. The GPIO block sets this. */
  pinLevel: (pin: number) => 0 | 1 = () => 0;

  private readonly installed = new Map<Block, unknown>();
  private readonly gates = new Map<string, Line>();

  constructor(
    private readonly bench: Bench,
    /** Empty when it is the only board. */
    readonly name: string,
    private readonly options: Record<string, unknown>,
  ) {
    this.scheduler = bench.scheduler;
    this.observatory = bench.observatory;
    this.control = bench.control;
    this.random = bench.random.fork(`board ${name}`);
    this.bus.mapMemory(this.ram);
    this.bus.mapMemory(this.flash);
    this.emitAccessesWhileWanted();
    this.probe('nvic').faultSite(['interrupt-latency'], ({ duration }) => {
      this.interrupts.extraLatency = duration ?? DEFAULT_INJECTED_LATENCY;
    });
  }

  /** The models of a block, which is installed first if it has not been. */
  get<Models, Options extends Shape>(block: Block<Models, Options>): Models {
    if (!this.installed.has(block)) {
      this.installed.set(block, block.install(this, this.options as ValuesOf<Options>));
    }
    return this.installed.get(block) as Models;
  }

  probe(source: string): Probe {
    return this.observatory.probe(this.name, source);
  }

  /** The clock gate of a block, by the block's name. CLKCTL drives it; it starts low. */
  gate(name: string): Line {
    if (!this.gates.has(name)) this.gates.set(name, new Line());
    return this.gates.get(name) as Line;
  }

  /** Puts a model's registers on the bus. Without a `gate` it is always clocked. */
  map(
    name: string,
    base: number,
    model: Peripheral,
    { gate, exception }: { gate?: Line; exception?: number } = {},
  ): void {
    this.bus.mapRegisters(name, base, model.registers, gate);
    this.peripherals.set(name, { model, exception });
  }

  /** Writes to the run's standard output. */
  print(data: string | Uint8Array): void {
    this.bench.output.print(this.name, data);
  }

  printByte(byte: number): void {
    this.bench.output.printByte(this.name, byte);
  }

  /** Runs `action` when the run ends, before traces are closed and diagnostics are judged. */
  onFinish(action: () => void): void {
    this.bench.finishers.push(action);
  }

  private emitAccessesWhileWanted(): void {
    const probe = this.probe('bus');
    let unwatch: (() => void) | undefined;
    probe.onWantsChange(() => {
      unwatch?.();
      unwatch = probe.wants.access
        ? this.bus.watch((access) => access.register && probe.emit('access', access))
        : undefined;
    });
  }
}
