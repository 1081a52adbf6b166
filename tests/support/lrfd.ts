import { Chip, chipShape } from '../../emulator/machine/chip.js';
import { Machine } from '../../emulator/machine/machine.js';
import { struct } from '../../emulator/input/fields.js';
import { US } from '../../scheduler/time.js';

// The addresses are written out as the CC27xx has them, so that the model's tables are under test.
export const DOORBELL = 0x4008_0000;
export const PBE = 0x4008_1000;
export const MODEM = 0x4008_2000;
export const FRONT_END = 0x4008_3000;
export const RAM = 0x4009_2000;
const SYSTIM = 0x4002_2000;

export const OP = { stop: 1, endGracefully: 2, advertise: 5, scan: 6, rxRaw: 8, txRaw: 9 };
export const [TX, RX] = [0x10, 0x11];
export const IRQ = { done: 1, nok: 0x10, ignored: 0x20, full: 0x80, ok: 0x100, error: 0x8000 };
export const ADVERTISING = 0x8e89_bed6;
export const CHANNEL_37 = 2402e6;

export const ascii = (text) => [...Buffer.from(text)];
export const pdu = (header, ...parts) => [header, parts.flat().length, ...parts.flat()];

/** Drives one chip's radio through its registers, in the order that a driver does. */
class Driver {
  constructor(readonly chip) {}

  read = (address, size = 4) => this.chip.bus.read(address, size);
  write = (address, value, size = 4) => this.chip.bus.write(address, value, size);

  /** Sets halfwords of the command RAM, by offset. */
  set(values) {
    for (const [offset, value] of Object.entries(values)) this.write(RAM + +offset, value, 2);
    return this;
  }

  setBytes(address, bytes) {
    bytes.forEach((byte, i) => this.write(address + i, byte, 1));
    return this;
  }

  get events() {
    return this.read(DOORBELL + 0x48) & 0x81ff;
  }

  get endCause() {
    return this.read(RAM + 6, 2);
  }

  powerUp() {
    this.write(0x4000_1084, 1);
    this.write(0x4002_0014, 2);
    this.write(DOORBELL + 4, 0x7df);
    for (const ram of [0x4009_0000, 0x4009_4000, 0x4009_6000]) this.write(ram, 0x1234);
    for (const unit of [PBE, MODEM, FRONT_END]) this.write(unit, 1);
    const pairs = { 0x450: 0x2200_0000, 0x454: 0x0006_5b00, 0x458: 0x0020_0000 };
    for (const [offset, value] of Object.entries(pairs)) this.write(PBE + +offset, value);
    // Each FIFO is 128 bytes: that for receiving at 0x200, and that for sending at 0x300.
    this.write(PBE + 0x45c, 0x0020_00c0);
    this.write(PBE + 0x460, 0x0020_0080);
    this.write(PBE + 0x440, ADVERTISING);
    this.write(MODEM + 0x11c, 0x7f27);
    this.write(MODEM + 0x120, 0x7f);
    return this;
  }

  /** The synthesiser runs 1 MHz below the carrier. */
  tune(frequency) {
    const synthesiser = frequency - 1e6;
    this.write(FRONT_END + 0x100, 6);
    this.write(FRONT_END + 0x4bc, 4 * 6 * Math.round((synthesiser / 48e6) * 2 ** 18));
    this.write(0x4009_681e, Math.round((1e6 / synthesiser) * 2 ** 21), 2);
    this.write(MODEM + 0xe0, Math.round((1e6 / synthesiser) * 9 * 2 ** 15));
    return this;
  }

  /** 250 kbit/s, 32 bits each of preamble and sync word, a length byte, and CRC-16 from the top bit. */
  generic(frequency = 2433e6) {
    this.tune(frequency).write(MODEM + 0x468, 5120 << 16);
    this.write(MODEM + 0xd8, 15);
    this.write(MODEM + 0x134, 31);
    this.write(PBE + 0x90, 0x37);
    this.write(PBE + 0x440, 0x930b_51de);
    this.write(PBE + 0x454, 0x8005_0000);
    return this.set({ 0x24: 0x788, 0x26: 16, 0x28: 0x10, 0x32: 0xffff, 0x34: 0x100, 0x44: 40 });
  }

