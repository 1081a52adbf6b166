/** What the serial NOR flashes have in common, and how one says where it differs. */

export const KIB = 1024;
export const BLOCK_SIZE = 64 * KIB;

/** How long the part stays busy, in ns. */
export interface FlashTimes {
  readonly programSetup: number;
  readonly programByte: number;
  readonly sectorErase: number;
  readonly blockErase: number;
  readonly chipErase: number;
  readonly statusWrite: number;
}

export interface Command {
  readonly name: string;
  readonly action:
    | 'read'
    | 'status'
    | 'status2'
    | 'configuration'
    | 'nothing'
    | 'jedecId'
    | 'ids'
    | 'program'
    | 'erase'
    | 'writeStatus'
    | 'enable'
    | 'disable'
    | 'sleep'
    | 'wake'
    | 'enableReset'
    | 'reset'
    | 'ignore';
  /** The opcode, address and dummy bytes. */
  readonly header: number;
  /** It makes no sense without at least one byte after those. */
  readonly data?: boolean;
  /** It needs a write enable. */
  readonly writes?: boolean;
  readonly whileBusy?: boolean;
  readonly erases?: { readonly size: number; readonly time: keyof FlashTimes };
}

export interface FlashPart {
  readonly size: number;
  readonly jedecId: readonly number[];
  readonly deviceId: number;
  /** The JEDEC id starts again after its last byte. */
  readonly idRepeats?: boolean;
  /** The status bits that can be written, and those of them that never clear again. */
  readonly statusBits: number;
  readonly oneTimeBits?: number;
  /** Those of them that a reset clears. */
  readonly volatileBits?: number;
  /** A short status write leaves the later registers as they are, and does not clear them. */
  readonly keepsUnwrittenStatus?: boolean;
  /** In Hz, for the plain read, which is its slowest command. */
  readonly maxClock: number;
  /** How long it takes no command after each of these, in ns. */
  readonly delays: {
    readonly powerUp: number;
    readonly wake: number;
    readonly reset?: number;
    /** For a part that any pulse of chip select wakes: how long it must have slept. */
    readonly asleepBeforePulse?: number;
  };
  /** The opcodes that the real part has and the model lacks, by what they are for. */
  readonly unmodelled?: Readonly<Record<string, readonly number[]>>;
  /** The addresses that a status protects: from the first, up to the second. */
  protectedRange(status: number): readonly [number, number];
  readonly commands: Readonly<Record<number, Command | undefined>>;
}

export function erase(name: string, size: number, time: keyof FlashTimes): Command {
  const header = size === Infinity ? 1 : 4;
  return { name, action: 'erase', header, writes: true, erases: { size, time } };
}

export const COMMON_COMMANDS: FlashPart['commands'] = {
  0x01: { name: 'status write', action: 'writeStatus', header: 1, data: true, writes: true },
  0x02: { name: 'page program', action: 'program', header: 4, data: true, writes: true },
  0x03: { name: 'read', action: 'read', header: 4, data: true },
  0x04: { name: 'write disable', action: 'disable', header: 1 },
  0x05: { name: 'status read', action: 'status', header: 1, data: true, whileBusy: true },
  0x06: { name: 'write enable', action: 'enable', header: 1 },
  0x0b: { name: 'fast read', action: 'read', header: 5, data: true },
  0x20: erase('sector erase', 4 * KIB, 'sectorErase'),
  0x60: erase('chip erase', Infinity, 'chipErase'),
  0x90: { name: 'device id read', action: 'ids', header: 4, data: true },
  0x9f: { name: 'JEDEC id read', action: 'jedecId', header: 1, data: true },
  0xab: { name: 'wake-up', action: 'wake', header: 4 },
  0xb9: { name: 'power-down', action: 'sleep', header: 1 },
  0xc7: erase('chip erase', Infinity, 'chipErase'),
  0xd8: erase('block erase', BLOCK_SIZE, 'blockErase'),
};
