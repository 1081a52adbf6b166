import { hex } from '../../bus/format.js';
import { formatDuration, MS, SECOND, US } from '../../scheduler/time.js';
import type { DeviceContext } from '../board/context.js';
import { i2cPart } from '../board/i2c-socket.js';
import { type Reading, readingField } from '../board/reading.js';
import { spiPart } from '../board/spi-socket.js';
import type { FieldKit } from '../fields.js';
import { type ByteRegisters, overI2c, overSpi } from './byte-registers.js';
import { Conversions } from './conversions.js';
import type { Device } from './device.js';
import { DEVICE_MISUSE, DEVICE_UNKNOWN_COMMAND, RESULT_NOT_READY } from './diagnostics.js';
import { Delay, Polls } from './readiness.js';

const [DEVID, THRESH_TAP, OFSX, DUR, LATENT, WINDOW] = [0x00, 0x1d, 0x1e, 0x21, 0x22, 0x23];
const [THRESH_ACT, THRESH_INACT, TIME_INACT, ACT_INACT_CTL] = [0x24, 0x25, 0x26, 0x27];
const [THRESH_FF, TIME_FF, TAP_AXES, ACT_TAP_STATUS] = [0x28, 0x29, 0x2a, 0x2b];
const [BW_RATE, POWER_CTL, INT_ENABLE, INT_MAP, INT_SOURCE] = [0x2c, 0x2d, 0x2e, 0x2f, 0x30];
const [DATA_FORMAT, DATAX0, DATAZ1, FIFO_CTL, FIFO_STATUS] = [0x31, 0x32, 0x37, 0x38, 0x39];

// Bits of the three interrupt registers.
const [DATA_READY, SINGLE_TAP, DOUBLE_TAP, ACTIVITY] = [0x80, 0x40, 0x20, 0x10];
const [INACTIVITY, FREE_FALL, WATERMARK, OVERRUN] = [0x08, 0x04, 0x02, 0x01];
const ABOUT_DATA = DATA_READY | WATERMARK | OVERRUN;
// Of POWER_CTL.
const [LINK, AUTO_SLEEP, MEASURE, SLEEP] = [0x20, 0x10, 0x08, 0x04];
// Of DATA_FORMAT.
const [SELF_TEST, THREE_WIRE, INT_INVERT, FULL_RES, JUSTIFY] = [0x80, 0x40, 0x20, 0x08, 0x04];
const ASLEEP = 0x08;
const SUPPRESS = 0x08;

const [BYPASS, STREAM, TRIGGER] = [0, 2, 3];
const FIFO_SIZE = 32;
const POP_TIME = 5 * US;
const TURN_ON_TIME = 1.1 * MS;
/** The unit of DUR. Taps are looked for this often, whatever the data rate. */
const TAP_STEP = 625 * US;
const THRESHOLD_STEPS_PER_G = 16;
/** In g: estimates, in the middle of the data sheet's limits. */
const SELF_TEST_FORCE = [1.1, -1.1, 1.8];

/** The functions that watch the acceleration itself. They set the latched bits of INT_SOURCE. */
class Motion {
  /** With the link bit, activity and inactivity take turns. */
  private awaitsActivity = false;
  private activityReference: number[] | undefined = undefined;
  private inactivityReference: number[] | undefined = undefined;
  private quietSince = Infinity;
  private fallingSince = Infinity;
  private tapSince = Infinity;
  private tapAxes = 0;
  /** When the last single tap ended, while a second one may yet follow. */
  private firstTapAt = -Infinity;

  constructor(private readonly registers: Uint8Array) {}

  sense(g: number[], time: number, sleeping: boolean): void {
    const enabled = this.registers[INT_ENABLE];
    const both = ACTIVITY | INACTIVITY;
    const linked = (this.registers[POWER_CTL] & LINK) !== 0 && (enabled & both) === both;
    if (enabled & ACTIVITY && (!linked || this.awaitsActivity)) this.senseActivity(g);
    else this.activityReference = undefined;
    if (sleeping) return;
    if (enabled & INACTIVITY && !(linked && this.awaitsActivity))
      this.senseInactivity(g, time, linked);
    else this.quietSince = Infinity;
    if (enabled & FREE_FALL) this.senseFall(g, time);
    if (enabled & (SINGLE_TAP | DOUBLE_TAP)) this.senseTaps(g, time);
  }

