import { hex } from '../../bus/format.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { US } from '../../scheduler/time.js';
import type { Flight, Packet, Tuning } from '../radio/air.js';
import type { Antenna } from '../radio/antenna.js';
import { describePacket } from '../radio/describe.js';
import { RADIO_PACKET_LOST } from '../radio/diagnostics.js';
import { RADIO_NOT_READY } from './diagnostics.js';
import { frequencyOf } from './modem.js';
import { COMMAND, END, EVENT, SPARE, type Statistics } from './offsets.js';
import type { Units } from './units.js';

/** From the start trigger to the first bit that can be heard, and that is sent. */
export const RX_START = 60 * US;
export const TX_START = 90 * US;

export interface EnginePort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly antenna: Antenna;
  ring(events: number): void;
  /** A sync word has been found now. */
  captureSync(): void;
  crystalIsOn(): boolean;
  /** What SYSTIM counts at a time, in ticks of 250 ns. */
  ticksAt(time: number): number;
  /** The dBm that a setting of the amplifier gives. */
  powerOf(setting: number): number | undefined;
}

export interface Operation {
  readonly name: string;
  /** Without it, the operation waits for channel 2 of SYSTIM. */
  readonly startsAtOnce?: boolean;
  start(): void;
  finish?(): void;
}

export interface Search extends Tuning {
  readonly syncWords: readonly number[];
  /** From the first bit of a packet to the moment at which its sync word is seen. */
  readonly syncDelay: number;
}

/** The steps from which operations are made, and the triggers that start and stop them. */
export class Engine {
  state: 'idle' | 'waiting for its start' | 'starting' | 'sending' | 'searching' | 'receiving' =
    'idle';
  operation: Operation | undefined = undefined;
  /** Set while the receiver is on. */
  search: Search | undefined = undefined;

  private readonly timer: Timer;
  private next = (): void => undefined;
  private flight: Flight | undefined = undefined;
  private triggered = false;
  private stopsGracefully = false;
  /** Whether a graceful stop must wait: the operation is within an exchange of packets. */
  private committed = false;

  constructor(
    readonly port: EnginePort,
    readonly units: Units,
  ) {
    this.timer = port.scheduler.timer('radio operation', () => this.next());
  }

  post(operation: Operation): void {
    if (this.operation) {
      return this.complain(`${operation.name} is ignored, as ${this.operation.name} has not ended`);
    }
    this.operation = operation;
    this.state = 'waiting for its start';
    if (operation.startsAtOnce || this.triggered) this.start();
  }

  /** Channel 2 of SYSTIM starts an operation, even one that is posted just after, and then stops it. */
  trigger(): void {
    if (this.state === 'idle') this.triggered = true;
    else if (this.state === 'waiting for its start') this.start();
    else this.stop();
  }

  stop(): void {
    if (this.operation) this.end(END.hardStop);
  }

  stopGracefully(): void {
    if (!this.operation) return;
    this.stopsGracefully = true;
    if (!this.committed) this.end(END.gracefulStop);
  }

  /** The processor stops where it is. `cause` is given if software should not have let it. */
  halt(cause?: string): void {
    if (this.operation && cause) {
      const message = `${this.operation.name} is cut off because ${cause}; let it end first`;
      this.port.probe.report(RADIO_PACKET_LOST, message, message);
    }
    this.release();
  }

  end(cause: number): void {
    const isError = cause >= END.txFifo;
    this.units.set(COMMAND.ENDCAUSE, this.stopsGracefully && !isError ? END.gracefulStop : cause);
    this.operation?.finish?.();
    this.release();
    this.port.ring(isError ? EVENT.opError : EVENT.opDone);
  }

  /** Ends the operation on a mistake in how it was set up. */
  fail(cause: number, message: string): void {
    this.complain(`${this.operation?.name} fails, as ${message}`);
    this.end(cause);
  }

  /** Ends the operation, and the run unless that is allowed. */
  refuse(feature: string): void {
    this.port.probe.unmodelled(feature);
    this.end(END.badOperation);
  }

  complain(message: string): void {
    this.port.probe.report(RADIO_NOT_READY, message, message);
  }

