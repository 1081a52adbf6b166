import type { Fault } from '../../bus/faults.js';
import { MS } from '../../scheduler/time.js';
import { defineBlock } from '../block.js';
import { GPIO } from '../gpio/block.js';
import { POWER } from './block.js';
import { ResetLog } from './reset-log.js';
import { BOOT_TIME } from './resets.js';
import { wireShutdown } from './shutdown.js';

const DEFAULT_PIN_PULSE = 1 * MS;
const DEFAULT_POWER_CUT = 10 * MS;

const holdOf = ({ kind, duration }: Fault): number =>
  duration ?? (kind === 'reset' ? DEFAULT_PIN_PULSE : DEFAULT_POWER_CUT);

/** How long it is from a fault until the software starts again, if the fault resets the chip. */
export function outageOf(fault: Fault): number | undefined {
  return fault.kind === 'reset' || fault.kind === 'power-cut'
    ? holdOf(fault) + BOOT_TIME
    : undefined;
}

/** FNV-1a over words. `node:crypto` would add to the start-up of every run. */
function digest(view: DataView): number {
  let hash = 0;
  for (let at = 0; at < view.byteLength; at += 4) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(at), 0x0100_0193);
  }
  return hash;
}

/** What comes at the chip's resets from outside, and the record of them. */
export const RESET = defineBlock({
  install(chip) {
    const { scheduler, resets } = chip;
    const { pmctl } = chip.get(POWER);
    const probe = chip.probe('chip');
    wireShutdown(resets, chip.get(GPIO).ioc, chip.description.pins.count);
    probe.faultSite(['reset', 'power-cut'], (fault) =>
      resets.request(fault.kind === 'reset' ? 'pin' : 'power-on', holdOf(fault)),
    );
    const retained = (): string => `${digest(chip.ram.view)} ${pmctl.flags} ${probe.stores}`;
    const log = new ResetLog({
      scheduler,
      resets,
      retained,
      locate: (cause) =>
        cause === 'system' ? chip.probe('pmctl').locateCaller() : chip.probe('cpu').locate(),
      probe: chip.probe('cpu').child('chip'),
    });
    chip.summaries.push(() => log.summary());
    return log;
  },
});
