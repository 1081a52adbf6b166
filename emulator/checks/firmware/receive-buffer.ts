/** A buffer that DMA fills again and again, and how much of it the firmware has read. */
export class ReceiveBuffer {
  fills = 0;

  /** The last whole fill has not been read from this address on. */
  private unreadFrom: number | undefined = undefined;
  /** How far a fill that is under way has come. */
  private filledTo: number;
  private lostWholeFill = false;

  constructor(
    readonly start: number,
    readonly end: number,
  ) {
    this.filledTo = start;
  }

  /** While this holds, the firmware's reads matter. */
  get isOwed(): boolean {
    return this.unreadFrom !== undefined;
  }

  /** `excusesLoss` is true if to replace a fill that was never read may be what the firmware means. */
  filled(to: number, excusesLoss: boolean): void {
    this.filledTo = to;
    if (to < this.end) return;
    this.lostWholeFill ||= this.unreadFrom === this.start && !excusesLoss;
    this.unreadFrom = this.filledTo = this.start;
    this.fills++;
  }

  /** Notes a read by the firmware, and says whether it has come too late. */
  read(address: number, size: number): boolean {
    const { unreadFrom = Infinity, filledTo, end } = this;
    const isNew = address < filledTo;
    const late = this.lostWholeFill || (isNew && address >= unreadFrom);
    const next = Math.max(unreadFrom, address + size);
    // A reader that goes back to the start has done with the last fill, read to its end or not.
    this.unreadFrom = late || isNew || next >= end ? undefined : next;
    this.lostWholeFill = false;
    return late;
  }
}
