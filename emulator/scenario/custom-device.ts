/** The `custom` types: a user's model is loaded, checked, and put in the socket of a built-in part. */
import { Halt } from '../../bus/run-control.js';
import type { DeviceContext } from '../../peripherals/board/context.js';
import type { DevicePin } from '../../peripherals/board/device-pin.js';
import type { DeviceType, Part } from '../../peripherals/board/device-type.js';
import { i2cPart } from '../../peripherals/board/i2c-socket.js';
import { pinPart } from '../../peripherals/board/pin-socket.js';
import { spiPart } from '../../peripherals/board/spi-socket.js';
import { uartPart } from '../../peripherals/board/uart-socket.js';
import type { Device } from '../../peripherals/devices/device.js';
import type { Shape } from '../../peripherals/fields.js';
import type { I2cDevice } from '../../peripherals/i2c/public.js';
import type { SpiDevice } from '../../peripherals/spi/public.js';
import { watchSdStartUp } from '../../peripherals/spi/sd-start-up.js';
import type { UartDevice } from '../../peripherals/uart/public.js';
import * as f from '../input/fields.js';
import { InputError } from '../input/input-error.js';
import type { Source } from '../input/source.js';
import { suggest } from '../input/suggest.js';
import { deviceContext, type ScenarioSite } from './device-context.js';
import { moduleOrFunction } from './schema.js';

const customFields = () => ({
  model: f.required(moduleOrFunction(), 'A module whose default export builds the device.'),
  options: f.withDefault(f.map(f.anything()), {}, 'Passed to the model as it is.'),
});

type CustomOptions = f.ValuesOf<ReturnType<typeof customFields>>;

/** Runs a user's code, so that an error in it fails the run in the device's name. */
type Guard = <Result>(action: () => Result) => Result;

export function guardOf({ probe, chip }: ScenarioSite): Guard {
  return (action) => {
    try {
      return action();
    } catch (error) {
      chip.control.endWithError(`device ${probe.source}`, error);
      throw new Halt();
    }
  };
}

/** The context that the socket made, with the user's options, and callbacks guarded. */
function userContext(context: DeviceContext<CustomOptions>, site: ScenarioSite): DeviceContext {
  const guarded = guardOf(site);
  const { options, parse, reject, reading } = deviceContext(
    site,
    context.options.options,
    site.source.at('options'),
  );
  return {
    ...context,
    options,
    parse,
    reject,
    reading,
    pin(name, net) {
      const pin = context.pin(name, net);
      const watch: DevicePin['watch'] = (watcher) =>
        pin.watch((level) => guarded(() => watcher(level)));
      return Object.create(pin, { watch: { value: watch } }) as DevicePin;
    },
    after: (delay, action) => context.after(delay, () => guarded(action)),
    // By now the run has its outcome, which only an error that gets out can still change.
    onFinish: (action) =>
      context.onFinish((cutShort) => {
        try {
          action(cutShort);
        } catch (error) {
          throw error instanceof InputError
            ? error
            : new Error(`${context.name}: ${String(error)}`);
        }
      }),
    summarize: (lines) =>
      context.summarize(() => {
        try {
          return Array.from(lines(), String);
        } catch (error) {
          return [`${context.name}: its summary threw ${String(error)}`];
        }
      }),
  };
}

async function build(context: DeviceContext<CustomOptions>, site: ScenarioSite): Promise<Device> {
  const { model } = context.options;
  const { source, loadModule } = site;
  const place = source.at('model');
  const factory =
    typeof model === 'string' ? (await loadModule(source.path(model))).default : model;
  let device: unknown;
  try {
    device =
      typeof factory === 'function' ? factory(userContext(context, site) as never) : undefined;
  } catch (error) {
    if (error instanceof InputError) throw error;
    place.reject(`it threw ${String(error)}`);
  }
  if (typeof device === 'object' && device !== null) return device;
  return place.reject('it must be a function that returns the device');
}

const BUS_PINS = ['scl', 'sda', 'sclk', 'pico', 'poci', 'cs', 'tx', 'rx'];

/** A model may ask for a pin later, so only one that is wired beside one that is not is a slip. */
function checkPinNames({ footprint, source, bus, chip }: ScenarioSite): void {
  const wired = Object.keys(footprint.wiring.pins ?? {});
  const strays = (): string[] =>
    wired.filter((name) => !footprint.asked.includes(name) && !(bus && BUS_PINS.includes(name)));
  const loose = footprint.asked.filter((name) => !wired.includes(name));
  const [stray] = strays();
  if (stray !== undefined && loose.length > 0) {
    source.at('pins', stray).reject(`the model asks for no such pin; ${suggest(stray, loose)}`);
  }
  chip.summaries.push(() =>
    strays().map((name) => `${footprint.name}: its model never asked for the pin ${name}`),
  );
}

