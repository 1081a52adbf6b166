import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const PIN_CONTENTION: DiagnosticType = {
  code: 'pin-contention',
  severity: 'warning',
  meaning:
    'Two outputs drive one pin to opposite levels. It reads as low here; a real pin is at neither level and may be damaged.',
  remedy: 'Make one side an input, or make both open-drain with a pull-up.',
};

export const PIN_FLOATING: DiagnosticType = {
  code: 'pin-floating',
  severity: 'warning',
  meaning:
    "Nothing pulls a button's pin while the button is open. It keeps its last level here; a real one picks up noise.",
  remedy: 'Configure the pin with GPIO_CFG_IN_PU or GPIO_CFG_IN_PD, or give the button a resistor.',
};

export const PIN_NOT_MUXED: DiagnosticType = {
  code: 'pin-not-muxed',
  severity: 'warning',
  meaning:
    'A block used a wire that no pin carries, so on a real board nothing crosses it. A device that has no `pins` is reached all the same.',
  remedy: "Write the function's PORTCFG value to the pin's IOC register before using the block.",
};

export const PIN_TAKEN: DiagnosticType = {
  code: 'pin-taken',
  severity: 'warning',
  meaning:
    'A block used a wire whose pin had since been given to GPIO or to another block. A device that has no `pins` is reached all the same.',
  remedy: 'Use another pin for one of the two, or give the pin back before using the block.',
};

export const PIN_INPUT_OFF: DiagnosticType = {
  code: 'pin-input-off',
  severity: 'warning',
  meaning:
    'A block listened on a pin whose input buffer is off, where a real chip reads a steady low.',
  remedy: "Set INPEN in the pin's IOC register. Both I2C lines need it.",
};

export const PIN_WRONG_MODE: DiagnosticType = {
  code: 'pin-wrong-mode',
  severity: 'warning',
  meaning:
    'The pin of a bus is inverted, or is open-drain with nothing to pull it up, or carries I2C and is not open-drain.',
  remedy: "Correct IOMODE or PULLCTL in the pin's IOC register.",
};

export const PIN_EDGE_MISSED: DiagnosticType = {
  code: 'pin-edge-missed',
  severity: 'warning',
  meaning:
    'An edge interrupt was enabled after a device had already made that edge, and the line stayed active to the end of the run. A latched line makes no second edge until it is served.',
  remedy: 'After enabling the interrupt, read the pin, and serve the device if the line is active.',
};
