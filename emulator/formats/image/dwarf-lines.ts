import { FORM, readForm, type Sections } from './dwarf-entries.js';
import { Reader, untilDamage } from './reader.js';
import { lastAtOrBelow } from './sorted.js';

export interface SourceLine {
  /** With its directory, as far as the table gives it. */
  readonly file: string;
  readonly line: number;
}

/** The code that a row of the table stands for. It is empty if the next row has the same address. */
export interface Span extends SourceLine {
  readonly start: number;
  end: number;
  /** A place that the compiler recommends for a breakpoint. */
  readonly isStatement: boolean;
  /** The offset of its unit's table. */
  readonly table: number;
}

/** `main.c:14`. */
export function sourceText({ file, line }: SourceLine): string {
  return `${file.split('/').at(-1)}:${line}`;
}

interface Header {
  instructionLength: number;
  startsAsStatement: boolean;
  lineBase: number;
  lineRange: number;
  /** How many operands each standard opcode takes, from opcode 1. */
  operandCounts: number[];
  files: string[];
}

const OPCODE = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  negateStatement: 6,
  constAddPc: 8,
  fixedAdvancePc: 9,
};
const END_SEQUENCE = 1;
const SET_ADDRESS = 2;

const CONTENT = { path: 1, directory: 2 };

/** The line tables of DWARF 2 to 5. */
export class LineTable {
  /** In order of address. */
  readonly spans: Span[] = [];

  /** By the offset of each unit's table. */
  private readonly files = new Map<number, string[]>();

  constructor(sections: Sections) {
    const table = new Reader(sections('.debug_line'));
    untilDamage(() => {
      while (!table.done) {
        const offset = table.position;
        const unit = table.take(table.unsigned(4));
        const header = readHeader(unit, sections);
        this.files.set(offset, header.files);
        runProgram(unit, header, offset, this.spans);
      }
    });
    this.spans.sort((a, b) => a.start - b.start || a.end - b.end);
  }

  at(address: number): SourceLine | undefined {
    const span = lastAtOrBelow(this.spans, address, ({ start }) => start);
    return span && address < span.end ? span : undefined;
  }

  source(table: number, fileNumber: number, line: number): SourceLine | undefined {
    const file = this.files.get(table)?.[fileNumber];
    return file ? { file, line } : undefined;
  }

  /** The statements of the first line from `line` on that has any. `file` is the end of a path. */
  statementsFrom(file: string, line: number): number[] {
    const tail = `/${file.replaceAll('\\', '/')}`;
    const later = this.spans.filter(
      (span) => span.isStatement && span.line >= line && `/${span.file}`.endsWith(tail),
    );
    const first = later.reduce((least, span) => Math.min(least, span.line), Infinity);
    return later.filter((span) => span.line === first).map(({ start }) => start);
  }
}

function readHeader(unit: Reader, sections: Sections): Header {
  const version = unit.unsigned(2);
  if (version >= 5) unit.take(2);
  const header = unit.take(unit.unsigned(4));
  const instructionLength = header.byte();
  if (version >= 4) header.take(1);
  const startsAsStatement = header.byte() !== 0;
  const lineBase = (header.byte() << 24) >> 24;
  const lineRange = header.byte();
  const operandCounts = Array.from({ length: header.byte() - 1 }, () => header.byte());
  const files =
    version >= 5
      ? readPaths(header, sections, readPaths(header, sections, []))
      : readOldFiles(header);
  return { instructionLength, startsAsStatement, lineBase, lineRange, operandCounts, files };
}

function pathIn(directory: string | undefined, name: string): string {
  const path = directory && !/^([a-z]:)?[\\/]/i.test(name) ? `${directory}/${name}` : name;
  return path.replaceAll('\\', '/');
}

/** Before version 5, files and directories are numbered from 1. */
function readOldFiles(header: Reader): string[] {
  const [directories, files] = [[''], ['']];
  for (let name = header.string(); name !== ''; name = header.string()) directories.push(name);
  for (let name = header.string(); name !== ''; name = header.string()) {
    const [directory] = [header.variable(), header.variable(), header.variable()];
    files.push(pathIn(directories[directory], name));
  }
  return files;
}

/** The list of files, or of directories, whose first holds the others. */
function readPaths(header: Reader, sections: Sections, directories: readonly string[]): string[] {
  const format = Array.from({ length: header.byte() }, () => [
    header.variable(),
    header.variable(),
  ]);
  const paths: string[] = [];
  for (let left = Math.min(header.variable(), header.bytes.length); left > 0; left--) {
    let name = '';
    let directory = directories.length > 0 ? directories[0] : paths.at(0);
    for (const [content, form] of format) {
      const value = readForm(header, form);
      if (content === CONTENT.directory) directory = directories[Number(value)];
      if (content !== CONTENT.path) continue;
      const pool = sections(form === FORM.lineStrp ? '.debug_line_str' : '.debug_str');
      name = typeof value === 'string' ? value : Reader.stringAt(pool, Number(value));
    }
    paths.push(pathIn(directory, name));
  }
  return paths;
}

function runProgram(program: Reader, header: Header, table: number, spans: Span[]): void {
  const { instructionLength, lineBase, lineRange, operandCounts, files } = header;
  const firstSpecial = operandCounts.length + 1;
  let [address, file, line] = [0, 1, 1];
  let isStatement = header.startsAsStatement;
  let open: Span | undefined;
  // The linker leaves the lines of functions that it has discarded at address 0.
  let discarded = false;
  const addRow = (): void => {
    if (open?.file && address >= open.start && !discarded) {
      open.end = address;
      spans.push(open);
    }
    open = { start: address, end: address, file: files[file], line, isStatement, table };
  };
  const advance = (special: number): void => {
    address += Math.floor((special - firstSpecial) / lineRange) * instructionLength;
  };
  while (!program.done) {
    const opcode = program.byte();
    if (opcode >= firstSpecial) {
      advance(opcode);
      line += lineBase + ((opcode - firstSpecial) % lineRange);
      addRow();
    } else if (opcode === OPCODE.extended) {
      const operation = program.take(program.variable());
      const kind = operation.byte();
      if (kind === SET_ADDRESS) address = operation.unsigned(4);
      if (kind === SET_ADDRESS && open === undefined) discarded = address === 0;
      if (kind !== END_SEQUENCE) continue;
      addRow();
      [address, file, line, open] = [0, 1, 1, undefined];
      isStatement = header.startsAsStatement;
    } else if (opcode === OPCODE.copy) addRow();
    else if (opcode === OPCODE.advancePc) address += program.variable() * instructionLength;
    else if (opcode === OPCODE.advanceLine) line += program.variable(true);
    else if (opcode === OPCODE.setFile) file = program.variable();
    else if (opcode === OPCODE.negateStatement) isStatement = !isStatement;
    else if (opcode === OPCODE.constAddPc) advance(255);
    else if (opcode === OPCODE.fixedAdvancePc) address += program.unsigned(2);
    else for (let i = 0; i < operandCounts[opcode - 1]; i++) program.variable();
  }
}
