import { StringDecoder } from 'node:string_decoder';
import type { Observatory } from '../../bus/probe.js';

/** A board's unfinished line is printed anyway at this length. */
const LINE_LIMIT = 4096;
const GATHER_SIZE = 4096;

/** The run's standard output, and the `console` events that go with it. */
export class ConsoleOutput {
  private readonly boards = new Map<string, { decoder: StringDecoder; line: string }>();
  private readonly gathered = new Uint8Array(GATHER_SIZE);
  private gatheredCount = 0;
  private gatheredBoard = '';

  constructor(
    private readonly observatory: Observatory,
    private readonly write: (data: string | Uint8Array) => void,
    /** With several boards, whole lines keep their characters from mixing. */
    private readonly byLine: boolean,
  ) {}

  /** Gathers a terminal's bytes until something else is printed or `flush` is called. */
  printByte(board: string, byte: number): void {
    if (board !== this.gatheredBoard) this.flush();
    this.gatheredBoard = board;
    this.gathered[this.gatheredCount++] = byte;
    if (this.gatheredCount === GATHER_SIZE || this.observatory.events.wants.console) this.flush();
  }

  flush(): void {
    const count = this.gatheredCount;
    this.gatheredCount = 0;
    if (count > 0) this.print(this.gatheredBoard, this.gathered.slice(0, count));
  }

  print(board: string, data: string | Uint8Array): void {
    this.flush();
    const { events, scheduler } = this.observatory;
    if (!this.byLine) this.write(data);
    if (!this.byLine && !events.wants.console) return;
    let state = this.boards.get(board);
    if (!state) this.boards.set(board, (state = { decoder: new StringDecoder(), line: '' }));
    const text = typeof data === 'string' ? data : state.decoder.write(data);
    if (this.byLine) {
      const pending = state.line + text;
      const end = pending.length > LINE_LIMIT ? pending.length : pending.lastIndexOf('\n') + 1;
      state.line = pending.slice(end);
      if (end > 0) this.write(pending.slice(0, end));
    }
    if (text !== '')
      events.emit({ time: scheduler.now, kind: 'console', board, source: 'console', text });
  }

  finish(): void {
    this.flush();
    for (const { line } of this.boards.values()) if (line !== '') this.write(`${line}\n`);
  }
}
