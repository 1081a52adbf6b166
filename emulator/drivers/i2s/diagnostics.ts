import type { DiagnosticType } from '../../../bus/diagnostic-log.js';

export const I2S_START_REFUSED: DiagnosticType = {
  code: 'i2s-start-refused',
  severity: 'warning',
  meaning:
    'I2S_startRead or I2S_startWrite was called with the clocks stopped, with no transaction queued, or while that direction was running. On the chip nothing starts, or a buffer is skipped.',
  remedy: 'Set the queue head, call I2S_startClocks, and then start each direction once.',
};

export const I2S_QUEUE_STARVED: DiagnosticType = {
  code: 'i2s-queue-starved',
  severity: 'warning',
  meaning:
    'An I2S list ran dry, which ends that direction. Transactions that are appended afterwards are never played or filled, and no callback says so.',
  remedy:
    'Keep the list ahead of the stream. After I2S_ALL_TRANSACTIONS_SUCCESS, set the queue head and start again.',
};
