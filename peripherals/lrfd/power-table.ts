import type { Memory } from '../../bus/memory.js';

/** One of RCL's table entries. `level` is in half dBm. */
interface Entry {
  level: number;
  temperatureCoefficient: number;
  setting: number;
}

const [FEWEST_ENTRIES, MOST_ENTRIES] = [4, 64];
/** In half dBm. */
const [LOWEST, HIGHEST] = [-60, 44];
const BIAS = 0x3f;
/** RCL adds this bit to a setting of the 20 dBm amplifier when the supply is high. */
const ESD_PROTECTION = 0x4000;
const REFERENCE_TEMPERATURE = 25;

/** A table is a count, and then that many entries of a word each, in rising order of power. */
function tableAt(view: DataView, start: number): Entry[] {
  const count = view.getUint32(start, true);
  const entries: Entry[] = [];
  for (let at = start + 4; entries.length < count && at + 4 <= view.byteLength; at += 4) {
    const [level, setting] = [view.getInt8(at), view.getUint16(at + 2, true)];
    const least = (entries.at(-1)?.level ?? LOWEST - 1) + 1;
    if (level < least || level > HIGHEST || setting === 0) return [];
    entries.push({ level, temperatureCoefficient: view.getUint8(at + 1), setting });
  }
  return entries.length === count ? entries : [];
}

function findEntries({ view }: Memory): Entry[] {
  const entries: Entry[] = [];
  for (let start = 0; start + 4 <= view.byteLength; start += 4) {
    const count = view.getUint32(start, true);
    if (count >= FEWEST_ENTRIES && count <= MOST_ENTRIES) entries.push(...tableAt(view, start));
  }
  return entries;
}

/**
 * Turns the amplifier's setting back into dBm. What a setting gives depends on the board, and only
 * the firmware's own table says, so that is looked for in flash by its shape.
 */
export class PowerTable {
  private entries: Entry[] | undefined = undefined;

  /** `biasShift` is the place in a setting of the bias current, which RCL adjusts for temperature. */
  constructor(
    private readonly flash: Memory,
    private readonly biasShift: number,
  ) {}

  /** Undefined unless the entries that come closest to `setting` agree, within a step of bias. */
  powerOf(setting: number, temperature: number): number | undefined {
    const { biasShift } = this;
    const biasOf = (value: number): number => (value >> biasShift) & BIAS;
    const ignored = (BIAS << biasShift) | (setting & ESD_PROTECTION);
    const error = (entry: Entry): number => {
      const drift = ((temperature - REFERENCE_TEMPERATURE) * entry.temperatureCoefficient) / 256;
      const bias = Math.min(Math.max(biasOf(entry.setting) + Math.trunc(drift), 1), BIAS);
      const differs = ((entry.setting ^ setting) & ~ignored) !== 0;
      const lacksBit = (setting & ~entry.setting & ESD_PROTECTION) !== 0;
      return differs ? Infinity : Math.abs(bias - biasOf(setting)) + (lacksBit ? 0.5 : 0);
    };
    const entries = (this.entries ??= findEntries(this.flash));
    const least = Math.min(1, ...entries.map(error));
    const levels = new Set(entries.filter((it) => error(it) === least).map(({ level }) => level));
    return levels.size === 1 ? [...levels][0] / 2 : undefined;
  }
}
