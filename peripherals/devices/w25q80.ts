import { US } from '../../scheduler/time.js';
import { BLOCK_SIZE, COMMON_COMMANDS, erase, KIB } from './spi-flash-commands.js';
import { flashPart } from './spi-flash.js';

const SIZE = 1024 * KIB;
const [BOTTOM, SECTORS, COMPLEMENT] = [0x20, 0x40, 0x4000];

/** Each step of BP2 to BP0 doubles what is protected at one end; CMP protects the rest instead. */
function protectedRange(status: number): [number, number] {
  const level = (status >> 2) & 7;
  const inSectors = (status & SECTORS) !== 0 && level < 6;
  const [unit, most] = inSectors ? [4 * KIB, 32 * KIB] : [BLOCK_SIZE, SIZE];
  const length = level === 0 ? 0 : Math.min(unit << (level - 1), most);
  const bottom = (status & BOTTOM) !== 0;
  const border = bottom ? length : SIZE - length;
  return bottom === ((status & COMPLEMENT) === 0) ? [0, border] : [border, SIZE];
}

export const W25Q80 = flashPart({
  type: 'w25q80',
  summary: 'Winbond W25Q80DV, 1 MiB of NOR flash.',
  judge: 'Two captures of a real part, with `verify`.',
  size: SIZE,
  jedecId: [0xef, 0x40, 0x14],
  deviceId: 0x13,
  statusBits: 0x7bfc,
  oneTimeBits: 0x3800,
  protectedRange,
  maxClock: 50e6,
  delays: { powerUp: 10 * US, wake: 3 * US, reset: 30 * US },
  commands: {
    ...COMMON_COMMANDS,
    0x35: { name: 'status 2 read', action: 'status2', header: 1, data: true, whileBusy: true },
    0x52: erase('half-block erase', BLOCK_SIZE / 2, 'blockErase'),
    0x66: { name: 'reset enable', action: 'enableReset', header: 1, whileBusy: true },
    0x99: { name: 'reset', action: 'reset', header: 1, whileBusy: true },
  },
  unmodelled: {
    'dual and quad transfers': [0x32, 0x3b, 0x6b, 0x92, 0x94, 0xbb, 0xeb],
    'the SFDP table': [0x5a],
    'the unique id': [0x4b],
    'suspending a program or erase': [0x75, 0x7a],
    'the security registers': [0x42, 0x44, 0x48],
    'a volatile status': [0x50],
    'burst lengths': [0x77],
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
