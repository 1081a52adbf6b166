import { UartReplay } from '../../../peripherals/devices/uart-replay.js';
import { UartTerminal } from '../../../peripherals/devices/uart-terminal.js';
import type { FarEndSink } from '../../../peripherals/uart/far-end.js';
import { BREAK } from '../../../peripherals/uart/format.js';
import { US } from '../../../scheduler/time.js';
import { UART, UART_NAMES, type UartName } from '../../../peripherals/uart/block.js';
import { openReplay, replayFields } from './replay-fields.js';
import {
  defineDeviceType,
  defineLinkType,
  type DeviceContext,
  type DeviceType,
  type LinkType,
} from '../device-type.js';
import { CUSTOM_UART_DEVICE } from './uart-custom.js';
import { attachFarEnd, farEndFields, lineOf, pinFields, wiresOf } from './uart-wiring.js';

const REPLAY_ROLES = ['rx'] as const;
/** From this many bytes on, a copy is cheaper than printing them one by one. */
const LONG_BATCH = 256;

function screenOf({ chip, probe }: DeviceContext): FarEndSink {
  return {
    receive(word) {
      if ((word & BREAK) === 0) chip.printByte(word & 0xff);
    },
    batches: {
      allowed: () => !probe.wants.console,
      receive(bytes, count) {
        if (count >= LONG_BATCH) chip.print(bytes.slice(0, count));
        else for (let i = 0; i < count; i++) chip.printByte(bytes[i]);
      },
    },
  };
}

const TERMINAL = defineDeviceType({
  type: 'terminal',
  summary: 'Prints what the chip sends, and types the text of write-serial steps.',
  buses: UART_NAMES,
  options: farEndFields,
  create: (context, options) => new UartTerminal(attachFarEnd(context, options, screenOf(context))),
});

const LOOPBACK = defineDeviceType({
  type: 'loopback',
  summary: 'A jumper from TX to RX, and one from RTS to CTS.',
  buses: UART_NAMES,
  options: pinFields,
  create(context, { pins }) {
    const line = lineOf(context.chip, context.bus);
    line.feed(line, wiresOf(context, pins));
    return {};
  },
});

const REPLAY = defineDeviceType({
  type: 'replay',
  summary: "Plays a recorded serial line into the chip's RX, edge by edge.",
  buses: UART_NAMES,
  keepsTerminal: true,
  options: () => ({ ...replayFields(REPLAY_ROLES), ...pinFields() }),
  async create(context, options) {
    const recording = await openReplay(context, options, REPLAY_ROLES);
    const { rx } = wiresOf(context, options.pins);
    return new UartReplay(context.chip.scheduler, rx, recording, options.start);
  },
});

/** Boards' tasks take turns, so one would send before the other has had its turn to open. */
const START_UP = 50 * US;

const LINK = defineLinkType({
  kind: 'uart',
  options: () => ({}),
  connect(ends, _, source) {
    const at = source.at('connect');
    if (ends.length !== 2) at.reject('a serial link joins exactly two ports');
    const [a, b] = ends.map(({ chip, port }, index) =>
      UART_NAMES.some((name) => name === port)
        ? chip.get(UART)[port as UartName]
        : at.at(index).reject(`the chip has ${UART_NAMES.join(' and ')}, but no ${port}`),
    );
    a.line.feed(b.line);
    b.line.feed(a.line);
    for (const uart of [a, b]) uart.holdTransmitter(START_UP);
  },
});

export const UART_DEVICES: readonly DeviceType[] = [TERMINAL, LOOPBACK, REPLAY, CUSTOM_UART_DEVICE];
export const UART_LINKS: readonly LinkType[] = [LINK];
