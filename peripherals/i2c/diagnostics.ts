import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const I2C_ADDRESS_SHIFTED: DiagnosticType = {
  code: 'i2c-address-shifted',
  severity: 'warning',
  meaning:
    'An address was given in its 8-bit form, with the direction bit, as some data sheets print it. The controller shifts it again, so the device never hears its own address.',
  remedy: 'Give the 7-bit address: half of the 8-bit one.',
};

export const I2C_BUS_WEDGED: DiagnosticType = {
  code: 'i2c-bus-wedged',
  severity: 'warning',
  meaning:
    'A read was ended after an ACK, so the target went on to its next byte and holds SDA low. No STOP or START is possible, and closing the driver does not help.',
  remedy: 'Let reads end with a NACK, or pulse SCL up to nine times and then send a STOP.',
};

export const I2C_STRETCH_TIMEOUT: DiagnosticType = {
  code: 'i2c-stretch-timeout',
  severity: 'warning',
  meaning:
    'A transfer timed out or was cancelled while a target held SCL low. The bus stays busy until the target lets go.',
  remedy: "Allow for the target's longest stretch, or use its commands that do not hold the clock.",
};

export const I2C_COMMAND_IGNORED: DiagnosticType = {
  code: 'i2c-command-ignored',
  severity: 'warning',
  meaning: 'CCTL was written while the controller was disabled, or busy with a byte.',
  remedy: 'Set CCR.CFE first, and wait for the interrupt or for CSTA.BUSY to clear.',
};

export const I2C_ADDRESS_CONFLICT: DiagnosticType = {
  code: 'i2c-address-conflict',
  severity: 'warning',
  meaning:
    'Several devices were reached at one address. All of them take each write, and a read gives the AND of their answers.',
  remedy:
    'Strap one to another address, or put them behind a multiplexer and open one channel at a time.',
};

export const I2C_BUS_KEPT: DiagnosticType = {
  code: 'i2c-no-stop',
  severity: 'warning',
  meaning:
    'A transfer was never ended with a STOP, so the controller holds SCL low and BUSBSY stays set. A NACK does not send one by itself, and an EEPROM stores nothing without it.',
  remedy: 'Send a STOP at the end of every transfer, and after every error.',
};

export const I2C_START_WITHOUT_STOP: DiagnosticType = {
  code: 'i2c-start-without-stop',
  severity: 'warning',
  meaning:
    'Noise or another controller made a START and no STOP. Both lines are high, but BUSBSY stays set, and a driver that waits for a free bus waits for ever.',
  remedy:
    'When the bus stays busy, send a STOP from the pins, or disable and enable the controller.',
};

export const I2C_CLOCK_STOPPED: DiagnosticType = {
  code: 'i2c-clock-stopped',
  severity: 'warning',
  meaning:
    'The chip entered standby, or gated the I2C block, during a transfer, which is lost; or its target was addressed while it had no clock.',
  remedy:
    'Hold the constraint that disallows standby until the STOP is out, and for as long as the target listens.',
};

export const I2C_NO_PULL_UP: DiagnosticType = {
  code: 'i2c-no-pull-up',
  severity: 'warning',
  meaning:
    "The board has no resistors on SCL and SDA and the pins' own pull-ups are off, so the lines never rise and no transfer can start.",
  remedy: 'Turn on the pull-ups of both pins, or fit resistors.',
};

export const I2C_STRETCH_IGNORED: DiagnosticType = {
  code: 'i2c-stretch-ignored',
  severity: 'warning',
  meaning:
    'Software that drives SCL by hand went on while a target held it low, so the target missed those clocks.',
  remedy: 'After releasing SCL, wait until it reads high.',
};
