import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const ADC_SAMPLES_LOST: DiagnosticType = {
  code: 'adc-samples-lost',
  severity: 'warning',
  meaning: 'Results were overwritten before DMA took them, so the stream of samples has a gap.',
  remedy: 'Give DMA its next buffer sooner, use larger buffers, or sample more slowly.',
};

export const ADC_INPUT_CLIPPED: DiagnosticType = {
  code: 'adc-input-clipped',
  severity: 'note',
  meaning: 'A sampled voltage was below 0 V or above the reference, so the result is clipped.',
  remedy: "Change the source's offset or amplitude, or choose a higher reference.",
};

export const ADC_CLOCK_STOPPED: DiagnosticType = {
  code: 'adc-clock-stopped',
  severity: 'warning',
  meaning: 'The chip entered standby, or gated the ADC, during a conversion, which is lost.',
  remedy: 'Hold a constraint against standby and keep the clock on while converting.',
};

export const ADC_REFERENCE_OFF: DiagnosticType = {
  code: 'adc-reference-off',
  severity: 'warning',
  meaning:
    'A conversion used the internal reference while its buffer was off, so the result means nothing. Here it is full scale.',
  remedy: 'Set REFCFG.REFEN before converting.',
};
