import { DEFAULT_CHIP } from '../../../peripherals/chips/list.js';
import { SHORTEST_STANDBY } from '../../../peripherals/power/pmctl-registers.js';
import { US } from '../../../scheduler/time.js';
import { COSTS } from '../../kernel/costs.js';
import { currentKernel } from '../../kernel/current.js';
import type { Kernel } from '../../kernel/kernel.js';
import { POWER_RELEASE_UNMATCHED } from './diagnostics.js';
import {
  AWAKE_STANDBY,
  ENTERING_STANDBY,
  type Notification,
  type StandbyPolicy,
} from './policy.js';
import { powerNeeds, StandbyHold } from './resources.js';

export const Power_SOK = 0;
export const Power_EFAIL = -1;
export const Power_EINVALIDINPUT = -2;
export const Power_EINVALIDPOINTER = -3;
export const Power_NOTIFYDONE = 0;
export const Power_NOTIFYERROR = -1;
export const Power_TOTAL = 1;
export const Power_RESUME = 2;
export const Power_ACTIVE = 1;

export const PowerLPF3_STANDBY = 1;
export const PowerLPF3_DISALLOW_SHUTDOWN = 0;
export const PowerLPF3_DISALLOW_STANDBY = 1;
export const PowerLPF3_DISALLOW_IDLE = 2;
export const PowerLPF3_NEED_FLASH_IN_IDLE = 3;
export const PowerLPF3_DISALLOW_SWTCXO = 4;
export const PowerLPF3_ENTERING_STANDBY = ENTERING_STANDBY;
export const PowerLPF3_AWAKE_STANDBY = AWAKE_STANDBY;

/** A resource's id has its bank of gates in the second byte. */
const resourceOf = (gate: number): number => ((gate >> 5) << 8) | (gate & 31);

export const PowerLPF3_PERIPH_GPIO = resourceOf(DEFAULT_CHIP.clockGates.gpio);
export const PowerLPF3_PERIPH_UART0 = resourceOf(DEFAULT_CHIP.clockGates.uart0);
export const PowerLPF3_PERIPH_UART1 = resourceOf(DEFAULT_CHIP.clockGates.uart1);
export const PowerLPF3_PERIPH_I2C0 = resourceOf(DEFAULT_CHIP.clockGates.i2c0);
export const PowerLPF3_PERIPH_SPI0 = resourceOf(DEFAULT_CHIP.clockGates.spi0);
export const PowerLPF3_PERIPH_SPI1 = resourceOf(DEFAULT_CHIP.clockGates.spi1);
export const PowerLPF3_PERIPH_ADC0 = resourceOf(DEFAULT_CHIP.clockGates.adc);
export const PowerLPF3_PERIPH_DMA = resourceOf(DEFAULT_CHIP.clockGates.dma);
export const PowerLPF3_PERIPH_I2S = resourceOf(DEFAULT_CHIP.clockGates.i2s0);
export const PowerLPF3_PERIPH_LGPT0 = resourceOf(DEFAULT_CHIP.clockGates.lgpt0);
export const PowerLPF3_PERIPH_LGPT1 = resourceOf(DEFAULT_CHIP.clockGates.lgpt1);
export const PowerLPF3_PERIPH_LGPT2 = resourceOf(DEFAULT_CHIP.clockGates.lgpt2);
export const PowerLPF3_PERIPH_LGPT3 = resourceOf(DEFAULT_CHIP.clockGates.lgpt3);
export const PowerLPF3_PERIPH_APU = resourceOf(DEFAULT_CHIP.clockGates.vce);
export const PowerLPF3_PERIPH_VCE = PowerLPF3_PERIPH_APU;

// The names that code for the CC26xx uses.
export const PowerCC26XX_STANDBY = PowerLPF3_STANDBY;
export const PowerCC26XX_DISALLOW_STANDBY = PowerLPF3_DISALLOW_STANDBY;
export const PowerCC26XX_SB_DISALLOW = PowerLPF3_DISALLOW_STANDBY;
export const PowerCC26XX_DISALLOW_IDLE = PowerLPF3_DISALLOW_IDLE;
export const PowerCC26XX_IDLE_PD_DISALLOW = PowerLPF3_DISALLOW_IDLE;
export const PowerCC26XX_ENTERING_STANDBY = ENTERING_STANDBY;
export const PowerCC26XX_AWAKE_STANDBY = AWAKE_STANDBY;
export const PowerCC26XX_PERIPH_I2C0 = PowerLPF3_PERIPH_I2C0;

/** Any object will do: `{}`. */
export type Power_NotifyObj = Partial<Notification>;
export type Power_NotifyFxn<Arg = undefined> = (
  eventType: number,
  eventArg: number,
  clientArg: Arg,
) => number | void;

const CONSTRAINT_COUNT = 5;
const RESUME_TIME_US = 400;

/** The guest's own constraints. */
function createConstraints(kernel: Kernel): { counts: number[]; hold: StandbyHold } {
  const counts = new Array<number>(CONSTRAINT_COUNT).fill(0);
  return { counts, hold: new StandbyHold(kernel, 'Power_setConstraint') };
}

function enter(name: string): Kernel {
  const kernel = currentKernel();
  kernel.enter(name, 'power', COSTS.kernelCall);
  return kernel;
}

