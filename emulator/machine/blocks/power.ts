import { RegisterFile } from '../../../bus/register-file.js';
import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import { ClockModule } from '../../../peripherals/system/ckmd.js';
import {
  monitorRegisters,
  PowerController,
  WakeUpSelector,
} from '../../../peripherals/system/pmctl.js';
import { VIMS_REGISTERS } from '../../../peripherals/system/pmctl-registers.js';
import { PowerStates } from '../../../peripherals/system/power-states.js';
import { Parking } from '../../../peripherals/system/compare.js';
import { RealTimeClock } from '../../../peripherals/system/real-time-clock.js';
import { SystemTimer } from '../../../peripherals/system/system-timer.js';
import { formatDuration } from '../../../scheduler/time.js';
import { installPolicy } from '../../drivers/power/policy.js';
import type { AwakeReason } from '../../drivers/power/resources.js';
import { defineBlock } from '../chip.js';
import { SYSTEM } from './system.js';

const SYSTIM_EVENTS = [0, 1, 2, 3, 4, 5] as const;

function describeTimes({ times }: PowerStates): string {
  const total = Math.max(times.active + times.idle + times.standby, 1);
  const states = Object.entries(times).map(
    ([state, time]) => `${state} ${formatDuration(time)} (${((100 * time) / total).toFixed(1)}%)`,
  );
  return `power: ${states.join(', ')}`;
}

function describeReasons(reasons: AwakeReason[]): string[] {
  const longestFirst = reasons.filter(({ time }) => time > 0).sort((a, b) => b.time - a.time);
  const list = longestFirst.map(({ name, time }) => `${name} ${formatDuration(time)}`);
  return list.length > 0 ? [`power: kept awake by ${list.join(', ')}`] : [];
}

/** The power states, and the oscillators and timers with which firmware manages them. */
export const POWER = defineBlock({
  install(chip) {
    const { scheduler, standby } = chip;
    const { fabric, clocks } = chip.get(SYSTEM);
    const parking = new Parking();
    const port = (name: string, event: 'systim' | 'rtc' | 'ckm') => ({
      scheduler,
      standby,
      parking,
      probe: chip.probe(name),
      irq: fabric.event(event),
    });
    const power = new PowerStates({ scheduler, standby, probe: chip.probe('power') });
    const ckmd = new ClockModule(port('ckmd', 'ckm'));
    const evtull = new WakeUpSelector(chip.probe('evtull'), (name) => fabric.event(name));
    const channelEvents = SYSTIM_EVENTS.map((n) => fabric.event(`systim${n}`));
    chip.map('pmctl', BASE.pmctl, new PowerController(chip.probe('pmctl'), power));
    chip.map('ckmd', BASE.ckmd, ckmd, { exception: EXCEPTION.ckm });
    chip.map('rtc', BASE.rtc, new RealTimeClock(port('rtc', 'rtc')), { exception: EXCEPTION.rtc });
    chip.map('evtull', BASE.evtull, evtull);
    chip.map('pmud', BASE.pmud, { registers: monitorRegisters(chip.probe('pmud')) });
    chip.map('systim', BASE.systim, new SystemTimer(port('systim', 'systim'), channelEvents));
    chip.map('vims', BASE.vims, {
      registers: new RegisterFile(VIMS_REGISTERS, chip.probe('vims')),
    });

    chip.summaries.push(() => [describeTimes(power)]);
    chip.kernelHooks.push((kernel) => {
      const isSending = () => chip.stillSending.some((sending) => sending());
      const policy = installPolicy(kernel, { power, gates: clocks.gates, isSending });
      chip.summaries.push(() => describeReasons(policy.reasons()));
    });
    return { power, ckmd, wakeUp: evtull.wakeUp };
  },
});
