import { defineRegisters, type RegisterSpec, ro, rw } from '../../bus/registers.js';
import { setting } from '../power/pmctl-registers.js';

/** What the ROM's flash functions return. */
export const FLASH_STATUS = {
  success: 0,
  busy: 1,
  badLength: 3,
  failed: 4,
  badAddress: 5,
  badKey: 0x10,
} as const;
export const FLASH_KEY = 0xb7e3_a08f;
/** The value that selects each bank. */
export const FLASH_BANKS: readonly number[] = [0x10, 0x20];

/** In the order in which CCFG holds their first values, from `CCFG_PROTECTION` on. */
export const PROTECTION_REGISTERS = ['WEPRA', 'WEPRB0', 'WEPRB1', 'WEPRAUX'] as const;
export const CCFG_PROTECTION = 0x20;

/** The register and bit that guard a main sector. From sector 32 on, eight share a bit. */
export function protectionOf(
  sector: number,
  banks: number,
): [(typeof PROTECTION_REGISTERS)[number], number] {
  if (banks === 1 && sector >= 32) return ['WEPRB0', (sector - 32) >> 3];
  return sector < 32 ? ['WEPRA', sector] : [sector < 256 ? 'WEPRB0' : 'WEPRB1', (sector >> 3) % 32];
}

const protection = (offset: number, sectors: string): RegisterSpec => ({
  offset,
  reset: 0xffff_ffff,
  about: `A zero protects ${sectors} until the next reset`,
  fields: { VAL: rw(0, 32) },
});

export const VIMS_REGISTERS = defineRegisters({
  FLWS1T: setting(0x08, 'Flash wait states'),
  FLWS2T: setting(0x0c, 'Flash wait states'),
  CFG: setting(0x3fc, 'Flash layout'),
  WEPRA: protection(0x410, 'one of sectors 0 to 31'),
  WEPRB0: protection(0x414, 'eight of sectors 32 to 255'),
  WEPRB1: protection(0x418, 'eight of sectors 256 to 511'),
  WEPRAUX: protection(0x41c, 'CCFG, in bit 0,'),
  FLBSTA: {
    offset: 0x420,
    reset: 3,
    about: 'State of the flash',
    fields: { FL1TRDY: ro(0), FL2TRDY: ro(1), BUSY: ro(2) },
  },
  CCHCTL: setting(0x424, 'Cache control', 0x11),
  CCHSTA: { offset: 0x428, reset: 1, about: 'Cache state', fields: { EN: ro(0), BUSY: ro(1) } },
});
