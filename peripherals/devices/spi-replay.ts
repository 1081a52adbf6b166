import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import { plural } from '../../bus/format.js';
import type { Probe } from '../../bus/probe.js';
import { formatTime, US } from '../../scheduler/time.js';
import { equipment } from '../board/device-type.js';
import { openReplay, replayFields } from '../board/replay.js';
import { plugIntoSpi, spiWiringFields, spiOf } from '../board/spi-socket.js';
import { SPI_BUSES } from '../spi/block.js';
import { SpiDecoder } from '../spi/decoder.js';
import { lowBits, showWord } from '../spi/format.js';
import { SpiPlayer } from '../spi/player.js';
import type { SpiMode } from '../spi/public.js';
import { SPI_ROLES, surveySpi } from '../spi/survey.js';
import type { TargetDevice } from '../spi/target.js';
import type { Inspection } from './device.js';

export const SPI_REPLAY_DEPARTED: DiagnosticType = {
  code: 'spi-replay-departed',
  severity: 'warning',
  meaning:
    'The guest sent something other than what the capture holds at that point, so the recorded answers may no longer fit. Only the first such place is reported.',
  remedy: 'Compare the two at that time of the capture, and mend the driver or record again.',
};

/** How long a captured controller waits after the chip has begun to listen. */
const REPLAY_LEAD = 50 * US;

/** A captured transfer, and how many times in a row the capture holds it. */
interface Run {
  readonly time: number;
  /** When the last of its repeats ended. */
  end: number;
  /** It was under way as the capture began, so it may be only the end of a transfer. */
  readonly opening: boolean;
  readonly pico: number[];
  readonly poci: number[];
  /** The last word sent that is more than filler. */
  lastMeant: number;
  repeats: number;
}

/** How many runs are searched for the command of a guest that has departed from the capture. */
const LOOK_AHEAD = 64;

const same = (a: number[], b: number[]): boolean =>
  a.length === b.length && a.every((word, i) => word === b[i]);

const isRepeat = (a: Run, b: Run): boolean => same(a.pico, b.pico) && same(a.poci, b.poci);

/** Answers a controller as the captured part did, transfer by transfer. */
class SpiReplay implements TargetDevice {
  readonly modes: readonly SpiMode[];
  readonly bits: number;
  readonly deferrable = true;
  /** A capture with no chip select is one long transfer. */
  readonly alwaysSelected: boolean;
  readonly selectsHigh: boolean;
  /** Set when the capture's other side is played instead. */
  deaf = false;

  private run: Run | undefined = undefined;
  private readonly coming: Run[] = [];
  /** The transfer after those in `coming`, whose repeats have yet to be counted. */
  private ahead: Run | undefined;
  /** How far the run's clock is ahead of the capture's, as of the command that began a wait. */
  private offset = 0;
  private lastWordAt = 0;
  private position = 0;
  private departed = false;

  constructor(
    private readonly decoder: SpiDecoder,
    private readonly probe: Probe,
  ) {
    const { mode, select, recording } = decoder.capture;
    this.modes = [mode];
    this.selectsHigh = select === 'high';
    this.bits = decoder.wordBits;
    this.alwaysSelected = recording.mask.cs === 0;
    this.ahead = this.read();
  }

  reply(time: number): number | undefined {
    if (this.position === 0) this.beginTransfer(time);
    return this.decoder.capture.recording.mask.miso ? this.run?.poci[this.position] : undefined;
  }

  receive(word: number, time: number): void {
    const { run, bits } = this;
    const position = this.position++;
    const recorded = this.decoder.capture.recording.mask.mosi !== 0;
    this.lastWordAt = time;
    if (recorded ? run?.pico[position] === word : position < (run?.pico.length ?? 0)) return;
    const next = this.peek(0);
    if (position === 0) this.skipTo(word, time);
    if (this.departed || (run?.opening && this.run === next)) return;
    const sent = `the guest sent ${showWord(word, bits)}`;
    if (run === undefined) return this.depart(`${sent} after the capture's last transfer`, time);
    // While it reads, one driver sends zeros and another ones.
    const reading = position > run.lastMeant && position < run.pico.length;
    if (reading && this.isFiller(word)) return;
    this.depart(`${sent} as word ${position + 1}, but ${this.describe(run)}`, time);
  }

  deselect(time: number): void {
    const { run, position } = this;
    this.position = 0;
    if (run === undefined || position === 0 || position >= run.pico.length) return;
    this.depart(
      `chip select rose after ${plural(position, 'word')}, but ${this.describe(run)}`,
      time,
    );
  }

  inspect(): Inspection {
    const at = this.run ?? this.coming.at(0) ?? this.ahead;
    return { captureTime: at ? formatTime(at.time) : 'ended', departed: this.departed };
  }

