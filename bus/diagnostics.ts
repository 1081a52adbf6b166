import type { DiagnosticType } from './diagnostic-log.js';

export const FEATURE_NOT_MODELLED: DiagnosticType = {
  code: 'feature-not-modelled',
  severity: 'error',
  meaning:
    'The software used something that the chip has and Tickwire lacks, and that would change what the software does. The run fails, since a pass would prove nothing.',
  remedy: 'Build without the feature, or list the code under `allow` to run on without it.',
};

export const REGISTER_NOT_MODELLED: DiagnosticType = {
  code: 'register-not-modelled',
  severity: 'warning',
  meaning:
    'The software used a reserved offset or bit, or a trim or test register that the model leaves out. It reads as 0 and ignores writes.',
  remedy: 'Check the offset and the bits against the register reference.',
};

export const STAND_IN_VALUE: DiagnosticType = {
  code: 'stand-in-value',
  severity: 'warning',
  meaning:
    'The software read a value that Tickwire does not know, and got a constant in its place.',
  remedy: 'Check that nothing depends on the value, and then list the code under `allow`.',
};

export const REGISTER_READ_ONLY: DiagnosticType = {
  code: 'register-read-only',
  severity: 'warning',
  meaning: 'The guest wrote to a register that has no writable field. The chip ignores the write.',
  remedy: 'Write to the matching control or clear register instead.',
};

export const BUSY_READ_EARLY: DiagnosticType = {
  code: 'busy-read-early',
  severity: 'warning',
  meaning:
    "A busy flag was polled in the few cycles between a command and the flag's rise, so the wait ended at once and the software went on with an old status or result.",
  remedy:
    'Pause after the command (4 cycles at 48 MHz for I2C, 9 for the ADC), or wait for its interrupt flag.',
};

export const BLOCK_NOT_ENABLED: DiagnosticType = {
  code: 'block-not-enabled',
  severity: 'warning',
  meaning:
    'A block was given work, but the bit that lets it run was never set, so nothing happened.',
  remedy: 'Set the enable bit that the message names.',
};
