/** Levels at moments in time order. A step may repeat the levels of the one before. */
export interface Steps {
  /** In ns. Once `next` has given false, it is the end of the capture. */
  readonly time: number;
  readonly levels: number;
  next(): boolean;
}

/** A capture file whose header has been read. */
export interface CaptureFile {
  readonly channels: readonly string[];
  /** In Hz. */
  readonly sampleRate: number | undefined;
  /** `masks` holds, for each channel, the bits of `levels` that follow it. */
  steps(masks: readonly number[]): Steps;
}

export const MAX_CHANNELS = 100_000;

const RATE_UNITS: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };

/** A rate as sigrok writes it, such as `12 MHz`, in Hz. */
export function parseSampleRate(text = ''): number | undefined {
  const match = /^\s*(\d+(?:[.,]\d+)?)\s*([kmg]?)(?:hz)?(?![\w.]|\s+\w*hz)/i.exec(text);
  const hz = match && Number(match[1].replace(',', '.')) * RATE_UNITS[match[2].toLowerCase()];
  return hz && hz >= 1 && Number.isFinite(hz) ? Math.round(hz) : undefined;
}

/** A piece of a user's file, short and printable enough for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
