import { MS } from '../scheduler/time.js';

export const FAULT_KINDS = [
  'nack',
  'stretch',
  'stuck-sda',
  'stuck-scl',
  'arbitration-lost',
  'flip-bit',
  'drop-byte',
  'framing-error',
  'break',
  'clock-error',
  'dma-stall',
  'interrupt-latency',
  'device-gone',
  'reset',
  'power-cut',
  'packet-loss',
] as const;

export type FaultKind = (typeof FAULT_KINDS)[number];

export const DEFAULT_CLOCK_ERROR_PERCENT = 10;
export const DEFAULT_STALL = 1 * MS;

/** What to break. Each place has a default for what is left out. */
export interface Fault {
  kind: FaultKind;
  /** How long it lasts, in ns. */
  duration?: number;
  /** Which frame of the transfer it hits, from 0. */
  byte?: number;
  bit?: number;
  /** How far a clock is off. */
  percent?: number;
  /** The name of the device that it concerns. */
  device?: string;
  /** On a full-duplex wire: towards the chip or away from it. */
  direction?: 'in' | 'out';
}

/** A place where faults can be injected: a bus, the DMA controller, the interrupt controller. */
export class FaultSite {
  /** How many transfers have begun here. */
  transfers = 0;
  /** Set by the fault plan, which may call `inject` from it. */
  onTransfer: ((transferNumber: number) => void) | undefined = undefined;

  constructor(
    readonly board: string,
    readonly name: string,
    readonly kinds: readonly FaultKind[],
    /** Applies the fault now, or holds it for the first frame that it can hit. */
    readonly inject: (fault: Fault) => void,
  ) {}

  /** The model calls this before it works out a transfer's first frame. */
  beginTransfer(): void {
    this.transfers++;
    this.onTransfer?.(this.transfers);
  }
}
