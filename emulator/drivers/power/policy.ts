import { POWER } from '../../../peripherals/power/block.js';
import { SHORTEST_STANDBY } from '../../../peripherals/power/pmctl-registers.js';
import { SYSTEM } from '../../../peripherals/system/block.js';
import { formatDuration } from '../../../scheduler/time.js';
import type { Swi } from '../../kernel/handlers.js';
import type { IdlePolicy, Kernel } from '../../kernel/kernel.js';
import { type AwakeReason, type PowerNeeds, powerNeeds } from './resources.js';

export const ENTERING_STANDBY = 1 << 0;
export const ENTERING_SHUTDOWN = 1 << 1;
export const AWAKE_STANDBY = 1 << 2;
/** Above every Swi of a driver or the guest. */
const NOTIFICATION_PRIORITY = 1000;

export interface Notification {
  eventTypes: number;
  notifyFxn: (eventType: number, eventArg: number, clientArg: never) => number | void;
  clientArg: unknown;
}

/** What the policy knows of the board. */
interface PowerBoard {
  readonly power: { enter(state: 'idle' | 'standby'): void; wake(plannedFor: number): number };
  readonly gates: readonly { name: string; number: number; line: { level: boolean } }[];
  isSending(): boolean;
}

/** Chooses idle or standby whenever no guest code has anything to do. */
export class StandbyPolicy implements IdlePolicy {
  enabled = true;
  idleConstraints = 0;
  readonly notifications = new Set<Notification>();

  private readonly needs: PowerNeeds;
  private readonly shortWaits: AwakeReason;
  private readonly enteringSwi: Swi;
  private readonly awakeSwi: Swi;
  /** What the notifications have just made of a standby that was announced to them. */
  private verdict: 'agreed' | 'refused' | undefined = undefined;
  private outlivesGuest = false;
  private inStandby = false;
  private plannedWakeUp = Infinity;
  /** While no code runs: since when, and why not in standby, besides the drivers' holds. */
  private asleepSince = Infinity;
  private obstacle: AwakeReason | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly board: PowerBoard,
  ) {
    const { handlers } = kernel;
    this.needs = powerNeeds(kernel);
    this.shortWaits = this.needs.reason('waits too short for standby');
    this.enteringSwi = handlers.createSwi(() => this.announce(), NOTIFICATION_PRIORITY);
    this.awakeSwi = handlers.createSwi(() => this.notify(AWAKE_STANDBY), NOTIFICATION_PRIORITY);
  }

  sleep(): void {
    if (this.kernel.returned && !this.outlivesGuest) return this.runEndsFirst();
    const { needs, verdict } = this;
    const { power } = this.board;
    this.verdict = undefined;
    this.asleepSince = this.kernel.now;
    if (!this.enabled || this.idleConstraints > 0) {
      this.obstacle = needs.reason(this.enabled ? 'DISALLOW_IDLE' : 'Power_disablePolicy');
      return;
    }
    if (needs.holds.length > 0) return power.enter('idle');
    this.obstacle = verdict === 'refused' ? needs.reason('a notification') : this.findObstacle();
    if (this.obstacle !== undefined) return power.enter('idle');
    if (verdict === undefined && this.notifications.size > 0) return this.enteringSwi.post();
    this.inStandby = true;
    power.enter('standby');
  }

  wake(): number {
    this.stopAccounting();
    this.obstacle = undefined;
    const latency = this.board.power.wake(this.plannedWakeUp);
    if (this.inStandby && this.notifications.size > 0) this.awakeSwi.post();
    this.inStandby = false;
    return latency;
  }

  stopAccounting(): void {
    this.account();
    this.asleepSince = Infinity;
  }

  /** What has kept the chip out of standby so far. */
  reasons(): AwakeReason[] {
    this.account();
    return this.needs.allReasons;
  }

  /** The run mostly ends with the guest, and should not show a sleep of no length. */
  private runEndsFirst(): void {
    this.outlivesGuest = true;
    this.kernel.handlers.dispatchTimer.after(0);
  }

  private account(): void {
    const { now } = this.kernel;
    const time = now - this.asleepSince;
    if (time <= 0) return;
    const { holds } = this.needs;
    for (let i = 0; i < holds.length; i++) {
      const { reason } = holds[i];
      // Two holds of one driver count once.
      if (i === 0 || holds.findIndex((hold) => hold.reason === reason) === i) reason.time += time;
    }
    if (this.obstacle !== undefined) this.obstacle.time += time;
    this.asleepSince = now;
  }

  private findObstacle(): AwakeReason | undefined {
    const { kernel, needs, board } = this;
    this.plannedWakeUp = kernel.nextWakeUp();
    if (this.plannedWakeUp - kernel.now <= SHORTEST_STANDBY) return this.shortWaits;
    // Code that starts a clock itself has no driver to speak for it. GPIO's runs from reset.
    for (const { name, number, line } of board.gates) {
      const unmanaged = line.level && needs.dependencies[number] === 0 && name !== 'gpio';
      if (unmanaged) return needs.reason(`${name} (clocked without a driver)`);
    }
    return kernel.returned && board.isSending() ? needs.reason('the last bits') : undefined;
  }

  private announce(): void {
    const agreed = this.notify(ENTERING_STANDBY);
    const { tasks } = this.kernel;
    if (agreed && tasks.readyCount === 0 && this.needs.holds.length === 0 && !this.findObstacle()) {
      this.verdict = 'agreed';
      return;
    }
    this.notify(AWAKE_STANDBY);
    if (tasks.readyCount === 0) this.verdict = 'refused';
  }

  /** Stops at the first that returns an error. */
  notify(event: number): boolean {
    return [...this.notifications].every(
      ({ eventTypes, notifyFxn, clientArg }) =>
        (eventTypes & event) === 0 || !notifyFxn(event, 0, clientArg as never),
    );
  }
}

function describeReasons(reasons: AwakeReason[]): string[] {
  const longestFirst = reasons.filter(({ time }) => time > 0).sort((a, b) => b.time - a.time);
  const list = longestFirst.map(({ name, time }) => `${name} ${formatDuration(time)}`);
  return list.length > 0 ? [`power: kept awake by ${list.join(', ')}`] : [];
}

/** Has a guest's kernel manage the chip's power, and say at the end what kept it awake. */
export function installPolicy(kernel: Kernel): void {
  const { hardware } = kernel;
  const policy = new StandbyPolicy(kernel, {
    power: hardware.get(POWER).power,
    gates: hardware.get(SYSTEM).clocks.gates,
    isSending: () => hardware.stillSending.some((sending) => sending()),
  });
  const firstBoot = kernel.idlePolicy === undefined;
  kernel.idlePolicy = policy;
  if (!firstBoot) return;
  const current = (): StandbyPolicy => kernel.idlePolicy as StandbyPolicy;
  hardware.resets.watch({ stop: () => current().stopAccounting() });
  hardware.summaries.push(() => describeReasons(current().reasons()));
}
