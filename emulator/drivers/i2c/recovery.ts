import type { Kernel } from '../../kernel/kernel.js';
import { makeOutput, readPin, writePin } from '../gpio/pins.js';
import type { I2cBlock } from './block.js';

/** Eight bits and an ACK: enough for a target at any point of a byte. */
const PULSES = 9;
/** The pulses, the STOP, and time to move the pins. */
export const RECOVERY_PERIODS = PULSES + 3;

/** Clocks SCL from a GPIO at `hz` and sends a STOP. Gives true if both lines are then high. */
export function pulseBusFree(kernel: Kernel, block: I2cBlock, hz: number): boolean {
  const { scl, sda } = block.pins;
  if (scl === undefined || sda === undefined) return false;
  const set = (pin: number, level: number): void => {
    writePin(kernel, pin, level);
    kernel.busy(Math.round(kernel.chip.clocks.cpu / hz / 2));
  };
  for (const pin of [scl, sda]) makeOutput(kernel, pin, 1, { pull: 'up', openDrain: true });
  for (let pulse = 0; pulse < PULSES; pulse++) {
    set(scl, 0);
    set(scl, 1);
  }
  set(scl, 0);
  set(sda, 0);
  set(scl, 1);
  set(sda, 1);
  const free = readPin(kernel, scl) === 1 && readPin(kernel, sda) === 1;
  block.mux({ scl, sda });
  return free;
}
