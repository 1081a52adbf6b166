import { guessMode, SPI_ROLES, SpiDecoder } from '../../peripherals/spi/decoder.js';
import { type Format, lowBits, showWord } from '../../peripherals/spi/format.js';
import { openCapture } from '../formats/capture/capture.js';
import { spiOf } from '../../peripherals/board/spi-socket.js';
import type { Verdict, VerifyJob } from './verifier.js';

/** A floating wire holds its level or drifts once. More changes in a word mean a driver. */
function looksDriven(word: number, bits: number): boolean {
  const changes = (word ^ (word >>> 1)) & lowBits(bits - 1);
  return (changes & (changes - 1)) !== 0;
}

/** Words over which neither the model nor the real part drives POCI are not compared. */
export function verifySpi({ capture, signals, mode, chip, attached }: VerifyJob): Verdict {
  const recording = openCapture(capture, { roles: SPI_ROLES, optional: ['cs'], signals });
  // A loopback is a wire, and no target.
  const target = spiOf(chip, attached.bus).wire.targets.find(({ name }) => name === attached.name);
  const bits = target?.device.bits ?? 8;
  const decoder = new SpiDecoder(recording, (mode ?? guessMode(recording)) as Format['mode'], bits);
  const format: Format = { protocol: 'Motorola', mode: decoder.mode, bits };
  const verdict: Verdict = { transfers: 0, compared: 0, learned: 0 };
  let position = 0;
  let command = 0;
  let picoLevel = 0;
  for (let step = decoder.next(); step !== undefined; step = decoder.next()) {
    const { time, pico, poci, bits: count } = decoder;
    chip.scheduler.advanceTo(time);
    if (step !== 'word') {
      target?.setSelected(step === 'select', time);
      position = 0;
      continue;
    }
    if (position++ === 0) {
      verdict.transfers++;
      command = pico;
    }
    target?.prepare(format, time);
    const driven = target === undefined || target.reply !== undefined;
    const answer = target?.output(count) ?? pico;
    if (driven && count === bits && target?.device.learn?.(poci)) {
      verdict.learned++;
    } else if (driven ? answer !== poci : looksDriven(poci, count)) {
      const what = `byte ${position} of a transfer that starts with 0x${showWord(command, bits)}, in mode ${decoder.mode}`;
      const actual = driven ? `0x${showWord(answer, count)}` : 'no answer';
      return {
        ...verdict,
        mismatch: { time, what, expected: `0x${showWord(poci, count)}`, actual },
      };
    } else if (driven) {
      verdict.compared++;
    }
    target?.shift(count, pico, picoLevel, decoder.lastSample);
    picoLevel = pico & 1;
  }
  if (verdict.compared + verdict.learned > 0) return verdict;
  const what = `the end of the capture, in mode ${decoder.mode}`;
  const mismatch = {
    time: recording.endTime,
    what,
    expected: 'an answer to compare',
    actual: 'none',
  };
  return { ...verdict, mismatch };
}
