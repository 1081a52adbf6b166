import type { RegisterFile } from '../../bus/register-file.js';
import { SECOND } from '../../scheduler/time.js';
import { type Format, MICROWIRE_COMMAND_BITS } from './format.js';
import type { SpiMode } from './public.js';
import { FRF, SPI_REGISTERS } from './registers.js';

const { CTL0, CTL1, CLKCFG0, CLKCFG1, IFLS } = SPI_REGISTERS;
const SMALLEST_FRAME = 4;

/** The control registers, decoded. */
export interface Settings {
  readonly enabled: boolean;
  readonly controller: boolean;
  readonly format: Format;
  /** The size of a word in the FIFOs. */
  readonly dataBits: number;
  readonly lsbFirst: boolean;
  readonly internalLoop: boolean;
  /** What the hardware chip select encloses. */
  readonly chipSelect: 'none' | 'frame' | 'burst';
  readonly repeats: number;
  /** In ns. */
  readonly halfBit: number;
  readonly receiveTimeout: number;
  readonly drivesPoci: boolean;
  readonly idlePoci: boolean;
  readonly depth: number;
  /** The TX event comes at this many words or fewer, the RX event at this many or more. */
  readonly txLevel: number;
  readonly rxLevel: number;
}

export function decodeSettings(
  { cells }: RegisterFile<typeof SPI_REGISTERS>,
  clockHz: number,
): Settings {
  const frf = cells.CTL0.get(CTL0.FRF);
  const dataBits = Math.max(cells.CTL0.get(CTL0.DSS) + 1, SMALLEST_FRAME);
  const mode = (2 * cells.CTL0.get(CTL0.SPO) + cells.CTL0.get(CTL0.SPH)) as SpiMode;
  const depth = dataBits > 8 ? 8 : 16;
  const clockPeriod = SECOND / clockHz;
  const divider = (cells.CLKCFG0.get(CLKCFG0.PRESC) + 1) * (cells.CLKCFG1.get(CLKCFG1.SCR) + 1);
  const pulses =
    frf === FRF.motorola4Wire && !cells.CTL0.has(CTL0.SPH) && !cells.CTL0.has(CTL0.HWCSN);
  return {
    enabled: cells.CTL1.has(CTL1.EN),
    controller: cells.CTL1.has(CTL1.MS),
    format: formatOf(frf, mode, dataBits),
    dataBits,
    lsbFirst: !cells.CTL1.has(CTL1.MSB),
    internalLoop: cells.CTL1.has(CTL1.LBM),
    chipSelect: frf === FRF.motorola3Wire ? 'none' : pulses ? 'frame' : 'burst',
    repeats: cells.CTL1.get(CTL1.REPTX),
    halfBit: divider * clockPeriod,
    receiveTimeout: cells.CTL1.get(CTL1.RTOUT) * clockPeriod,
    drivesPoci: !cells.CTL1.has(CTL1.POD),
    idlePoci: cells.CTL0.has(CTL0.IDLEPOCI),
    depth,
    txLevel: depth - wordsFor(cells.IFLS.get(IFLS.TXSEL), depth),
    rxLevel: wordsFor(cells.IFLS.get(IFLS.RXSEL), depth),
  };
}

function formatOf(frf: number, mode: SpiMode, dataBits: number): Format {
  if (frf === FRF.ti) return { protocol: 'TI', mode: 1, bits: dataBits };
  if (frf !== FRF.microwire) return { protocol: 'Motorola', mode, bits: dataBits };
  return { protocol: 'Microwire', mode: 0, bits: MICROWIRE_COMMAND_BITS + 1 + dataBits };
}

/** How many words must have come, or have room, for a level select. Reserved ones mean half. */
function wordsFor(select: number, depth: number): number {
  if (select === 7) return 1;
  if (select === 5) return depth;
  return select === 1 || select === 3 ? (select * depth) / 4 : depth / 2;
}
