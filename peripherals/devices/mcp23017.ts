import { hex } from '../../bus/format.js';
import { US } from '../../scheduler/time.js';
import type { DevicePin } from '../board/device-pin.js';
import { i2cPart } from '../board/i2c-socket.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import { type Control, type Inspection, openDrain, switchControl } from './device.js';
import { DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';
import { ResetPin } from './readiness.js';

// The registers of one port, in the order of their addresses.
const [IODIR, IPOL, GPINTEN, DEFVAL, INTCON, IOCON, GPPU, INTF, INTCAP, GPIO, OLAT] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
];
const REGISTERS = 11;

// Bits of IOCON.
const BANK = 0x80;
const MIRROR = 0x40;
const BYTE_MODE = 0x20;
const OPEN_DRAIN = 0x04;
const ACTIVE_HIGH = 0x02;

const BITS = [0, 1, 2, 3, 4, 5, 6, 7];
const pinNamesOf = (port: string): string[] => BITS.map((bit) => `gp${port}${bit}`);

/** Eight pins and their registers. */
class Port {
  readonly registers = new Uint8Array(REGISTERS);
  /** Registers that a recording has yet to show. */
  readonly unknown = new Set<number>();

  /** What a test holds each unwired pin at. */
  private readonly held: (boolean | undefined)[] = [];
  /** What the inputs are compared with when INTCON is clear. */
  private previous = 0;

  constructor(readonly pins: readonly DevicePin[]) {}

  get levels(): number {
    return BITS.reduce((levels, bit) => levels | (Number(this.level(bit)) << bit), 0);
  }

  level(bit: number): boolean {
    const { registers, pins } = this;
    if (pins[bit].wired) return pins[bit].level === 1;
    if (!((registers[IODIR] >> bit) & 1)) return Boolean((registers[OLAT] >> bit) & 1);
    return this.held[bit] ?? Boolean((registers[GPPU] >> bit) & 1);
  }

  hold(bit: number, high: boolean): void {
    if (this.pins[bit].wired) throw new RangeError('the pin is wired, so its net gives its level');
    this.held[bit] = high;
  }

  reset(): void {
    this.registers.fill(0);
    this.registers[IODIR] = 0xff;
    this.drive();
  }

  peek(register: number): number {
    const { registers } = this;
    if (register !== GPIO) return registers[register];
    return this.levels ^ (registers[IPOL] & registers[IODIR]);
  }

  store(register: number, byte: number): void {
    if (register === INTF || register === INTCAP) return;
    this.registers[register === GPIO ? OLAT : register] = byte;
    this.unknown.delete(register === GPIO ? OLAT : register);
    this.drive();
  }

  /** The first event is captured, and later ones wait until it has been read. */
  sense(): void {
    const { registers, levels } = this;
    if (registers[INTF] !== 0) return;
    const reference =
      (registers[DEFVAL] & registers[INTCON]) | (this.previous & ~registers[INTCON]);
    registers[INTF] = (levels ^ reference) & registers[GPINTEN] & registers[IODIR];
    if (registers[INTF] !== 0) registers[INTCAP] = this.peek(GPIO);
    this.previous = levels;
  }

  private drive(): void {
    const { registers } = this;
    this.pins.forEach((pin, bit) => {
      const input = (registers[IODIR] >> bit) & 1;
      pin.pull(input && (registers[GPPU] >> bit) & 1 ? 'up' : undefined);
      if (input) pin.release();
      else pin.drive((registers[OLAT] >> bit) & 1 ? 1 : 0);
    });
  }
}

/** Microchip's MCP23017 port expander. */
class Mcp23017 implements I2cDevice {
  readonly addresses = BITS.map((straps) => 0x20 + straps);
  readonly readsFollowWrites = true;
  readonly maxClock = 1.7e6;
  readonly controls: Record<string, Control> = {};

  private readonly ports: Port[];
  private readonly resetPin: ResetPin;
  private pointer = 0;
  private pointerIsNext = false;
  private learned: number | undefined = undefined;
  private powered = true;

  constructor(private readonly context: I2cDeviceContext<unknown>) {
    this.ports = ['a', 'b'].map(
      (letter) => new Port(pinNamesOf(letter).map((name) => context.pin(name))),
    );
    this.powerOn();
    this.ports.forEach((port, index) => {
      for (const [bit, name] of pinNamesOf('ab'[index]).entries()) {
        port.pins[bit].watch(() => this.update());
        this.controls[name] = switchControl(
          () => port.level(bit),
          (high) => {
            port.hold(bit, high);
            this.update();
          },
        );
      }
    });
    this.resetPin = new ResetPin(context, 'reset', US, () => this.powerOn());
  }

