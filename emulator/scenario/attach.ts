import { qualify } from '../../bus/diagnostic-log.js';
import { BOARD } from '../../peripherals/board/board.js';
import type { Wiring } from '../../peripherals/board/wiring.js';
import type { DeviceType } from '../../peripherals/board/device-type.js';
import { DEFAULT_CHIP, explainLack } from '../../peripherals/chips/list.js';
import type { ChipDescription } from '../../peripherals/description.js';
import type { Chip } from '../machine/chip.js';
import type { Machine } from '../machine/machine.js';
import { DEVICE_TYPES } from './catalogue.js';
import { guardOf } from './custom-device.js';
import { deviceContext, type ScenarioSite } from './device-context.js';
import { LINK_TYPES, type LinkEnd, type LinkType } from './links.js';
import { declaredShape } from '../input/field-kit.js';
import * as f from '../input/fields.js';
import type { ModuleLoader } from './loader/modules.js';
import type { Source } from '../input/source.js';
import { suggest } from '../input/suggest.js';

type Entry = Record<string, unknown>;

const NAME = /^[\p{L}\d_-]+$/u;

export function checkName(name: string, source: Source): void {
  if (!NAME.test(name)) source.reject(`"${name}" must be made of letters, digits, - and _`);
}

/** The keys of a device's entry: those that all share, and its type's own. */
export function deviceShape(type: DeviceType, chip: ChipDescription = DEFAULT_CHIP) {
  return {
    type: f.required(f.text(), 'The kind of device.'),
    name: f.optional(f.text(), 'Its name in steps, traces and messages. The default is its type.'),
    bus: f.optional(f.text(), 'The bus that it sits on.'),
    ...declaredShape(type, chip),
  };
}

export function linkShape(type: LinkType) {
  return {
    connect: f.required(f.list(f.text()), 'The ports to join, as board.port.'),
    ...type.options(),
  };
}

/** Which of the types that share a name is meant by an entry that gives no bus. */
function impliedType(candidates: DeviceType[], entry: Entry): DeviceType | undefined {
  const selected = (entry.cs ?? (entry.pins as Entry | undefined)?.cs) !== undefined;
  const usual = candidates.find((type) => type.usual);
  if (usual) return selected ? candidates.find((type) => type !== usual) : usual;
  const hasOnlyPins =
    entry.pins !== undefined && entry.address === undefined && entry.cs === undefined;
  return hasOnlyPins ? candidates.find(({ buses }) => buses.length === 0) : undefined;
}

function findDeviceType(entry: Entry, source: Source): { type: DeviceType; bus: string } {
  const name = source.at('type').parse(f.text(), entry.type).trim().toLowerCase();
  const candidates = DEVICE_TYPES.filter(({ type }) => type === name);
  if (candidates.length === 0) {
    const hint = suggest(
      name,
      DEVICE_TYPES.map(({ type }) => type),
    );
    source.at('type').reject(`unknown device type "${name}"; ${hint}`);
  }
  const buses = candidates.flatMap((type) => type.buses);
  if (entry.bus === undefined) {
    const type = candidates.length > 1 ? impliedType(candidates, entry) : candidates[0];
    return type
      ? { type, bus: type.buses[0] ?? '' }
      : source.reject(`a ${name} needs a bus: ${buses.join(', ')}`);
  }
  if (buses.length === 0) source.at('bus').reject(`a ${name} is wired to a pin, not to a bus`);
  const bus = source.at('bus').parse(f.oneOf(...buses), entry.bus);
  return { type: candidates.find((type) => type.buses.includes(bus)) as DeviceType, bus };
}

