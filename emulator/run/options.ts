import { SECOND } from '../../scheduler/time.js';
import type { Reference } from '../checks/sweep/reference.js';

/** The wall-clock limit. */
export const DEFAULT_TIMEOUT = 60 * SECOND;

/** These override the scenario. Times are in ns. */
export interface SessionOptions {
  /** The model of every board's chip. */
  chip?: string;
  until?: number;
  /** On the host's clock; Infinity for none. */
  timeout?: number;
  seed?: number;
  strict?: boolean;
  /** Diagnostic codes, in addition to the scenario's. */
  allow?: readonly string[];
  vcd?: string;
  trace?: string;
  pcap?: string;
  report?: string;
  profile?: string;
  /** A file for LCOV, or true to count and leave the result in `Session.coverage`. */
  coverage?: string | true;
  sanitize?: boolean;
  /** Takes the guest's output as it comes. */
  stdout?: (data: string | Uint8Array) => void;
  /** False keeps devices from saving images and recordings. */
  writeFiles?: boolean;
  /** In addition to the scenario's, and not yet checked. */
  faults?: readonly Record<string, unknown>[];
  /** Whether expectations and the golden trace are checked. `update` rewrites the trace. */
  checks?: 'all' | 'update' | 'none';
  /** Makes it the undisturbed run of a sweep, or a trial that is judged against that. */
  sweep?: 'reference' | Reference;
}