  bluetooth(address, channel = 37, frequency = CHANNEL_37) {
    this.tune(frequency).setBytes(RAM + 0x5e, address);
    this.setBytes(RAM + 0x64, address);
    return this.set({ 0x3a: 0x40 | channel, 0x40: 0x5500, 0x42: 0x5555, 0x4a: 1, 0x54: 255 });
  }

  queue(packet) {
    const entry = [packet.length + 2, 0, 1, 0, ...packet];
    const pointer = this.read(PBE + 0x1b8);
    this.setBytes(0x4009_3800 + 0x300 + pointer, entry);
    this.write(PBE + 0x1b8, (pointer + ((entry.length + 3) & ~3)) % 128);
    return this;
  }

  /** Empties the receive FIFO, and gives what each entry holds after its padding. */
  received() {
    const packets = [];
    while (this.read(PBE + 0x1cc) > 0) {
      const pointer = this.read(PBE + 0x1ac);
      const at = 0x4009_3000 + 0x200 + pointer;
      const length = 2 + this.read(at, 2);
      const entry = Array.from({ length }, (_, i) => this.read(at + i, 1));
      packets.push(entry.slice(3 + entry[2]));
      this.write(PBE + 0x1ac, (pointer + ((length + 3) & ~3)) % 128);
      this.write(PBE + 0x1a0, 2);
    }
    return packets;
  }

  /** Has channel 2 or 3 of SYSTIM fire so many µs from now. */
  trigger(channel, microseconds) {
    this.write(SYSTIM + 0x120 + 4 * channel, this.read(SYSTIM + 0x100) + 4 * microseconds);
    return this;
  }

  start(operation, microseconds = 10) {
    this.write(DOORBELL + 0x54, -1);
    this.trigger(2, microseconds).write(PBE + 0x30, operation);
    return this;
  }

  transmit(packet, microseconds = 10) {
    return this.set({ 0x42: 0x104 }).queue(packet).start(TX, microseconds);
  }

  /** Receives generic packets until it is stopped. */
  listen() {
    return this.set({ 0x42: 0x2809 }).start(RX, 1);
  }

  advertise(config, ...packets) {
    this.set({ 0x9a: config }).write(PBE + 0x1a0, 7);
    for (const packet of packets) this.queue(packet);
    return this.start(OP.advertise);
  }
}

/** Chips named a, b and c on one air, with no software. */
export function radioBench(options = {}) {
  const machine = new Machine({ seed: 1, writesFiles: false, write: () => undefined }, 3);
  const { scheduler, observatory } = machine;
  const [a, b, c] = ['a', 'b', 'c'].map((name) =>
    new Driver(new Chip(machine, name, struct(chipShape()).parse(options))).powerUp(),
  );
  const packets = [];
  observatory.events.on('packet', (packet) => packets.push(packet));
  return {
    a,
    b,
    c,
    packets,
    observatory,
    run: (microseconds) => scheduler.advanceTo(scheduler.now + microseconds * US),
    findings: () => observatory.diagnostics.entries.map((it) => `${it.code}: ${it.message}`),
    lose: (board, fault = {}) =>
      observatory.faultSites
        .find((site) => site.board === board && site.name === 'radio')
        .inject({ kind: 'packet-loss', ...fault }),
  };
}

export const [LAMP, PHONE, STRANGER] = [0x11, 0x22, 0x33].map((byte) => [1, 2, 3, 4, 5, byte]);
export const ADV_IND = pdu(0, LAMP, [2, 1, 6]);
export const SCAN_RSP = pdu(4, LAMP, [5, 9], ascii('Lamp'));
export const CONNECTABLE_AND_SCANNABLE = 3;
