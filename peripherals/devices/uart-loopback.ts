import { equipment } from '../board/device-type.js';
import { lineOf, uartWiringFields, wiresOf } from '../board/uart-socket.js';
import { UART_NAMES } from '../uart/block.js';

export const UART_LOOPBACK = equipment({
  type: 'loopback',
  summary: 'A jumper from TX to RX, and one from RTS to CTS.',
  buses: UART_NAMES,
  options: (f) => uartWiringFields(f),
  attach(context, site) {
    const line = lineOf(site.chip, site.bus);
    line.feed(line, wiresOf(context, site));
    return {};
  },
});