  /** The axes on which `g` is further than a threshold from `reference`, with x as bit 2. */
  private beyond(g: number[], threshold: number, reference = [0, 0, 0]): number {
    const limit = this.registers[threshold] / THRESHOLD_STEPS_PER_G;
    return g.reduce(
      (axes, value, i) => (axes << 1) | Number(Math.abs(value - reference[i]) > limit),
      0,
    );
  }

  private senseActivity(g: number[]): void {
    const { registers } = this;
    const control = registers[ACT_INACT_CTL] >> 4;
    const axes =
      this.beyond(g, THRESH_ACT, control & 8 ? (this.activityReference ??= g) : undefined) &
      control;
    if (axes === 0) return;
    registers[INT_SOURCE] |= ACTIVITY;
    registers[ACT_TAP_STATUS] = (registers[ACT_TAP_STATUS] & 7) | (axes << 4);
    this.awaitsActivity = false;
  }

  private senseInactivity(g: number[], time: number, linked: boolean): void {
    const { registers } = this;
    const control = registers[ACT_INACT_CTL] & 0xf;
    const reference = control & 8 ? (this.inactivityReference ??= g) : undefined;
    const quiet = (control & 7) !== 0 && !(this.beyond(g, THRESH_INACT, reference) & control);
    this.quietSince = quiet ? Math.min(this.quietSince, time) : Infinity;
    if (!quiet) this.inactivityReference = g;
    if (time - this.quietSince < registers[TIME_INACT] * SECOND) return;
    registers[INT_SOURCE] |= INACTIVITY;
    if (linked && registers[POWER_CTL] & AUTO_SLEEP) registers[ACT_TAP_STATUS] |= ASLEEP;
    this.awaitsActivity = linked;
  }

  private senseFall(g: number[], time: number): void {
    this.fallingSince = this.beyond(g, THRESH_FF) ? Infinity : Math.min(this.fallingSince, time);
    if (time - this.fallingSince >= this.registers[TIME_FF] * 5 * MS)
      this.registers[INT_SOURCE] |= FREE_FALL;
  }

  private senseTaps(g: number[], time: number): void {
    const { registers, tapSince } = this;
    const axes = this.beyond(g, THRESH_TAP) & registers[TAP_AXES];
    if (axes !== 0 && tapSince === Infinity) [this.tapSince, this.tapAxes] = [time, axes];
    if (axes !== 0 || tapSince === Infinity) return;
    const opens = this.firstTapAt + registers[LATENT] * 2 * TAP_STEP;
    const closes = opens + registers[WINDOW] * 2 * TAP_STEP;
    const short = time - tapSince <= registers[DUR] * TAP_STEP;
    this.tapSince = Infinity;
    if (tapSince < opens) {
      if (registers[TAP_AXES] & SUPPRESS || time > opens) this.firstTapAt = -Infinity;
      return;
    }
    const second = tapSince < closes && registers[LATENT] > 0;
    this.firstTapAt = short && !second ? time : -Infinity;
    if (!short) return;
    registers[INT_SOURCE] |= (SINGLE_TAP | (second ? DOUBLE_TAP : 0)) & registers[INT_ENABLE];
    registers[ACT_TAP_STATUS] = (registers[ACT_TAP_STATUS] & ~7) | this.tapAxes;
  }
}

/** Analog Devices' ADXL345 accelerometer. */
class Adxl345 implements ByteRegisters {
  readonly writesPairs = false;
  readonly device: Device;

