import { hex, plural } from '../../bus/format.js';
import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile } from '../../bus/register-file.js';
import { Clock } from '../../scheduler/clock.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { formatDuration, formatTime } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import type { Flight } from './air.js';
import type { Antenna } from './antenna.js';
import { ADVERTISING_CRC, looksLikeAdvertising } from './bluetooth.js';
import { bitsOfBytes, crcBytes } from './crc.js';
import { RADIO_PACKET_LOST } from './diagnostics.js';
import { FIFO_BYTES, formatPower, RADIO_REGISTERS, RADIO_TICK } from './registers.js';

const { CMD, DATA, FORMAT, PA, POWER, RIS, STAT } = RADIO_REGISTERS;
/** The summary lists this many packets; events carry them all. */
const LISTED_PACKETS = 16;

interface RadioPort {
  scheduler: Scheduler;
  probe: Probe;
  antenna: Antenna;
  irq: Line;
  gate: Line;
  standby: Line;
}

/** What was set when a packet began. */
interface Packet {
  flight: Flight;
  bits: Clock;
  /** The preamble and the sync word. */
  leadingBytes: number;
  settings: string;
}

/** A transmitter that sends its FIFO as one packet, and logs it. */
export class Radio {
  readonly registers: RegisterFile<typeof RADIO_REGISTERS>;
  /** When TIME was 0. */
  origin = 0;

  private readonly startTimer: Timer;
  private readonly endTimer: Timer;
  private readonly log: string[] = [];
  private packetsSent = 0;
  private fifo: number[] = [];
  private packet: Packet | undefined = undefined;

  constructor(private readonly port: RadioPort) {
    this.startTimer = port.scheduler.timer('radio packet start', () => this.beginPacket());
    this.endTimer = port.scheduler.timer('radio packet end', () => this.endPacket('ok'));
    this.registers = new RegisterFile(RADIO_REGISTERS, port.probe, {
      CMD: { write: (bits) => this.command(bits) },
      STAT: { value: () => this.status() },
      TIME: { value: () => this.ticks() >>> 0 },
      DATA: { write: (bits) => this.push(DATA.BYTE.from(bits)) },
      IMASK: { write: () => this.update() },
      ICLR: { write: (bits) => this.setEvents(this.registers.cells.RIS.value & ~bits) },
    });
    port.gate.watch((clocked) => clocked || this.loseClock('its clock was turned off'));
    port.standby.watch((asleep) => asleep && this.loseClock('the chip entered standby'));
  }

  get busy(): boolean {
    return this.startTimer.armed || this.packet !== undefined;
  }

  summary(): string[] {
    const unlisted = this.packetsSent - this.log.length;
    const lines = unlisted > 0 ? [...this.log, plural(unlisted, 'more packet')] : this.log;
    return lines.map((line) => `${this.port.probe.source}: ${line}`);
  }

  reset(): void {
    this.abort();
    this.update();
  }

  inspect(): Inspection {
    const { packet, startTimer, endTimer } = this;
    return {
      state: packet ? 'sending' : startTimer.armed ? 'armed' : 'idle',
      settings: packet?.settings ?? this.describeSettings(),
      ...(startTimer.armed && { startsAt: startTimer.due }),
      ...(packet && { endsAt: endTimer.due }),
      fifo: Uint8Array.from(this.fifo),
    };
  }

  private ticks(): number {
    return Math.floor((this.port.scheduler.now - this.origin) / RADIO_TICK);
  }

  private status(): number {
    return (
      STAT.ARMED.of(Number(this.startTimer.armed)) |
      STAT.ONAIR.of(Number(this.packet !== undefined)) |
      STAT.COUNT.of(this.fifo.length)
    );
  }

  private push(byte: number): void {
    if (this.busy) this.lose('a byte is dropped because a packet is under way; wait for RIS.DONE');
    else if (this.fifo.length < FIFO_BYTES) this.fifo.push(byte);
    else this.lose(`the FIFO overflows; a packet holds at most ${FIFO_BYTES} bytes`);
  }

  private command(bits: number): void {
    if (bits & CMD.ABORT.mask) this.abort();
    if (!(bits & CMD.SEND.mask)) return;
    if (this.busy)
      return this.lose('SEND is ignored while a packet is under way; wait for RIS.DONE');
    const ahead = (this.registers.cells.START.value - this.ticks()) | 0;
    this.startTimer.at(this.origin + (this.ticks() + ahead) * RADIO_TICK);
  }

