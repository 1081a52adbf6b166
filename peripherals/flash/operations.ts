import type { Random } from '../../scheduler/random.js';
import { US } from '../../scheduler/time.js';

export const ERASED = 0xff;
/** Flash is programmed in words of this many bytes. */
const WORD = 16;
/** Estimates. */
const WORD_TIME = 61 * US;
export const SECTOR_ERASE_TIME = 2200 * US;
export const BANK_ERASE_TIME = 22_000 * US;

/** A change of flash that takes time. */
export interface Operation {
  /** `erase of the sector at 0x00010000`. */
  readonly what: string;
  readonly address: number;
  readonly length: number;
  readonly duration: number;
  /** Makes as much of the change as `progress`, from 0 to 1, allows. */
  apply(progress: number, random: Random): void;
}

/** A byte in which each bit is 1 with the chance `share`. */
function someBits(share: number, random: Random): number {
  let bits = 0;
  for (let bit = 0; bit < 8; bit++) if (random.next() < share) bits |= 1 << bit;
  return bits;
}

/** All cells of a sector lose their charge together, each at its own pace. */
export function erase(sectors: readonly Uint8Array[]): Operation['apply'] {
  return (progress, random) => {
    for (const cells of sectors) {
      if (progress === 1) cells.fill(ERASED);
      else for (let i = 0; i < cells.length; i++) cells[i] |= someBits(progress, random);
    }
  };
}

/** Words are programmed in turn. In the one that a cut falls on, only some bits are cleared. */
export function program(
  cells: Uint8Array,
  address: number,
  data: Uint8Array,
): Pick<Operation, 'duration' | 'apply'> {
  const wordOf = (index: number): number => Math.floor(((address % WORD) + index) / WORD);
  const words = wordOf(data.length - 1) + 1;
  return {
    duration: words * WORD_TIME,
    apply(progress, random) {
      for (let i = 0; i < data.length; i++) {
        const share = progress * words - wordOf(i);
        if (share >= 1) cells[i] &= data[i];
        else if (share > 0) cells[i] &= data[i] | ~someBits(share, random);
      }
    },
  };
}