  private readonly registers = new Uint8Array(FIFO_STATUS + 1);
  private readonly unknown = new Set<number>();
  private readonly axes: Reading[];
  private readonly conversions: Conversions;
  private readonly popping: Delay;
  private readonly standbyReads: Polls;
  private motion = new Motion(this.registers);
  /** The samples not yet read, of six bytes each. In bypass mode there is at most one. */
  private unread: Uint8Array[] = [];
  /** What the data registers hold when there is none. */
  private latest: Uint8Array = new Uint8Array(6);
  /** The sample that the read under way gets. */
  private shown: Uint8Array | undefined = undefined;
  private lastRead: { register: number; sample?: Uint8Array } = { register: 0 };
  private registersRead: number[] = [];
  private nextSampleAt = Infinity;
  private sampled = false;
  private overrun = false;
  private triggered = false;

  constructor(
    private readonly context: DeviceContext<unknown>,
    private readonly onSpi: boolean,
  ) {
    const [x, y, z] = (this.axes = ['x', 'y', 'z'].map((name) => context.reading(name)));
    this.conversions = new Conversions(context, this.axes, this);
    this.popping = new Delay(context);
    this.standbyReads = new Polls(context, 10 * MS);
    this.reset();
    this.device = {
      controls: { x: x.control, y: y.control, z: z.control },
      inspect: () => ({
        measuring: this.conversions.running,
        unread: this.unread.length,
        interrupts: hex(this.sources),
      }),
      forget: () => this.registers.forEach((_, register) => register && this.unknown.add(register)),
      powerOff: () => this.reset(),
    };
  }

  begin(): boolean {
    this.conversions.catchUp();
    return true;
  }

  end(): void {
    this.pop();
    this.registersRead = [];
  }

  peek(register: number): number {
    if (register >= DATAX0 && register <= DATAZ1) {
      if (!this.shown) this.popping.refuses('a read of the FIFO');
      return (this.shown ??= this.unread[0] ?? this.latest)[register - DATAX0];
    }
    if (register === INT_SOURCE) return this.sources;
    if (register !== FIFO_STATUS) return this.registers[register] ?? 0;
    const late = this.popping.running() ? 1 : 0;
    return (this.triggered ? 0x80 : 0) | (this.fifoMode === BYPASS ? 0 : this.unread.length + late);
  }

  wasRead(register: number): void {
    const first = this.registersRead.length === 0;
    if (register >= DATAX0 && register <= DATAZ1) this.checkDataRead(register, first);
    else if (register === FIFO_STATUS && first) this.popping.refuses('a read of FIFO_STATUS');
    else if (register !== DEVID && first) this.checkExists(register);
    this.registersRead.push(register);
    if (register === DATAZ1) this.pop();
    if (register !== INT_SOURCE) return;
    this.registers[INT_SOURCE] = 0;
    this.update();
  }

  store(register: number, byte: number): void {
    const { registers } = this;
    if (!this.checkExists(register) || isReadOnly(register)) return;
    const changed = registers[register] ^ byte;
    registers[register] = byte;
    this.unknown.delete(register);
    if (register === DATA_FORMAT && byte & THREE_WIRE && this.onSpi)
      this.context.unmodelled('three-wire SPI');
    if (register === FIFO_CTL && this.fifoMode === BYPASS && changed >> 6) {
      this.unread = [];
      this.triggered = this.overrun = false;
    }
    if (changed && [ACT_INACT_CTL, POWER_CTL, INT_ENABLE].includes(register))
      this.motion = new Motion(registers);
    if (changed && register === POWER_CTL) registers[ACT_TAP_STATUS] &= ~ASLEEP;
    if (changed && [BW_RATE, POWER_CTL, INT_ENABLE].includes(register))
      this.reschedule(register !== INT_ENABLE);
    this.update();
  }

  learn(register: number, byte: number): boolean {
    if (isReadOnly(register)) return true;
    if (!this.unknown.delete(register)) return false;
    this.registers[register] = byte;
    return true;
  }

