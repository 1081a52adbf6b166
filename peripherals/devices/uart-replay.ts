import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { SECOND } from '../../scheduler/time.js';
import { equipment } from '../board/device-type.js';
import { openReplay, replayFields } from '../board/replay.js';
import { uartWiringFields, wiresOf } from '../board/uart-socket.js';
import { UART_NAMES } from '../uart/block.js';
import type { Wire } from '../uart/wire.js';
import type { Device, Inspection } from './device.js';
import type { Recording, RecordingCursor } from './recording.js';

const REPLAY_ROLES = ['rx'] as const;
const PULSES_TO_MEASURE = 1000;

/** Plays the edges of a recorded serial line at the chip, which samples them as it would any. */
class UartReplay implements Device {
  private readonly cursor: RecordingCursor;
  private readonly timer: Timer;
  private readonly baud: number;
  private ended = false;

  constructor(
    scheduler: Scheduler,
    private readonly wire: Wire,
    private readonly recording: Recording<'rx'>,
    private readonly start: number,
  ) {
    this.baud = estimateBaud(recording.cursor());
    // A recording that begins low begins inside a frame, so its first level is not played.
    this.cursor = recording.cursor();
    this.timer = scheduler.timer('uart replay', () => this.play());
    this.aimAtNextEdge();
  }

  inspect(): Inspection {
    const { recording, cursor, timer } = this;
    const state = timer.armed ? { nextEdge: this.start + cursor.time } : { finished: true };
    return { capture: recording.name, estimatedBaud: Math.round(this.baud), ...state };
  }

  private play(): void {
    const low = !this.ended && (this.cursor.levels & this.recording.mask.rx) === 0;
    this.wire.level(low ? 0 : 1, this.baud);
    if (!this.ended) this.aimAtNextEdge();
  }

  private aimAtNextEdge(): void {
    this.ended = !this.cursor.next();
    this.timer.at(this.start + this.cursor.time);
  }
}

/** From the short pulses, which are single bits. The very shortest may be glitches. */
function estimateBaud(cursor: RecordingCursor): number {
  const widths: number[] = [];
  cursor.next();
  for (let last = cursor.time; widths.length < PULSES_TO_MEASURE && cursor.next();) {
    widths.push(cursor.time - last);
    last = cursor.time;
  }
  if (widths.length === 0) return NaN;
  const short = widths.toSorted((a, b) => a - b)[Math.floor(widths.length / 10)];
  const bits = widths.filter((width) => width >= short / 1.5 && width <= short * 1.5);
  return (SECOND * bits.length) / bits.reduce((sum, width) => sum + width, 0);
}

export const UART_REPLAY = equipment({
  type: 'replay',
  summary: "Plays a recorded serial line into the chip's RX, edge by edge.",
  buses: UART_NAMES,
  keepsTerminal: true,
  options: (f) => ({ ...replayFields(f, REPLAY_ROLES), ...uartWiringFields(f) }),
  async attach(context, site) {
    const { options } = context;
    const recording = await openReplay(context, REPLAY_ROLES);
    const { rx } = wiresOf(context, site);
    return new UartReplay(site.chip.scheduler, rx, recording, options.start);
  },
});
