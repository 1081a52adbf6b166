import type { Ioc } from '../gpio/ioc.js';
import { IOC, WAKE_FROM_SHUTDOWN } from '../gpio/ioc-registers.js';
import type { Resets } from './resets.js';

/** In shutdown the pads keep their state, and those that IOCn.WUCFGSD chose watch for a level. */
export function wireShutdown(resets: Resets, ioc: Ioc, pinCount: number): void {
  const wakeLevels = new Map<number, number>();
  const watched = new Set<number>();
  const check = (pin: number): void => {
    if (wakeLevels.get(pin) === ioc.pin(pin).level) resets.wake();
  };
  resets.watch({
    stop(cause) {
      wakeLevels.clear();
      if (cause !== 'shutdown') return;
      ioc.setLatched(true);
      for (let pin = 0; pin < pinCount; pin++) {
        const choice = ioc.registers.cells[`IOC${pin}`].get(IOC.WUCFGSD);
        if (choice < WAKE_FROM_SHUTDOWN.low) continue;
        wakeLevels.set(pin, Number(choice === WAKE_FROM_SHUTDOWN.high));
        if (!watched.has(pin)) ioc.pin(pin).watch(() => check(pin));
        watched.add(pin);
      }
    },
    cleared(cause) {
      if (cause !== 'shutdown') ioc.setLatched(false);
      for (const pin of wakeLevels.keys()) check(pin);
    },
  });
}
