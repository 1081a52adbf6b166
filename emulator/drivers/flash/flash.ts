import { FLASH } from '../../../peripherals/flash/block.js';
import {
  FLASH_STATUS,
  protectionOf,
  VIMS_REGISTERS,
} from '../../../peripherals/flash/registers.js';
import { SECOND } from '../../../scheduler/time.js';
import { bytesOf, enterDriver, requireBuffer } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';

export const FAPI_STATUS_SUCCESS: number = FLASH_STATUS.success;
export const FAPI_STATUS_INCORRECT_DATABUFFER_LENGTH: number = FLASH_STATUS.badLength;
export const FAPI_STATUS_FSM_ERROR: number = FLASH_STATUS.failed;
export const FAPI_STATUS_ADDRESS_ERROR: number = FLASH_STATUS.badAddress;
export const FLASH_NO_PROTECT = 0;
export const FLASH_WRITE_PROTECT = 1;

/** No code can run from flash meanwhile, so interrupts wait as they do under TI's NVS driver. */
function finish(kernel: Kernel, status: number): number {
  if (status !== FLASH_STATUS.busy) return status;
  const key = kernel.disableInterrupts();
  kernel.busy(
    Math.ceil((kernel.hardware.get(FLASH).timeLeft * kernel.chip.clocks.cpu) / SECOND) + 1,
  );
  kernel.restoreInterrupts(key);
  return FAPI_STATUS_SUCCESS;
}

export function FlashGetSectorSize(): number {
  return enterDriver('FlashGetSectorSize').chip.flash.sectorSize;
}

export function FlashGetSize(): number {
  return enterDriver('FlashGetSize').chip.memories.flash.size;
}

export function FlashGetProtection(address: number): number {
  const kernel = enterDriver('FlashGetProtection');
  const { base, flash, memories } = kernel.chip;
  if (address >>> 0 >= memories.flash.size) return FAPI_STATUS_ADDRESS_ERROR;
  const [name, bit] = protectionOf(Math.floor(address / flash.sectorSize), kernel.chip.flash.banks);
  const free = (kernel.read32(base.vims + VIMS_REGISTERS[name].offset) >>> bit) & 1;
  return free ? FLASH_NO_PROTECT : FLASH_WRITE_PROTECT;
}

export function FlashEraseSector(sectorAddress: number): number {
  const kernel = enterDriver('FlashEraseSector', 'flash');
  return finish(kernel, kernel.hardware.get(FLASH).eraseSector(sectorAddress >>> 0));
}

/** Programming only clears bits. */
export function FlashProgram(dataBuffer: ArrayBufferView, address: number, count: number): number {
  const kernel = enterDriver('FlashProgram', 'flash');
  requireBuffer('dataBuffer', dataBuffer, count);
  const data = (): Uint8Array => Uint8Array.from(bytesOf(dataBuffer).subarray(0, count));
  return finish(kernel, kernel.hardware.get(FLASH).program(address >>> 0, count, data));
}
