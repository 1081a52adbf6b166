import { hex } from '../../bus/format.js';
import { MS, SECOND, US } from '../../scheduler/time.js';
import type { DeviceContext } from '../board/context.js';
import { i2cPart } from '../board/i2c-socket.js';
import { spiPart } from '../board/spi-socket.js';
import type { FieldKit, ValuesOf } from '../fields.js';
import type { I2cDevice } from '../i2c/public.js';
import type { SpiDevice } from '../spi/public.js';
import type { Device, Picture } from './device.js';
import { DEVICE_IGNORED_COMMAND, DEVICE_MISUSE, DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';
import { Polls, ResetPin } from './readiness.js';

const [COLUMNS, PAGES, ROWS] = [128, 8, 64];
const [HORIZONTAL, VERTICAL, BY_PAGE] = [0, 1, 2];

/** How many bytes follow the commands that take any. */
const ARGUMENTS: Record<number, number | undefined> = {
  0x20: 1,
  0x21: 2,
  0x22: 2,
  0x23: 1,
  0x26: 6,
  0x27: 6,
  0x29: 5,
  0x2a: 5,
  0x2c: 6,
  0x2d: 6,
  0x81: 1,
  0x8d: 1,
  0xa3: 2,
  0xa8: 1,
  0xad: 1,
  0xd3: 1,
  0xd5: 1,
  0xd6: 1,
  0xd9: 1,
  0xda: 1,
  0xdb: 1,
};
/** Contrast, reference current, drive voltage and no-operation: none moves a pixel. */
const UNSEEN = [0x81, 0xad, 0xdb, 0xe3];
/** Frames for each step of a scroll, by its code. */
const SCROLL_INTERVALS = [5, 64, 128, 256, 3, 4, 25, 2];
/** Typical, at the reset setting. */
const OSCILLATOR = 370e3;

/** What the commands set, as after a reset. */
const resetSettings = () => ({
  on: false,
  pump: false,
  inverse: false,
  allLit: false,
  addressing: BY_PAGE,
  column: 0,
  page: 0,
  columns: [0, COLUMNS - 1],
  pages: [0, PAGES - 1],
  /** Where a line starts again in page addressing. */
  lineStart: 0,
  mirrorColumns: false,
  mirrorRows: false,
  startLine: 0,
  offset: 0,
  rows: ROWS,
  interleaved: true,
  swapped: false,
  divider: 1,
  prechargeClocks: 4,
  scroll: { step: 0, pages: [0, 0], frames: 5, rise: 0 },
  scrollArea: [0, ROWS],
  /** When the scroll last moved. Undefined while it is off. */
  scrolledAt: undefined as number | undefined,
  risen: 0,
});

const options = (f: FieldKit) => ({
  height: f.withDefault(f.oneOf(64, 32), 64, 'The rows of its panel, which has 128 columns.'),
  externalVcc: f.withDefault(
    f.boolean(),
    false,
    'The panel has its own supply, and needs no charge pump.',
  ),
  png: f.optional(f.text(), 'A PNG file in which to save the screen when the run ends.'),
});

type Context = DeviceContext<ValuesOf<ReturnType<typeof options>>>;

/** Solomon's SSD1306, on the usual module: its picture is upright after the commands 0xA1 and 0xC8. */
class Ssd1306 {
  readonly device: Device;
  readonly resetPin: ResetPin;

  /** By page and column address. */
  private readonly memory = new Uint8Array(PAGES * COLUMNS);
  /** The same by segment line: mirroring acts on bytes as they are written. */
  private readonly segments = new Uint8Array(PAGES * COLUMNS);
  private readonly unpowered: Polls;
  private everLit = false;
  private settings = resetSettings();
  /** A command that waits for its arguments, which may come in later transfers. */
  private pending: number[] = [];

  constructor(private readonly context: Context) {
    this.resetPin = new ResetPin(context, 'reset', 3 * US, () => this.reset());
    this.unpowered = new Polls(context, 10 * MS);
    this.device = {
      memory: this.memory,
      screen: () => this.picture(),
      inspect: () => {
        const { on, page, column, addressing } = this.settings;
        return { on, page, column, addressing: ['horizontal', 'vertical', 'page'][addressing] };
      },
      powerOff: () => this.reset(),
      powerOn: () => {
        this.memory.set(this.memory.map(() => context.random.below(256)));
        this.segments.set(this.memory);
      },
    };
  }

  get status(): number {
    return this.settings.on ? 0 : 0x40;
  }

  take(byte: number, isData: boolean): void {
    if (this.settings.scrolledAt !== undefined) this.scroll();
    if (isData) return this.draw(byte);
    const [code, ...values] = (this.pending = [...this.pending, byte]);
    if (values.length < (ARGUMENTS[code] ?? 0)) return;
    this.pending = [];
    if (!this.address(code, values) && !this.arrange(code, values) && !this.move(code, values)) {
      const message = `${hex(code)} is no command of an SSD1306, and is ignored; check that the command before it had the right number of arguments, and that pixels are sent as data`;
      this.context.report(DEVICE_UNKNOWN_COMMAND, message, hex(code));
    }
    // Switching the pump off first is the usual way to power down.
    this.everLit ||= this.lit;
    if (this.everLit) this.unpowered.answered();
    else if (this.settings.on) {
      const message =
        'the display is switched on with its charge pump off, and stays dark; send 0x8D, 0x14 first, or set externalVcc';
      this.unpowered.refused(DEVICE_IGNORED_COMMAND, message);
    }
  }

  private get lit(): boolean {
    return this.settings.on && (this.settings.pump || this.context.options.externalVcc);
  }

  private draw(byte: number): void {
    const { settings: s } = this;
    if (s.scrolledAt !== undefined)
      this.misuse('pixels are written during a scroll; stop it with 0x2E first');
    this.memory[s.page * COLUMNS + s.column] = byte;
    this.segments[s.page * COLUMNS + (s.mirrorColumns ? COLUMNS - 1 - s.column : s.column)] = byte;
    const lastColumn = s.column === s.columns[1];
    const lastPage = s.page === s.pages[1];
    if (s.addressing === BY_PAGE) {
      s.column = s.column === COLUMNS - 1 ? s.lineStart : s.column + 1;
      return;
    }
    if (s.addressing === HORIZONTAL || lastPage)
      s.column = lastColumn ? s.columns[0] : (s.column + 1) % COLUMNS;
    if (s.addressing === VERTICAL || lastColumn)
      s.page = lastPage ? s.pages[0] : (s.page + 1) % PAGES;
  }

  /** The commands that say where pixels go. Like the next two, it gives false for any other. */
  private address(code: number, [a, b]: number[]): boolean {
    const { settings: s } = this;
    if (code < 0x10) s.column = s.lineStart = (s.lineStart & 0x70) | code;
    else if (code < 0x20) s.column = s.lineStart = (s.lineStart & 0x0f) | ((code & 7) << 4);
    else if (code === 0x20 && (a & 3) === 3)
      this.misuse('the addressing mode 3 is invalid; use 0, 1 or 2');
    else if (code === 0x20) s.addressing = a & 3;
    else if (code === 0x21) [s.column] = s.columns = [a % COLUMNS, b % COLUMNS];
    else if (code === 0x22) [s.page] = s.pages = [a % PAGES, b % PAGES];
    else if (code >> 3 === 0xb0 >> 3) s.page = code & 7;
    else return false;
    return true;
  }

  /** Those that say how the memory is shown. */
  private arrange(code: number, [a]: number[]): boolean {
    const { settings: s } = this;
    const [pair, set] = [code & 0xfe, (code & 1) === 1];
    if (code >> 6 === 1) s.startLine = code % ROWS;
    else if (pair === 0xa0) s.mirrorColumns = set;
    else if (pair === 0xa4) s.allLit = set;
    else if (pair === 0xa6) s.inverse = set;
    else if (pair === 0xae) s.on = set;
    else if (code >> 4 === 0xc) s.mirrorRows = (code & 8) !== 0;
    else if (code === 0x8d) s.pump = (a & 4) !== 0;
    else if (code === 0xa8 && a % ROWS < 15)
      this.misuse(`the multiplex ratio ${a} is invalid; use 15 to 63`);
    else if (code === 0xa8) s.rows = (a % ROWS) + 1;
    else if (code === 0xd3) s.offset = a % ROWS;
    else if (code === 0xd5) s.divider = (a & 0xf) + 1;
    else if (code === 0xd9) s.prechargeClocks = (a & 0xf) + (a >> 4);
    else if (code === 0xda) [s.interleaved, s.swapped] = [(a & 0x10) !== 0, (a & 0x20) !== 0];
    else return UNSEEN.includes(code);
    return true;
  }

  /** Those that animate it. */
  private move(code: number, values: number[]): boolean {
    const { settings: s, context } = this;
    const [a, first, interval, last, rise] = values;
    if ([0x26, 0x27, 0x29, 0x2a].includes(code)) {
      if (s.scrolledAt !== undefined)
        this.misuse('a scroll is set up during another; stop that with 0x2E first');
      s.scroll = {
        step: code === 0x26 || code === 0x29 ? 1 : -1,
        pages: [first % PAGES, last % PAGES],
        frames: SCROLL_INTERVALS[interval & 7],
        rise: code > 0x28 ? rise % ROWS : 0,
      };
    } else if (code === 0x2e || code === 0x2f) {
      s.scrolledAt = code === 0x2f ? context.now() : undefined;
      s.risen = 0;
    } else if (code === 0xa3) {
      s.scrollArea = [a % ROWS, first % (2 * ROWS)];
    } else if (code === 0x23 || code === 0xd6) {
      if (a & (code === 0x23 ? 0x20 : 1))
        context.unmodelled(code === 0x23 ? 'fading or blinking' : 'zoom');
    } else if (code === 0x2c || code === 0x2d) {
      context.unmodelled('scrolling by one column');
    } else {
      return false;
    }
    return true;
  }

  /** Makes the steps that have fallen due. A sideways scroll moves the memory itself. */
  private scroll(): void {
    const { settings: s } = this;
    if (s.scrolledAt === undefined) return;
    const { step, pages, frames, rise } = s.scroll;
    const interval = (frames * s.divider * (s.prechargeClocks + 50) * s.rows * SECOND) / OSCILLATOR;
    const steps = Math.floor((this.context.now() - s.scrolledAt) / interval);
    s.scrolledAt += steps * interval;
    s.risen += steps * rise;
    for (let page = pages[0]; page <= pages[1]; page++) {
      rotate(this.memory, page, steps * step);
      rotate(this.segments, page, steps * (s.mirrorColumns ? -step : step));
    }
  }

  private picture(): Picture {
    const { height } = this.context.options;
    const { allLit, inverse } = this.settings;
    const rgb = new Uint8Array(3 * COLUMNS * height);
    this.scroll();
    for (let y = 0; y < height && this.lit; y++) {
      const row = this.rowAt(height - 1 - y);
      for (let x = 0; x < COLUMNS && row !== undefined; x++) {
        const set = (this.segments[(row >> 3) * COLUMNS + COLUMNS - 1 - x] >> (row & 7)) & 1;
        if (allLit || (set === 1) !== inverse)
          rgb.fill(0xff, 3 * (y * COLUMNS + x), 3 * (y * COLUMNS + x + 1));
      }
    }
    return { width: COLUMNS, height, rgb };
  }

  /** The row of the memory that a line of the panel shows, if it is driven at all. */
  private rowAt(line: number): number | undefined {
    const { settings: s } = this;
    // A panel of 64 rows takes its lines in turn from the two sides of the chip, a smaller one from one side.
    const wiredTo = this.context.options.height === ROWS ? (line >> 1) + 32 * (line & 1) : line;
    const pad = s.swapped ? wiredTo ^ 32 : wiredTo;
    const common = s.interleaved ? 2 * (pad % 32) + (pad >> 5) : pad;
    const scanned = ((s.mirrorRows ? s.rows - 1 - common : common) + s.offset + ROWS) % ROWS;
    if (scanned >= s.rows) return undefined;
    const [top, size] = s.scrollArea;
    const moves = scanned >= top && scanned < top + size;
    return ((moves ? top + ((scanned - top + s.risen) % size) : scanned) + s.startLine) % ROWS;
  }

  private misuse(message: string): void {
    this.context.report(DEVICE_MISUSE, message, message);
  }

  private reset(): void {
    this.settings = resetSettings();
    this.pending = [];
  }
}

function rotate(memory: Uint8Array, page: number, columns: number): void {
  const line = memory.subarray(page * COLUMNS, (page + 1) * COLUMNS);
  line.set(line.map((_, column) => line[(column - columns) & (COLUMNS - 1)]));
}

async function build(context: Context): Promise<Ssd1306> {
  const display = new Ssd1306(context);
  const { png } = context.options;
  if (png !== undefined) {
    const save = await context.files.picture(png);
    context.onFinish(() => save(display.device.screen?.() as Picture));
  }
  return display;
}

/** A control byte says whether commands or pixels follow, and whether just one byte of them. */
function overI2c(context: Context, display: Ssd1306): I2cDevice {
  let control: number | undefined;
  return {
    ...display.device,
    addresses: [0x3c, 0x3d],
    maxClock: 400e3,
    start() {
      control = undefined;
      return !display.resetPin.refuses();
    },
    write(byte) {
      if (control !== undefined) {
        display.take(byte, (control & 0x40) !== 0);
        if (control & 0x80) control = undefined;
        return;
      }
      control = byte;
      if ((byte & 0x3f) === 0) return;
      const message = `${hex(byte)} is taken as a control byte; begin with 0x00 for commands, or 0x40 for pixels`;
      context.report(DEVICE_UNKNOWN_COMMAND, message, 'control');
    },
    read: () => display.status,
  };
}

function overSpi(context: Context, display: Ssd1306): SpiDevice {
  const dc = context.pin('dc');
  if (!dc.wired)
    context.reject([], 'on SPI it needs its data/command pin, as in pins: { dc: dio9 }');
  return {
    ...display.device,
    modes: [0, 3],
    maxClock: 10e6,
    reply: () => undefined,
    receive: (byte) => void (display.resetPin.refuses() || display.take(byte, dc.level === 1)),
  };
}

const LISTING = {
  type: 'ssd1306',
  summary: 'An OLED display, whose screen can be saved, compared in a test and seen in the report.',
  options,
};

export const SSD1306_ON_I2C = i2cPart({
  ...LISTING,
  judge:
    "A capture of a real part, replayed; and LibDriver's C driver and its own tests. No picture has been compared with a real panel's.",
  address: 0x3c,
  pinNames: ['reset'],
  create: async (context) => overI2c(context, await build(context)),
});

export const SSD1306_ON_SPI = spiPart({
  ...LISTING,
  judge:
    "LibDriver's C driver and its own tests. No picture has been compared with a real panel's.",
  pinNames: ['dc', 'reset'],
  create: async (context) => overSpi(context, await build(context)),
});
