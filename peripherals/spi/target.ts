import { plural } from '../../bus/format.js';
import type { Probe } from '../../bus/probe.js';
import { checkClock } from '../board/clock-limit.js';
import { SPI_CS_RELEASED_EARLY, SPI_MODE_MISMATCH } from './diagnostics.js';
import {
  type Format,
  lowBits,
  type Protocol,
  samplesOnRise,
  samplesOnSecondEdge,
} from './format.js';
import type { Leads } from './leads.js';
import type { SpiDevice } from './public.js';

/** What a replay and a chip in the peripheral role may add to a device's bus face. */
export interface TargetDevice extends SpiDevice {
  readonly protocol?: Protocol;
  /** True while it never drives POCI, and so may be selected beside another. */
  readonly silent?: boolean;
  /** True if a pin selects it by going high. */
  readonly selectsHigh?: boolean;
  /** True while it has no use for chip select. */
  readonly alwaysSelected?: boolean;
  /** True while it ignores the bus. `miss` is then told of each frame that was meant for it. */
  readonly deaf?: boolean;
  miss?(time: number): void;
}

const MODE_0 = [0] as const;

/** The shift register between the wire, which moves any number of bits, and a device's words. */
export class Target {
  /** Whether its own chip-select pin is low. Without one it follows the controller's. */
  pinAsserted: boolean | undefined = undefined;
  /** Set while its pins do not all lead straight to the controller. */
  leads: Leads | undefined = undefined;
  onSelection: ((selected: boolean) => void) | undefined = undefined;
  /** Set by a fault. */
  gone = false;
  selected = false;
  /** Bits to go in the present word; 0 between words. */
  bitsLeft = 0;
  /** The present word's reply. */
  reply: number | undefined = undefined;

  private wordBits = 8;
  private shiftedIn = 0;
  private lastOut = 1;
  /** An end that samples on the edge where the other changes its data gets the bit before. */
  private inputLags = false;
  private outputLags = false;
  private format: Format | undefined = undefined;

  constructor(
    readonly name: string,
    readonly device: TargetDevice,
    private readonly probe: Probe,
  ) {}

  get board(): string {
    return this.probe.board;
  }

  /** Whether the controller's clock gets to it. */
  get hearsClock(): boolean {
    return !this.gone && this.leads?.clocked !== false;
  }

  setSelected(selected: boolean, time: number): void {
    if (selected === this.selected) return;
    const looseBits = this.bitsLeft === 0 ? 0 : this.wordBits - this.bitsLeft;
    this.selected = selected;
    this.bitsLeft = 0;
    this.lastOut = 1;
    this.format = undefined;
    this.onSelection?.(selected);
    if (selected) {
      this.device.select?.(time);
      return;
    }
    if (looseBits > 0 && !this.gone && !this.device.deaf) {
      const message = `chip select rose ${plural(looseBits, 'bit')} into a word of ${this.wordBits}, which is dropped; hold it until the last frame is out, and check the frame size`;
      this.probe.report(SPI_CS_RELEASED_EARLY, message, 'word', time);
    }
    this.device.deselect?.(time, looseBits);
  }

  /** Gets ready for bits in `format` from `time` on, at `hz` if that is known. */
  prepare(format: Format, time: number, hz = 0): void {
    if (format !== this.format) this.meet(format, time);
    checkClock(this.probe, hz, this.device.maxClock, time);
    if (this.bitsLeft > 0) return;
    this.bitsLeft = this.wordBits = this.device.bits ?? 8;
    this.shiftedIn = 0;
    this.reply = this.device.reply(time);
  }

  /** What the controller would sample over the next `count` clocks. A bit not driven is 1. */
  output(count: number): number {
    const bits = ((this.reply ?? -1) >>> (this.bitsLeft - count)) & lowBits(count);
    return this.outputLags ? oneBitLate(bits, count, this.lastOut) : bits;
  }

  /** Takes `count` clocks with `bits` on PICO, whose level was `before` until then. */
  shift(count: number, bits: number, before: number, time: number): void {
    const sampled = this.inputLags ? oneBitLate(bits, count, before) : bits;
    this.shiftedIn = (this.shiftedIn << count) | sampled;
    this.bitsLeft -= count;
    this.lastOut = ((this.reply ?? -1) >>> this.bitsLeft) & 1;
    if (this.bitsLeft === 0) this.device.receive(this.shiftedIn, time);
  }

  /** Whether the frame that has just begun, and those after it, are each one word of the device. */
  takesWholeFrames({ bits }: Format): boolean {
    const aligned = this.bitsLeft === bits && this.wordBits === bits;
    return (
      aligned &&
      !this.leads &&
      !this.inputLags &&
      !this.outputLags &&
      this.device.deferrable === true
    );
  }

  private meet(format: Format, time: number): void {
    const { modes = MODE_0, protocol = 'Motorola' } = this.device;
    const { mode } = format;
    const otherEdge = !modes.includes(mode) && samplesOnRise(modes[0]) !== samplesOnRise(mode);
    this.format = format;
    this.inputLags = otherEdge && samplesOnSecondEdge(mode);
    this.outputLags = otherEdge && !samplesOnSecondEdge(mode);
    if (protocol !== format.protocol) {
      const message = `the controller uses the ${format.protocol} frame format, but ${this.name} uses the ${protocol} one; make them agree`;
      this.probe.report(SPI_MODE_MISMATCH, message, format.protocol, time);
    } else if (!modes.includes(mode)) {
      const effect = otherEdge
        ? `${this.inputLags ? this.name : 'the controller'} gets every bit one clock late`
        : 'the clock idles at the wrong level';
      const remedy = `use SPI_POL${modes[0] >> 1}_PHA${modes[0] & 1}`;
      const message = `the controller uses mode ${mode}, but ${this.name} works in mode ${modes.join(' or ')}, so ${effect}; ${remedy}`;
      this.probe.report(SPI_MODE_MISMATCH, message, String(mode), time);
    }
  }
}

function oneBitLate(bits: number, count: number, before: number): number {
  return (before << (count - 1)) | (bits >>> 1);
}
