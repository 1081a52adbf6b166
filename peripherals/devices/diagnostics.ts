import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const DEVICE_UNKNOWN_COMMAND: DiagnosticType = {
  code: 'device-unknown-command',
  severity: 'warning',
  meaning:
    'A part was sent a command, a register number or a sequence that its data sheet does not define, so the real one may do anything. To `tickwire verify` it is a mismatch.',
  remedy: 'Check that the driver is for this part, and the width of its addresses.',
};

export const DEVICE_NOT_READY: DiagnosticType = {
  code: 'device-not-ready',
  severity: 'warning',
  meaning:
    'A part was spoken to while it was starting up, resetting, waking or busy. It does not answer, or does not act.',
  remedy: "Wait for the time in the part's data sheet, or poll the part's status.",
};

export const RESULT_NOT_READY: DiagnosticType = {
  code: 'result-not-ready',
  severity: 'warning',
  meaning:
    "A sensor's result was read before the conversion had ended, or with none started. The software gets the reset value, an old result or a NACK.",
  remedy: 'Start a conversion, then wait for its longest time or for the ready flag or pin.',
};

export const DEVICE_IGNORED_COMMAND: DiagnosticType = {
  code: 'device-ignored-command',
  severity: 'warning',
  meaning: 'A part has the command or setting, but ignores it in its present state.',
  remedy: 'Follow the order that the message gives.',
};

export const DEVICE_MISUSE: DiagnosticType = {
  code: 'device-misuse',
  severity: 'warning',
  meaning:
    'A part was given a value, a sequence or a pulse that its data sheet rules out. What the real part then does is undefined, or is not what the software expects.',
  remedy: 'The message gives the rule.',
};
