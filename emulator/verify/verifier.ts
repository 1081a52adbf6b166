import type { Recording } from '../../peripherals/devices/recording.js';
import type { SpiMode } from '../../peripherals/spi/public.js';
import type { SelectLevel } from '../../peripherals/spi/survey.js';
import type { Role } from '../formats/capture/signals.js';
import type { Chip } from '../machine/chip.js';
import type { AttachedDevice } from '../machine/machine.js';

/** A capture, and a device on a chip that runs no software. */
export interface VerifyJob {
  open<Wanted extends Role>(roles: readonly Wanted[], optional?: Wanted[]): Recording<Wanted>;
  /** How to read an SPI capture, where the user has said. */
  readonly reading: { mode?: SpiMode; select?: SelectLevel };
  /** Leave out the transfer that was under way as the capture began. */
  readonly skipsOpening: boolean;
  readonly chip: Chip;
  readonly attached: AttachedDevice;
  /** What the model has said of the first command that it did not know. */
  unknownCommand(): string | undefined;
}

export interface Mismatch {
  /** In the capture, in ns. */
  time: number;
  /** `byte 3 of a read`. */
  what: string;
  /** What the real part did and what the model did, or else why the model cannot be the part. */
  difference: { expected: string; actual: string; modelSlower?: boolean } | string;
}

export interface Verdict {
  transfers: number;
  /** The part's ACKs and NACKs that the model had to get right. SPI has none. */
  acknowledges?: number;
  /** Bytes from the part that the model had to get right. */
  compared: number;
  /** Bytes from the part that the model took from the capture. */
  learned: number;
  /** The first; playing stops there. */
  mismatch?: Mismatch;
  /** The mismatch may come from playing the end of a transfer as if it were the whole. */
  doubtsOpening?: boolean;
  /** Why the capture can prove nothing, and what would. */
  flaw?: string;
  /** How the capture was read, and what was left out. */
  notes: string[];
}

/** Plays the capture's controller at the device, moving `chip.scheduler` to the captured times. */
export type Verifier = (job: VerifyJob) => Verdict;
