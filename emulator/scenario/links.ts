import { BOARD } from '../../peripherals/board/board.js';
import { carryBuses } from '../../peripherals/board/linked-pins.js';
import { I2C_BUSES } from '../../peripherals/board/i2c-socket.js';
import { selectByPin, spiOf } from '../../peripherals/board/spi-socket.js';
import { GPIO } from '../../peripherals/gpio/block.js';
import type { Pin } from '../../peripherals/gpio/pin.js';
import { I2C } from '../../peripherals/i2c/block.js';
import { SPI_BUSES } from '../../peripherals/spi/block.js';
import { UART, UART_NAMES, type UartName } from '../../peripherals/uart/block.js';
import { US } from '../../scheduler/time.js';
import * as f from '../input/fields.js';
import type { Source } from '../input/source.js';
import { suggest } from '../input/suggest.js';
import type { Chip } from '../machine/chip.js';

export interface LinkEnd {
  readonly chip: Chip;
  /** `uart0`, `dio5`. */
  readonly port: string;
}

/** How one kind of port is joined between boards. */
export interface LinkType<Options extends f.Shape = f.Shape> {
  /** The port's name without its number: `uart`, `dio`. */
  readonly kind: string;
  options(): Options;
  /** There are at least two ends. It rejects, through `source`, ports that it cannot join. */
  connect(ends: readonly LinkEnd[], options: f.ValuesOf<Options>, source: Source): void;
}

function defineLinkType<Options extends f.Shape>(type: LinkType<Options>): LinkType {
  return type;
}

function pinOf(chip: Chip, pin: unknown, source: Source): Pin {
  return chip.get(GPIO).ioc.pin(source.parse(f.pin(chip.description.pins.count - 1), pin));
}

const I2C_LINK = defineLinkType({
  kind: 'i2c',
  options: () => ({}),
  connect(ends, _, source) {
    const [first, ...others] = ends.map(({ chip, port }, index) => {
      const { i2c, pins } = chip.get(I2C);
      pins.expect();
      const at = source.at('connect', index);
      if (!I2C_BUSES.includes(port)) at.reject(`the chip has no ${port}, only i2c0`);
      if (i2c.bus.monitor.taps.length > 1) at.reject('it is linked already; list all in one link');
      return i2c;
    });
    for (const other of others) other.join(first.bus);
  },
});

const SPI_LINK = defineLinkType({
  kind: 'spi',
  options: () => ({
    cs: f.withDefault(
      f.map(f.pin()),
      {},
      "By board: the pin of the first board that selects it. The default is the controller's own chip select.",
    ),
  }),
  connect(ends, { cs }, source) {
    const blocks = ends.map(({ chip, port }, index) => {
      const place = source.at('connect', index);
      const spi = spiOf(chip, place.parse(f.oneOf(...SPI_BUSES), port));
      if (spi.wire.taps.length > 1) place.reject('it is in another link; name a whole bus in one');
      return spi;
    });
    const [{ wire }, ...others] = blocks;
    for (const spi of others) spi.join(wire);
    const names = ends.slice(1).map(({ chip }) => chip.name);
    for (const [board, pin] of Object.entries(cs)) {
      const spi =
        others[names.indexOf(board)] ??
        source
          .at('cs', board)
          .reject(`it is not one of the other boards; ${suggest(board, names)}`);
      selectByPin(wire, spi.target, ends[0].chip, pinOf(ends[0].chip, pin, source.at('cs', board)));
    }
  },
});

/** Boards' tasks take turns, so one would send before the other has had its turn to open. */
const START_UP = 50 * US;

const UART_LINK = defineLinkType({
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

const WIRE = defineLinkType({
  kind: 'dio',
  options: () => ({
    pull: f.optional(f.oneOf('up', 'down'), 'A resistor on the wire.'),
  }),
  connect(ends, { pull }, source) {
    const pins = ends.map(({ chip, port }, index) => ({
      chip,
      pin: source.at('connect', index).parse(f.pin(chip.description.pins.count - 1), port),
    }));
    const [first, ...others] = pins.map(({ chip, pin }, index) =>
      chip.get(BOARD).net(pin, (why) => source.at('connect', index).reject(why)),
    );
    for (const from of pins) for (const to of pins) if (from !== to) carryBuses(from, to);
    for (const other of others) first.join(other);
    if (pull) first.attach("the link's resistor", `pull-${pull}`);
  },
});

export const LINK_TYPES: readonly LinkType[] = [I2C_LINK, SPI_LINK, UART_LINK, WIRE];
