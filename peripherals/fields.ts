/** How a block or a part declares its options. The kit is handed in; `emulator/input` makes it. */

/** A kind of value in a scenario, which gives a `Value` once it has been checked. */
export interface Field<Value = unknown> {
  readonly _zod: { readonly output: Value };
}

export type Shape = Record<string, Field>;
export type ValuesOf<Fields extends Shape> = {
  [Key in keyof Fields]: Fields[Key] extends Field<infer Value> ? Value : never;
};

export interface FieldKit {
  /** A key that must be given. */
  required<Value>(field: Field<Value>, about: string): Field<Value>;
  optional<Value>(field: Field<Value>, about: string): Field<Value | undefined>;
  /** The default is written as a user would write it. */
  withDefault<Value>(field: Field<Value>, fallback: unknown, about: string): Field<Value>;

  text(): Field<string>;
  boolean(): Field<boolean>;
  integer(min?: number, max?: number): Field<number>;
  number(min?: number, max?: number): Field<number>;
  /** In ns. */
  duration(): Field<number>;
  /** In Hz. */
  frequency(): Field<number>;
  /** In volts. */
  voltage(min?: number, max?: number): Field<number>;
  /** The number of a pin of the chip. */
  pin(): Field<number>;
  bytes(max?: number): Field<number[]>;
  oneOf<const Choice extends string | number>(...choices: readonly Choice[]): Field<Choice>;
  anything(): Field;
  /** A value that `read` converts, or refuses by giving undefined. `json` is its JSON Schema. */
  scalar<Value>(
    expected: string,
    json: Record<string, unknown>,
    read: (value: unknown) => Value | undefined,
  ): Field<Value>;

  list<Item>(item: Field<Item>): Field<Item[]>;
  /** A map with keys of the user's choosing. */
  map<Value>(value: Field<Value>): Field<Record<string, Value>>;
  /** A map with just these keys. */
  struct<Fields extends Shape>(shape: Fields): Field<ValuesOf<Fields>>;
  /** Gives what `make` makes of the checked value. */
  converted<From, To>(field: Field<From>, make: (value: From) => To): Field<To>;
  either<A, B>(a: Field<A>, b: Field<B>): Field<A | B>;
}