/** Builds the device of one entry under `devices` and wires it to `chip`. */
export async function attachDevice(
  machine: Machine,
  chip: Chip,
  entry: Entry,
  source: Source,
  loadModule: ModuleLoader,
): Promise<void> {
  const { type, bus } = findDeviceType(entry, source);
  const lack = explainLack(chip.description, bus);
  if (lack) source.at('bus' in entry ? 'bus' : 'type').reject(lack);
  const options = source.parse(f.struct(deviceShape(type, chip.description)), entry);
  const taken = (name: string): boolean => machine.devices.has(qualify(chip.name, name));
  let name = options.name ?? type.type;
  for (let n = 2; options.name === undefined && taken(name); n++) name = `${type.type}-${n}`;
  checkName(name, source.at('name'));
  if (taken(name)) source.at('name').reject(`another device is named "${name}"`);
  const board = chip.get(BOARD);
  const wiring = options as Wiring;
  const probe = bus ? chip.probe(bus).child(name) : chip.probe(name);
  const footprint = board.place(probe, type.pinNames ?? [], wiring, (key, why) =>
    source.at(...[key].flat()).reject(why),
  );
  const site: ScenarioSite = {
    chip,
    bus,
    probe,
    footprint,
    screen: chip,
    source,
    writesFiles: machine.writesFiles,
    loadModule,
  };
  const device = await type.attach(deviceContext(site, options), site);
  board.fit(footprint, device);
  if (device.powerOn && (wiring.coldStart ?? board.options.coldStart)) {
    chip.scheduler.timer(`${name} power`, () => guardOf(site)(() => device.powerOn?.())).at(0);
  }
  chip.resets.supply.watch((on) =>
    guardOf(site)(() => (on ? device.powerOn?.() : device.powerOff?.())),
  );
  machine.hasCustomModels ||= type.type === 'custom';
  machine.devices.set(qualify(chip.name, name), { board: chip.name, name, type, bus, device });
}

/** Attaches a board's devices in order, but each after those that it is wired to. */
export async function attachDevices(
  machine: Machine,
  chip: Chip,
  entries: readonly Entry[],
  source: Source,
  loadModule: ModuleLoader,
): Promise<void> {
  const waiting = new Map(entries.entries());
  const isNamedBy = (other: Entry, { via, pin, cs, pins }: Entry): boolean =>
    [via, pin, cs, ...Object.values(pins ?? {})].some(
      (net) =>
        typeof net === 'string' && net.trim().split('.')[0] === String(other.name ?? other.type),
    );
  while (waiting.size > 0) {
    const left = [...waiting];
    const [index, entry] =
      left.find(([, entry]) => !left.some(([, other]) => isNamedBy(other, entry))) ?? left[0];
    waiting.delete(index);
    await attachDevice(machine, chip, entry, source.at(index), loadModule);
  }
}

/** Joins the ports of one entry under `links`, and returns them. */
export function attachLink(machine: Machine, entry: Entry, source: Source): LinkEnd[] {
  const at: Source = source.at('connect');
  const ports = at.parse(
    f.list(f.text()),
    entry.connect ?? source.reject('a link needs "connect"'),
  );
  if (ports.length < 2) at.reject('a link needs at least two ports');
  const ends = ports.map((text, index) => {
    const [, board, port] =
      /^(.+)\.(\w+)$/.exec(text.trim()) ??
      at.at(index).reject(`expected board.port, got "${text}"`);
    const { chip } = machine.board(board, at.at(index));
    const lack = explainLack(chip.description, port.toLowerCase());
    return lack ? at.at(index).reject(lack) : { chip, port: port.toLowerCase() };
  });
  const kinds = new Set(ends.map(({ port }) => port.replace(/\d+$/, '')));
  if (kinds.size > 1) at.reject(`${ports.join(' and ')} are not the same kind of port`);
  if (new Set(ends.map(({ chip, port }) => qualify(chip.name, port))).size < ends.length) {
    at.reject('a port is named twice');
  }
  const [kind] = kinds;
  const type =
    LINK_TYPES.find((link) => link.kind === kind) ??
    at.reject(
      `"${kind}" ports cannot be linked; ${suggest(
        kind,
        LINK_TYPES.map((l) => l.kind),
      )}`,
    );
  type.connect(ends, source.parse(f.struct(linkShape(type)), entry), source);
  return ends;
}
