/** A C union: `rawValue` is in half dBm, and each member follows the others. */
export interface TxPower {
  dBm: number;
  /** 1 adds half a dBm. */
  fraction: number;
  rawValue: number;
}

export interface TxPowerEntry {
  power: Partial<TxPower>;
  tempCoeff?: number;
  /** The amplifier's register setting. */
  value?: number | { rawValue: number };
}

/** TI's struct, or just its entries. A number is an entry for that many dBm. */
export type TxPowerTable =
  | { numEntries?: number; powerTable: readonly (TxPowerEntry | number)[] }
  | readonly (TxPowerEntry | number)[];

/** What goes into the radio's registers. `level` is in half dBm. */
export interface PowerSetting {
  level: number;
  value: number;
  tempCoeff: number;
}

export const LEVEL = { min: -128, max: 125, raw: 126, none: 127 } as const;

const int8 = (value: number): number => (Math.floor(value) << 24) >> 24;

function levelOf({ dBm, fraction = 0, rawValue }: Partial<TxPower> = {}): number {
  if (dBm === undefined) return int8(rawValue ?? fraction & 1);
  // C cannot hold part of a dBm here. Rounding down keeps the power at or below the request.
  return int8(Number.isInteger(dBm) ? 2 * dBm + (fraction & 1) : 2 * dBm);
}

export function txPower(initial?: Partial<TxPower>): TxPower {
  let level = levelOf(initial);
  return {
    get dBm() {
      return level >> 1;
    },
    set dBm(dBm) {
      level = levelOf({ dBm, fraction: level });
    },
    get fraction() {
      return level & 1;
    },
    set fraction(fraction) {
      level = levelOf({ dBm: level >> 1, fraction });
    },
    get rawValue() {
      return level;
    },
    set rawValue(rawValue) {
      level = int8(rawValue);
    },
  };
}

export function constantPower(rawValue: number): Readonly<TxPower> {
  return Object.freeze({ ...txPower({ rawValue }) });
}

/** The settings of a table, weakest first. */
export function readTable(table: TxPowerTable): PowerSetting[] {
  const entries = 'powerTable' in table ? table.powerTable.slice(0, table.numEntries) : table;
  const settings = entries.map((entry) => {
    if (typeof entry === 'number') return { level: Math.floor(2 * entry), value: 0, tempCoeff: 0 };
    const { power, value = 0, tempCoeff = 0 } = entry;
    if (typeof power !== 'object') {
      throw new TypeError('an entry of a power table is a number of dBm, or { power: { dBm } }');
    }
    const setting = typeof value === 'number' ? value : value.rawValue;
    return { level: levelOf(power), value: setting, tempCoeff };
  });
  return settings.sort((a, b) => a.level - b.level);
}

/** The nearest setting at or below `level`. */
export function findSetting(
  table: readonly PowerSetting[],
  level: number,
): PowerSetting | undefined {
  if (level === LEVEL.min) return table[0];
  return level > LEVEL.max ? undefined : table.findLast((setting) => setting.level <= level);
}
