import type { Memory } from '../../bus/memory.js';
import { Random } from '../../scheduler/random.js';
import type { ChipDescription } from '../description.js';
import type { Field, FieldKit } from '../fields.js';

/** Within FCFG's device information: where each value is, and its length. */
const LAYOUT = { uuid: [0, 8], bleAddress: [8, 6], macAddress: [16, 8], dieId: [24, 16] } as const;
const PART_ID_OFFSET = 44;
/** Marks the part's number as valid, and as that of the first major revision. */
const FIRST_REVISION = 0x9000_0000;
/** One of TI's blocks of IEEE addresses. */
const VENDOR_PREFIX = [0x00, 0x12, 0x4b];

type Address = 'bleAddress' | 'macAddress';
type Options = Record<Address, Field<number[] | undefined>>;

export function identityOptions(f: FieldKit): Options {
  const address = (length: number, example: string, about: string): Options[Address] =>
    f.optional(
      f.scalar(`an address such as ${example}`, { type: 'string' }, (value) => {
        const bytes = String(value).trim().split(/[:-]/);
        const fits = bytes.length === length && bytes.every((byte) => /^[\da-f]{2}$/i.test(byte));
        return fits ? bytes.map((byte) => parseInt(byte, 16)) : undefined;
      }),
      `${about} in FCFG. By default each board has its own.`,
    );
  return {
    bleAddress: address(6, '00:12:4B:01:02:03', 'The Bluetooth address'),
    macAddress: address(8, '00:12:4B:00:01:02:03:04', 'The IEEE 802.15.4 address'),
  };
}

/** Fills in what tells one chip from another. It follows from the board's name, whatever the seed. */
export function writeIdentity(
  fcfg: Memory,
  { identity }: ChipDescription,
  board: string,
  given: Record<Address, number[] | undefined>,
): void {
  if (!identity) return;
  const random = new Random(0).fork(`identity of ${board}`);
  for (const [name, [offset, length]] of Object.entries(LAYOUT)) {
    const prefix = name.endsWith('Address') ? VENDOR_PREFIX : [];
    const made = Array.from({ length }, (_, i) => prefix[i] ?? random.below(256));
    // The least significant byte comes first.
    fcfg.bytes.set((given[name as Address] ?? made).toReversed(), identity.offset + offset);
  }
  fcfg.write(fcfg.base + identity.offset + PART_ID_OFFSET, FIRST_REVISION + identity.partId, 4);
}
