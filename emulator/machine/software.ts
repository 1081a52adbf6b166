/** What the run loop needs of a board's software: a guest's kernel, or firmware on its core. */
export interface Software {
  /** True once the program has come to its end. */
  readonly returned: boolean;
  /** True if input from outside could still give it work, so that idling is no deadlock. */
  readonly awaitsInput: boolean;
  /** False while it runs code. */
  readonly asleep: boolean;
  /** Grows as it works. Undefined for firmware, whose work cannot be told from keeping time. */
  readonly effort: number | undefined;
  /** When the work that `runNext` would do became ready, or Infinity. */
  readonly readySince: number;
  /** Does one piece of work that no timer drives, if there is any, and says whether it did. */
  runNext(): boolean;
  /** A line for each task, or for the core: what it waits for, and where. */
  describe(): string[];
}
