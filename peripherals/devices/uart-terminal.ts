import { US } from '../../scheduler/time.js';
import { equipment, type Site } from '../board/device-type.js';
import { attachFarEnd, farEndFields, wiresOf } from '../board/uart-socket.js';
import { UART_NAMES } from '../uart/block.js';
import type { FarEnd, FarEndSink } from '../uart/far-end.js';
import { BREAK } from '../uart/format.js';
import {
  type Control,
  type Device,
  type Inspection,
  numberControl,
  switchControl,
} from './device.js';

/** From this many bytes on, a copy is cheaper than printing them one by one. */
const LONG_BATCH = 256;
const LONGEST_BREAK_US = 10_000_000;

type ByteListener = (byte: number) => void;

/** The keyboard side of a serial terminal. What its far end receives is printed. */
export class UartTerminal implements Device {
  readonly controls: Readonly<Record<string, Control>>;

  constructor(
    private readonly end: FarEnd,
    /** Each is told of every byte that is received. */
    readonly listeners: ByteListener[],
  ) {
    this.controls = {
      ready: switchControl(
        () => end.ready,
        (ready) => (end.ready = ready),
      ),
      breakUs: numberControl(
        0,
        LONGEST_BREAK_US,
        () => 0,
        (us) => end.send(us * US),
      ),
    };
  }

  send(bytes: Uint8Array): void {
    this.end.send(bytes);
  }

  inspect(): Inspection {
    return this.end.inspect();
  }
}

function screenOf({ screen, probe }: Site, listeners: readonly ByteListener[]): FarEndSink {
  return {
    receive(word) {
      if (word & BREAK) return;
      screen.printByte(word & 0xff);
      for (const listener of listeners) listener(word & 0xff);
    },
    batches: {
      allowed: () => !probe.wants.console && listeners.length === 0,
      receive(bytes, count) {
        if (count >= LONG_BATCH) screen.print(bytes.slice(0, count));
        else for (let i = 0; i < count; i++) screen.printByte(bytes[i]);
      },
    },
  };
}

export const TERMINAL = equipment({
  type: 'terminal',
  summary: 'Prints what the chip sends, and types the text of write-serial steps.',
  buses: UART_NAMES,
  options: (f) => farEndFields(f),
  attach(context, site) {
    const listeners: ByteListener[] = [];
    const screen = screenOf(site, listeners);
    const end = attachFarEnd(site, wiresOf(context, site), context.options, screen);
    return new UartTerminal(end, listeners);
  },
});
