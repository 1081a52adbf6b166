import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const I2S_LATE_BUFFER: DiagnosticType = {
  code: 'i2s-late-buffer',
  severity: 'warning',
  meaning:
    'DMA finished an audio buffer before it had been given the next. The chip raises PTRERR and stops that direction until it is restarted.',
  remedy: 'Use longer buffers, or shorten whatever holds back the I2S interrupt.',
};

export const I2S_DMA_TOO_SLOW: DiagnosticType = {
  code: 'i2s-dma-too-slow',
  severity: 'warning',
  meaning:
    'DMA could not reach memory in time, so the two-word FIFO ran empty or over. The chip raises BUSERR and stops that direction.',
  remedy: 'Handle the error by stopping and restarting the interface.',
};

export const I2S_DMA_ADDRESS: DiagnosticType = {
  code: 'i2s-dma-address',
  severity: 'warning',
  meaning:
    'An audio buffer lies outside the memory that DMA can use. The chip raises no interrupt; here input is lost and output is zero.',
  remedy: 'Point DMA at a buffer in RAM that is large enough for ENDFRAMIDX + 1 frames.',
};

export const I2S_WCLK_ERROR: DiagnosticType = {
  code: 'i2s-wclk-error',
  severity: 'warning',
  meaning:
    'A WCLK edge came before the frame could hold what the format asks for. The chip raises WCLKERR and stops both directions.',
  remedy: "Make the data delay, word length and channel masks fit the leader's frame.",
};

export const I2S_CLOCK_LOST: DiagnosticType = {
  code: 'i2s-clock-lost',
  severity: 'warning',
  meaning: 'No frame began for 2.73 ms while a buffer was waiting. The chip raises WCLKTOUT.',
  remedy: 'Start the clock leader before the stream, and stop it after.',
};

export const I2S_CLOCK_STOPPED: DiagnosticType = {
  code: 'i2s-clock-stopped',
  severity: 'warning',
  meaning:
    'The chip entered standby, or gated I2S, while DMA had an audio buffer. The stream stands still, and cannot wake the chip.',
  remedy: 'Hold the constraint that disallows standby, and keep the clock on, while streaming.',
};

export const I2S_CLOCK_CONFLICT: DiagnosticType = {
  code: 'i2s-clock-conflict',
  severity: 'warning',
  meaning: "The chip and a device both drive BCLK and WCLK. Here the chip's clocks win.",
  remedy: 'Make one of the two a follower.',
};

export const I2S_BAD_SETTING: DiagnosticType = {
  code: 'i2s-bad-setting',
  severity: 'warning',
  meaning:
    'An I2S register holds a reserved or invalid value, or was changed at a moment when it must not be.',
  remedy: 'Set valid values first, and enable the clocks and the interface last.',
};
