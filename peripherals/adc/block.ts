import type { Memory } from '../../bus/memory.js';
import { defineBlock } from '../block.js';
import { Adc } from './adc.js';
import { type AdcTraits, Converter } from './converter.js';
import { ADC_REFERENCES, ADC_REGISTERS, ADC_TRIMS } from './registers.js';
import { AnalogInputs } from '../analog/inputs.js';
import { DMA } from '../dma/block.js';
import { GPIO } from '../gpio/block.js';
import { SYSTEM } from '../system/block.js';

/** The factory measures each chip's errors, and stores what undoes them. */
function writeTrims(fcfg: Memory, at: number, { gain, offset }: AdcTraits): void {
  ADC_REFERENCES.forEach((_, index) => {
    fcfg.write(at + ADC_TRIMS.offsets + index, -offset & 0xff, 1);
    fcfg.write(at + ADC_TRIMS.gains + 2 * index, Math.round(ADC_TRIMS.unityGain / gain), 2);
  });
}

/** The analog inputs and the ADC. */
export const ADC = defineBlock({
  options: (f) => ({
    vdds: f.withDefault(
      f.voltage(1.71, 3.8),
      '3.3V',
      'The supply. The control `supply` of `chip` changes it.',
    ),
    adc: f.withDefault(
      f.struct({
        gain: f.withDefault(f.number(0.8, 1.2), 1, "This chip's gain; FCFG holds its correction."),
        offset: f.withDefault(
          f.integer(-127, 127),
          0,
          "This chip's offset in 12-bit steps; FCFG holds its correction.",
        ),
        externalReference: f.withDefault(f.voltage(0.5, 3.8), '3.3V', 'The voltage on AREF+.'),
        reference: f.withDefault(f.oneOf(...ADC_REFERENCES), 'vdds', "ADCBuf's reference."),
        resolution: f.withDefault(f.oneOf(8, 10, 12), 12, "ADCBuf's resolution, in bits."),
      }),
      {},
      "The ADC's errors, and how the ADCBuf driver of a TypeScript guest sets it up.",
    ),
  }),
  install(chip, { vdds, adc: options }) {
    const { scheduler, standby } = chip;
    const { pins, clocks } = chip.description;
    const { fabric, fcfg } = chip.get(SYSTEM);
    const probe = chip.probe('adc');
    const inputs = new AnalogInputs(vdds, pins.analogInputs);
    for (const [pin, input] of Object.entries(pins.analogInputs)) {
      chip
        .get(GPIO)
        .ioc.pin(Number(pin))
        .watch((level) => inputs.setPinLevel(input, level), inputs.inUse);
    }
    const converter = new Converter(inputs, options, probe);
    const gate = chip.gate('adc');
    gate.watch((on) => inputs.use('adc', on));
    const adc = new Adc({
      clockHz: clocks.peripheral,
      scheduler,
      probe,
      converter,
      gate,
      standby,
      irq: chip.irq('adc'),
      event: fabric.event('adcEvent'),
      trigger: fabric.subscribe('ADCTRGSEL'),
      dma: chip.get(DMA).port('adc', chip.description.base.adc + ADC_REGISTERS.MEMRES0.offset),
    });
    chip.mount('adc', adc);
    chip.onFinish(() => adc.reportIgnoredStart());
    writeTrims(fcfg, fcfg.base + chip.description.adcTrims, options);
    chip.summaries.push(() => (adc.conversions > 0 ? [`adc: ${adc.conversions} samples`] : []));
    return { inputs, converter };
  },
});
