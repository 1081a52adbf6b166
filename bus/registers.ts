/** `w1c` is write-1-to-clear. A `wo` field reaches the model's write hook and reads as zero. */
export type Access = 'rw' | 'ro' | 'wo' | 'w1c';

export class Field {
  readonly mask: number;

  constructor(
    readonly access: Access,
    readonly shift: number,
    readonly width: number,
    /** What the bits do on the chip, if the model lacks it. */
    readonly missingFeature?: string,
    /** What its values stand for, for the reference page, the SVD file and the C header. */
    readonly values?: Readonly<Record<string, number>>,
  ) {
    this.mask = ((2 ** width - 1) << shift) >>> 0;
  }

  get modelled(): boolean {
    return this.missingFeature === undefined;
  }

  /** The same field, with names for its values. A list names 0, 1, 2 and so on. */
  oneOf(names: Readonly<Record<string, number>> | readonly string[]): Field {
    const values = Object.entries(names).map(([key, value]) =>
      typeof value === 'string' ? [value, Number(key)] : [key, value],
    );
    const { access, shift, width, missingFeature } = this;
    return new Field(access, shift, width, missingFeature, Object.fromEntries(values));
  }

  /** This field's value within a register's value. */
  from(registerValue: number): number {
    return (registerValue & this.mask) >>> this.shift;
  }

  /** `value` moved to this field's place, ready to be or-ed into a register's value. */
  of(value: number): number {
    return ((value << this.shift) & this.mask) >>> 0;
  }
}

type FieldMaker = (lowestBit: number, width?: number) => Field;

export const rw: FieldMaker = (lowestBit, width = 1) => new Field('rw', lowestBit, width);
export const ro: FieldMaker = (lowestBit, width = 1) => new Field('ro', lowestBit, width);
export const wo: FieldMaker = (lowestBit, width = 1) => new Field('wo', lowestBit, width);
export const w1c: FieldMaker = (lowestBit, width = 1) => new Field('w1c', lowestBit, width);

/**
 * Marks a field that would change what software does, and that the model lacks. Moving it from its
 * reset value fails the run. A setting that is harmless to ignore is a plain `rw`.
 */
export function unmodelled(field: Field, feature = ''): Field {
  return new Field(field.access, field.shift, field.width, feature, field.values);
}

export interface RegisterSpec {
  offset: number;
  reset?: number;
  /** One line for the reference page and the SVD file. */
  about?: string;
  /** Why what it reads is not what a chip would give. A read then draws a warning. */
  standIn?: string;
  /** Upper-case names. */
  fields: Record<string, Field>;
}

export interface Register {
  readonly name: string;
  readonly offset: number;
  readonly reset: number;
  readonly about: string;
  readonly standIn?: string;
  readonly fields: Readonly<Record<string, Field>>;
}

export type RegisterTable = Readonly<Record<string, Register>>;

type Defined<Specs extends Record<string, RegisterSpec>> = {
  readonly [Name in keyof Specs]: Register & Readonly<Specs[Name]['fields']>;
};

/** Declares a block's registers. Fields are reached as `TABLE.REGISTER.FIELD`. */
export function defineRegisters<Specs extends Record<string, RegisterSpec>>(
  specs: Specs,
): Defined<Specs> {
  const table: Record<string, Register> = {};
  for (const [name, { offset, reset = 0, about = '', standIn, fields }] of Object.entries(specs)) {
    table[name] = { name, offset, reset, about, standIn, fields, ...fields };
  }
  // V8 keeps an object that was built key by key as a hash table. A copy gets fixed fields.
  return { ...table } as Defined<Specs>;
}
