import { SECOND } from '../../scheduler/time.js';
import type { DeviceContext } from '../board/context.js';
import type { DevicePin } from '../board/device-pin.js';
import { openDrain } from './device.js';

/** An open-drain output of a real-time clock. It costs nothing unless it is wired. */
export class SquareWave {
  private cancel: (() => void) | undefined = undefined;

  constructor(
    private readonly context: DeviceContext<unknown>,
    private readonly pin: DevicePin,
  ) {}

  hold(high: boolean): void {
    this.cancel?.();
    this.cancel = undefined;
    openDrain(this.pin, high);
  }

  /** It falls at `origin`, which is when the seconds count. */
  run(hertz: number, origin: number): void {
    if (!this.pin.wired) return;
    const { context } = this;
    const halfPeriod = SECOND / hertz / 2;
    const show = (edge: number): void => {
      this.hold(edge % 2 === 1);
      const next = Math.ceil(origin + (edge + 1) * halfPeriod);
      this.cancel = context.after(Math.max(next - context.now(), 0), () => show(edge + 1));
    };
    show(Math.floor((context.now() - origin) / halfPeriod));
  }
}
