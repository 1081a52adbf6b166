import type { SampleRate } from '../../../peripherals/i2s/block.js';
import {
  CLOCK_SOURCE,
  I2S_REGISTERS as R,
  PIN_USE,
  WCLK_PHASE,
} from '../../../peripherals/i2s/registers.js';
import { formatFrequency } from '../../../scheduler/time.js';
import { I2S_CONTROLLER, I2S_PHASE_TYPE_DUAL, type I2S_Params } from './types.js';

const MAX_DMA_FRAMES = 256;
const MAX_WORD_BITS = 24;
const MAX_DIVISOR = 1024;

/** The parameters of `I2S_open`, in the hardware's terms. */
export interface Settings {
  /** Register offsets and their values. */
  readonly writes: readonly (readonly [number, number])[];
  /** Only if the chip leads. */
  readonly rate: SampleRate | undefined;
  /** In one DMA buffer. */
  readonly frames: number;
  readonly readStep: number;
  readonly writeStep: number;
  readonly startUpDelay: number;
  /** The modulus of the frame counter. */
  readonly counterPeriod: number;
}

function countOnes(mask: number): number {
  return mask === 0 ? 0 : (mask & 1) + countOnes(mask >> 1);
}

/** The longest DMA buffer that divides `frames`, or 1 if there is none. */
function dmaFrames(frames: number): number {
  let length = Math.min(frames, MAX_DMA_FRAMES);
  while (length > 1 && frames % length !== 0) length--;
  return length;
}

function outside(name: string, value: number, min: number, max: number): string | false {
  return !(value >= min && value <= max) && `${name} is ${value}; it must be from ${min} to ${max}`;
}

/** The settings, or why there can be none. */
export function workOutSettings(params: I2S_Params, audioHz: number): Settings | string {
  const { bitsPerWord, beforeWordPadding, afterWordPadding, memorySlotLength } = params;
  const dual = params.phaseType === I2S_PHASE_TYPE_DUAL;
  const leads = params.moduleRole === I2S_CONTROLLER;
  const directions = params.SD0Use | params.SD1Use;
  const pins = [
    { use: R.AIFDIRCFG.AD0.from(directions), mask: params.SD0Channels & 0xff },
    { use: R.AIFDIRCFG.AD1.from(directions), mask: params.SD1Channels & 0xff },
  ];
  const [readBytes, writeBytes] = [PIN_USE.in, PIN_USE.out].map((wanted) =>
    pins
      .filter(({ use }) => use === wanted)
      .reduce((bytes, { mask }) => bytes + (countOnes(mask) * memorySlotLength) / 8, 0),
  );
  const usedChannels = pins.reduce((all, { use, mask }) => (use ? all | mask : all), 0);
  const channels = 32 - Math.clz32(usedChannels);
  const phase = beforeWordPadding + bitsPerWord * (dual ? 1 : channels) + afterWordPadding;
  const cyclesPerFrame = phase * (dual ? 2 : 1);
  const bitRate = params.samplingFrequency * cyclesPerFrame;
  const bitDivisor = Math.round(audioHz / bitRate);
  const frameBytes = Math.max(readBytes, writeBytes);
  const { fixedBufferLength: length, CCLKDivider } = params;
  const frames = length === 1 || frameBytes === 0 ? 2 : dmaFrames(Math.floor(length / frameBytes));
  const delay = beforeWordPadding + Number(Boolean(params.trueI2sFormat));

  const problem =
    (!params.errorCallback && 'errorCallback is required') ||
    (readBytes > 0 && !params.readCallback && 'an input pin needs a readCallback') ||
    (writeBytes > 0 && !params.writeCallback && 'an output pin needs a writeCallback') ||
    (![16, 32].includes(memorySlotLength) &&
      `memorySlotLength is ${memorySlotLength}; the chip has 16 and 32`) ||
    (directions === 0 && 'SD0Use and SD1Use are both disabled') ||
    (dual && channels > 2 && 'dual-phase formats have two channels; use I2S_PHASE_TYPE_SINGLE') ||
    outside('phaseType', params.phaseType, 0, 1) ||
    outside('bitsPerWord', bitsPerWord, 8, MAX_WORD_BITS) ||
    outside('the data delay', delay, 0, 255) ||
    outside('the length of a phase', phase, 2, MAX_DIVISOR - 1) ||
    (CCLKDivider !== 0 && outside('CCLKDivider', CCLKDivider, 2, MAX_DIVISOR)) ||
    (frames < 2 &&
      `fixedBufferLength is ${length}; it must be 1, or a multiple of two frames, ${2 * frameBytes} bytes`) ||
    (leads &&
      !(bitDivisor >= 2 && bitDivisor <= MAX_DIVISOR) &&
      `a samplingFrequency of ${params.samplingFrequency} needs a BCLK of ${formatFrequency(bitRate)}, which is not ${formatFrequency(audioHz)} divided by 2 to ${MAX_DIVISOR}`);
  if (problem) return problem;

  const { WORDLEN, DUALPHASE, SMPLEDGE, LEN32, DATADELAY } = R.AIFFMTCFG;
  const wordBits = dual ? Math.min(bitsPerWord + afterWordPadding, MAX_WORD_BITS) : bitsPerWord;
  const format =
    WORDLEN.of(wordBits) |
    DUALPHASE.of(Number(dual)) |
    SMPLEDGE.of(params.samplingEdge) |
    LEN32.of(Number(memorySlotLength === 32)) |
    DATADELAY.of(delay);
  const source = leads ? CLOCK_SOURCE.internal : CLOCK_SOURCE.external;
  const startUpDelay = Math.min(Math.max(params.startUpDelay, 1), 0xfffd);
  const counterPeriod = Math.max(frames, startUpDelay + 1);
  const actual = audioHz / bitDivisor / cyclesPerFrame;
  const clockWrites: Settings['writes'] = [
    [R.AIFMCLKDIV.offset, CCLKDivider % MAX_DIVISOR],
    [R.AIFBCLKDIV.offset, bitDivisor % MAX_DIVISOR],
    [R.AIFWCLKDIV.offset, dual ? phase : phase - 1],
    [R.AIFCLKCTL.offset, R.AIFCLKCTL.WCLKPHASE.of(dual ? WCLK_PHASE.dual : WCLK_PHASE.single)],
  ];
  return {
    writes: [
      [R.AIFFMTCFG.offset, format],
      [R.AIFDIRCFG.offset, directions],
      [R.AIFWMASK0.offset, pins[0].mask],
      [R.AIFWMASK1.offset, pins[1].mask],
      [R.AIFWCLKSRC.offset, source | R.AIFWCLKSRC.WCLKINV.of(Number(Boolean(params.invertWS)))],
      [R.STMPWPER.offset, counterPeriod],
      ...(leads ? clockWrites : []),
    ],
    rate: leads ? { wanted: params.samplingFrequency, actual, cyclesPerFrame } : undefined,
    frames,
    readStep: frames * readBytes,
    writeStep: frames * writeBytes,
    startUpDelay,
    counterPeriod,
  };
}
