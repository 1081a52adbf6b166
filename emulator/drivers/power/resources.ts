import { explainLack } from '../../../peripherals/chips/list.js';
import { CLKCTL_REGISTERS } from '../../../peripherals/system/clkctl-registers.js';
import type { Kernel } from '../../kernel/kernel.js';

/** Something that keeps the chip out of standby, and for how many ns it has while no code ran. */
export interface AwakeReason {
  readonly name: string;
  time: number;
}

/** These add up over all boots. */
const reasonsSoFar = new WeakMap<Kernel, Map<string, AwakeReason>>();

/** What one board's drivers need of the chip: clocks that run, and no standby. */
export class PowerNeeds {
  /** By gate number. */
  readonly dependencies = new Array<number>(64).fill(0);
  /** The holds that are taken. */
  readonly holds: StandbyHold[] = [];

  private readonly reasons: Map<string, AwakeReason>;

  constructor(private readonly kernel: Kernel) {
    this.reasons = reasonsSoFar.get(kernel) ?? new Map();
    reasonsSoFar.set(kernel, this.reasons);
  }

  reason(name: string): AwakeReason {
    if (!this.reasons.has(name)) this.reasons.set(name, { name, time: 0 });
    return this.reasons.get(name) as AwakeReason;
  }

  get allReasons(): AwakeReason[] {
    return [...this.reasons.values()];
  }

  setDependency(gate: number): void {
    if (this.dependencies[gate]++ === 0) this.write(CLKCTL_REGISTERS.CLKENSET0.offset, gate);
  }

  /** Returns false if there was none to release. */
  releaseDependency(gate: number): boolean {
    if (this.dependencies[gate] === 0) return false;
    if (--this.dependencies[gate] === 0) this.write(CLKCTL_REGISTERS.CLKENCLR0.offset, gate);
    return true;
  }

  private write(firstBank: number, gate: number): void {
    this.kernel.write32(
      this.kernel.chip.base.clkctl + firstBank + 4 * (gate >> 5),
      1 << (gate & 31),
    );
  }
}

const createNeeds = (kernel: Kernel): PowerNeeds => new PowerNeeds(kernel);

export const powerNeeds = (kernel: Kernel): PowerNeeds => kernel.state(createNeeds);

/** Keeps a block's clock running until a matching `releaseDependency`. */
export function setDependency(kernel: Kernel, block: string): void {
  const lack = explainLack(kernel.chip, block);
  if (lack) throw new RangeError(lack);
  powerNeeds(kernel).setDependency(kernel.chip.clockGates[block]);
}

export function releaseDependency(kernel: Kernel, block: string): void {
  powerNeeds(kernel).releaseDependency(kernel.chip.clockGates[block]);
}

/** One constraint against standby. Taking or releasing it twice is the same as once. */
export class StandbyHold {
  held = false;
  readonly reason: AwakeReason;

  private readonly holds: StandbyHold[];

  /** `name` stands for the holder in the summary of what kept the chip awake. */
  constructor(kernel: Kernel, name: string) {
    this.reason = powerNeeds(kernel).reason(name);
    this.holds = powerNeeds(kernel).holds;
  }

  take(): void {
    if (!this.held) this.holds.push(this);
    this.held = true;
  }

  release(): void {
    if (!this.held) return;
    this.held = false;
    const last = this.holds.pop() as StandbyHold;
    if (last !== this) this.holds[this.holds.indexOf(this)] = last;
  }
}
