import type { SpiDevice } from '../../../peripherals/spi/public.js';
import { SPI_BUSES } from '../../../peripherals/spi/block.js';
import { defineDeviceType } from '../device-type.js';
import * as f from '../../input/fields.js';
import { buildCustomDevice, customFields, guardOf } from './custom.js';
import { attachTarget, selectField } from './spi-wiring.js';

export const CUSTOM_SPI_DEVICE = defineDeviceType({
  type: 'custom',
  summary: 'An SPI device of your own.',
  buses: SPI_BUSES,
  options: () => ({ ...customFields(), ...selectField() }),
  async create(context, options) {
    const place = context.source.at('model');
    const guarded = guardOf(context);
    const device = await buildCustomDevice<SpiDevice>(context, options);
    if (typeof device.reply !== 'function' || typeof device.receive !== 'function') {
      place.reject('the device needs the methods reply and receive');
    }
    const modes = place.at('modes').parse(f.list(f.oneOf(0, 1, 2, 3)), device.modes ?? [0]);
    if (modes.length === 0) place.at('modes').reject('it needs at least one mode');
    attachTarget(
      context,
      {
        modes,
        bits: place.at('bits').parse(f.integer(1, 30), device.bits ?? 8),
        select: (time) => guarded(() => device.select?.(time)),
        reply: (time) => guarded(() => device.reply(time) ?? undefined),
        receive: (word, time) => guarded(() => device.receive(word, time)),
        deselect: (time, looseBits) => guarded(() => device.deselect?.(time, looseBits)),
        learn: (word) => guarded(() => device.learn?.(word) === true),
      },
      options.cs,
    );
    return device;
  },
});
