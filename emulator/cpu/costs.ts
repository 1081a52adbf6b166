/** What firmware pays on one kind of core, in CPU cycles. docs/timing.md gives the sources. */
export interface Timing {
  // These come on top of the instruction's own cycle.
  /** The first word or less that an instruction loads or stores. Each further word takes a cycle. */
  readonly firstTransfer: number;
  readonly peripheralWait: number;
  readonly takenBranch: number;
  readonly call: number;
  readonly computedBranch: number;
  /** A branch to an address that the instruction loads. */
  readonly loadedBranch: number;
  readonly floatAccumulate: number;
  readonly floatDivide: number;
  /** The wait for a result of the pipeline's last stage: a load's, a product, a shifted operand's. */
  readonly lateResult: number;
  /** Whether a 16-bit NOP, IT or branch starts together with a 16-bit instruction before it. */
  readonly dualIssue: boolean;
  // These come between instructions.
  readonly exceptionEntry: number;
  readonly exceptionReturn: number;
  readonly floatFrame: number;
}

export const CORTEX_M33_TIMING: Timing = {
  firstTransfer: 0,
  peripheralWait: 2,
  takenBranch: 1,
  call: 1,
  computedBranch: 1,
  loadedBranch: 3,
  floatAccumulate: 2,
  floatDivide: 13,
  lateResult: 1,
  dualIssue: true,
  exceptionEntry: 12,
  exceptionReturn: 10,
  floatFrame: 17,
};

/** Two stages, so nothing waits for a result and nothing is issued in pairs. */
export const CORTEX_M0_PLUS_TIMING: Timing = {
  ...CORTEX_M33_TIMING,
  firstTransfer: 1,
  takenBranch: 1,
  call: 2,
  computedBranch: 1,
  loadedBranch: 2,
  lateResult: 0,
  dualIssue: false,
  exceptionEntry: 15,
  exceptionReturn: 13,
};
