import {
  ADC_REFERENCES,
  ADC_REGISTERS,
  ADC_TRIMS,
  conversionCycles,
  REFERENCE,
  RESOLUTIONS,
} from '../../../peripherals/adc/registers.js';
import {
  LGPT_REGISTERS,
  MODE,
  SOURCE,
  TARGET_OFFSET,
} from '../../../peripherals/lgpt/registers.js';
import { SYS0_REGISTERS, UNLOCK_KEY } from '../../../peripherals/analog/sys0-registers.js';
import type { Kernel } from '../../kernel/kernel.js';
import { type AdcBoard, adcBoard } from './board.js';

const { CTL0, CTL1, CTL2, SCOMP0, REFCFG, MEMCTL0 } = ADC_REGISTERS;
/** The shortest sample phase that the chip allows: 250 ns. */
const SAMPLE_CYCLES = 12;
const WAKE_UP_SECONDS = 5e-6;
const LONGEST_COUNT = 2 ** 24;
const REPEAT_SINGLE = 2;

const isInternal = ({ reference }: AdcBoard): boolean => reference.endsWith('V');

export function writeAdc(kernel: Kernel, register: { offset: number }, value: number): void {
  kernel.write32(kernel.chip.base.adc + register.offset, value);
}

export function highestFrequency(kernel: Kernel): number {
  const board = adcBoard(kernel);
  const cycles = SAMPLE_CYCLES + conversionCycles(board.bits, isInternal(board)) + 1;
  return Math.floor(kernel.chip.clocks.peripheral / cycles);
}

const trimsOf = ({ chip }: Kernel): number => chip.memories.fcfg.base + chip.adcTrims;

/** The factory's correction for the gain, as a ratio. */
export function readGainTrim(kernel: Kernel): number {
  const index = ADC_REFERENCES.indexOf(adcBoard(kernel).reference);
  return kernel.read(trimsOf(kernel) + ADC_TRIMS.gains + 2 * index, 2) / ADC_TRIMS.unityGain;
}

function loadOffsetTrim(kernel: Kernel): void {
  const { MUNLOCK, TMUTE2 } = SYS0_REGISTERS;
  const index = ADC_REFERENCES.indexOf(adcBoard(kernel).reference);
  const offset = (kernel.read(trimsOf(kernel) + ADC_TRIMS.offsets + index, 1) << 24) >> 24;
  const key = kernel.disableInterrupts();
  kernel.write32(kernel.chip.base.sys0 + MUNLOCK.offset, UNLOCK_KEY);
  kernel.modify32(
    kernel.chip.base.sys0 + TMUTE2.offset,
    TMUTE2.OFFSET.mask,
    TMUTE2.OFFSET.of(offset),
  );
  kernel.write32(kernel.chip.base.sys0 + MUNLOCK.offset, 0);
  kernel.restoreInterrupts(key);
}

/** Powers the ADC up, ready to convert `input` at each trigger and hand the result to DMA. */
export function prepareSampling(kernel: Kernel, input: number): void {
  const board = adcBoard(kernel);
  const { reference, bits } = board;
  const source = reference === 'vdds' || reference === 'external' ? reference : 'internal';
  const level = REFCFG.REFVSEL.of(Number(reference === '1.4V'));
  loadOffsetTrim(kernel);
  writeAdc(kernel, REFCFG, isInternal(board) ? REFCFG.REFEN.mask | level : 0);
  writeAdc(kernel, SCOMP0, SAMPLE_CYCLES);
  writeAdc(
    kernel,
    MEMCTL0,
    MEMCTL0.CHANSEL.of(input) | MEMCTL0.VRSEL.of(REFERENCE[source]) | MEMCTL0.TRG.mask,
  );
  writeAdc(kernel, CTL1, CTL1.TRIGSRC.mask | CTL1.CONSEQ.of(REPEAT_SINGLE));
  writeAdc(kernel, CTL2, CTL2.RES.of(RESOLUTIONS.indexOf(bits)) | CTL2.DMAEN.mask);
  writeAdc(kernel, CTL0, CTL0.PWRDN.mask | CTL0.ENC.mask);
  const { base, events } = kernel.chip;
  kernel.write32(base.evtsvt + events.inputs.ADCTRGSEL.offset, events.numbers.lgpt3Adc);
  kernel.busy(WAKE_UP_SECONDS * kernel.chip.clocks.cpu);
}

/** A timer paces the samples: the ADC's own counter cannot go below 977 Hz or hit most rates. */
export function startTriggers(kernel: Kernel, hz: number): void {
  const { PRECFG, ADCTRG, CTL } = LGPT_REGISTERS;
  const { base, clocks } = kernel.chip;
  const divider = Math.ceil(clocks.peripheral / hz / LONGEST_COUNT);
  kernel.write32(base.lgpt3 + PRECFG.offset, PRECFG.TICKDIV.of(divider - 1));
  kernel.write32(base.lgpt3 + TARGET_OFFSET, Math.round(clocks.peripheral / hz / divider) - 1);
  kernel.write32(base.lgpt3 + ADCTRG.offset, SOURCE.zero);
  kernel.write32(base.lgpt3 + CTL.offset, MODE.periodic);
}

export function stopSampling(kernel: Kernel): void {
  kernel.write32(kernel.chip.base.lgpt3 + LGPT_REGISTERS.CTL.offset, MODE.off);
  writeAdc(kernel, CTL0, 0);
  kernel.modify32(kernel.chip.base.adc + CTL2.offset, CTL2.DMAEN.mask, 0);
}
