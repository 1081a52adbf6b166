import { createHash } from 'node:crypto';
import { MS } from '../../scheduler/time.js';
import type { Machine } from '../machine/machine.js';

/** A loop that counts a coarse clock towards a timeout looks the same for less than this. */
const SHORTEST_PROOF = 100 * MS;

/** Finds firmware that goes round in a circle, so that no more time need be spent on it. */
export class Repetition {
  private readonly seen = new Map<string, { time: number; armings: number }>();

  constructor(private readonly machine: Machine) {}

  forget(): void {
    this.seen.clear();
  }

  /** True if every core's registers and RAM are as they once were, and no timer is still to come. */
  isFound(): boolean {
    const { boards, scheduler } = this.machine;
    const hash = createHash('sha1');
    for (const { chip } of boards) {
      const core = chip.peripherals.get('cpu')?.model.inspect?.();
      if (!core) return false;
      hash.update(JSON.stringify(core)).update(chip.ram.bytes);
    }
    const state = hash.digest('hex');
    const before = this.seen.get(state);
    if (!before) this.seen.set(state, { time: scheduler.now, armings: scheduler.armings });
    if (!before || scheduler.now - before.time < SHORTEST_PROOF) return false;
    return scheduler
      .pending()
      .every(({ owner, order }) => owner === 'limit' || order >= before.armings);
  }
}