/** `face` checks what the model built, and gives what the bus may call. */
function custom<Face extends Device>(
  socket: (part: Part<Shape, DeviceContext, Face>) => DeviceType,
  summary: string,
  face: (device: Face, guarded: Guard, model: Source, context: DeviceContext) => Face,
): DeviceType {
  const typeWith = (create: (context: DeviceContext) => Promise<Face>): DeviceType =>
    socket({ type: 'custom', summary, pinNames: 'any', options: customFields, create });
  const listing = typeWith(() => Promise.reject(new Error('a listing builds nothing')));
  return {
    ...listing,
    options: (kit, chip) => ({ ...customFields(), ...listing.options(kit, chip) }),
    async attach(entry, site: ScenarioSite) {
      let device: Device = {};
      await typeWith(async (context) => {
        device = await build(context as DeviceContext<CustomOptions>, site);
        checkPinNames(site);
        return face(device as Face, guardOf(site), site.source.at('model'), context);
      }).attach(entry, site);
      return device;
    },
  };
}

function requireByte(byte: unknown): number {
  if (Number.isInteger(byte)) return byte as number;
  throw new TypeError(`read must return a byte, not ${byte}`);
}

function i2cFace(device: I2cDevice, guarded: Guard, model: Source): I2cDevice {
  if (!(device.start ?? device.write ?? device.read)) {
    model.reject('the device needs a method start, write or read');
  }
  return {
    get maxClock() {
      return guarded(() => device.maxClock);
    },
    generalCall: device.generalCall && ((byte) => guarded(() => device.generalCall?.(byte))),
    start: (read, address) => guarded(() => device.start?.(read, address)),
    write: (byte) => guarded(() => device.write?.(byte)),
    read: device.read && (() => guarded(() => requireByte(device.read?.()))),
    stop: () => guarded(() => device.stop?.()),
    learn: (byte) => guarded(() => device.learn?.(byte) === true),
  };
}

function spiFace(device: SpiDevice, guarded: Guard, model: Source): SpiDevice {
  if (typeof device.reply !== 'function' || typeof device.receive !== 'function') {
    model.reject('the device needs the methods reply and receive');
  }
  const modes = model.at('modes').parse(f.list(f.oneOf(0, 1, 2, 3)), device.modes ?? [0]);
  if (modes.length === 0) model.at('modes').reject('it needs at least one mode');
  return {
    modes,
    bits: model.at('bits').parse(f.integer(1, 30), device.bits ?? 8),
    get maxClock() {
      return guarded(() => device.maxClock);
    },
    idleClocks:
      device.idleClocks && ((count, time) => guarded(() => device.idleClocks?.(count, time))),
    select: (time) => guarded(() => device.select?.(time)),
    reply: (time) => guarded(() => device.reply(time) ?? undefined),
    receive: (word, time) => guarded(() => device.receive(word, time)),
    deselect: (time, looseBits) => guarded(() => device.deselect?.(time, looseBits)),
    learn: (word) => guarded(() => device.learn?.(word) === true),
    deferrable: device.deferrable === true,
    exchange: (words, from, to) => guarded(() => device.exchange?.(words, from, to) === true),
  };
}

function uartFace(device: UartDevice, guarded: Guard): UartDevice {
  return {
    channels: device.channels,
    receive: (byte, errors) => guarded(() => device.receive?.(byte, errors)),
    frameBegins: (...frame) => guarded(() => device.frameBegins?.(...frame)),
  };
}

function pinFace(device: Device, _: Guard, model: Source): Device {
  const method = ['start', 'write', 'reply', 'receive'].find((name) => name in device);
  if (method) model.reject(`the device has a method ${method}, so its entry needs a bus`);
  return device;
}

export const CUSTOM_DEVICES: readonly DeviceType[] = [
  custom<I2cDevice>(i2cPart, 'An I2C device of your own.', i2cFace),
  custom<SpiDevice>(spiPart, 'An SPI device of your own.', (device, guarded, model, context) =>
    watchSdStartUp(spiFace(device, guarded, model), context),
  ),
  custom<UartDevice>(uartPart, 'A serial device of your own.', uartFace),
  custom<Device>(pinPart, 'A device of your own that has pins and no bus.', pinFace),
];
