import type { Memory } from '../../../bus/memory.js';
import { Adc } from '../../../peripherals/adc/adc.js';
import { type AdcTraits, Converter } from '../../../peripherals/adc/converter.js';
import { ADC_REGISTERS, ADC_TRIMS } from '../../../peripherals/adc/registers.js';
import { TriggerTimer } from '../../../peripherals/adc/timer.js';
import { TIMER_BASE } from '../../../peripherals/adc/timer-registers.js';
import { AnalogInputs, INPUT_OF_PIN } from '../../../peripherals/analog/inputs.js';
import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import { ADC_REFERENCES, adcBoard } from '../../drivers/adc/board.js';
import * as f from '../../input/fields.js';
import { parseVoltage } from '../../input/quantities.js';
import { defineBlock } from '../chip.js';
import { DMA } from './dma.js';
import { GPIO } from './gpio.js';
import { SYSTEM } from './system.js';

const supply = (min: number, max: number) =>
  f.scalar(`a voltage from ${min}V to ${max}V`, { type: ['number', 'string'] }, (value) => {
    const volts = parseVoltage(value) ?? NaN;
    return volts >= min && volts <= max ? volts : undefined;
  });

/** The factory measures each chip's errors, and stores what undoes them. */
function writeTrims(fcfg: Memory, { gain, offset }: AdcTraits): void {
  ADC_REFERENCES.forEach((_, index) => {
    fcfg.write(ADC_TRIMS.offsets + index, -offset & 0xff, 1);
    fcfg.write(ADC_TRIMS.gains + 2 * index, Math.round(ADC_TRIMS.unityGain / gain), 2);
  });
}

/** The analog inputs, the ADC and the timer that paces it. */
export const ADC = defineBlock({
  options: () => ({
    vdds: f.withDefault(supply(1.71, 3.8), '3.3V', 'The supply, for the ADC and the comparator.'),
    adc: f.withDefault(
      f.struct({
        gain: f.withDefault(f.number(0.8, 1.2), 1, "This chip's gain; FCFG holds its correction."),
        offset: f.withDefault(
          f.integer(-127, 127),
          0,
          "This chip's offset in 12-bit steps; FCFG holds its correction.",
        ),
        externalReference: f.withDefault(supply(0.5, 3.8), '3.3V', 'The voltage on AREF+.'),
        reference: f.withDefault(f.oneOf(...ADC_REFERENCES), 'vdds', "ADCBuf's reference."),
        resolution: f.withDefault(f.oneOf(8, 10, 12), 12, "ADCBuf's resolution, in bits."),
      }),
      {},
      "The ADC's errors, and how the ADCBuf driver of a TypeScript guest sets it up.",
    ),
  }),
  install(chip, { vdds, adc: options }) {
    const { scheduler, standby } = chip;
    const { fabric, fcfg } = chip.get(SYSTEM);
    const probe = chip.probe('adc');
    const inputs = new AnalogInputs(vdds);
    for (const [pin, input] of Object.entries(INPUT_OF_PIN)) {
      chip
        .get(GPIO)
        .ioc.pin(Number(pin))
        .watch((level) => inputs.setPinLevel(input as number, level));
    }
    const converter = new Converter(inputs, options, probe);
    const gate = chip.gate('adc');
    const adc = new Adc({
      scheduler,
      probe,
      converter,
      gate,
      standby,
      irq: chip.interrupts.line(EXCEPTION.adc),
      event: fabric.event('adcEvent'),
      trigger: fabric.subscribe('ADCTRGSEL'),
      dma: chip.get(DMA).port('adc', BASE.adc + ADC_REGISTERS.MEMRES0.offset),
    });
    const timerGate = chip.gate('lgpt3');
    const timer = new TriggerTimer({
      scheduler,
      probe: chip.probe('lgpt3'),
      gate: timerGate,
      standby,
      trigger: fabric.event('lgpt3Adc'),
    });
    chip.map('adc', BASE.adc, adc, { gate, exception: EXCEPTION.adc });
    chip.map('lgpt3', TIMER_BASE, timer, { gate: timerGate });
    writeTrims(fcfg, options);
    chip.summaries.push(() => (adc.conversions > 0 ? [`adc: ${adc.conversions} samples`] : []));
    chip.kernelHooks.push((kernel) => {
      const { reference, resolution: bits, externalReference: external } = options;
      const referenceVolts = { vdds, external, '2.5V': 2.5, '1.4V': 1.4 }[reference];
      Object.assign(adcBoard(kernel), { bits, reference, referenceVolts });
    });
    return { inputs, converter };
  },
});
