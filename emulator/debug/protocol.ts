import type { MessagePort } from 'node:worker_threads';
import type { SessionOptions } from '../run/options.js';
import type { Stop } from './stop.js';

export interface Answer {
  text: string;
  /** What `print` showed. */
  value?: unknown;
}

/**
 * The simulation runs on a worker thread, because only a thread can stand still in the middle of a
 * guest's polling loop. These go from it to the thread that gives the commands.
 */
export type WorkerMessage =
  | { kind: 'output'; text: string }
  | { kind: 'diagnostic'; text: string }
  | { kind: 'names'; names: string[] }
  | { kind: 'answer'; answer: Answer; stop: Stop }
  | { kind: 'refusal'; message: string };

/** Indices into the shared flags. */
export const COMMAND_SENT = 0;
export const INTERRUPT_WANTED = 1;

export interface WorkerSetup {
  file: string;
  options: Pick<
    SessionOptions,
    'chip' | 'until' | 'seed' | 'strict' | 'sanitize' | 'allow' | 'faults'
  >;
  /** Carries command lines to the worker. */
  commands: MessagePort;
  flags: Int32Array;
}