  private beginPacket(): void {
    const { FORMAT: format, RATE: rate, RIS: events } = this.registers.cells;
    if (rate.value === 0) {
      this.lose('nothing is sent at a bit rate of 0; set RATE');
      return this.abort();
    }
    const bits = new Clock(rate.value, this.port.scheduler.now);
    const leadingBytes = format.get(FORMAT.PREAMBLE) + format.get(FORMAT.SYNC);
    const end = bits.edge(8 * (leadingBytes + this.fifo.length + format.get(FORMAT.CRC)));
    const flight = this.launch(end - bits.origin);
    this.packet = { flight, bits, leadingBytes, settings: this.describeSettings() };
    this.endTimer.at(end);
    this.setEvents(events.value | RIS.STARTED.mask);
  }

  private launch(duration: number): Flight {
    const { FORMAT: format, RATE: rate, FREQ: frequency, SYNC: sync } = this.registers.cells;
    const data = [...this.fifo];
    const crcLength = format.get(FORMAT.CRC);
    // Only the length of the CRC is set. Three bytes are taken to be Bluetooth's.
    const crc =
      crcLength === ADVERTISING_CRC.bits / 8
        ? crcBytes(ADVERTISING_CRC, bitsOfBytes(data))
        : new Array<number>(crcLength).fill(0);
    const level = this.level();
    const packet = {
      frequency: frequency.value,
      phy: { rate: rate.value },
      syncWord: sync.value % 2 ** (8 * Math.min(format.get(FORMAT.SYNC), 4)),
      power: level === undefined ? undefined : level / 2,
      data,
      crc,
      duration,
    };
    return this.port.antenna.begin({ ...packet, isBluetooth: looksLikeAdvertising(packet) });
  }

  /** In half dBm, unless only the amplifier's setting is known. */
  private level(): number | undefined {
    const { POWER: power } = this.registers.cells;
    return power.has(POWER.RAW) ? undefined : (power.get(POWER.LEVEL) << 24) >> 24;
  }

  private describeSettings(): string {
    const { PA: amplifier, FREQ: frequency } = this.registers.cells;
    const level = this.level();
    const output =
      level === undefined ? `raw power ${hex(amplifier.get(PA.VALUE), 4)}` : formatPower(level);
    return `${output} on ${frequency.value / 1e6} MHz`;
  }

  private endPacket(status: 'ok' | 'aborted'): void {
    const { port } = this;
    const { flight, bits, leadingBytes, settings } = this.packet as Packet;
    const { start } = flight;
    const airTime = port.scheduler.now - start;
    const bytesOut = Math.floor(bits.cyclesAt(port.scheduler.now) / 8) - leadingBytes;
    const data = this.fifo.slice(0, Math.max(bytesOut, 0));
    port.antenna.end(flight, status === 'ok' ? undefined : data.length);
    const ending = flight.status === 'ok' ? '' : `, ${flight.status}`;
    const text = `${plural(data.length, 'byte')} at ${settings}, ${formatDuration(airTime)} on air${ending}`;
    this.packet = undefined;
    this.fifo = [];
    this.packetsSent++;
    if (this.log.length < LISTED_PACKETS) this.log.push(`${formatTime(start)}, ${text}`);
    if (status === 'ok') this.setEvents(this.registers.cells.RIS.value | RIS.DONE.mask);
    const { probe } = port;
    if (probe.wants.frame) probe.emit('frame', { start, text, direction: 'out', data });
    if (probe.wants.transfer) probe.emit('transfer', { start, written: data, read: [], status });
  }

  private abort(): void {
    this.startTimer.cancel();
    this.endTimer.cancel();
    if (this.packet) this.endPacket('aborted');
    this.fifo = [];
  }

  private loseClock(cause: string): void {
    if (!this.busy) return;
    this.lose(`the packet is lost because ${cause}; wait for RIS.DONE first`);
    this.abort();
  }

  private lose(message: string): void {
    this.port.probe.report(RADIO_PACKET_LOST, message, message);
  }

  private setEvents(events: number): void {
    this.registers.cells.RIS.value = events;
    this.update();
  }

  private update(): void {
    const { RIS: events, IMASK: mask } = this.registers.cells;
    this.port.irq.set((events.value & mask.value) !== 0);
  }
}
