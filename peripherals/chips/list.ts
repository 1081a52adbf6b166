import type { ChipModel } from '../block.js';
import { type ChipDescription, contains } from '../description.js';
import { CC2340R5 } from './cc2340r5.js';
import { CC2745R10 } from './cc2745r10.js';

export const CHIPS: readonly ChipModel[] = [CC2745R10, CC2340R5];

/** What a scenario gets that names no chip. The drivers' exported constants are this chip's. */
export const [DEFAULT_CHIP] = CHIPS;

/** What users write for a chip. */
export const idOf = ({ name }: ChipDescription): string => name.toLowerCase();

export function findChip(id: string): ChipModel | undefined {
  return CHIPS.find((chip) => idOf(chip) === id.trim().toLowerCase());
}

export function howToChoose(chip: ChipDescription): string {
  return `--chip ${idOf(chip)}, or "chip: { model: ${idOf(chip)} }" in a scenario`;
}

/** Says that a chip lacks a block, if another chip has it. */
export function explainLack(chip: ChipDescription, block: string): string | undefined {
  if (block in chip.base) return undefined;
  const other = CHIPS.find(({ base }) => block in base);
  return other && `the ${chip.name} has no ${block}; the ${other.name} does`;
}

/** Says what another chip has at an address where this one has nothing. */
export function explainForeign(chip: ChipDescription, address: number): string | undefined {
  for (const other of CHIPS.filter((it) => it !== chip)) {
    const [name] =
      Object.entries(other.base).find(([, base]) => contains({ base, size: 0x1000 }, address)) ??
      Object.entries(other.memories).find(([, region]) => contains(region, address)) ??
      [];
    if (name) return `the ${chip.name} has nothing there, where the ${other.name} has its ${name}`;
  }
  return undefined;
}
