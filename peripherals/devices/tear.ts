import type { DeviceContext } from '../board/context.js';

/** What a power cut leaves of the program or erase that a memory chip is busy with. */
export class Tear {
  private last: { start: number; before: Uint8Array; time: number; duration: number } | undefined;

  /** A part that erases bytes by itself before it writes them says what they then hold. */
  constructor(
    private readonly context: DeviceContext<unknown>,
    private readonly memory: Uint8Array,
    private readonly erased?: number,
  ) {}

  /** Call it just before `memory` is given the finished result. */
  begin(what: string, start: number, length: number, duration: number, time: number): void {
    this.last = { start, before: this.memory.slice(start, start + length), time, duration };
    this.context.storing(what, duration);
  }

  /** Each bit that was to change has done so with a chance that grows with the time gone by. */
  cut(time = this.context.now()): void {
    const { memory, last, erased } = this;
    this.last = undefined;
    if (!last || time >= last.time + last.duration) return;
    const progress = (time - last.time) / last.duration;
    last.before.forEach((before, index) => {
      const at = last.start + index;
      if (erased === undefined) memory[at] = this.between(before, memory[at], progress);
      else if (progress < 0.5) memory[at] = this.between(before, erased, 2 * progress);
      else memory[at] = this.between(erased, memory[at], 2 * progress - 1);
    });
  }

  private between(from: number, to: number, progress: number): number {
    let byte = from;
    for (let bit = 1; bit <= (from ^ to); bit <<= 1) {
      if ((from ^ to) & bit && this.context.random.next() < progress) byte ^= bit;
    }
    return byte;
  }
}