const policyOf = (kernel: Kernel): StandbyPolicy => kernel.idlePolicy as StandbyPolicy;

const isConstraint = (id: number): boolean =>
  Number.isInteger(id) && id >= 0 && id < CONSTRAINT_COUNT;

function gateOf(resourceId: number): number | undefined {
  const valid = Number.isInteger(resourceId) && (resourceId & ~0x11f) === 0;
  return valid ? (resourceId >> 8) * 32 + (resourceId & 31) : undefined;
}

function constraintCount(kernel: Kernel, id: number): number {
  const { counts, hold } = kernel.state(createConstraints);
  const drivers = powerNeeds(kernel).holds.length - Number(hold.held);
  return counts[id] + (id === PowerLPF3_DISALLOW_STANDBY ? drivers : 0);
}

function changeConstraint(kernel: Kernel, id: number, change: 1 | -1): number {
  if (!isConstraint(id)) return Power_EINVALIDINPUT;
  const { counts, hold } = kernel.state(createConstraints);
  if (counts[id] + change < 0) return reportUnmatched(kernel, `constraint ${id}`);
  counts[id] += change;
  if (counts[PowerLPF3_DISALLOW_STANDBY] > 0) hold.take();
  else hold.release();
  policyOf(kernel).idleConstraints = counts[PowerLPF3_DISALLOW_IDLE];
  return Power_SOK;
}

function reportUnmatched(kernel: Kernel, what: string): number {
  const message = `${what} is released but is not set; pair each release with one set`;
  kernel.probe('power').report(POWER_RELEASE_UNMATCHED, message, what);
  return Power_EFAIL;
}

/** Start-up has done this already, as Board_init does on the chip. */
export function Power_init(): number {
  enter('Power_init');
  return Power_SOK;
}

export function Power_enablePolicy(): void {
  policyOf(enter('Power_enablePolicy')).enabled = true;
}

/** Keeps the chip active while all tasks block. Returns whether the policy was enabled. */
export function Power_disablePolicy(): boolean {
  const policy = policyOf(enter('Power_disablePolicy'));
  const { enabled } = policy;
  policy.enabled = false;
  return enabled;
}

export function Power_setConstraint(constraintId: number): number {
  return changeConstraint(enter('Power_setConstraint'), constraintId, 1);
}

export function Power_releaseConstraint(constraintId: number): number {
  return changeConstraint(enter('Power_releaseConstraint'), constraintId, -1);
}

/** Counts the drivers' constraints too. */
export function Power_getConstraintCount(constraintId: number): number {
  const kernel = enter('Power_getConstraintCount');
  return isConstraint(constraintId) ? constraintCount(kernel, constraintId) : Power_EINVALIDINPUT;
}

/** Bit `n` is set while constraint `n` is. */
export function Power_getConstraintMask(): number {
  const kernel = enter('Power_getConstraintMask');
  let mask = 0;
  for (let id = 0; id < CONSTRAINT_COUNT; id++) {
    if (constraintCount(kernel, id) > 0) mask |= 1 << id;
  }
  return mask;
}

export function Power_setDependency(resourceId: number): number {
  const kernel = enter('Power_setDependency');
  const gate = gateOf(resourceId);
  if (gate === undefined) return Power_EINVALIDINPUT;
  powerNeeds(kernel).setDependency(gate);
  return Power_SOK;
}

export function Power_releaseDependency(resourceId: number): number {
  const kernel = enter('Power_releaseDependency');
  const gate = gateOf(resourceId);
  if (gate === undefined) return Power_EINVALIDINPUT;
  if (powerNeeds(kernel).releaseDependency(gate)) return Power_SOK;
  return reportUnmatched(kernel, `the dependency on resource ${resourceId}`);
}

export function Power_getDependencyCount(resourceId: number): number {
  const kernel = enter('Power_getDependencyCount');
  const gate = gateOf(resourceId);
  return gate === undefined ? Power_EINVALIDINPUT : powerNeeds(kernel).dependencies[gate];
}

/** In µs, as TI's driver states it. */
export function Power_getTransitionLatency(sleepState: number, type: number): number {
  enter('Power_getTransitionLatency');
  if (sleepState !== PowerLPF3_STANDBY) return 0;
  return type === Power_RESUME ? RESUME_TIME_US : SHORTEST_STANDBY / US;
}

export function Power_getTransitionState(): number {
  enter('Power_getTransitionState');
  return Power_ACTIVE;
}

/** `notifyFxn` runs as a Swi. Returning Power_NOTIFYERROR on entry keeps the chip in idle. */
export function Power_registerNotify<Arg = undefined>(
  notifyObj: Power_NotifyObj | null,
  eventTypes: number,
  notifyFxn: Power_NotifyFxn<Arg> | null,
  clientArg?: Arg,
): number {
  const { notifications } = policyOf(enter('Power_registerNotify'));
  if (!notifyObj || !notifyFxn) return Power_EINVALIDPOINTER;
  notifications.add(Object.assign(notifyObj, { eventTypes, notifyFxn, clientArg }));
  return Power_SOK;
}

export function Power_unregisterNotify(notifyObj: Power_NotifyObj): void {
  policyOf(enter('Power_unregisterNotify')).notifications.delete(notifyObj as Notification);
}
