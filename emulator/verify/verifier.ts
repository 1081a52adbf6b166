import type { Chip } from '../machine/chip.js';
import type { AttachedDevice } from '../machine/machine.js';

/** A capture, and a device on a chip that runs no guest. */
export interface VerifyJob {
  readonly capture: string;
  readonly signals: Record<string, string> | undefined;
  /** The SPI mode, if the user gave one. */
  readonly mode: number | undefined;
  readonly chip: Chip;
  readonly attached: AttachedDevice;
}

export interface Mismatch {
  /** In the capture, in ns. */
  time: number;
  /** `byte 3 of a read`. */
  what: string;
  /** What the real part did, and what the model did. */
  expected: string;
  actual: string;
}

export interface Verdict {
  transfers: number;
  /** Bytes whose value or acknowledgement the model had to get right. */
  compared: number;
  /** Bytes that the model took from the capture. */
  learned: number;
  /** The first; playing stops there. */
  mismatch?: Mismatch;
}

/** Plays the capture's controller at the device, moving `chip.scheduler` to the captured times. */
export type Verifier = (job: VerifyJob) => Verdict;
