import { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import type { Level } from '../../bus/waves.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { SECOND } from '../../scheduler/time.js';
import type { Ioc } from '../gpio/ioc.js';
import type { PinDriver } from '../gpio/pin.js';
import { UART_BAUD_MISMATCH } from './diagnostics.js';
import type { Direction } from './faults.js';
import { type LineFormat, QUIET_BITS } from './format.js';
import type { HandEnd, UartLine, Wires } from './line.js';
import { EdgePlayer } from './pad-gate.js';
import type { Traffic } from './traffic.js';
import type { WireListener } from './wire.js';

/** The shortest of this many pulses is taken for one bit. */
const PULSES_KEPT = 16;

interface HandPort {
  readonly scheduler: Scheduler;
  readonly ioc: Ioc;
  readonly probe: Probe;
  readonly line: UartLine;
  readonly traffic: Readonly<Record<Direction, Traffic>>;
  /** The device's own. */
  readonly wires: Wires;
  readonly pins: { readonly tx?: number; readonly rx?: number };
  /** True if the scenario gives both its baud rate and its pin, so that it need not wait for a sign. */
  readonly expected: boolean;
  readonly inverted: boolean;
  /** Software has proved to use these pins for the bus. */
  used(): void;
}

/** A serial device as it is reached by software that drives and reads its pins as GPIOs. */
export class HandLine implements HandEnd, WireListener {
  readonly sending = new Line();
  readonly listening = new Line();

  /** Undefined until software has first set the line idle. */
  private sent: Level | undefined = undefined;
  private lastEdge = -Infinity;
  private readonly pulses: number[] = [];
  private hasSent = false;
  private readonly burstEnds: Record<Direction, Timer>;
  private readonly player: EdgePlayer;
  private driver: PinDriver | undefined = undefined;
  private incoming: { start: number; format: LineFormat; pattern: number } | undefined = undefined;

  constructor(private readonly port: HandPort) {
    const { scheduler, ioc, pins, traffic, wires, line } = port;
    const burstEnd = (direction: Direction): Timer =>
      scheduler.timer('uart burst', () => traffic[direction].endBurst());
    this.burstEnds = { in: burstEnd('in'), out: burstEnd('out') };
    this.player = new EdgePlayer(scheduler, (level) => {
      line.rx.draw(level);
      this.driver?.set(level ^ Number(port.inverted) ? 'high' : 'low');
    });
    const { tx, rx } = pins;
    if (tx !== undefined) ioc.watchPad(tx, () => this.followTx(tx));
    if (rx !== undefined) ioc.watchPad(rx, () => this.followRx());
    wires.rx.listen(this);
  }

  heard(word: number, start: number, format: LineFormat): void {
    this.count('out', word, start, format);
    if (word <= 0xff) this.checkRate(start, format);
    if (this.hasSent || word > 0xff) return;
    this.hasSent = true;
    this.port.used();
    this.followRx();
  }

  frame(start: number, format: LineFormat, pattern: number): void {
    if (!this.listening.level) return;
    this.incoming = { start, format, pattern };
    this.player.frame(start, format, pattern);
  }

  frameEnded(): void {
    if (this.incoming === undefined) return;
    const { start, format, pattern } = this.incoming;
    this.incoming = undefined;
    this.count('in', format.decode(pattern), start, format);
  }

  level(level: Level): void {
    if (this.listening.level) this.player.level(level);
  }

  room(): number {
    return this.listening.level ? 0 : Infinity;
  }

  batch(): void {}

  /** A frame can look whole although its edges have drifted into the wrong bits. */
  private checkRate(start: number, { bitTime, baud }: LineFormat): void {
    const length = this.lastEdge - start;
    let bits = 0;
    for (
      let i = this.pulses.length - 1, left = length;
      left > 1 && i >= 0;
      left -= this.pulses[i--]
    ) {
      bits += Math.max(1, Math.round(this.pulses[i] / bitTime));
    }
    if (Math.abs(length / bitTime - bits) < 0.5) return;
    const message = `it receives at ${Math.round(baud)} baud, but the other end sends at about ${Math.round((bits * SECOND) / length)}; use the same baud rate at both ends`;
    this.port.probe.report(UART_BAUD_MISMATCH, message);
  }

  private count(direction: Direction, word: number, start: number, format: LineFormat): void {
    this.port.traffic[direction].frame(
      word,
      Math.round(start),
      Math.round(start + format.frameTime),
    );
    this.burstEnds[direction].after(QUIET_BITS * format.bitTime);
  }

  private followTx(pin: number): void {
    const { ioc, scheduler, line, wires, inverted } = this.port;
    const driven = ioc.isOutput(pin);
    const level = (driven ? ioc.pin(pin).level ^ Number(inverted) : 1) as Level;
    const before = this.sent;
    this.sent = driven && (level === 1 || before !== undefined) ? level : undefined;
    if (before !== undefined && level !== before) {
      this.sending.set(true);
      if (this.pulses.push(scheduler.now - this.lastEdge) > PULSES_KEPT) this.pulses.shift();
      this.lastEdge = scheduler.now;
      line.tx.draw(level);
      wires.tx.level(level, SECOND / Math.min(...this.pulses) || undefined);
    }
    if (!driven) this.sending.set(false);
  }

  /** A pin that is pulled down and detects no edge is only parked, as TI's start-up leaves RX. */
  private followRx(): void {
    const { ioc, pins, probe, expected, line } = this.port;
    if (pins.rx === undefined) return;
    const { use, input, pull, edges } = ioc.settings(pins.rx);
    const meant = this.hasSent || (expected && (pull !== 'down' || edges !== 0));
    const listens = meant && use === 'gpio' && input && !ioc.isOutput(pins.rx) && !line.listening;
    if (listens === this.listening.level) return;
    this.driver ??= ioc.pin(pins.rx).attach(probe.source);
    this.player.level(1);
    if (!listens) this.driver.set('off');
    this.listening.set(listens);
  }
}
