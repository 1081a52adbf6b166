import { US } from '../../scheduler/time.js';
import { BLOCK_SIZE, COMMON_COMMANDS, KIB } from './spi-flash-commands.js';
import { flashPart } from './spi-flash.js';

const BLOCKS = 32;
/** By BP3 to BP0: how many blocks are protected, at the top without BP3 and at the bottom with it. */
const PROTECTED_BLOCKS = [0, 1, 2, 4, 8, 16, 32, 32, 32, 32, 16, 24, 28, 30, 31, 32];

function protectedRange(status: number): [number, number] {
  const level = (status >> 2) & 15;
  const blocks = PROTECTED_BLOCKS[level];
  return level < 8
    ? [(BLOCKS - blocks) * BLOCK_SIZE, BLOCKS * BLOCK_SIZE]
    : [0, blocks * BLOCK_SIZE];
}

export const MX25L1605D = flashPart({
  type: 'mx25l1605d',
  summary: 'Macronix MX25L1605D, 2 MiB of NOR flash.',
  judge: 'One capture of a real part, with `verify`, which shows only its id.',
  size: 2048 * KIB,
  jedecId: [0xc2, 0x20, 0x15],
  idRepeats: true,
  deviceId: 0x14,
  statusBits: 0xbc,
  protectedRange,
  maxClock: 33e6,
  delays: { powerUp: 200 * US, wake: 8.8 * US },
  commands: COMMON_COMMANDS,
  unmodelled: {
    'dual transfers': [0xbb, 0xef],
    'continuous programming': [0x70, 0x80, 0xad],
    'the security register and one-time memory': [0x2b, 0x2f, 0xb1, 0xc1],
  },
  times: {
    programSetup: '4us',
    programByte: '5.45us',
    sectorErase: '60ms',
    blockErase: '700ms',
    chipErase: '14s',
    statusWrite: '40ms',
  },
});
