import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const HARD_FAULT: DiagnosticType = {
  code: 'hard-fault',
  severity: 'error',
  meaning:
    'The firmware faulted with no handler enabled for that kind of fault, so the core took a HardFault.',
  remedy:
    'The summary lists the registers and the callers. Run with --gdb to stop at the instruction.',
};

export const HANDLED_FAULT: DiagnosticType = {
  code: 'handled-fault',
  severity: 'warning',
  meaning:
    'The firmware faulted, and the core entered the MemManage, BusFault or UsageFault handler that it had enabled.',
  remedy: 'Mend the cause, unless the fault is what the firmware means to test.',
};

export const FIRMWARE_STOPPED: DiagnosticType = {
  code: 'firmware-stopped',
  severity: 'error',
  meaning:
    'The firmware exited with an error, met a fault that no handler could be given, or needed something that is not modelled.',
  remedy: 'The summary gives the cause. Run with --gdb to look around.',
};

export const IMAGE_FOR_OTHER_CHIP: DiagnosticType = {
  code: 'image-for-other-chip',
  severity: 'warning',
  meaning:
    "The image is compiled for the other chip's core. Code for a Cortex-M0+ runs on a Cortex-M33, which hides its unaligned accesses; the other way round it faults.",
  remedy: 'Choose the chip with --chip or chip.model, or compile with the right -mcpu.',
};
