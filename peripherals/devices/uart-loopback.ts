import { equipment } from '../board/device-type.js';
import { uartOf, uartWiringFields, wiresOf } from '../board/uart-socket.js';
import { GPIO } from '../gpio/block.js';
import { jumperByHand } from '../gpio/jumper.js';
import { UART_NAMES } from '../uart/block.js';

export const UART_LOOPBACK = equipment({
  type: 'loopback',
  summary: 'A jumper from TX to RX, and one from RTS to CTS.',
  buses: UART_NAMES,
  options: (f) => uartWiringFields(f),
  attach(context, site) {
    const { line, routes } = uartOf(site.chip, site.bus);
    line.feed(line, wiresOf(context, site));
    const { tx = routes.tx.usualPin, rx = routes.rx.usualPin } = context.options.pins ?? {};
    jumperByHand(site.chip.get(GPIO).ioc, context.name, tx as number, rx as number);
    return {};
  },
});