  after(delay: number, next: () => void): void {
    this.next = next;
    this.timer.after(delay);
  }

  /** The next entry of the transmit FIFO. Without one, the operation has ended. */
  takePacket(): number[] | undefined {
    const data = this.units.tx.take();
    if (!data) this.fail(END.txFifo, 'the transmit FIFO holds no whole entry');
    return data;
  }

  /** Carries out the FIFO command that an operation asks for after a packet. */
  settleFifo(command: number): void {
    if (command === 1) this.units.tx.retry();
    if (command === 2) this.units.tx.free();
  }

  count(offset: number): void {
    this.units.set(offset, this.units.get(offset) + 1);
  }

  send(
    delay: number,
    unpowered: Omit<Packet, 'power'>,
    statistics: Statistics,
    sent: () => void,
  ): void {
    const { port, units } = this;
    this.committed = true;
    this.after(delay, () => {
      const setting = units.frontEnd.get(units.layout.frontEndSpares + SPARE.POWER);
      this.state = 'sending';
      this.flight = port.antenna.begin({ ...unpowered, power: port.powerOf(setting) });
      this.after(unpowered.duration, () => {
        this.state = 'starting';
        this.land();
        this.count(statistics.NTX);
        port.ring(EVENT.txDone);
        sent();
      });
    });
  }

  /** With a `window`, the packet is an answer: the operation ends if it does not begin that soon. */
  receive(search: Search, heard: (flight: Flight) => void, window?: number): void {
    this.committed = window !== undefined;
    if (this.stopsGracefully && !this.committed) return this.end(END.gracefulStop);
    this.state = 'searching';
    this.search = search;
    if (window !== undefined) this.after(window, () => this.end(END.noSync));
    this.port.antenna.listen({
      ...search,
      found: () => {
        this.state = 'receiving';
        this.committed = true;
        this.after(search.syncDelay, () => this.port.captureSync());
      },
      ended: (flight) => {
        this.timer.cancel();
        this.state = 'starting';
        this.search = undefined;
        heard(flight);
      },
    });
  }

  private start(): void {
    const { units } = this;
    this.triggered = false;
    this.state = 'starting';
    if (!units.runs('modem') || !units.runs('frontEnd')) {
      this.fail(END.synthesiser, 'the modem or the front end is off, or has no microcode');
    } else if (!this.port.crystalIsOn()) {
      this.fail(END.synthesiser, 'the 48 MHz crystal is off; set HFXTCTL.EN in CKMD');
    } else if (frequencyOf(units, 'tx') === 0) {
      this.fail(END.synthesiser, 'the synthesiser has no frequency; standby clears its settings');
    } else {
      this.operation?.start();
    }
  }

  private release(): void {
    this.timer.cancel();
    this.port.antenna.listen(undefined);
    this.operation = this.search = undefined;
    this.state = 'idle';
    this.triggered = this.stopsGracefully = this.committed = false;
    if (!this.flight) return;
    const { packet, start } = this.flight;
    const bitsLeft = ((start + packet.duration - this.port.scheduler.now) * packet.phy.rate) / 1e9;
    const bytesLeft = Math.ceil(bitsLeft / (8 * (packet.phy.spreading ?? 1))) - packet.crc.length;
    this.land(Math.max(packet.data.length - Math.max(bytesLeft, 0), 0));
  }

  private land(sent?: number): void {
    const { antenna } = this.port;
    const flight = this.flight as Flight;
    const { packet, start } = flight;
    const data = packet.data.slice(0, sent);
    const { probe } = antenna;
    this.flight = undefined;
    antenna.end(flight, sent);
    if (probe.wants.frame) {
      const { frontEnd, layout } = this.units;
      const setting = hex(frontEnd.get(layout.frontEndSpares + SPARE.POWER), 4);
      const text = `${describePacket(flight, data)} (PA ${setting})`;
      probe.emit('frame', { start, text, direction: 'out', data });
    }
    const status = sent === undefined ? 'ok' : 'aborted';
    if (probe.wants.transfer) probe.emit('transfer', { start, written: data, read: [], status });
  }
}
