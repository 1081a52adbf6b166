import { Memory } from '../../bus/memory.js';
import { type ChipDescription, isMainline, type Region } from '../../peripherals/description.js';
import type { LinkerSymbol } from '../formats/image/image.js';
import { INITIAL_DIGEST, ROUND_CONSTANTS } from './sha256.js';

const TABLE_OFFSET = 0x4c;
const CODE_OFFSET = 0x100;
const STUB_SIZE = 16;

/** TI's names for the entries of the table, in order. */
// prettier-ignore
export const ROM_ENTRIES = [
  'EnterStandby', 'Crc32', 'ApplyCopyList', 'FlashSectorErase', 'FlashBankErase', 'FlashProgram',
  'CountBits', 'SecdedEncode', 'SecdedDecode', 'Reserved', 'Sha256SwHashData', 'Sha256SwStart',
  'Sha256SwAddData', 'Sha256SwFinalize', 'ResetDevice', 'Sha256SWProcessBlock', 'Sha256SW_K256',
  'Sha256SW_initialDigest256', 'WaitUs', 'Clz', 'SbSetUpdateImageAddress',
  'SbGetUpdateImageAddress', 'SbSetId', 'SbGetId', 'SbSetStatus', 'SbGetStatus', 'SetTcmSync',
].map((name) => `Hapi${name}`);

const BKPT = 0xbe00;
const BX_LR = 0x4770;
/** The number of the BKPT with which a stub waits for flash. */
export const AWAIT_FLASH = 0x80;
/** 1: bkpt AWAIT_FLASH; cmp r0, #busy; beq 1b */
const FLASH_LOOP = [BKPT | AWAIT_FLASH, 0x2801, 0xd0fc];

/** Entries that are Thumb code. The others are a BKPT, which the core hands to `RomServices`. */
const codeFor = (chip: ChipDescription): Record<string, readonly number[] | undefined> => ({
  // lsls r0, r0, #n; 1: subs r0, #1; bhi 1b. A turn takes 3 cycles, and 2^n turns take 1 µs.
  HapiWaitUs: [Math.log2(chip.clocks.cpu / 3e6) << 6, 0x3801, 0xd8fd],
  // clz r0, r0
  HapiClz: isMainline(chip) ? [0xfab0, 0xf080] : undefined,
});

/** Entries that point to a table, by its offset in the ROM. */
const TABLES: Record<string, [number, readonly number[]] | undefined> = {
  HapiSha256SW_K256: [0x2c0, ROUND_CONSTANTS],
  HapiSha256SW_initialDigest256: [0x3c0, INITIAL_DIGEST],
};

export function romFunctions({ base }: Region): LinkerSymbol[] {
  return ROM_ENTRIES.map((name, index) => ({
    name,
    address: base + CODE_OFFSET + index * STUB_SIZE,
    size: STUB_SIZE,
  }));
}

/** A stand-in for the boot ROM: its table of functions, and a stub for each. */
export function buildRom(chip: ChipDescription): Memory {
  const region = chip.memories.rom;
  const thumb = codeFor(chip);
  const rom = new Memory('rom', region.base, new Uint8Array(region.size), false);
  for (const [index, { name, address }] of romFunctions(region).entries()) {
    const [offset, words] = TABLES[name] ?? [];
    const target = offset === undefined ? address | 1 : region.base + offset;
    rom.write(region.base + TABLE_OFFSET + index * 4, target, 4);
    words?.forEach((word, i) => rom.write(target + 4 * i, word, 4));
    const wait = name.startsWith('HapiFlash') ? FLASH_LOOP : [];
    const code = [...(thumb[name] ?? [BKPT | index]), ...wait, BX_LR];
    code.forEach((halfword, i) => rom.write(address + i * 2, halfword, 2));
  }
  return rom;
}
