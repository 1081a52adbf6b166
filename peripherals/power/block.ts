import type { Line } from '../../bus/line.js';
import { defineBlock } from '../block.js';
import { GPIO } from '../gpio/block.js';
import { ClockModule } from './ckmd.js';
import { PowerController, WakeUpSelector } from './pmctl.js';
import { PowerStates } from './power-states.js';
import { type TimerPort } from './compare.js';
import { RealTimeClock } from './real-time-clock.js';
import { SystemTimer } from './system-timer.js';
import { formatDuration } from '../../scheduler/time.js';
import { SYSTEM } from '../system/block.js';
import { Watchdog } from './watchdog.js';

const SYSTIM_EVENTS = [0, 1, 2, 3, 4, 5] as const;

function describeTimes({ times }: PowerStates): string {
  const total = Math.max(
    Object.values(times).reduce((sum, time) => sum + time),
    1,
  );
  const states = Object.entries(times).map(
    ([state, time]) => `${state} ${formatDuration(time)} (${((100 * time) / total).toFixed(1)}%)`,
  );
  return `power: ${states.join(', ')}`;
}

/** The power states, and the oscillators and timers with which firmware manages them. */
export const POWER = defineBlock({
  install(chip) {
    const { scheduler, standby, resets } = chip;
    const { clocks, events } = chip.description;
    const { fabric } = chip.get(SYSTEM);
    const port = (
      name: string,
      event: 'systim' | 'rtc' | 'ckm',
    ): TimerPort & { standby: Line } => ({
      scheduler,
      standby,
      uptime: () => (resets.stopped ? 0 : scheduler.now - resets.bootedAt),
      probe: chip.probe(name),
      irq: fabric.event(event),
    });
    const power = new PowerStates({ scheduler, standby, probe: chip.probe('power') });
    const watchdog = new Watchdog({
      scheduler,
      probe: chip.probe('ckmd').child('watchdog'),
      biteProbe: chip.probe('cpu').child('watchdog'),
      bite: () => resets.request('watchdog'),
    });
    const latchPads = (latched: boolean): void => chip.get(GPIO).ioc.setLatched(latched);
    const pmctl = new PowerController({ probe: chip.probe('pmctl'), power, resets, latchPads });
    const ckmd = new ClockModule({ ...port('ckmd', 'ckm'), clocks, watchdog });
    const evtull = new WakeUpSelector(chip.probe('evtull'), events.numbers, (name) =>
      fabric.event(name),
    );
    const channels = SYSTIM_EVENTS.filter((n) => `systim${n}` in events.numbers);
    const channelEvents = channels.map((n) => fabric.event(`systim${n}`));
    chip.mount('pmctl', pmctl);
    chip.mount('ckmd', ckmd, 'ckm');
    chip.mount('rtc', new RealTimeClock(port('rtc', 'rtc'), evtull.rtcInput));
    chip.mount('evtull', evtull);
    const systim = new SystemTimer(port('systim', 'systim'), channelEvents);
    // Channel 0 is wired to the RTC, and those that have no selector to the radio.
    for (const n of channels) {
      const selector = `SYSTIMC${n}SEL`;
      const input =
        n === 0 ? fabric.event('rtc') : selector in events.inputs && fabric.subscribe(selector);
      if (input) input.watch((level) => standby.level || systim.capture(n, level));
    }
    chip.mount('systim', systim);

    resets.watch({
      cleared: (cause) =>
        power.enter(cause === 'power-on' ? 'off' : cause === 'shutdown' ? cause : 'reset'),
      released: () => power.enter('reset'),
      start() {
        power.enter('active');
        ckmd.start();
      },
    });
    chip.summaries.push(() => [describeTimes(power)]);
    return { power, systim, watchdog, pmctl, ckmd, wakeUp: evtull.wakeUp };
  },
});
