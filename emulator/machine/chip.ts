import { Bus } from '../../bus/bus.js';
import type { ResetCause } from '../../bus/events.js';
import { InterruptController } from '../../bus/interrupts.js';
import { Line } from '../../bus/line.js';
import { Memory } from '../../bus/memory.js';
import type { Observatory, Probe } from '../../bus/probe.js';
import type { Block, ChipFrame, ChipModel } from '../../peripherals/block.js';
import { DEFAULT_CHIP, explainForeign } from '../../peripherals/chips/list.js';
import { explainUnmapped } from '../../peripherals/description.js';
import type { Control } from '../../peripherals/devices/device.js';
import type { Shape, ValuesOf } from '../../peripherals/fields.js';
import { GPIO } from '../../peripherals/gpio/block.js';
import { missingFeatureAt } from '../../peripherals/missing-registers.js';
import type { Peripheral } from '../../peripherals/peripheral.js';
import { isCold, Resets } from '../../peripherals/power/resets.js';
import type { Air } from '../../peripherals/radio/air.js';
import type { Random } from '../../scheduler/random.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { US } from '../../scheduler/time.js';
import { declaredShape } from '../input/field-kit.js';
import type * as f from '../input/fields.js';
import type { Hardware } from '../kernel/kernel.js';
import type { RunControl } from '../../bus/run-control.js';
import { CRYPTOGRAPHY } from './cryptography.js';

/** What a chip needs of the machine that it is in. */
export interface ChipPort {
  readonly scheduler: Scheduler;
  readonly observatory: Observatory;
  readonly control: RunControl;
  readonly random: Random;
  readonly air: Air;
  readonly finishers: (() => void)[];
  /** Whether all software has come to its end. */
  readonly returned: boolean;
  readonly output: {
    print(board: string, data: string | Uint8Array): void;
    printByte(board: string, byte: number): void;
  };
}

const PAGE_SIZE = 0x1000;
const DEFAULT_INJECTED_LATENCY = 500 * US;

/** The keys of a scenario's `chip` section, from every block. */
export function chipShape(model: ChipModel = DEFAULT_CHIP): f.Shape {
  return Object.assign({}, ...model.blocks.map((block) => declaredShape(block, model))) as f.Shape;
}

/** One chip, built from its description. */
export class Chip implements ChipFrame, Hardware {
  readonly scheduler: Scheduler;
  readonly observatory: Observatory;
  readonly control: RunControl;
  readonly random: Random;
  readonly bus = new Bus(
    (address) =>
      explainUnmapped(this.description, address) ?? explainForeign(this.description, address),
    missingFeatureAt,
  );
  readonly air: Air;
  readonly cryptography = CRYPTOGRAPHY;
  readonly interrupts: InterruptController;
  readonly flash: Memory;
  readonly ram: Memory;
  readonly standby = new Line();
  readonly resets: Resets;
  readonly peripherals = new Map<string, { model: Peripheral; exception?: number }>();
  readonly controls: Record<string, Control> = {};
  readonly summaries: (() => string[])[] = [];
  readonly stillSending: (() => boolean)[] = [];
  readonly heldUp: (() => boolean)[] = [];

  private readonly installed = new Map<Block, unknown>();
  private readonly usersBlocks = new Set<string>();
  private readonly gates = new Map<string, Line>();

  constructor(
    private readonly port: ChipPort,
    readonly name: string,
    private readonly options: Record<string, unknown>,
    readonly description: ChipModel = DEFAULT_CHIP,
  ) {
    const { flash, sram } = description.memories;
    this.interrupts = new InterruptController(description.core.priorityBits);
    this.scheduler = port.scheduler;
    this.observatory = port.observatory;
    this.control = port.control;
    this.air = port.air;
    this.random = port.random.fork(`board ${name}`);
    this.flash = new Memory('flash', flash.base, new Uint8Array(flash.size), false);
    this.ram = new Memory('sram', sram.base, new Uint8Array(sram.size));
    this.resets = new Resets({
      scheduler: this.scheduler,
      probe: this.probe('chip'),
      quietly: (action) => this.observatory.quietly(action),
      resetBlocks: (cause) => this.resetBlocks(cause),
    });
    this.bus.mapMemory(this.ram);
    this.bus.mapMemory(this.flash);
    this.emitAccessesWhileWanted();
    this.probe('nvic').faultSite(['interrupt-latency'], ({ duration }) => {
      this.interrupts.extraLatency = duration ?? DEFAULT_INJECTED_LATENCY;
    });
    for (const block of description.blocks) this.get(block);
  }

