import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const FLASH_WRITE_NOT_ENABLED: DiagnosticType = {
  code: 'flash-write-not-enabled',
  severity: 'warning',
  meaning:
    'A flash ignored a program, an erase or a status write, since its write latch was clear.',
  remedy: 'Send write enable (0x06) in a transfer of its own before each one.',
};

export const FLASH_BUSY: DiagnosticType = {
  code: 'flash-busy',
  severity: 'warning',
  meaning: 'A flash ignored a command, since it was still programming or erasing.',
  remedy: 'Poll the status register (0x05) until bit 0 is clear.',
};

export const FLASH_PAGE_WRAP: DiagnosticType = {
  code: 'flash-page-wrap',
  severity: 'warning',
  meaning: "A page program ran past the end of its page, and the rest landed at the page's start.",
  remedy: 'Split writes at every multiple of 256.',
};

export const FLASH_NOT_ERASED: DiagnosticType = {
  code: 'flash-not-erased',
  severity: 'note',
  meaning: 'A page program asked for a 1 where the flash held a 0. Only an erase sets bits.',
  remedy: 'Erase the sector before writing to it again.',
};

export const FLASH_PROTECTED: DiagnosticType = {
  code: 'flash-protected',
  severity: 'warning',
  meaning:
    'A flash ignored a program or an erase of a block that its status register protects, or a write to a status register that its WP# pin locks.',
  remedy: 'Clear the BP bits with a status write (0x01).',
};

export const FLASH_ASLEEP: DiagnosticType = {
  code: 'flash-asleep',
  severity: 'warning',
  meaning: 'A flash ignored a command, since it was powered down.',
  remedy: 'Wake it with 0xAB first.',
};

export const FLASH_UNKNOWN_COMMAND: DiagnosticType = {
  code: 'flash-unknown-command',
  severity: 'warning',
  meaning:
    'A flash was sent an opcode that its model lacks, or an erase with bytes after it. The cause is often the wrong SPI mode, or chip select rising between a command and its data.',
  remedy: 'Check the opcode and the mode, and frame each command with one chip select.',
};
