/** The lines that the Unity test framework prints, with or without its fixture extension. */

export interface UnityCase {
  name: string;
  result: 'PASS' | 'FAIL' | 'IGNORE';
  file?: string;
  line?: number;
  message?: string;
}

export interface UnitySummary {
  tests: number;
  failures: number;
  ignored: number;
}

// eslint-disable-next-line no-control-regex
const COLOUR = /\x1b\[[\d;]*m/g;
const DURATION = / \(\d+ ms\)$/;
const SUMMARY = /^(\d+) Tests (\d+) Failures (\d+) Ignored$/;
/** The fixture prints a mark for each test, or in verbose mode its name, before it runs. */
const MARKS = /^[.!]+(?![./\\])/;
const ANNOUNCEMENT = /^(IGNORE_)?(TEST\(\w+, \w+\))/;
const RESULT = /:(\d+):([^:]*):(PASS|FAIL|IGNORE)(?::\s*(.*))?$/;

export class UnityReader {
  private announced: string | undefined = undefined;

  /** What a line says, if it is Unity's. */
  read(printed: string): UnityCase | UnitySummary | undefined {
    let text = printed.replace(COLOUR, '').trimEnd().replace(DURATION, '');
    const summary = SUMMARY.exec(text)?.slice(1).map(Number);
    if (summary) return { tests: summary[0], failures: summary[1], ignored: summary[2] };
    const [announcement = '', ignored, name] = ANNOUNCEMENT.exec(text) ?? [];
    if (ignored) return { name, result: 'IGNORE' };
    this.announced = name ?? this.announced;
    text = text.slice(announcement.length);
    const found = this.resultIn(text);
    if (found) this.announced = undefined;
    return found;
  }

  private resultIn(text: string): UnityCase | undefined {
    const match = RESULT.exec(text);
    if (!match) {
      const passed = this.announced !== undefined && text.endsWith(' PASS');
      return passed ? { name: this.announced as string, result: 'PASS' } : undefined;
    }
    const [, line, name, result, message] = match;
    return {
      name: name || (this.announced ?? 'a test'),
      result: result as UnityCase['result'],
      file: text.slice(0, match.index).replace(MARKS, ''),
      line: Number(line),
      message,
    };
  }
}
