import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const DMA_BUS_ERROR: DiagnosticType = {
  code: 'dma-bus-error',
  severity: 'error',
  meaning:
    'A DMA channel read or wrote an address that faults. The controller disables the channel and sets ERROR.',
  remedy: 'Check CTRL and the end pointers, which name the last item and not the one after it.',
};

export const DMA_BAD_CONTROL: DiagnosticType = {
  code: 'dma-bad-control',
  severity: 'warning',
  meaning:
    'A control word asks for scatter-gather, which is not modelled, or for item sizes that the controller does not allow. The channel is disabled.',
  remedy: 'Use basic, auto or ping-pong mode, with one item size of 8, 16 or 32 bits at both ends.',
};

export const DMA_CLOCK_STOPPED: DiagnosticType = {
  code: 'dma-clock-stopped',
  severity: 'warning',
  meaning:
    'The chip entered standby, or gated the DMA controller, during a transfer that software or an event had started. It stands still, and cannot wake the chip.',
  remedy:
    'Hold the constraint that disallows standby, and keep the clock on, until the channel is done.',
};
