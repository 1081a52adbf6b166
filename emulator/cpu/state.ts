export const SP = 13;
export const LR = 14;
/** Holds the address of the current instruction. Bit 0 is set if the Thumb state has been lost. */
export const PC = 15;

/** What follows r0 to r15 in the array that translated code works on. */
export const enum SLOT {
  /** Zero while Z is set, and negative while N is. A result, widened to 64 bits, gives both. */
  z = 16,
  n = 17,
  c = 18,
  /** Negative while V is set. */
  v = 19,
  q = 20,
  ge = 21,
  /** The first of six that last for one instruction. */
  scratch = 22,
  it = 28,
  /** Cycles from the start of this burst of execution to the start of the current instruction. */
  elapsed = 29,
  /** No instruction starts once this many cycles have elapsed. */
  limit = 30,
  /** While compiled code runs: the cycles left until the limit, and where it stopped short. */
  left = 31,
  exit = 32,
  /** Which of the arena's grants hold at present. */
  rights = 33,
  journalEnd = 34,
  /** The limit of the stack that r13 stands for, or its floor if that is higher. */
  stackLimit = 35,
  exclusive = 36,
  floatReady = 37,
  fpscr = 38,
  /** The first of s0 to s31. */
  singles = 39,
  count = 71,
}

export const CONTROL = { nPRIV: 1, SPSEL: 2, FPCA: 4, SFPA: 8 } as const;
export const FLOAT_CONTEXT = CONTROL.FPCA | CONTROL.SFPA;

export const APSR_FLAGS = 0xf800_0000;
export const APSR_GE = 0x000f_0000;
export const IPSR = 0x1ff;

export const MAIN_STACK = 0;
export const PROCESS_STACK = 1;

/** The registers of the core. Values are signed 32-bit integers throughout. */
export class CoreState {
  /** The bits of s0 to s31. */
  readonly s: Int32Array;
  /** MSPLIM and PSPLIM. Change them with `setStackLimit`. */
  readonly stackLimits = new Uint32Array(2);
  /** The exception being handled, or 0 in thread mode. */
  exception = 0;
  control = 0;
  primask = 0;
  basepri = 0;
  faultmask = 0;
  /** Which stack pointer r13 is. */
  stack = MAIN_STACK;
  /** The event register of WFE and SEV. */
  event = false;
  /** CCR.UNALIGN_TRP. */
  trapsUnaligned = false;

  /** Called before SP goes below its floor. `isFrame` is true if an exception takes it there. */
  onStackGrowth: ((sp: number, isFrame: boolean) => void) | undefined = undefined;
  /** Called after exception entry and return, and after a write to CONTROL. */
  readonly onModeChange: (() => void)[] = [];

  private readonly stackFloors = new Uint32Array(2);
  private otherStackPointer = 0;

  constructor(readonly r: Int32Array) {
    this.s = r.subarray(SLOT.singles, SLOT.singles + 32);
    this.setApsr(0);
  }

  reset(): void {
    for (const values of [this.r, this.s, this.stackLimits, this.stackFloors]) values.fill(0);
    this.exception = this.control = this.primask = this.basepri = this.faultmask = 0;
    this.event = this.floatReady = this.exclusive = this.trapsUnaligned = false;
    this.stack = MAIN_STACK;
    this.otherStackPointer = 0;
    this.setApsr(0);
  }

  /** False when the next floating-point instruction must call `startFloat`. */
  set floatReady(ready: boolean) {
    this.r[SLOT.floatReady] = ready ? 1 : 0;
  }

  /** The local monitor of LDREX and STREX. */
  set exclusive(exclusive: boolean) {
    this.r[SLOT.exclusive] = exclusive ? 1 : 0;
  }

  /** Of the instruction that is running, or else of the next. */
  get pc(): number {
    return (this.r[PC] & ~1) >>> 0;
  }

  get privileged(): boolean {
    return this.exception !== 0 || (this.control & CONTROL.nPRIV) === 0;
  }

  get apsr(): number {
    const { r } = this;
    const nz = (r[SLOT.n] < 0 ? 2 : 0) | (r[SLOT.z] === 0 ? 1 : 0);
    return (
      (nz << 30) |
      (r[SLOT.c] << 29) |
      ((r[SLOT.v] >>> 31) << 28) |
      (r[SLOT.q] << 27) |
      (r[SLOT.ge] << 16)
    );
  }

  setApsr(value: number, mask = -1): void {
    const { r } = this;
    const bits = (this.apsr & ~mask) | (value & mask);
    r[SLOT.n] = bits;
    r[SLOT.z] = ~bits & (1 << 30);
    r[SLOT.c] = (bits >>> 29) & 1;
    r[SLOT.v] = bits << 3;
    r[SLOT.q] = (bits >>> 27) & 1;
    r[SLOT.ge] = (bits >>> 16) & 15;
  }

  get xpsr(): number {
    const it = this.r[SLOT.it];
    const thumb = ~this.r[PC] & 1;
    return this.apsr | ((it & 3) << 25) | (thumb << 24) | ((it >> 2) << 10) | this.exception;
  }

  /** Sets the flags, the IT state and the Thumb state, but not the exception number. */
  set xpsr(value: number) {
    this.setApsr(value);
    this.r[SLOT.it] = ((value >>> 25) & 3) | ((value >>> 8) & 0xfc);
    this.r[PC] = (this.r[PC] & ~1) | (~(value >>> 24) & 1);
  }

  stackPointer(stack: number): number {
    return stack === this.stack ? this.r[SP] : this.otherStackPointer;
  }

  setStackPointer(stack: number, value: number): void {
    if (stack === this.stack) this.r[SP] = value & ~3;
    else this.otherStackPointer = value & ~3;
  }

  setStackLimit(stack: number, value: number): void {
    this.stackLimits[stack] = (value & ~7) >>> 0;
    this.publishStackLimit();
  }

  /** Unlike a limit, a floor is no part of the chip: it only calls `onStackGrowth`. */
  setStackFloor(stack: number, floor: number): void {
    this.stackFloors[stack] = floor;
    this.publishStackLimit();
  }

  /** Changes mode or CONTROL, and with them the stack that r13 stands for. */
  setMode(exception: number, control: number): void {
    this.exception = exception;
    this.control = control;
    const stack = exception === 0 && control & CONTROL.SPSEL ? PROCESS_STACK : MAIN_STACK;
    if (stack !== this.stack) this.changeStack(stack);
    for (const listener of this.onModeChange) listener();
  }

  private changeStack(stack: number): void {
    const leaving = this.r[SP];
    this.r[SP] = this.otherStackPointer;
    this.otherStackPointer = leaving;
    this.stack = stack;
    this.publishStackLimit();
  }

  private publishStackLimit(): void {
    const { stack } = this;
    this.r[SLOT.stackLimit] = Math.max(this.stackLimits[stack], this.stackFloors[stack]);
  }
}
