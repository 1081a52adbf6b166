import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const INTERNAL_FLASH_NOT_ERASED: DiagnosticType = {
  code: 'internal-flash-not-erased',
  severity: 'warning',
  meaning:
    "A program of the chip's flash asked for a 1 where a 0 is stored. Programming only clears bits, so the byte is not what was written. Bytes of 0xFF count as padding.",
  remedy: 'Erase the sector first.',
};

export const INTERNAL_FLASH_REFUSED: DiagnosticType = {
  code: 'internal-flash-refused',
  severity: 'warning',
  meaning:
    "An erase or a program of the chip's flash returned an error: the key or the address is wrong, or the sector is protected.",
  remedy: 'Check the address, and the protection that CCFG or the software has set.',
};

export const INTERNAL_FLASH_BUSY: DiagnosticType = {
  code: 'internal-flash-busy',
  severity: 'warning',
  meaning:
    'An interrupt whose vector or handler is in flash came during an erase or a program, when flash cannot be read. Here the handler waits for the end; TI forbids it on the chip.',
  remedy: 'Disable interrupts around the call, or put the vector table and the handler in SRAM.',
};