  /** As with IOCON.BANK clear. */
  get memory(): Uint8Array {
    return Uint8Array.from({ length: 2 * REGISTERS }, (_, at) => this.ports[at & 1].peek(at >> 1));
  }

  start(read: boolean): boolean {
    this.pointerIsNext = !read;
    return !this.resetPin.refuses();
  }

  write(byte: number): void {
    if (this.pointerIsNext) {
      this.pointerIsNext = false;
      this.pointer = byte;
      return;
    }
    const [port, register] = this.access();
    if (register === IOCON) for (const each of this.ports) each.store(IOCON, byte & 0xfe);
    else port?.store(register, byte);
    this.advance();
    this.update();
  }

  read(): number {
    const [port, register] = this.access();
    const byte = this.learned ?? port?.peek(register) ?? 0;
    this.learned = undefined;
    this.advance();
    if (port && (register === GPIO || register === INTCAP)) {
      port.registers[INTF] = 0;
      this.update();
    }
    return byte;
  }

  learn(byte: number): boolean {
    const [port, register] = this.decode();
    if (!port) return false;
    const { registers, unknown } = port;
    const sensed =
      register === GPIO
        ? registers[IODIR] !== 0 || unknown.has(OLAT)
        : register === INTF || register === INTCAP;
    if (unknown.has(register)) port.store(register, byte);
    else if (!sensed) return false;
    this.learned = byte;
    return true;
  }

  forget(): void {
    for (const { unknown } of this.ports) {
      for (const register of [IODIR, IPOL, GPINTEN, DEFVAL, INTCON, IOCON, GPPU, OLAT])
        unknown.add(register);
    }
  }

  powerOff(): void {
    this.powerOn();
    this.powered = false;
    this.update();
  }

  powerOn(): void {
    this.powered = true;
    this.pointer = 0;
    for (const port of this.ports) port.reset();
    this.update();
  }

  inspect(): Inspection {
    const [a, b] = this.ports.map(({ registers, levels }) => ({
      inputs: hex(registers[IODIR]),
      levels: hex(levels),
      flags: hex(registers[INTF]),
    }));
    return { pointer: hex(this.pointer), a, b };
  }

  private get settings(): number {
    return this.ports[0].registers[IOCON];
  }

  private decode(): [Port | undefined, number] {
    const { pointer, settings } = this;
    const [port, register] =
      settings & BANK ? [pointer >> 4, pointer & 0xf] : [pointer & 1, pointer >> 1];
    return register < REGISTERS && port < 2 ? [this.ports[port], register] : [undefined, -1];
  }

  private access(): [Port | undefined, number] {
    const place = this.decode();
    if (!place[0]) {
      const message = `it has no register ${hex(this.pointer)} while IOCON.BANK is ${this.settings >> 7}; use the addresses of that layout`;
      this.context.report(DEVICE_UNKNOWN_COMMAND, message, hex(this.pointer));
    }
    return place;
  }

  /** In byte mode the pointer stays put, or with paired registers swaps between the ports. */
  private advance(): void {
    const { pointer, settings } = this;
    if (settings & BYTE_MODE) this.pointer ^= settings & BANK ? 0 : 1;
    else if (!(settings & BANK)) this.pointer = (pointer + 1) % (2 * REGISTERS);
    else this.pointer = (pointer & 0xf) === OLAT ? ~pointer & 0x10 : pointer + 1;
  }

  private update(): void {
    const { ports, settings } = this;
    for (const port of ports) port.sense();
    const pending = ports.map(({ registers }) => registers[INTF] !== 0);
    ['inta', 'intb'].forEach((name, index) => {
      const pin = this.context.pin(name);
      const active = settings & MIRROR ? pending.includes(true) : pending[index];
      if (settings & OPEN_DRAIN || !this.powered) openDrain(pin, !active);
      else pin.drive(active === Boolean(settings & ACTIVE_HIGH) ? 1 : 0);
    });
  }
}

export const MCP23017 = i2cPart({
  type: 'mcp23017',
  summary:
    'A port expander with 16 pins, pull-ups and interrupts. Each pin is also a control, which gives its level, and sets it if it is not wired.',
  judge:
    "A capture of a real part's output pins, replayed; and esp-idf-lib's C driver, for inputs and interrupts.",
  address: 0x20,
  pinNames: [...pinNamesOf('a'), ...pinNamesOf('b'), 'inta', 'intb', 'reset'],
  options: () => ({}),
  create: (context) => new Mcp23017(context),
});
