import { FRF, SPI_REGISTERS } from '../../../peripherals/spi/registers.js';
import { formatFrequency } from '../../../scheduler/time.js';
import type { Kernel } from '../../kernel/kernel.js';

const { CTL0, CTL1, CLKCFG0, CLKCFG1, IFLS } = SPI_REGISTERS;
const SCR_STEPS = 2 ** CLKCFG1.SCR.width;

const fastestRate = ({ chip }: Kernel): number => chip.clocks.peripheral / 2;

export interface SpiConfig {
  readonly controller: boolean;
  /** In Hz. A peripheral has no use for it. */
  readonly bitRate: number;
  readonly bits: number;
  /** A Motorola mode from 0 to 3, or another format. */
  readonly format: number | 'ti' | 'microwire';
  /** False for the 3-wire form of the Motorola formats. */
  readonly hardwareSelect: boolean;
}

/** What is wrong with a configuration, if anything. */
export function configProblem(
  kernel: Kernel,
  { controller, bitRate, bits }: SpiConfig,
): string | undefined {
  if (!(Number.isInteger(bits) && bits >= 4 && bits <= 16)) {
    return `frames have 4 to 16 bits, not ${bits}`;
  }
  const fastest = fastestRate(kernel);
  const slowest = fastest / SCR_STEPS / 2 ** CLKCFG0.PRESC.width;
  // TI's driver takes up to twice the fastest rate, and runs at the fastest.
  if (controller && !(bitRate >= slowest && bitRate <= 2 * fastest)) {
    const range = `${formatFrequency(slowest)} to ${formatFrequency(fastest)}`;
    return `SCLK runs at ${range}, not at ${formatFrequency(bitRate)}`;
  }
  return undefined;
}

/** Writes a configuration and empties the FIFOs. It leaves the block disabled. */
export function program(kernel: Kernel, base: number, config: SpiConfig): void {
  const { controller, bitRate, bits, format, hardwareSelect } = config;
  // Like TI's driver this rounds the divider down, so SCLK may be faster than was asked.
  const divider = controller ? Math.max(Math.floor(fastestRate(kernel) / bitRate), 1) : 1;
  const prescaler = Math.ceil(divider / SCR_STEPS);
  const framing =
    typeof format === 'string'
      ? CTL0.FRF.of(FRF[format])
      : CTL0.FRF.of(hardwareSelect ? FRF.motorola4Wire : FRF.motorola3Wire) |
        CTL0.SPO.of(format >> 1) |
        CTL0.SPH.of(format & 1) |
        CTL0.HWCSN.mask;
  kernel.write32(base + CTL1.offset, CTL1.MS.of(Number(controller)) | CTL1.MSB.mask);
  kernel.write32(base + CTL0.offset, framing | CTL0.DSS.of(bits - 1) | CTL0.FIFORST.mask);
  kernel.write32(base + CLKCFG0.offset, prescaler - 1);
  kernel.write32(base + CLKCFG1.offset, Math.floor(divider / prescaler) - 1);
  kernel.write32(base + IFLS.offset, IFLS.reset);
}
