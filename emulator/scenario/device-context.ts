import {
  type DeviceContext,
  type OptionKey,
  requireTime,
} from '../../peripherals/board/context.js';
import type { Site } from '../../peripherals/board/device-type.js';
import { FIELD_KIT } from '../input/field-kit.js';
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
  const onFinish = (action: () => void): void => chip.onFinish(action);
  return {
    name,
    options,
    random: chip.random.fork(name),
    files: deviceFiles({ ...site, onFinish }),
    now: () => scheduler.now,
    after(delay, action) {
      const timer = scheduler.timer(`${name} timer`, action);
      timer.after(requireTime('after', delay));
      return () => timer.cancel();
    },
    report: (type, message, key, time) => probe.report(type, message, key, time),
    suspect: (type, message) => probe.suspect(type, message),
    onFinish,
    summarize: (lines) => void chip.summaries.push(lines),
    parse: (key, field, value) => at(key).parse(field(FIELD_KIT) as Field<never>, value),
    read(field, value) {
      try {
        return optionsAt.parse(field(FIELD_KIT) as Field<never>, value);
      } catch (error) {
        if (error instanceof InputError) return undefined;
        throw error;
      }
    },
    reject: (key, message) => at(key).reject(message),
  };
}
