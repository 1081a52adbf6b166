import { BREAK, FRAMING_ERROR, PARITY_ERROR } from '../../../peripherals/uart/format.js';
import type { UartDevice } from '../../../peripherals/uart/public.js';
import { UART_NAMES } from '../../../peripherals/uart/block.js';
import { defineDeviceType } from '../device-type.js';
import { buildCustomDevice, customFields, guardOf, requireTime } from './custom.js';
import { attachFarEnd, farEndFields } from './uart-wiring.js';

export const CUSTOM_UART_DEVICE = defineDeviceType({
  type: 'custom',
  summary: 'A serial device of your own.',
  buses: UART_NAMES,
  options: () => ({ ...customFields(), ...farEndFields() }),
  async create(context, options) {
    const guarded = guardOf(context);
    const receive = (word: number): void => {
      const has = (flag: number): boolean => (word & flag) !== 0;
      const errors = { framing: has(FRAMING_ERROR), parity: has(PARITY_ERROR), break: has(BREAK) };
      guarded(() => device.receive?.(word & 0xff, errors));
    };
    const end = attachFarEnd(context, options, { receive });
    const device: UartDevice = await buildCustomDevice<UartDevice>(context, options, {
      send: (data: Iterable<number> | string) =>
        end.send(typeof data === 'string' ? new TextEncoder().encode(data) : Uint8Array.from(data)),
      sendBreak: (duration: number) => end.send(requireTime('sendBreak', duration)),
      setReady: (ready: boolean) => void (end.ready = ready),
    });
    return device;
  },
});
