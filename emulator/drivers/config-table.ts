/** What a C board file gives a driver: a table with an entry for each instance. */

/** As in C, a null entry ends it early. */
export type ConfigTable<Entry> = readonly (Entry | null)[];

export interface Priorities {
  /** As in the NVIC: 0 is the most urgent, and all ones the least. */
  readonly intPriority?: number;
  /** Of the Swi that runs callbacks. A higher one preempts a lower. */
  readonly swiPriority?: number;
}

export const LEAST_URGENT = 0xffff_ffff;

export type Attributes = Readonly<Record<string, number | undefined>>;

/** These state facts of the chip, so a table may repeat them but not change them. */
const FIXED = ['baseAddr', 'intNum', 'powerMngrId', 'inputClkFreq'];

export function attributesOf(entry: object): Attributes {
  const { hwAttrs, attrs } = entry as { hwAttrs?: Attributes; attrs?: Attributes };
  return hwAttrs ?? attrs ?? {};
}

/** The entries before the first that is null, or that has only nulls. */
export function entriesOf<Entry extends object>(table: ConfigTable<Entry>): Entry[] {
  const end = table.findIndex((entry) => !entry || !Object.values(entry).some(Boolean));
  return table.slice(0, end < 0 ? undefined : end) as Entry[];
}

/** Which of the chip's `own` entries stands for the same block as `entry`, or -1. */
export function unitOf(entry: object, index: number, own: readonly object[]): number {
  const { baseAddr } = attributesOf(entry);
  if (baseAddr === undefined) return Math.min(index, own.length - 1);
  return own.findIndex((other) => attributesOf(other).baseAddr === baseAddr);
}

/** What is wrong with attributes that a guest has written for a block, whose own are `known`. */
export function attributeProblem(given: Attributes, known: Attributes): string | undefined {
  for (const [name, value] of Object.entries(given)) {
    if (!(name in known)) {
      return `its attribute ${name} is unknown; the driver reads ${Object.keys(known).join(', ')}`;
    }
    if (!Number.isInteger(value)) return `its ${name} must be a whole number, not ${value}`;
    if (name === 'swiPriority' && Number(value) < 0) return 'its swiPriority must be 0 or more';
    if (FIXED.includes(name) && value !== known[name]) {
      return `its ${name} is ${value}, but this block's is ${known[name]}`;
    }
  }
  return undefined;
}
