import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const SPI_MODE_MISMATCH: DiagnosticType = {
  code: 'spi-mode-mismatch',
  severity: 'warning',
  meaning:
    'A selected device was clocked in a mode or frame format that it does not use. Where one end samples on the edge on which the other changes its data, the words arrive one bit late.',
  remedy: "Set the frame format to the one in the device's data sheet.",
};

export const SPI_BUS_CONTENTION: DiagnosticType = {
  code: 'spi-bus-contention',
  severity: 'warning',
  meaning:
    'Two devices were selected at once, so both take the command and fight over POCI, where a low wins. Or two controllers clocked one bus at once.',
  remedy: 'Give each device a chip select of its own, and assert one at a time.',
};

export const SPI_CS_RELEASED_EARLY: DiagnosticType = {
  code: 'spi-cs-released-early',
  severity: 'warning',
  meaning:
    'Chip select rose inside a word or a command. The device drops what it had, and takes the next word for a new command.',
  remedy:
    'Send a command and its data in one transfer, or hold a GPIO chip select until STA.BUSY is clear. With SPH = 0, set CTL0.HWCSN, or the block pulses chip select after every frame.',
};

export const SPI_NOTHING_SELECTED: DiagnosticType = {
  code: 'spi-nothing-selected',
  severity: 'note',
  meaning:
    'Frames went out while every device on the bus was deselected, so none took them and the controller read all ones.',
  remedy: "Drive the device's chip select low first, or use the 4-wire format.",
};

export const SPI_RX_OVERRUN: DiagnosticType = {
  code: 'spi-rx-overrun',
  severity: 'warning',
  meaning: 'A word arrived while the RX FIFO was full, and was lost.',
  remedy:
    'Read RXDATA once for each word sent. As a peripheral, start the next transfer before the controller does.',
};

export const SPI_TX_OVERFLOW: DiagnosticType = {
  code: 'spi-tx-overflow',
  severity: 'warning',
  meaning: 'TXDATA was written while the TX FIFO was full, and the word was lost.',
  remedy: 'Wait for STA.TNF before each write.',
};

export const SPI_PERIPHERAL_NOT_READY: DiagnosticType = {
  code: 'spi-peripheral-not-ready',
  severity: 'note',
  meaning:
    'A controller selected this chip while its SPI block was not enabled as a peripheral. The words are lost, and the controller reads all ones.',
  remedy: 'Start the transfer first, and tell the controller so, for example with a ready pin.',
};

export const SPI_LOST_IN_STANDBY: DiagnosticType = {
  code: 'spi-lost-in-standby',
  severity: 'warning',
  meaning:
    'Words arrived, or were still being sent, while the chip was in standby, where the SPI block has no clock.',
  remedy: 'Keep a transfer pending, or hold the standby constraint, while either end may send.',
};

export const SPI_CS_NOT_RELEASED: DiagnosticType = {
  code: 'spi-cs-not-released',
  severity: 'warning',
  meaning:
    'The software ended with chip select still active after a program, an erase or a status write. The part starts one only when chip select rises.',
  remedy: 'Release chip select after every command, on error paths too.',
};
