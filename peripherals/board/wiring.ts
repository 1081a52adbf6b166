/** The options that say how a device is wired. */
import type { Field, FieldKit, Shape } from '../fields.js';

/** A pin of the chip by its number, or `vdd`, `gnd` or `device.pin`. */
export type NetName = number | string;

export interface Wiring {
  readonly pins?: Readonly<Record<string, NetName | undefined>>;
  readonly via?: string;
  readonly coldStart?: boolean;
}

/** The names of a device's own pins. A user's model may ask for `any`. */
export type PinNames = readonly string[] | 'any';

const OTHER_NET = /^(vdd|gnd|.+\.\w+)$/i;

export const netField = (f: FieldKit): Field<NetName> =>
  f.either(
    f.pin(),
    f.scalar('vdd, gnd or device.pin', { type: 'string' }, (value) =>
      typeof value === 'string' && OTHER_NET.test(value.trim()) ? value.trim() : undefined,
    ),
  );

/** `busPins` says what each wire of the device's bus is. */
export function pinsField(
  f: FieldKit,
  busPins: Record<string, string>,
  own: PinNames = [],
): Field<Wiring['pins']> {
  const listed = [...Object.keys(busPins), ...(own === 'any' ? [] : own)].join(', ');
  const names =
    own !== 'any' ? listed : listed ? `${listed} and any that it asks for` : 'any that it asks for';
  const about = `What its pins are joined to: ${names}.`;
  if (own === 'any') return f.optional(f.map(netField(f)), about);
  const shape: Record<string, Field<NetName | undefined>> = {};
  for (const [name, wire] of Object.entries(busPins))
    shape[name] = f.optional(name === 'cs' ? netField(f) : f.pin(), wire);
  for (const name of own) shape[name] = f.optional(netField(f), `What its ${name} is joined to.`);
  return f.optional(f.struct(shape), about);
}

export const viaField = (f: FieldKit, example: string) =>
  f.optional(f.text(), `Puts it behind another device, as ${example}.`);

export const coldStartField = (f: FieldKit): Shape => ({
  coldStart: f.optional(
    f.boolean(),
    "Whether its power comes on as the run begins. The default is the board's.",
  ),
});

/** The chip's pin that `pins` gives a wire of the device's bus, if it gives one. */
export function busPin(
  { options, reject }: { options: Wiring; reject(key: string[], message: string): never },
  wire: string,
): number | undefined {
  const net = options.pins?.[wire];
  return typeof net === 'string' ? reject(['pins', wire], 'it must be a pin of the chip') : net;
}
