import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import { formatDuration } from '../../scheduler/time.js';
import type { DevicePin } from '../board/device-pin.js';
import { uartPart } from '../board/uart-socket.js';
import type { UartDevice, UartDeviceContext } from '../uart/public.js';
import type { Inspection } from './device.js';

export const RS485_FRAME_CUT: DiagnosticType = {
  code: 'rs485-frame-cut',
  severity: 'warning',
  meaning:
    'The chip sent a frame while its RS-485 driver was off, for all of the frame or a part. The bus idles high meanwhile, so the other end gets a wrong byte or none.',
  remedy: 'Raise DE before writing, and lower it only when the UART has sent its last stop bit.',
};

export const RS485_REPLY_LOST: DiagnosticType = {
  code: 'rs485-reply-lost',
  severity: 'warning',
  meaning:
    'Another device sent on an RS-485 bus while the chip was driving it, or had its receiver off. The frame does not arrive whole.',
  remedy: 'Lower DE and RE as soon as the last frame is out.',
};

/** A half-duplex transceiver, such as the MAX3485, on a bus that idles high. */
class Rs485 implements UartDevice {
  readonly channels = 1;

  private readonly de: DevicePin;
  private readonly re: DevicePin;
  private driving = false;
  private listening = false;
  /** Of the last frame each way. From its stop bit on, it has nothing that an idle bus lacks. */
  private readonly stopBitAt = { out: -Infinity, in: -Infinity };

  constructor(private readonly context: UartDeviceContext<unknown>) {
    this.de = context.pin('de');
    this.re = context.pin('re');
    if (!this.de.wired) context.reject([], 'it needs its direction pin, as in pins: { de: dio9 }');
    this.de.pull('down', 'leak');
    for (const pin of [this.de, this.re]) pin.watch(() => this.turn());
    this.turn();
  }

  frameBegins(way: 'out' | 'in', _end: number, stopBit: number): void {
    const open = way === 'out' ? this.driving : this.listening;
    this.stopBitAt[way] = open ? stopBit : -Infinity;
    if (open) return;
    if (way === 'in') return this.reportLoss('a frame from the bus begins while');
    const message = `a frame begins while DE (${this.de.net}) is low, and does not reach the bus; raise DE before writing, and keep it high until the UART is idle`;
    this.context.report(RS485_FRAME_CUT, message, 'begins');
  }

  inspect(): Inspection {
    return { driving: this.driving, listening: this.listening };
  }

  private turn(): void {
    const { context, de, re, stopBitAt } = this;
    const now = context.now();
    const driving = (this.driving = de.level === 1);
    const receiverOn = (re.wired ? re : de).level === 0;
    const listening = (this.listening = receiverOn && !driving);
    if (!driving && now < stopBitAt.out) {
      const message = `DE (${de.net}) falls ${formatDuration(stopBitAt.out - now)} before the stop bit of a frame, whose other bits arrive as ones; wait until the UART is idle, not just until its FIFO is empty`;
      context.report(RS485_FRAME_CUT, message, 'falls');
      stopBitAt.out = -Infinity;
    }
    if (!listening && now < stopBitAt.in) {
      this.reportLoss('a frame from the bus is under way, and');
      stopBitAt.in = -Infinity;
    }
    context.relay('out', driving);
    context.relay('in', listening);
    context.relay('echo', receiverOn && driving);
  }

  private reportLoss(when: string): void {
    const { de, re, driving } = this;
    const cause = driving
      ? `DE (${de.net}) is high, so the two drivers collide`
      : `RE (${re.net}) is high, so it is not heard`;
    const message = `${when} ${cause}; lower the pin as soon as the last frame is out, and let the other end finish`;
    this.context.report(RS485_REPLY_LOST, message, when);
  }
}

export const RS485 = uartPart({
  type: 'rs485',
  summary:
    'A half-duplex transceiver, which drives the bus while `de` is high. It listens while `re` is low, which left out is tied to `de`. The far end sits behind it with `via`.',
  judge: 'None. Only our own tests have run against it.',
  pinNames: ['de', 're'],
  options: () => ({}),
  create: (context) => new Rs485(context),
});
