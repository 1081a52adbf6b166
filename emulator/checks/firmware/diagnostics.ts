import type { DiagnosticType } from '../../../bus/diagnostic-log.js';

export const STACK_OVERFLOW: DiagnosticType = {
  code: 'stack-overflow',
  severity: 'warning',
  meaning:
    "The firmware's main stack grew into its variables or its heap, or a FreeRTOS task's stack grew past its end. Calls and interrupts overwrite what lies there.",
  remedy: 'Make the stack larger, or make large local variables static.',
};

export const DMA_STACK_FRAME: DiagnosticType = {
  code: 'dma-stack-frame',
  severity: 'warning',
  meaning:
    'A DMA channel read or wrote a local variable of a function that had already returned. Other calls and interrupts use that memory now.',
  remedy: 'Make the buffer static, or wait for the transfer to end before returning.',
};

export const DMA_CHANGED_IN_FLIGHT: DiagnosticType = {
  code: 'dma-changed-in-flight',
  severity: 'warning',
  meaning:
    'The firmware changed a part of a buffer that a running DMA transfer had yet to read, so the transfer carried a mix of old and new.',
  remedy: 'Wait for the transfer to end, or fill a second buffer.',
};

export const DMA_REFILLED_UNREAD: DiagnosticType = {
  code: 'dma-refilled-unread',
  severity: 'warning',
  meaning:
    'The firmware read a UART or ADC buffer that DMA had filled again before the earlier contents were read, so those are lost.',
  remedy: 'Read a buffer before giving it back to the channel, or use more or larger buffers.',
};

export const TASK_DEADLOCK: DiagnosticType = {
  code: 'task-deadlock',
  severity: 'warning',
  meaning:
    'FreeRTOS tasks wait, with no timeout, for mutexes that they hold among themselves. None of them will run again.',
  remedy:
    'Take mutexes in the same order everywhere, and use a recursive one where a task takes it twice.',
};