  get<Models, Options extends Shape>(block: Block<Models, Options>): Models {
    if (!this.installed.has(block)) {
      this.installed.set(block, block.install(this, this.optionsOf(block)));
    }
    return this.installed.get(block) as Models;
  }

  optionsOf<Options extends Shape>(_: Block<unknown, Options>): ValuesOf<Options> {
    return this.options as ValuesOf<Options>;
  }

  probe(source: string): Probe {
    return this.observatory.probe(this.name, source);
  }

  irq(name: string): Line {
    return this.interrupts.line(this.description.exceptions[name]);
  }

  gate(name: string): Line {
    if (!this.gates.has(name)) this.gates.set(name, new Line());
    return this.gates.get(name) as Line;
  }

  mount(name: string, model: Peripheral, interrupt = name): void {
    const { base, clockGates, exceptions, absentRegisters } = this.description;
    const absent = absentRegisters?.[name];
    if (absent) model.registers.omit(absent);
    const gate = name in clockGates ? this.gate(name) : undefined;
    this.map(name, base[name], model, { gate, exception: exceptions[interrupt] });
  }

  /** For a block that the description does not have. Without a `gate` it is always clocked. */
  map(
    name: string,
    base: number,
    model: Peripheral,
    { gate, exception }: { gate?: Line; exception?: number } = {},
  ): void {
    if (this.usersBlocks.has(this.bus.blockAt(base)?.name ?? '')) return;
    this.bus.mapRegisters(name, base, model.registers, gate);
    this.peripherals.set(name, { model, exception });
  }

  /** The line for a user's own block. A built-in model that had the interrupt loses it. */
  takeInterrupt(exception: number): Line {
    const owners = [...this.peripherals].filter(
      ([name, entry]) => entry.exception === exception && !this.usersBlocks.has(name),
    );
    for (const [, entry] of owners) entry.exception = undefined;
    const { interrupts } = this;
    return owners.length > 0 ? interrupts.replaceLine(exception) : interrupts.line(exception);
  }

  /** Maps a user's own block, in place of any built-in model at its address. */
  mapUsersBlock(name: string, base: number, model: Peripheral, exception?: number): void {
    for (let offset = 0; offset < model.registers.byWord.length * 4; offset += PAGE_SIZE) {
      const builtIn = this.bus.blockAt(base + offset);
      if (builtIn === undefined || this.usersBlocks.has(builtIn.name)) continue;
      this.bus.unmapRegisters(builtIn);
      this.peripherals.delete(builtIn.name);
    }
    this.bus.mapRegisters(name, base, model.registers);
    this.peripherals.set(name, { model, exception });
    this.usersBlocks.add(name);
  }

  pinLevel(pin: number): 0 | 1 {
    const { name, pins } = this.description;
    if (pin >= pins.count)
      throw new RangeError(`the last pin of the ${name} is dio${pins.count - 1}`);
    return this.get(GPIO).ioc.pin(pin).level;
  }

  /** Writes to the run's standard output. */
  print(data: string | Uint8Array): void {
    this.port.output.print(this.name, data);
  }

  printByte(byte: number): void {
    this.port.output.printByte(this.name, byte);
  }

  onFinish(action: (cutShort: boolean) => void): void {
    this.port.finishers.push(() => action(!this.port.returned));
  }

  private resetBlocks(cause: ResetCause): void {
    this.bus.catchUp();
    // With their clocks stopped first, no block can disturb one that has been reset.
    for (const gate of this.gates.values()) gate.set(false);
    for (const { model } of this.peripherals.values()) {
      model.registers.reset();
      model.reset?.(cause);
    }
    this.interrupts.reset();
    if (isCold(cause)) this.ram.bytes.fill(0);
  }

  private emitAccessesWhileWanted(): void {
    const probe = this.probe('bus');
    let unwatch: (() => void) | undefined;
    probe.onWantsChange(() => {
      unwatch?.();
      unwatch = probe.wants.access
        ? this.bus.watch((access) => access.register && probe.emit('access', access), false)
        : undefined;
    });
  }
}