  finish(time: number): void {
    const { registers, sleeping } = this;
    const testing = registers[DATA_FORMAT] & SELF_TEST;
    const g = this.axes.map(
      (axis, i) =>
        axis.at(time) + ((registers[OFSX + i] << 24) >> 24) / 64 + (testing && SELF_TEST_FORCE[i]),
    );
    this.motion.sense(g, time, sleeping);
    if (time >= this.nextSampleAt) {
      const { period } = this;
      this.nextSampleAt += period * (1 + Math.floor((time - this.nextSampleAt) / period));
      this.keep(this.format(g), sleeping);
    }
    if (sleeping !== this.sleeping) this.reschedule(true, time);
    if (
      this.fifoMode === TRIGGER &&
      !this.triggered &&
      this.asserts((registers[FIFO_CTL] >> 5) & 1)
    ) {
      this.triggered = true;
      this.unread.splice(0, this.unread.length - (registers[FIFO_CTL] & 0x1f));
    }
  }

  update(): void {
    const { registers } = this;
    let couldRise = false;
    for (const line of [0, 1]) {
      const pin = this.context.pin(`int${line + 1}`);
      const asserted = this.asserts(line);
      pin.drive(asserted === !(registers[DATA_FORMAT] & INT_INVERT) ? 1 : 0);
      couldRise ||= pin.wired && !asserted && this.routedTo(line) !== 0;
    }
    this.conversions.showOnPin(couldRise);
  }

  private get fifoMode(): number {
    return this.registers[FIFO_CTL] >> 6;
  }

  private get sleeping(): boolean {
    return Boolean(this.registers[POWER_CTL] & SLEEP || this.registers[ACT_TAP_STATUS] & ASLEEP);
  }

  private get period(): number {
    const { registers } = this;
    if (this.sleeping) return SECOND / (8 >> (registers[POWER_CTL] & 3));
    return (SECOND / 3200) * 2 ** (15 - (registers[BW_RATE] & 0xf));
  }

  private get sources(): number {
    const { registers, unread } = this;
    const level = this.fifoMode === BYPASS ? 0 : unread.length;
    const data =
      (unread.length > 0 && !this.sleeping ? DATA_READY : 0) | (this.overrun ? OVERRUN : 0);
    return registers[INT_SOURCE] | data | (level >= (registers[FIFO_CTL] & 0x1f) ? WATERMARK : 0);
  }

  private routedTo(line: number): number {
    return this.registers[INT_ENABLE] & (line ? this.registers[INT_MAP] : ~this.registers[INT_MAP]);
  }

  private asserts(line: number): boolean {
    return (this.sources & this.routedTo(line)) !== 0;
  }

  private reschedule(restart: boolean, now = this.context.now()): void {
    const { registers, conversions, period } = this;
    if (!(registers[POWER_CTL] & MEASURE)) return conversions.stop();
    if (!conversions.running) this.sampled = false;
    if (restart) this.nextSampleAt = now + period + (conversions.running ? 0 : TURN_ON_TIME);
    const taps = registers[INT_ENABLE] & (SINGLE_TAP | DOUBLE_TAP) && !this.sleeping;
    const wait = this.nextSampleAt - now;
    const step = taps ? Math.min(period, TAP_STEP) : period;
    conversions.start(taps ? wait % step || step : wait, step, now);
    this.standbyReads.answered();
  }

  private format(g: number[]): Uint8Array {
    const format = this.registers[DATA_FORMAT];
    const range = format & 3;
    const bits = format & FULL_RES ? 10 + range : 10;
    const limit = 2 ** (bits - 1);
    const words = g.map((value) => {
      const counts = Math.max(
        -limit,
        Math.min(Math.round((value * limit) / (2 << range)), limit - 1),
      );
      return format & JUSTIFY ? counts << (16 - bits) : counts;
    });
    return Uint8Array.from(words.flatMap((word) => [word, word >> 8]));
  }

  private keep(sample: Uint8Array, sleeping: boolean): void {
    const { unread, fifoMode } = this;
    this.sampled = true;
    this.latest = sample;
    if (sleeping) return;
    if (unread.length >= (fifoMode === BYPASS ? 1 : FIFO_SIZE)) {
      const keepsNewest =
        fifoMode === BYPASS || fifoMode === STREAM || (fifoMode === TRIGGER && !this.triggered);
      this.overrun = true;
      if (!keepsNewest) return;
      unread.shift();
    }
    unread.push(sample);
  }

