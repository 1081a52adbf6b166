import { hex } from '../../bus/format.js';
import { i2cPart } from '../board/i2c-socket.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import type { Inspection } from './device.js';
import { ResetPin } from './readiness.js';

const SHORTEST_RESET = 6;

/** TI's TCA9548A switch: a bit of its one register joins each channel to the bus. */
class Tca9548a implements I2cDevice {
  readonly addresses = [0x70, 0x71, 0x72, 0x73, 0x74, 0x75, 0x76, 0x77];
  readonly maxClock = 400e3;
  readonly channels = 8;
  openChannels = 0;

  private readonly resetPin: ResetPin;
  private control = 0;
  private known = true;

  constructor(context: I2cDeviceContext<unknown>) {
    this.resetPin = new ResetPin(context, 'reset', SHORTEST_RESET, () => this.powerOn());
  }

  start(): boolean {
    return !this.resetPin.refuses();
  }

  write(byte: number): void {
    this.control = byte;
    this.known = true;
  }

  read(): number {
    return this.control;
  }

  /** The switches move only now, while both lines are high. */
  stop(): void {
    this.openChannels = this.control;
  }

  learn(byte: number): boolean {
    if (this.known) return false;
    this.write(byte);
    return true;
  }

  forget(): void {
    this.known = false;
  }

  powerOn(): void {
    this.control = this.openChannels = 0;
  }

  inspect(): Inspection {
    return { control: hex(this.control), open: hex(this.openChannels) };
  }
}

export const TCA9548A = i2cPart({
  type: 'tca9548a',
  summary: 'An I2C switch with the channels 0 to 7. A device sits behind one with `via`.',
  judge: "LibDriver's C driver for the PCA9548A, which has the same register.",
  address: 0x70,
  pinNames: ['reset'],
  options: () => ({}),
  create: (context) => new Tca9548a(context),
});
