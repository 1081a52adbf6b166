/** What the UART's device types share: where they are joined on, and their line settings. */
import { FarEnd, type FarEndSink } from '../../../peripherals/uart/far-end.js';
import type { UartLine, Wires } from '../../../peripherals/uart/line.js';
import { Wire } from '../../../peripherals/uart/wire.js';
import { GPIO } from '../../../peripherals/gpio/block.js';
import { UART, type UartName } from '../../../peripherals/uart/block.js';
import type { Chip } from '../../machine/chip.js';
import type { DeviceContext } from '../device-type.js';
import * as f from '../../input/fields.js';

const HIGHEST_BAUD = 100_000_000;
const FOLLOWS = "Left out, it follows the chip's.";

export const pinFields = () => ({
  pins: f.optional(
    f.struct({
      tx: f.optional(f.pin(), 'The pin on which the chip sends to it.'),
      rx: f.optional(f.pin(), 'The pin on which the chip receives from it.'),
    }),
    'The pins that it is wired to. Left out, it is reached on any.',
  ),
});

export const farEndFields = () => ({
  baud: f.optional(f.number(1, HIGHEST_BAUD), `Its baud rate. ${FOLLOWS}`),
  dataBits: f.optional(f.integer(5, 8), `Data bits in a frame. ${FOLLOWS}`),
  parity: f.optional(f.oneOf('none', 'even', 'odd', 'zero', 'one'), `Its parity. ${FOLLOWS}`),
  stopBits: f.optional(f.integer(1, 2), `Stop bits in a frame. ${FOLLOWS}`),
  flowControl: f.optional(f.boolean(), `Whether it obeys RTS and drives CTS. ${FOLLOWS}`),
  ...pinFields(),
});

type Pins = f.ValuesOf<ReturnType<typeof pinFields>>['pins'];

export function lineOf(chip: Chip, bus: string): UartLine {
  return chip.get(UART)[bus as UartName].line;
}

/** The line's own wires, or with `pins` ones that are joined to them only over those pins. */
export function wiresOf({ chip, bus }: DeviceContext, pins: Pins): Wires {
  const line = lineOf(chip, bus);
  if (pins === undefined) return line;
  const { ioc } = chip.get(GPIO);
  const wires = { tx: new Wire(chip.scheduler), rx: new Wire(chip.scheduler) };
  line.tx.listen(wires.tx);
  wires.rx.listen(line.rx);
  const replug = (): void => {
    for (const role of ['tx', 'rx'] as const) {
      const pin = pins[role];
      wires[role].plug(pin === undefined || ioc.use(pin) === `${bus}_${role}`);
    }
  };
  ioc.onMux(replug);
  replug();
  return wires;
}

export function attachFarEnd(
  context: DeviceContext,
  options: f.ValuesOf<ReturnType<typeof farEndFields>>,
  sink: FarEndSink,
): FarEnd {
  const { chip, bus, probe } = context;
  const wires = wiresOf(context, options.pins);
  const end = new FarEnd(chip.scheduler, probe, lineOf(chip, bus), wires, options, sink);
  chip.stillSending.push(() => end.receiving);
  return end;
}
