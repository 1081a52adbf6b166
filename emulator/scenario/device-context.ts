import {
  type DeviceContext,
  type OptionKey,
  requireTime,
  type UserOptions,
} from '../../peripherals/board/context.js';
import type { Site } from '../../peripherals/board/device-type.js';
import {
  FollowedReading,
  type Reading,
  readingField,
  ReadingOption,
} from '../../peripherals/board/reading.js';
import { fieldKit } from '../input/field-kit.js';
import type { Field } from '../input/fields.js';
import { InputError } from '../input/input-error.js';
import type { Source } from '../input/source.js';
import type { Chip } from '../machine/chip.js';
import { deviceFiles } from './device-files.js';
import type { ModuleLoader } from './loader/modules.js';

/** A site as the scenario knows it. */
export interface ScenarioSite extends Site {
  readonly chip: Chip;
  /** The device's entry. */
  readonly source: Source;
  readonly writesFiles: boolean;
  readonly loadModule: ModuleLoader;
}

/** The context of the device at `site`, whose `options` stand at `optionsAt`. */
export function deviceContext<Options>(
  site: ScenarioSite,
  options: Options,
  optionsAt = site.source,
): DeviceContext<Options> {
  const { chip, probe } = site;
  const { scheduler } = chip;
  const name = probe.source;
  const at = (key: OptionKey): Source => optionsAt.at(...[key].flat());
  const onFinish = (action: (cutShort: boolean) => void): void => chip.onFinish(action);
  const files = deviceFiles({ ...site, onFinish });
  const random = chip.random.fork(name);
  const readings = new Map<string, Reading>();
  const reading: DeviceContext['reading'] = (key, range = {}) => {
    const {
      min = -Infinity,
      max = Infinity,
      default: fallback = Math.min(Math.max(0, min), max),
    } = range;
    const given = (options as UserOptions)[key];
    const field = (): Field<ReadingOption> =>
      readingField(fieldKit(site.chip.description), min, max, fallback, '') as Field<ReadingOption>;
    return new FollowedReading(
      given instanceof ReadingOption ? given : at(key).parse(field(), given),
      {
        random: random.fork(key),
        now: () => scheduler.now,
        series: (file, column) => files.series(file, column, key),
        reject: (keys, message) => at([key, ...keys]).reject(message),
      },
    );
  };
  return {
    name,
    options,
    random,
    files,
    pin: (pinName, net) => site.footprint.pin(pinName, net),
    reading(key, range) {
      if (!readings.has(key)) readings.set(key, reading(key, range));
      return readings.get(key) as Reading;
    },
    now: () => scheduler.now,
    after(delay, action) {
      const timer = scheduler.offChipTimer(`${name} timer`, action);
      timer.after(requireTime('after', delay));
      return () => timer.cancel();
    },
    report: (type, message, key, time) => probe.report(type, message, key, time),
    unmodelled: (feature) => probe.unmodelled(feature),
    suspect: (type, message) => probe.suspect(type, message),
    onFinish,
    storing: (what, duration) => probe.storing(what, requireTime('storing', duration)),
    summarize: (lines) => void chip.summaries.push(lines),
    parse: (key, field, value) =>
      at(key).parse(field(fieldKit(site.chip.description)) as Field<never>, value),
    read(field, value) {
      try {
        return optionsAt.parse(field(fieldKit(site.chip.description)) as Field<never>, value);
      } catch (error) {
        if (error instanceof InputError) return undefined;
        throw error;
      }
    },
    reject: (key, message) => at(key).reject(message),
  };
}