  /**
   * A poll whose answer changed in the end is a wait. It lasts as long after the command before it
   * as it did in the capture, however early, late or often it is asked.
   */
  private beginTransfer(time: number): void {
    const { run } = this;
    this.peek(0);
    if (run && (this.isWait(run) ? !this.isOver(time) : --run.repeats > 0)) return;
    const next = (this.run = this.coming.shift());
    if (next === undefined) return;
    if (run && !same(run.pico, next.pico)) {
      this.offset = this.lastWordAt - run.end;
      while (this.isWait(this.run) && this.isOver(time)) this.run = this.coming.shift();
    } else {
      this.offset = time - next.time;
    }
  }

  private isWait(run: Run | undefined): boolean {
    const next = this.peek(0);
    return run !== undefined && next !== undefined && run.repeats > 1 && same(run.pico, next.pico);
  }

  private isOver(time: number): boolean {
    return time - this.offset >= (this.peek(0) as Run).time;
  }

  /** Goes on from the next transfer that begins with `command`, if one comes soon. */
  private skipTo(command: number, time: number): void {
    for (let index = 0; index < LOOK_AHEAD; index++) {
      if (this.peek(index)?.pico[0] !== command) continue;
      this.run = this.coming.splice(0, index + 1)[index];
      this.offset = time - this.run.time;
      return;
    }
  }

  private peek(index: number): Run | undefined {
    while (this.coming.length <= index && this.ahead !== undefined) {
      const run = this.ahead;
      this.coming.push(run);
      while ((this.ahead = this.read()) && isRepeat(run, this.ahead)) {
        run.repeats++;
        run.end = this.ahead.end;
      }
    }
    return this.coming.at(index);
  }

  private read(): Run | undefined {
    const { decoder } = this;
    let run: Run | undefined;
    for (let step = decoder.next(); step !== undefined; step = decoder.next()) {
      if (step === 'release' && run !== undefined) break;
      if (step !== 'word' || decoder.bits < this.bits) continue;
      if (decoder.opening && decoder.torn) continue;
      const { time, opening } = decoder;
      run ??= { time, end: time, opening, pico: [], poci: [], lastMeant: 0, repeats: 1 };
      if (!this.isFiller(decoder.pico)) run.lastMeant = run.pico.length;
      run.end = decoder.lastSample;
      run.pico.push(decoder.pico);
      run.poci.push(decoder.poci);
    }
    return run;
  }

  private isFiller(word: number): boolean {
    return word === 0 || word === lowBits(this.bits);
  }

  private describe({ time, pico }: Run): string {
    const shown = pico.slice(0, 16).map((word) => showWord(word, this.bits));
    return `at ${formatTime(time)} the capture has ${shown.join(' ')}${pico.length > 16 ? ' ...' : ''}`;
  }

  private depart(what: string, time: number): void {
    if (this.departed) return;
    this.departed = true;
    this.probe.report(SPI_REPLAY_DEPARTED, `${what}; mend the driver or record again`, '', time);
  }
}

export const SPI_REPLAY = equipment({
  type: 'replay',
  summary: "One side of a captured SPI bus: the part's answers, or the controller's transfers.",
  buses: SPI_BUSES,
  options: (f) => ({
    ...replayFields(f, SPI_ROLES),
    ...spiWiringFields(f),
    role: f.optional(
      f.oneOf('peripheral', 'controller'),
      'The side to play. By default it answers, until the chip listens as a peripheral.',
    ),
    mode: f.optional(f.oneOf(0, 1, 2, 3), 'The mode of the capture. By default its edges tell.'),
    select: f.optional(
      f.oneOf('low', 'high'),
      'Where its chip select is active. By default its edges tell.',
    ),
    bits: f.withDefault(f.integer(4, 16), 8, 'The size of its frames.'),
  }),
  async attach(context, site) {
    const { options } = context;
    const { chip, bus, probe } = site;
    const { scheduler } = chip;
    const { wire, listening } = spiOf(chip, bus);
    const sides = { peripheral: ['mosi'], controller: ['miso'], either: ['mosi', 'miso'] } as const;
    const unused = sides[options.role ?? 'either'];
    const recording = await openReplay(context, SPI_ROLES, ['cs', ...unused]);
    if (!recording.mask.mosi && !recording.mask.miso) {
      context.reject('capture', 'it has neither MOSI nor MISO; name one under signals');
    }
    const capture = surveySpi(recording, options);
    const decode = (): SpiDecoder => new SpiDecoder(capture, options.bits);
    const play = (origin: number): void => new SpiPlayer(scheduler, wire, decode()).play(origin);
    if (options.role === 'controller') {
      // The wires are seen at rest before the first edge.
      scheduler.timer('spi replay', () => play(Math.max(options.start, US))).at(1);
      return {};
    }
    const replay = new SpiReplay(decode(), probe);
    plugIntoSpi(context, site, replay);
    listening.watch((listens) => {
      if (!listens || replay.deaf || options.role !== undefined) return;
      wire.change(() => (replay.deaf = true));
      play(Math.max(options.start, scheduler.now + REPLAY_LEAD));
    });
    return replay;
  },
});
