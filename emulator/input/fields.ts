/** The kinds of value that scenarios hold. Checking, help texts and the JSON Schema come from these. */
import * as z from 'zod/mini';
import * as parse from './quantities.js';
import { suggest } from './suggest.js';

export type Field<Value = unknown> = z.ZodMiniType<Value>;
export type Shape = Record<string, z.ZodMiniType>;
export type ValuesOf<Fields extends Shape> = { [Key in keyof Fields]: z.output<Fields[Key]> };

const HIGHEST_PIN = 30;

function show(value: unknown): string {
  if (value === null) return 'nothing';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a map';
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 60)) : String(value);
}

/** A value that `read` converts, or refuses by giving undefined. `json` is its JSON Schema. */
export function scalar<Value>(
  expected: string,
  json: Record<string, unknown>,
  read: (value: unknown) => Value | undefined,
  hint: (value: unknown) => string = () => '',
): Field<Value> {
  return z.pipe(
    z.unknown().register(z.globalRegistry, json),
    z.transform((input: unknown, context) => {
      const value = input === undefined ? undefined : read(input);
      if (value === undefined) {
        const message =
          input === undefined
            ? `is missing; it takes ${expected}`
            : `expected ${expected}, got ${show(input)}${hint(input)}`;
        context.issues.push({ code: 'custom', message, input });
      }
      return value as Value;
    }),
  );
}

const NUMBER_OR_TEXT = { type: ['number', 'string'] };

function within(value: number | undefined, min: number, max: number): number | undefined {
  return value !== undefined && value >= min && value <= max ? value : undefined;
}

function range(min: number, max: number): string {
  if (max === Infinity) return min === -Infinity ? '' : `, ${min} or more`;
  return ` from ${min} to ${max}`;
}

export const text = (): Field<string> =>
  scalar('text', NUMBER_OR_TEXT, (value) =>
    typeof value === 'string' || typeof value === 'number' ? String(value) : undefined,
  );

export const boolean = (): Field<boolean> =>
  scalar('true or false', { type: ['boolean', 'string', 'number'] }, parse.parseBoolean);

export const integer = (min = 0, max = Infinity): Field<number> =>
  scalar(`a whole number${range(min, max)}`, NUMBER_OR_TEXT, (value) =>
    within(parse.parseInteger(value), min, max),
  );

export const number = (min = -Infinity, max = Infinity): Field<number> =>
  scalar(`a number${range(min, max)}`, NUMBER_OR_TEXT, (value) =>
    within(parse.parseNumber(value), min, max),
  );

/** In ns. */
export const duration = (): Field<number> =>
  scalar('a time with its unit, such as 3.5ms', NUMBER_OR_TEXT, parse.parseDuration);

/** A duration, of which 0 means for ever. */
export const limit = (): Field<number> =>
  scalar('a time with its unit, such as 30s', NUMBER_OR_TEXT, (value) => {
    const time = parse.parseDuration(value);
    return time === 0 ? Infinity : time;
  });

/** In Hz. */
export const frequency = (): Field<number> =>
  scalar('a frequency such as 400kHz', NUMBER_OR_TEXT, parse.parseFrequency);

/** In volts. */
export const voltage = (min = -Infinity, max = Infinity): Field<number> =>
  scalar(
    max === Infinity ? 'a voltage such as 1.2V' : `a voltage from ${min}V to ${max}V`,
    NUMBER_OR_TEXT,
    (value) => within(parse.parseVoltage(value), min, max),
  );

export const pin = (highest = HIGHEST_PIN): Field<number> =>
  scalar(`a pin from dio0 to dio${highest}`, NUMBER_OR_TEXT, (value) =>
    within(parse.parsePin(value), 0, highest),
  );

export const bytes = (max = 0xff): Field<number[]> =>
  scalar('bytes, as [0x00, 0x1A] or "00 1A"', { type: ['array', 'string'] }, (value) =>
    parse.parseBytes(value, max),
  );

/** One of `choices`, in any letter case. */
export const oneOf = <const Choice extends string | number>(
  ...choices: readonly Choice[]
): Field<Choice> =>
  scalar(
    `one of ${choices.join(', ')}`,
    { enum: choices },
    (value) => choices.find((c) => String(c).toLowerCase() === String(value).trim().toLowerCase()),
    (value) => {
      const hint = suggest(String(value), choices.map(String));
      return hint.endsWith('?') ? `; ${hint}` : '';
    },
  );

/** Any value, for whoever reads it to check. */
export const anything = (): Field => z.unknown();

/** A field that is built only if a value for it comes, which keeps start-up short. */
export const lazy = <Value>(make: () => Field<Value>): Field<Value> => z.lazy(make);

/** A key with nothing under it, as when every entry is commented out, is an empty list. */
export const list = <Item>(item: Field<Item>): Field<Item[]> =>
  z.pipe(
    z.transform((input: unknown) => (input === null ? [] : input)),
    z.array(item, { error: ({ input }) => `expected a list, got ${show(input)}` }),
  ) as Field<Item[]>;

/** A map with keys of the user's choosing. */
export const map = <Value>(value: Field<Value>): Field<Record<string, Value>> =>
  z.record(z.string(), value, { error: ({ input }) => `expected a map, got ${show(input)}` });

/** A map with just these keys. */
export const struct = <Fields extends Shape>(shape: Fields): Field<ValuesOf<Fields>> =>
  z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `unknown key; ${suggest(issue.keys[0], Object.keys(shape))}`
        : `expected a map with the keys ${Object.keys(shape).join(', ')}, got ${show(issue.input)}`,
  }) as unknown as Field<ValuesOf<Fields>>;

/** Either form. The error shown is that of the form which the value came closest to. */
export const either = <A, B>(a: Field<A>, b: Field<B>): Field<A | B> => z.union([a, b]);

export const converted = <From, To>(field: Field<From>, make: (value: From) => To): Field<To> =>
  z.pipe(field, z.transform(make));

const described = <Value>(field: Field<Value>, description: string): Field<Value> =>
  field.clone().register(z.globalRegistry, { description });

/** A key that must be given. */
export const required = described;

/** A key that may be left out. */
export const optional = <Value>(field: Field<Value>, about: string): Field<Value | undefined> =>
  described(z.optional(field), about);

/** A key with a default, which is written as a user would write it. */
export const withDefault = <Value>(
  field: Field<Value>,
  fallback: unknown,
  about: string,
): Field<Value> => described(z.prefault(field, fallback) as Field<Value>, about);
