import { hex } from '../../bus/format.js';

const NEWLINE = 0x0a;
/** Not text: TI's driver sends this word to push the last packets out before standby. */
const FILLER = 0xaaaa_aaaa;

export interface ViewerOptions {
  readonly text: readonly number[];
  readonly hide: readonly number[];
}

/** Takes the writes of a protocol that spans several ports, and says whether one was its own. */
export type PortDecoder = (port: number, value: number, size: number) => boolean;

/** The host's end of the SWO pin: it prints text as it is, and any other packet as a line. */
export class TraceViewer {
  decoder: PortDecoder | undefined = undefined;

  private inLine = false;

  constructor(
    private readonly options: ViewerOptions,
    private readonly print: (data: string | Uint8Array) => void,
  ) {}

  stimulus(port: number, value: number, size: number): void {
    const { text, hide } = this.options;
    if (hide.includes(port)) return;
    if (text.includes(port)) this.printText(value, size);
    else if (!this.decoder?.(port, value, size))
      this.printLine(`itm port ${port}: ${hex(value, 2 * size)}`);
  }

  printLine(line: string): void {
    this.print(`${this.inLine ? '\n' : ''}${line}\n`);
    this.inLine = false;
  }

  private printText(value: number, size: number): void {
    const bytes = Uint8Array.from({ length: size }, (_, i) => value >>> (8 * i)).filter(Boolean);
    if (value === FILLER || bytes.length === 0) return;
    this.print(bytes);
    this.inLine = bytes.at(-1) !== NEWLINE;
  }
}
