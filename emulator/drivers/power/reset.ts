import {
  PMCTL_REGISTERS,
  RESET_STATUS,
  SHUTDOWN_KEY,
} from '../../../peripherals/power/pmctl-registers.js';
import { enterDriver } from '../../kernel/driver-support.js';
import { ENTERING_SHUTDOWN, type StandbyPolicy } from './policy.js';
import { Power_EFAIL, Power_getConstraintCount, PowerLPF3_DISALLOW_SHUTDOWN } from './power.js';

const { RSTCTL, RSTSTA, SHTDWN, SLPCTL } = PMCTL_REGISTERS;

export const Power_ECHANGE_NOT_ALLOWED = -4;
export const PowerLPF3_ENTERING_SHUTDOWN = ENTERING_SHUTDOWN;

export const PowerLPF3_RESET_POR: number = RESET_STATUS['power-on'];
export const PowerLPF3_RESET_PIN: number = RESET_STATUS.pin;
export const PowerLPF3_RESET_SHUTDOWN_IO: number = RESET_STATUS.shutdown;
export const PowerLPF3_RESET_WATCHDOG: number = RESET_STATUS.watchdog;
export const PowerLPF3_RESET_SYSTEM: number = RESET_STATUS.system;
export const PowerLPF3_RESET_CPU: number = RESET_STATUS.cpu;
export const PowerLPF3_RESET_LOCKUP: number = RESET_STATUS['lock-up'];
export const PowerLPF3_RESET_SWD: number = RESET_STATUS.debugger;

/** Resets the chip. It does not return. */
export function Power_reset(): void {
  const kernel = enterDriver('Power_reset', 'pmctl');
  kernel.write32(kernel.chip.base.pmctl + RSTCTL.offset, RSTCTL.SYSRST.mask);
}

/** Returns only if a constraint or a notification forbids it. A pin's level ends the shutdown. */
export function Power_shutdown(_state = 0, _time = 0): number {
  const kernel = enterDriver('Power_shutdown', 'pmctl');
  if (Power_getConstraintCount(PowerLPF3_DISALLOW_SHUTDOWN) > 0) return Power_ECHANGE_NOT_ALLOWED;
  if ((kernel.idlePolicy as StandbyPolicy).notify(ENTERING_SHUTDOWN)) {
    kernel.write32(kernel.chip.base.pmctl + SHTDWN.offset, SHUTDOWN_KEY);
  }
  return Power_EFAIL;
}

/** One of the `PowerLPF3_RESET_` values. */
export function PowerLPF3_getResetReason(): number {
  const kernel = enterDriver('PowerLPF3_getResetReason', 'pmctl');
  return kernel.read32(kernel.chip.base.pmctl + RSTSTA.offset) & ~RSTSTA.RTCSTA.mask;
}

/** After a shutdown the pins stay as they were until this is called. */
export function PowerLPF3_releaseLatches(): void {
  const kernel = enterDriver('PowerLPF3_releaseLatches', 'pmctl');
  kernel.write32(kernel.chip.base.pmctl + SLPCTL.offset, SLPCTL.SLPN.mask);
}
