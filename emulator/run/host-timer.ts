const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** As `setTimeout`, which would fire at once if given a very long delay or Infinity. */
export function setHostTimer(callback: () => void, delayMs: number): NodeJS.Timeout {
  return setTimeout(callback, Math.min(delayMs, LONGEST_DELAY_MS));
}
