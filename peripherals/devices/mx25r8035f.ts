import { US } from '../../scheduler/time.js';
import { BLOCK_SIZE, COMMON_COMMANDS, erase, KIB } from './spi-flash-commands.js';
import { flashPart } from './spi-flash.js';

const SIZE = 1024 * KIB;
/** In the first configuration register, which a status write takes as its second byte. */
const BOTTOM = 0x0800;

/** Each step of BP3 to BP0 doubles what is protected at one end. */
function protectedRange(status: number): [number, number] {
  const level = (status >> 2) & 15;
  const length = level === 0 ? 0 : Math.min(BLOCK_SIZE << (level - 1), SIZE);
  return status & BOTTOM ? [0, length] : [SIZE - length, SIZE];
}

export const MX25R8035F = flashPart({
  type: 'mx25r8035f',
  summary:
    "Macronix MX25R8035F, the LaunchPad's 1 MiB of NOR flash. Any pulse of chip select wakes it from deep power-down.",
  judge: "TI's example nvsexternal. Its times are those of the MX25R1635F's data sheet.",
  size: SIZE,
  jedecId: [0xc2, 0x28, 0x14],
  deviceId: 0x14,
  statusBits: 0x02_48_fc,
  oneTimeBits: BOTTOM,
  volatileBits: 0x02_40_00,
  keepsUnwrittenStatus: true,
  protectedRange,
  maxClock: 33e6,
  delays: { powerUp: 800 * US, wake: 35 * US, reset: 30 * US, asleepBeforePulse: 40 * US },
  commands: {
    ...COMMON_COMMANDS,
    0x00: { name: 'no operation', action: 'nothing', header: 1, whileBusy: true },
    0x15: {
      name: 'configuration read',
      action: 'configuration',
      header: 1,
      data: true,
      whileBusy: true,
    },
    0x52: erase('half-block erase', BLOCK_SIZE / 2, 'blockErase'),
    0x66: { name: 'reset enable', action: 'enableReset', header: 1, whileBusy: true },
    0x99: { name: 'reset', action: 'reset', header: 1, whileBusy: true },
  },
  unmodelled: {
    'dual and quad transfers': [0x38, 0x3b, 0x6b, 0xbb, 0xeb],
    'the SFDP table': [0x5a],
    'suspending a program or erase': [0x30, 0x75, 0x7a, 0xb0],
    'the security register and one-time memory': [0x2b, 0x2f, 0xb1, 0xc1],
    'burst lengths': [0xc0],
  },
  // Typical for the low-power mode of the MX25R1635F, with half its time for a chip erase.
  times: {
    programSetup: '28us',
    programByte: '12.4us',
    sectorErase: '58ms',
    blockErase: '800ms',
    chipErase: '15s',
    statusWrite: '10ms',
  },
});
