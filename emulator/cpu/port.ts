import type { Bus } from '../../bus/bus.js';
import type { InterruptController } from '../../bus/interrupts.js';
import type { Line } from '../../bus/line.js';
import type { Memory } from '../../bus/memory.js';
import type { Probe } from '../../bus/probe.js';
import type { ChipDescription } from '../../peripherals/description.js';
import type { InternalFlash } from '../../peripherals/flash/flash.js';
import type { Scheduler } from '../../scheduler/scheduler.js';

/** What the core is wired to. Each of its parts picks the members that it uses. */
export interface CorePort {
  readonly description: ChipDescription;
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly bus: Bus;
  readonly ram: Memory;
  readonly flash: Memory;
  /** What erases and programs the flash. */
  readonly programmer: InternalFlash;
  readonly interrupts: InterruptController;
  readonly power: PowerPort;
  readonly host: HostPort;
}

export interface PowerPort {
  /** High while the chip is in standby, when its fast clocks are stopped. */
  readonly standby: Line;
  /** High while an event that ends standby is raised. */
  readonly wakeUp: Line;
  enter(state: 'idle' | 'standby'): void;
  /** Returns how long waking takes. */
  wake(): number;
  /** Resets the chip once the current instruction is over. */
  requestReset(cause: 'cpu' | 'system' | 'lock-up'): void;
  watchdogRuns(): boolean;
}

/** The run, as far as firmware can reach it. */
export interface HostPort {
  /** What messages call the firmware. */
  readonly title: string;
  print(bytes: Uint8Array): void;
  /** True while bits that the firmware has sent have yet to leave the chip. */
  isSending(): boolean;
  fail(reason: string): void;
}
