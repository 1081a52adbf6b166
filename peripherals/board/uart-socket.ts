import type { ChipFrame } from '../block.js';
import type { FieldKit, Shape, ValuesOf } from '../fields.js';
import { GPIO } from '../gpio/block.js';
import { UART, UART_NAMES, type UartName } from '../uart/block.js';
import { HandLine } from '../uart/by-hand.js';
import { FarEnd, type FarEndSink } from '../uart/far-end.js';
import { BREAK, FRAMING_ERROR, PARITY_ERROR } from '../uart/format.js';
import type { Wires } from '../uart/line.js';
import { PadGate } from '../uart/pad-gate.js';
import type { UartDevice, UartDeviceContext } from '../uart/public.js';
import { Relay } from '../uart/relay.js';
import type { Uart } from '../uart/uart.js';
import { Wire } from '../uart/wire.js';
import { BOARD, type Footprint } from './board.js';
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
  inverted: f.optional(
    f.boolean(),
    "Whether its lines idle low, so that the chip's pins must invert.",
  ),
  ...uartWiringFields(f, pinNames),
});

type LineSettings = ValuesOf<ReturnType<typeof farEndFields>>;

/** `baud` is what lets a device make frames of edges that software drives by hand. */
type LineWiring = Wiring & { readonly baud?: number; readonly inverted?: boolean };

export const uartOf = (chip: ChipFrame, bus: string): Uart => chip.get(UART)[bus as UartName];

/** The wires that a device is joined to: the line's own, those of its pins, or a transceiver's. */
export function wiresOf(context: DeviceContext<LineWiring>, site: Site): Wires {
  const pins = { tx: busPin(context, 'tx'), rx: busPin(context, 'rx') };
  const hasPins = pins.tx !== undefined || pins.rx !== undefined;
  const { upstream } = site.footprint;
  if (upstream) {
    if (hasPins) context.reject('via', 'give via or tx and rx, not both');
    const { name } = upstream.footprint;
    return (
      relays.get(upstream.footprint) ??
      context.reject('via', `${name} does not pass a serial line on`)
    );
  }
  const { routes, line } = uartOf(site.chip, site.bus);
  if (context.options.inverted) routes.tx.wantsInversion = routes.rx.wantsInversion = true;
  return hasPins || context.options.baud !== undefined ? padWires(context, site, pins) : line;
}

/** Wires that are joined to the line through the chip's pads, which software may also work by hand. */
function padWires(
  context: DeviceContext<LineWiring>,
  { chip, bus, probe }: Site,
  pins: Record<'tx' | 'rx', number | undefined>,
): Wires {
  const { scheduler } = chip;
  const { name, options } = context;
  const { line, routes, traffic } = uartOf(chip, bus);
  const wires = { tx: new Wire(scheduler), rx: new Wire(scheduler) };
  const followers: (() => void)[] = [];
  const lost = new Map<string, string>();
  for (const [role, from, to] of [
    ['tx', line.tx, wires.tx],
    ['rx', wires.rx, line.rx],
  ] as const) {
    const [pin, route] = [pins[role], routes[role]];
    const gate = new PadGate(scheduler, to, () => {
      to.onUse?.();
      if (route.pins.length === 0 || route.pins.includes(pin as number)) return;
      lost.set(
        role,
        `${name}: missed frames: its ${role} is wired to dio${pin}, and ${route.name} was on dio${route.pins[0]}`,
      );
    });
    const follow = (): void =>
      gate.set(
        pin !== undefined
          ? route.passage(pin)
          : role === 'rx' && hand.listening.level
            ? 'cut'
            : 'through',
      );
    from.listen(gate);
    followers.push(follow);
    route.watch(follow);
  }
  context.summarize(() => [...lost.values()]);
  const hasPins = pins.tx !== undefined || pins.rx !== undefined;
  const handPins = hasPins ? pins : { tx: routes.tx.usualPin, rx: routes.rx.usualPin };
  const board = chip.get(BOARD);
  board.reserve(bus, pins);
  const hand = new HandLine({
    scheduler,
    ioc: chip.get(GPIO).ioc,
    probe,
    line,
    traffic,
    wires,
    pins: handPins,
    expected: pins.rx !== undefined && options.baud !== undefined,
    inverted: options.inverted === true,
    used: () => board.reserve(bus, handPins),
  });
  for (const follow of followers) {
    hand.listening.watch(follow);
    follow();
  }
  return { ...wires, hand };
}

export function attachFarEnd(
  { chip, bus, probe }: Site,
  wires: Wires,
  options: LineSettings,
  sink: FarEndSink,
): FarEnd {
  const end = new FarEnd(chip.scheduler, probe, uartOf(chip, bus).line, wires, options, sink);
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
    judge: part.judge,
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
        (made ??= new Relay(site.chip.scheduler, wires, (...frame) =>
          device.frameBegins?.(...frame),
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
