import { MS } from '../../scheduler/time.js';
import { defineBlock } from '../block.js';
import { GPIO } from '../gpio/block.js';
import { POWER } from './block.js';
import { ResetLog } from './reset-log.js';
import { wireShutdown } from './shutdown.js';

const DEFAULT_PIN_PULSE = 1 * MS;
export const DEFAULT_POWER_CUT = 10 * MS;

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
    probe.faultSite(['reset', 'power-cut'], ({ kind, duration }) => {
      if (kind === 'reset') resets.request('pin', duration ?? DEFAULT_PIN_PULSE);
      else resets.request('power-on', duration ?? DEFAULT_POWER_CUT);
    });
    const retained = (): string => `${digest(chip.ram.view)} ${pmctl.flags} ${probe.stores}`;
    const log = new ResetLog({
      scheduler,
      resets,
      retained,
      locate: (cause) => chip.probe(cause === 'system' ? 'pmctl' : 'cpu').locate(),
      probe: chip.probe('cpu').child('chip'),
    });
    chip.summaries.push(() => log.summary());
    return log;
  },
});
