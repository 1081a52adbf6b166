import { spiOf } from '../../peripherals/board/spi-socket.js';
import { SpiDecoder } from '../../peripherals/spi/decoder.js';
import { type Format, lowBits, showWord } from '../../peripherals/spi/format.js';
import { SPI_ROLES, type SpiCapture, surveySpi } from '../../peripherals/spi/survey.js';
import type { Target } from '../../peripherals/spi/target.js';
import { InputError } from '../input/input-error.js';
import type { Mismatch, Verdict, VerifyJob } from './verifier.js';

/** A floating wire holds its level or drifts once. More changes in a word mean a driver. */
function looksDriven(word: number, bits: number): boolean {
  const changes = (word ^ (word >>> 1)) & lowBits(bits - 1);
  return (changes & (changes - 1)) !== 0;
}

/** Words over which neither the model nor the real part drives POCI are not compared. */
class Player {
  readonly verdict: Verdict = { transfers: 0, compared: 0, learned: 0, notes: [] };
  /** Bit 0 is set once POCI has been sampled low, and bit 1 once high. */
  levelsSeen = 0;

  private readonly decoder: SpiDecoder;
  private readonly format: Format;
  private position = 0;
  private command = 0;
  private takesCommand = false;
  private picoLevel = 0;

  constructor(
    private readonly job: VerifyJob,
    private readonly capture: SpiCapture,
    /** A loopback is a wire, and no target. */
    private readonly target: Target | undefined,
  ) {
    const bits = target?.device.bits ?? 8;
    this.decoder = new SpiDecoder(capture, bits);
    this.format = { protocol: 'Motorola', mode: capture.mode, bits };
  }

  play(): Mismatch | undefined {
    const { decoder, job, target, verdict } = this;
    let step = decoder.next();
    const skips = decoder.opening && (decoder.torn || job.skipsOpening);
    if (skips) verdict.notes.push('the capture begins inside a transfer, which is left out');
    while (skips && decoder.opening) step = decoder.next();
    verdict.doubtsOpening = decoder.opening;
    for (; step !== undefined; step = decoder.next()) {
      job.chip.scheduler.advanceTo(decoder.time);
      if (step === 'select') this.position = 0;
      if (step !== 'word') target?.setSelected(step === 'select', decoder.time);
      const difference = (step === 'word' ? this.playWord() : undefined) ?? job.unknownCommand();
      if (difference === undefined) continue;
      const command = showWord(this.command, this.format.bits);
      const what = `byte ${this.position} of a transfer that starts with 0x${command}, in mode ${this.format.mode}`;
      return { time: decoder.time, what, difference };
    }
    return undefined;
  }

  private playWord(): Mismatch['difference'] | undefined {
    const { decoder, target } = this;
    const { time, pico, bits } = decoder;
    target?.prepare(this.format, time);
    const answers = target === undefined || target.reply !== undefined;
    if (this.position++ === 0) {
      this.verdict.transfers++;
      this.command = pico;
      this.takesCommand = !answers;
    }
    const recorded = this.capture.recording.mask.miso !== 0;
    const difference = recorded ? this.compare(answers) : undefined;
    target?.shift(bits, pico, this.picoLevel, decoder.lastSample);
    this.picoLevel = pico & 1;
    return difference;
  }

  private compare(answers: boolean): Mismatch['difference'] | undefined {
    const { decoder, target, verdict } = this;
    const { pico, poci, bits } = decoder;
    const answer = target?.output(bits) ?? pico;
    this.levelsSeen |= (poci === lowBits(bits) ? 0 : 1) | (poci === 0 ? 0 : 2);
    if (answers && bits === this.format.bits && target?.device.learn?.(poci)) {
      verdict.learned++;
      return undefined;
    }
    if (answers) verdict.compared++;
    if (answers ? answer === poci : !looksDriven(poci, bits)) return undefined;
    // A command that both know, and answer differently, is no fragment.
    if (decoder.opening && this.takesCommand && answers && looksDriven(poci, bits)) {
      verdict.doubtsOpening = false;
    }
    const actual = answers ? `0x${showWord(answer, bits)}` : 'no answer';
    return { expected: `0x${showWord(poci, bits)}`, actual };
  }
}

export function verifySpi(job: VerifyJob): Verdict {
  const { chip, attached } = job;
  const recording = job.open(SPI_ROLES, ['cs', 'mosi', 'miso']);
  const capture = surveySpi(recording, job.reading);
  const target = spiOf(chip, attached.bus).wire.targets.find(({ name }) => name === attached.name);
  const player = new Player(job, capture, target);
  const { verdict } = player;
  verdict.mismatch = player.play();
  if (verdict.transfers === 0 && verdict.notes.length === 0) {
    throw new InputError(
      `${recording.name}: it holds no SPI transfer; check which signal is clk and which cs, and --select`,
    );
  }
  if (capture.select === 'high') verdict.notes.push('chip select is taken as active high');
  if (!recording.mask.cs) verdict.notes.push('there is no chip select, so it is all one transfer');
  if (!recording.mask.mosi) verdict.notes.push('there is no MOSI, so the model was sent zeros');
  if (!recording.mask.miso) {
    verdict.flaw = "the capture has no MISO; record the part's answers too, or use --signals";
  } else if (verdict.transfers > 0 && player.levelsSeen !== 3) {
    verdict.flaw = 'MISO never changes; check its probe, and record a read of an id or of data';
  }
  return verdict;
}
