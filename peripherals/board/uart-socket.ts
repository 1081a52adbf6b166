import type { ChipFrame } from '../block.js';
import type { FieldKit, Shape, ValuesOf } from '../fields.js';
import { GPIO } from '../gpio/block.js';
import { UART, UART_NAMES, type UartName } from '../uart/block.js';
import { FarEnd, type FarEndSink } from '../uart/far-end.js';
import { BREAK, FRAMING_ERROR, PARITY_ERROR } from '../uart/format.js';
import type { UartLine, Wires } from '../uart/line.js';
import type { UartDevice, UartDeviceContext } from '../uart/public.js';
import { Relay } from '../uart/relay.js';
import { Wire } from '../uart/wire.js';
import type { Footprint } from './board.js';
import { type DeviceContext, requireTime } from './context.js';
import type { DeviceType, Part, Site } from './device-type.js';
import {
  busPin,
  coldStartField,
  type PinNames,
  pinsField,
  viaField,
  type Wiring,
} from './wiring.js';

const HIGHEST_BAUD = 100_000_000;
const FOLLOWS = "Left out, it follows the chip's.";

const BUS_PINS = {
  tx: 'The pin on which the chip sends to it.',
  rx: 'The pin on which the chip receives from it.',
};

export const uartWiringFields = (f: FieldKit, pinNames?: PinNames) => ({
  pins: pinsField(f, BUS_PINS, pinNames),
  via: viaField(f, 'rs485'),
});

const relays = new WeakMap<Footprint, Relay>();

export const farEndFields = (f: FieldKit, pinNames?: PinNames) => ({
  baud: f.optional(f.number(1, HIGHEST_BAUD), `Its baud rate. ${FOLLOWS}`),
  dataBits: f.optional(f.integer(5, 8), `Data bits in a frame. ${FOLLOWS}`),
  parity: f.optional(f.oneOf('none', 'even', 'odd', 'zero', 'one'), `Its parity. ${FOLLOWS}`),
  stopBits: f.optional(f.integer(1, 2), `Stop bits in a frame. ${FOLLOWS}`),
  flowControl: f.optional(f.boolean(), `Whether it obeys RTS and drives CTS. ${FOLLOWS}`),
  ...uartWiringFields(f, pinNames),
});

type LineSettings = ValuesOf<ReturnType<typeof farEndFields>>;

export function lineOf(chip: ChipFrame, bus: string): UartLine {
  return chip.get(UART)[bus as UartName].line;
}

/** The wires that a device is joined to: the line's own, those of its pins, or a transceiver's. */
export function wiresOf(context: DeviceContext<Wiring>, { chip, bus, footprint }: Site): Wires {
  const line = lineOf(chip, bus);
  const pins = { tx: busPin(context, 'tx'), rx: busPin(context, 'rx') };
  const { upstream } = footprint;
  if (pins.tx === undefined && pins.rx === undefined) {
    if (!upstream) return line;
    const { name } = upstream.footprint;
    return (
      relays.get(upstream.footprint) ??
      context.reject('via', `${name} does not pass a serial line on`)
    );
  }
  if (upstream) context.reject('via', 'give via or tx and rx, not both');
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
  { chip, bus, probe }: Site,
  wires: Wires,
  options: LineSettings,
  sink: FarEndSink,
): FarEnd {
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
    pinNames: part.pinNames,
    buses: UART_NAMES,
    options: (f, chip) => ({
      ...farEndFields(f, part.pinNames),
      ...coldStartField(f),
      ...part.options(f, chip),
    }),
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
      const wires = wiresOf(context, site);
      const end = attachFarEnd(site, wires, context.options, { receive });
      let made: Relay | undefined;
      const relay = (): Relay =>
        (made ??= new Relay(site.chip.scheduler, wires, (way, end) =>
          device.frameBegins?.(way, end),
        ));
      const device = await part.create({
        ...context,
        send: (data) =>
          end.send(
            typeof data === 'string' ? new TextEncoder().encode(data) : Uint8Array.from(data),
          ),
        sendBreak: (duration) => end.send(requireTime('sendBreak', duration)),
        setReady: (ready) => void (end.ready = ready),
        relay: (way, open) => relay().set(way, open),
      });
      if (device.channels) relays.set(site.footprint, relay());
      return device;
    },
  };
}