  /** Any read of the data registers uses up the whole sample. */
  private pop(): void {
    const { shown, unread } = this;
    this.shown = undefined;
    if (shown === undefined || this.lastRead.sample !== shown) return;
    this.overrun = false;
    if (shown === unread[0]) {
      unread.shift();
      if (this.fifoMode !== BYPASS) this.popping.begin('the last read of it', POP_TIME);
    }
    this.update();
  }

  private checkDataRead(register: number, first: boolean): void {
    const { context, lastRead, shown, registersRead } = this;
    const splitsAxis = (register - DATAX0) % 2 === 1 && String(shown) !== String(lastRead.sample);
    const continues = first && register === lastRead.register + 1 && shown !== lastRead.sample;
    this.lastRead = { register, sample: shown };
    if (registersRead.at(-1) === register) {
      const message = `${hex(register)} is read twice in one transfer, since the address does not count up; set the multiple-byte bit, 0x40, in the first byte`;
      context.report(DEVICE_MISUSE, message, 'step');
    } else if (continues && (this.fifoMode !== BYPASS || splitsAxis)) {
      const message = `a read from ${hex(register)} gets a later sample than the read of ${hex(register - 1)} did; read all six bytes in one transfer`;
      context.report(DEVICE_MISUSE, message, 'torn');
    }
    // With a data interrupt enabled, a read is also the way to lower the pin.
    if (this.sampled || !first || this.registers[INT_ENABLE] & ABOUT_DATA) return;
    if (this.conversions.running) {
      const message = `the data is read ${formatDuration(this.nextSampleAt - context.now())} before the first sample; wait ${formatDuration(this.period + TURN_ON_TIME)} after setting the measure bit, or for DATA_READY`;
      context.report(RESULT_NOT_READY, message);
    } else {
      const message =
        'the data is read in standby, and gives 0 g; set the measure bit, 0x08, of POWER_CTL first';
      this.standbyReads.refused(RESULT_NOT_READY, message);
    }
  }

  private checkExists(register: number): boolean {
    if (register >= THRESH_TAP && register <= FIFO_STATUS) return true;
    const remedy = this.onSpi
      ? 'check the address, and that bit 7 is set for a read'
      : 'check the address';
    this.context.report(
      DEVICE_UNKNOWN_COMMAND,
      `${hex(register)} is reserved; ${remedy}`,
      hex(register),
    );
    return false;
  }

  private reset(): void {
    this.registers.fill(0);
    this.registers[DEVID] = 0xe5;
    this.registers[BW_RATE] = 0x0a;
    this.unread = [];
    this.latest = new Uint8Array(6);
    this.sampled = this.overrun = this.triggered = false;
    this.conversions.stop();
    this.update();
  }
}

function isReadOnly(register: number): boolean {
  const data = register >= DATAX0 && register <= DATAZ1;
  return data || [ACT_TAP_STATUS, INT_SOURCE, FIFO_STATUS].includes(register);
}

const LISTING = {
  type: 'adxl345',
  summary:
    'An accelerometer with a FIFO and two interrupt pins, which detects taps, activity, inactivity and free fall.',
  judge: "LibDriver's C driver and its own tests, on both buses.",
  pinNames: ['int1', 'int2'],
  options: (f: FieldKit) => ({
    x: readingField(f, -100, 100, 0, 'In g.'),
    y: readingField(f, -100, 100, 0, 'In g.'),
    z: readingField(f, -100, 100, 1, 'In g.'),
  }),
};

export const ADXL345_ON_I2C = i2cPart({
  ...LISTING,
  address: 0x53,
  create: (context) => overI2c(new Adxl345(context, false), [0x53, 0x1d], 400e3),
});

export const ADXL345_ON_SPI = spiPart({
  ...LISTING,
  create: (context) =>
    overSpi(new Adxl345(context, true), { modes: [3], maxClock: 5e6 }, (byte) => ({
      read: byte >= 0x80,
      register: byte & 0x3f,
      step: (byte >> 6) & 1,
    })),
});
