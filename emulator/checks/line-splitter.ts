/** An unfinished line is given out anyway at this length. */
const LINE_LIMIT = 64 * 1024;

/** Cuts each board's console text into lines without their line ends. */
export class LineSplitter {
  private readonly unfinished = new Map<string, { text: string; time: number }>();

  constructor(private readonly onLine: (board: string, line: string, time: number) => void) {}

  add(board: string, text: string, time: number): void {
    const lines = ((this.unfinished.get(board)?.text ?? '') + text).split('\n');
    const rest = (lines.at(-1) as string).length > LINE_LIMIT ? '' : (lines.pop() as string);
    this.unfinished.set(board, { text: rest, time });
    for (const line of lines) this.onLine(board, line.replace(/\r$/, ''), time);
  }

  finish(): void {
    for (const [board, { text, time }] of this.unfinished) if (text) this.onLine(board, text, time);
    this.unfinished.clear();
  }
}
