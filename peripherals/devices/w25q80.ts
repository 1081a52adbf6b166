import { BLOCK_SIZE, COMMON_COMMANDS, erase, KIB } from './spi-flash-commands.js';
import { flashPart } from './spi-flash.js';

export const W25Q80 = flashPart({
  type: 'w25q80',
  summary: 'Winbond W25Q80DV, 1 MiB of NOR flash.',
  size: 1024 * KIB,
  jedecId: [0xef, 0x40, 0x14],
  deviceId: 0x13,
  statusBits: 0xfc,
  bottomBit: 0x20,
  commands: {
    ...COMMON_COMMANDS,
    0x35: { name: 'status 2 read', action: 'status2', header: 1, data: true, whileBusy: true },
    0x52: erase('half-block erase', BLOCK_SIZE / 2, 'blockErase'),
    0x66: { name: 'reset enable', action: 'enableReset', header: 1, whileBusy: true },
    0x99: { name: 'reset', action: 'reset', header: 1, whileBusy: true },
  },
  // The program and chip-erase times are those of a captured part.
  times: {
    programSetup: '13us',
    programByte: '1.2us',
    sectorErase: '45ms',
    blockErase: '150ms',
    chipErase: '800.559ms',
    statusWrite: '10ms',
  },
});
