import { Memory } from '../../bus/memory.js';
import type { Region } from '../../peripherals/description.js';
import type { FunctionSymbol } from '../formats/image/symbols.js';
import { Unsupported } from './faults.js';
import type { Sleep } from './sleep.js';

const TABLE_OFFSET = 0x4c;
const CODE_OFFSET = 0x100;
const STUB_SIZE = 16;

/** TI's names for the entries of the table, in order. */
// prettier-ignore
const ENTRIES = [
  'EnterStandby', 'Crc32', 'ApplyCopyList', 'FlashSectorErase', 'FlashBankErase', 'FlashProgram',
  'CountBits', 'SecdedEncode', 'SecdedDecode', 'Reserved', 'Sha256SwHashData', 'Sha256SwStart',
  'Sha256SwAddData', 'Sha256SwFinalize', 'ResetDevice', 'Sha256SWProcessBlock', 'Sha256SW_K256',
  'Sha256SW_initialDigest256', 'WaitUs', 'Clz', 'SbSetUpdateImageAddress',
  'SbGetUpdateImageAddress', 'SbSetId', 'SbGetId', 'SbSetStatus', 'SbGetStatus', 'SetTcmSync',
].map((name) => `Hapi${name}`);

const BKPT = 0xbe00;
const BX_LR = 0x4770;

/** Entries that are Thumb code. The others are a BKPT, which the core hands to `callRom`. */
const CODE: Record<string, readonly number[] | undefined> = {
  // lsls r0, r0, #5; 1: subs r0, #1; bhi 1b. That is 32 turns of 3 cycles for each µs.
  HapiWaitUs: [0x0140, 0x3801, 0xd8fd],
  // clz r0, r0
  HapiClz: [0xfab0, 0xf080],
};

type Service = (r: Int32Array, sleep: Pick<Sleep, 'rest'>) => void;

const SERVICES: Record<string, Service | undefined> = {
  HapiEnterStandby: (_, sleep) => sleep.rest('standby'),
  HapiCountBits(r) {
    r[0] = (r[0] >>> 0).toString(2).replaceAll('0', '').length;
  },
};

export function romFunctions({ base }: Region): FunctionSymbol[] {
  return ENTRIES.map((name, index) => ({
    name,
    address: base + CODE_OFFSET + index * STUB_SIZE,
    size: STUB_SIZE,
  }));
}

/** A stand-in for the boot ROM: its table of functions, and a stub for each. */
export function buildRom(region: Region): Memory {
  const rom = new Memory('rom', region.base, new Uint8Array(region.size), false);
  for (const [index, { name, address }] of romFunctions(region).entries()) {
    rom.write(region.base + TABLE_OFFSET + index * 4, address | 1, 4);
    const code = [...(CODE[name] ?? [BKPT | index]), BX_LR];
    code.forEach((halfword, i) => rom.write(address + i * 2, halfword, 2));
  }
  return rom;
}

export function callRom(index: number, r: Int32Array, sleep: Pick<Sleep, 'rest'>): void {
  const name = ENTRIES[index];
  const service = SERVICES[name];
  if (!service) throw new Unsupported(`it called the ROM function ${name}, which is not modelled`);
  service(r, sleep);
}
