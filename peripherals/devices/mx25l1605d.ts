import { COMMON_COMMANDS, KIB } from './spi-flash-commands.js';
import { flashPart } from './spi-flash.js';

export const MX25L1605D = flashPart({
  type: 'mx25l1605d',
  summary: 'Macronix MX25L1605D, 2 MiB of NOR flash.',
  size: 2048 * KIB,
  jedecId: [0xc2, 0x20, 0x15],
  deviceId: 0x14,
  statusBits: 0xbc,
  bottomBit: 0,
  commands: COMMON_COMMANDS,
  times: {
    programSetup: '4us',
    programByte: '5.45us',
    sectorErase: '60ms',
    blockErase: '700ms',
    chipErase: '14s',
    statusWrite: '40ms',
  },
});
