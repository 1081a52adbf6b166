import type { Probe } from '../../bus/probe.js';
import { type ChipFrame, defineBlock } from '../block.js';
import type { Device } from '../devices/device.js';
import { GPIO } from '../gpio/block.js';
import { Pin } from '../gpio/pin.js';
import type { DeviceContext } from './context.js';
import { NetPin } from './device-pin.js';
import type { NetName, PinNames, Wiring } from './wiring.js';

type Reject = DeviceContext['reject'];

/** A device's place on the board, with its pins. */
export class Footprint {
  /** Set once it has been built. */
  device: Device = {};

  private readonly pins = new Map<string, NetPin>();

  constructor(
    private readonly board: Board,
    private readonly probe: Probe,
    readonly pinNames: PinNames,
    readonly wiring: Wiring,
    private readonly reject: Reject,
  ) {}

  get name(): string {
    return this.probe.source;
  }

  /** The names that the device has asked for. */
  get asked(): string[] {
    return [...this.pins.keys()];
  }

  /** `net` stands in where `pins` does not name it. */
  pin(name: string, net?: NetName): NetPin {
    const known = this.pins.get(name);
    if (known) return known;
    const { board, probe, wiring } = this;
    const listed = Object.hasOwn(wiring.pins ?? {}, name) ? wiring.pins?.[name] : undefined;
    const joined = listed ?? net;
    const pin =
      joined === undefined
        ? board.loosePin(probe.child(`${this.name}.${name}`))
        : board.net(joined, (why) =>
            this.reject(listed === undefined ? name : ['pins', name], why),
          );
    const made = new NetPin(pin, this.name, () => board.senses(pin));
    made.wired = joined !== undefined;
    this.pins.set(name, made);
    return made;
  }

  /** The device that `via` names, and which of its channels. */
  get upstream(): { footprint: Footprint; channel: number } | undefined {
    const { via } = this.wiring;
    if (via === undefined) return undefined;
    const refuse = (why: string): never => this.reject('via', why);
    const [, name, number] = /^(.*?)(?:\.(\d+))?$/s.exec(via.trim()) as RegExpExecArray;
    const footprint = this.board.find(name, refuse);
    const { channels = 0 } = footprint.device;
    if (channels === 0) refuse(`${name} has no channels for another device to sit behind`);
    const channel = number === undefined && channels === 1 ? 0 : Number(number);
    if (!(channel < channels)) refuse(`name a channel from ${name}.0 to ${name}.${channels - 1}`);
    return { footprint, channel };
  }
}

/** What lies around one chip: its devices, and the nets that join their pins. */
export class Board {
  private readonly footprints = new Map<string, Footprint>();

  constructor(
    private readonly chip: ChipFrame,
    readonly options: { pullUps: boolean; coldStart: boolean },
  ) {}

  place(probe: Probe, pinNames: PinNames, wiring: Wiring, reject: Reject): Footprint {
    return new Footprint(this, probe, pinNames, wiring, reject);
  }

  /** Makes a device that has been built known to those that follow. */
  fit(footprint: Footprint, device: Device): void {
    footprint.device = device;
    this.footprints.set(footprint.name, footprint);
  }

  /** These pins are wired to a device as the wires of `bus`. */
  reserve(bus: string, pins: Readonly<Record<string, number | undefined>>): void {
    for (const [wire, pin] of Object.entries(pins))
      this.chip.get(GPIO).wired.add(`${bus}_${wire} ${pin}`);
  }

  find(name: string, refuse: (why: string) => never): Footprint {
    const others = [...this.footprints.keys()].join(', ');
    return (
      this.footprints.get(name) ??
      refuse(`no other device is named "${name}"${others && `; there are ${others}`}`)
    );
  }

  net(name: NetName, refuse: (why: string) => never): Pin {
    const { chip } = this;
    if (typeof name === 'number') {
      const { count } = chip.description.pins;
      return name < count
        ? chip.get(GPIO).ioc.pin(name)
        : refuse(`the chip's last pin is dio${count - 1}`);
    }
    const dot = name.lastIndexOf('.');
    if (dot < 0) {
      const rail = this.loosePin(chip.probe(name.toLowerCase()));
      rail.attach(rail.name, rail.name === 'vdd' ? 'high' : 'low');
      return rail;
    }
    const owner = this.find(name.slice(0, dot), refuse);
    const wanted = name.slice(dot + 1);
    const names = owner.pinNames === 'any' ? owner.asked : owner.pinNames;
    if (!names.includes(wanted)) {
      refuse(
        `${owner.name} has no pin "${wanted}"${names.length > 0 ? `; it has ${names.join(', ')}` : ''}`,
      );
    }
    const other = owner.pin(wanted);
    other.wired = true;
    return other.pin;
  }

  /** A net that has no pin of the chip on it. */
  loosePin(probe: Probe): Pin {
    return new Pin(undefined, probe, () => this.chip.scheduler.now);
  }

  senses({ number }: Pin): boolean {
    return number !== undefined && this.chip.get(GPIO).ioc.isInput(number);
  }
}

export const BOARD = defineBlock({
  options: (f) => ({
    pullUps: f.withDefault(
      f.boolean(),
      true,
      'Whether the board has resistors on its I2C lines and chip selects.',
    ),
    coldStart: f.withDefault(
      f.boolean(),
      false,
      "Whether the devices' power comes on as the run begins, and not long before.",
    ),
  }),
  install: (chip, options) => new Board(chip, options),
});
