import { defineBlock } from '../block.js';
import { GPIO } from '../gpio/block.js';
import { I2sPads } from './pads.js';
import { I2s } from './i2s.js';
import { formatFrequency } from '../../scheduler/time.js';
import { POWER } from '../power/block.js';
import { SYSTEM } from '../system/block.js';

const AUDIO_CLOCKS = ['96MHz', '48MHz', '80MHz', '90.3168MHz', '98.304MHz'] as const;

export const hertzOf = (clock: string): number => Math.round(parseFloat(clock) * 1e6);

/** A sample rate as the software asked for it, and as the dividers give it. */
export interface SampleRate {
  readonly wanted: number;
  readonly actual: number;
  readonly cyclesPerFrame: number;
}

function describeRate({ wanted, actual, cyclesPerFrame }: SampleRate): string {
  const error = `${Math.abs(100 * (actual / wanted - 1)).toFixed(2)}% ${actual > wanted ? 'above' : 'below'}`;
  const exact = AUDIO_CLOCKS.find((clock) => hertzOf(clock) % (wanted * cyclesPerFrame) === 0);
  const remedy = exact ? `; chip.audioClock: ${exact} makes it exact` : '';
  return `i2s0: ran at ${formatFrequency(actual)}, ${error} the ${formatFrequency(wanted)} asked for${remedy}`;
}

export const I2S = defineBlock({
  options: (f) => ({
    audioClock: f.withDefault(
      f.oneOf(...AUDIO_CLOCKS),
      '96MHz',
      'The clock that I2S divides. The last two give 44.1 kHz and 48 kHz exactly.',
    ),
    i2sMclk: f.withDefault(f.boolean(), false, 'Has the I2S driver put out MCLK.'),
  }),
  install(chip, options) {
    const { scheduler, bus, standby } = chip;
    const audioHz = hertzOf(options.audioClock);
    const irq = chip.irq('i2s0');
    // Firmware chooses its clock in CKMD.
    const boardHz = (): number => chip.get(POWER).ckmd.audioHz ?? audioHz;
    const i2s = new I2s({ scheduler, bus, irq, boardHz, probe: chip.probe('i2s0') });
    const pads = new I2sPads(i2s.wire, (wire, use) => chip.get(GPIO).route('i2s0', wire, use));
    i2s.wire.pads = pads;
    const gate = chip.gate('i2s0');
    chip.mount('i2s0', i2s);

    const supplyClock = (): void => i2s.setPowered(gate.level && !standby.level);
    gate.watch(supplyClock);
    standby.watch(supplyClock);
    const stampEvent = chip.get(SYSTEM).fabric.subscribe('I2SSTMPSEL');
    stampEvent.watch((level) => level && i2s.capture());
    chip.stillSending.push(() => i2s.draining);
    chip.onFinish(() => i2s.finish());

    const inexactRates = new Set<string>();
    const noteRate = (rate: SampleRate): void => {
      if (rate.actual !== rate.wanted) inexactRates.add(describeRate(rate));
    };
    chip.summaries.push(() => [...inexactRates]);
    return { i2s, pads, noteRate };
  },
});
