import type { ChipFrame } from '../block.js';
import type { FieldKit, Shape, ValuesOf } from '../fields.js';
import { GPIO } from '../gpio/block.js';
import { UART, UART_NAMES, type UartName } from '../uart/block.js';
import { FarEnd, type FarEndSink } from '../uart/far-end.js';
import { BREAK, FRAMING_ERROR, PARITY_ERROR } from '../uart/format.js';
import type { UartLine, Wires } from '../uart/line.js';
import type { UartDevice, UartDeviceContext } from '../uart/public.js';
import { Wire } from '../uart/wire.js';
import { type DeviceContext, requireTime } from './context.js';
import type { DeviceType, Part, Site } from './device-type.js';

const HIGHEST_BAUD = 100_000_000;
const FOLLOWS = "Left out, it follows the chip's.";

export const pinFields = (f: FieldKit) => ({
  pins: f.optional(
    f.struct({
      tx: f.optional(f.pin(), 'The pin on which the chip sends to it.'),
      rx: f.optional(f.pin(), 'The pin on which the chip receives from it.'),
    }),
    'The pins that it is wired to. Left out, it is reached on any.',
  ),
});

export const farEndFields = (f: FieldKit) => ({
  baud: f.optional(f.number(1, HIGHEST_BAUD), `Its baud rate. ${FOLLOWS}`),
  dataBits: f.optional(f.integer(5, 8), `Data bits in a frame. ${FOLLOWS}`),
  parity: f.optional(f.oneOf('none', 'even', 'odd', 'zero', 'one'), `Its parity. ${FOLLOWS}`),
  stopBits: f.optional(f.integer(1, 2), `Stop bits in a frame. ${FOLLOWS}`),
  flowControl: f.optional(f.boolean(), `Whether it obeys RTS and drives CTS. ${FOLLOWS}`),
  ...pinFields(f),
});

type LineSettings = ValuesOf<ReturnType<typeof farEndFields>>;
type Pins = ValuesOf<ReturnType<typeof pinFields>>['pins'];

export function lineOf(chip: ChipFrame, bus: string): UartLine {
  return chip.get(UART)[bus as UartName].line;
}

/** The line's own wires, or with `pins` ones that are joined to them only over those pins. */
export function wiresOf({ chip, bus }: Site, pins: Pins): Wires {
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

export function attachFarEnd(site: Site, options: LineSettings, sink: FarEndSink): FarEnd {
  const { chip, bus, probe } = site;
  const wires = wiresOf(site, options.pins);
  const end = new FarEnd(chip.scheduler, probe, lineOf(chip, bus), wires, options, sink);
  chip.stillSending.push(() => end.receiving);
  return end;
}

export type UartPart<Options extends Shape> = Part<
  Options,
  UartDeviceContext<ValuesOf<Options>>,
  UartDevice
>;

/** Declares a part that sits on a serial line. */
export function uartPart<Options extends Shape>(part: UartPart<Options>): DeviceType {
  return {
    type: part.type,
    summary: part.summary,
    buses: UART_NAMES,
    options: (f, chip) => ({ ...farEndFields(f), ...part.options(f, chip) }),
    async attach(given, site) {
      const context = given as DeviceContext<ValuesOf<Options> & LineSettings>;
      const receive = (word: number): void => {
        const has = (flag: number): boolean => (word & flag) !== 0;
        const errors = {
          framing: has(FRAMING_ERROR),
          parity: has(PARITY_ERROR),
          break: has(BREAK),
        };
        device.receive?.(word & 0xff, errors);
      };
      const end = attachFarEnd(site, context.options, { receive });
      const device = await part.create({
        ...context,
        send: (data) =>
          end.send(
            typeof data === 'string' ? new TextEncoder().encode(data) : Uint8Array.from(data),
          ),
        sendBreak: (duration) => end.send(requireTime('sendBreak', duration)),
        setReady: (ready) => void (end.ready = ready),
      });
      return device;
    },
  };
}
