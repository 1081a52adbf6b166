import type { CustomDeviceContext } from '../../../peripherals/devices/custom.js';
import { Halt } from '../../../bus/run-control.js';
import type { DeviceContext } from '../device-type.js';
import * as f from '../../input/fields.js';
import { moduleOrFunction } from '../schema.js';

/** The options that every `custom` device takes. */
export const customFields = () => ({
  model: f.required(moduleOrFunction(), 'A module whose default export builds the device.'),
  options: f.withDefault(f.map(f.anything()), {}, 'Passed to the model as it is.'),
});

export function requireTime(what: string, time: number): number {
  if (typeof time === 'number' && time >= 0) return time;
  throw new RangeError(`${what} takes a time in ns, 0 or more, not ${time}`);
}

/** Gives what runs a user's code, so that an error in it fails the run in the device's name. */
export function guardOf({ name, chip }: DeviceContext) {
  return <Result>(action: () => Result): Result => {
    try {
      return action();
    } catch (error) {
      chip.control.endWithError(`device ${name}`, error);
      throw new Halt();
    }
  };
}

/** Calls the user's factory, with what its bus adds to the context in `extras`. */
export async function buildCustomDevice<Built extends object>(
  context: DeviceContext,
  { model, options }: f.ValuesOf<ReturnType<typeof customFields>>,
  extras: object = {},
): Promise<Built> {
  const { name, probe, chip } = context;
  const place = context.source.at('model');
  const guarded = guardOf(context);
  const given: CustomDeviceContext = {
    name,
    options,
    now: () => chip.scheduler.now,
    after(delay, action) {
      const timer = chip.scheduler.timer(`${name} timer`, () => guarded(action));
      timer.after(requireTime('after', delay));
      return () => timer.cancel();
    },
    report: (type, message) => probe.report(type, message),
    ...extras,
  };
  const build = typeof model === 'string' ? (await context.loadModule(model)).default : model;
  let device: unknown;
  try {
    device = typeof build === 'function' ? build(given as never) : undefined;
  } catch (error) {
    place.reject(`it threw ${String(error)}`);
  }
  if (typeof device === 'object' && device !== null) return device as Built;
  return place.reject('it must be a function that returns the device');
}
