/** What every controller's BUSBSY goes by: whether a START has been seen, and no STOP since. */
export class OpenStart {
  /** When that START came. */
  at: number | undefined = undefined;
  /** When a line last moved with no controller behind it. */
  lastChange = 0;

  private scl = true;
  private sda = true;

  /** The levels while no controller drives the lines. SDA moving under a high SCL is a condition. */
  follow(now: number, scl: boolean, sda: boolean): void {
    if (scl === this.scl && sda === this.sda) return;
    if (scl && this.scl) this.at = sda ? undefined : now;
    this.scl = scl;
    this.sda = sda;
    this.lastChange = now;
  }
}
