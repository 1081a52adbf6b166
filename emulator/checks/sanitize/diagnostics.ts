import type { DiagnosticType } from '../../../bus/diagnostic-log.js';

export const UNINITIALISED_VALUE: DiagnosticType = {
  code: 'uninitialised-value',
  severity: 'warning',
  meaning:
    "With `--sanitize`: a local variable or a heap block that was never written decided a branch or an address, or was stored to a block's register. On the chip it holds whatever was there before.",
  remedy: 'Give it a value on every path.',
};

export const USE_AFTER_FREE: DiagnosticType = {
  code: 'use-after-free',
  severity: 'warning',
  meaning: 'With `--sanitize`: the firmware read or wrote a heap block that it had freed.',
  remedy: 'Free the block after its last use, and clear the pointers to it.',
};

export const DOUBLE_FREE: DiagnosticType = {
  code: 'double-free',
  severity: 'warning',
  meaning:
    'With `--sanitize`: the firmware freed a heap block twice, or freed a pointer that the heap never gave it. This corrupts the heap.',
  remedy: 'Free each block once, by the pointer that was returned for it.',
};

export const HEAP_OVERRUN: DiagnosticType = {
  code: 'heap-overrun',
  severity: 'warning',
  meaning:
    'With `--sanitize`: the firmware read or wrote a part of the heap that is in no block, usually just past the end of one.',
  remedy:
    'Check the index against the size that was asked for, and leave room for the zero that ends a string.',
};

export const LOST_UPDATE: DiagnosticType = {
  code: 'lost-update',
  severity: 'warning',
  meaning:
    'With `--sanitize`: the firmware loaded a variable and stored a value made from it, and an interrupt or another task changed the variable in between. That change is lost.',
  remedy: 'Mask interrupts or take a mutex around the update, or use an atomic operation.',
};
