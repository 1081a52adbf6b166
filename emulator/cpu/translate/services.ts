import type { Fpu } from '../fpu.js';

/** What instructions ask of the core. Any of these may throw a fault. */
export interface Services {
  /** The slots of `CoreState`. */
  readonly r: Int32Array;
  readonly fpu: Fpu;
  readonly special: {
    changeMasks(value: number, primask: boolean, faultmask: boolean): void;
    move(number: number, value: number, parts: number): void;
    fetch(number: number): number;
  };
  /** Called for a branch that only an interrupt can get the core out of. */
  spin(): void;
  waitForInterrupt(): void;
  waitForEvent(): void;
  sendEvent(): void;
  supervisorCall(): void;
  breakpoint(number: number): void;
  /** Called before SP takes a value below `SLOT.stackLimit`. */
  passStackLimit(pointer: number): void;
  /** Asks the MPU whether unprivileged code could make this access. */
  checkUnprivileged(address: number, size: number, kind: 'read' | 'write'): void;
  divideByZero(): void;
  /** Called before a floating-point instruction while `SLOT.floatReady` is 0. */
  startFloat(): void;
}
