import { Reader } from './reader.js';

/** Gives `main.c:14` for an address. */
export type LineFinder = (address: number) => string | undefined;

interface Span {
  start: number;
  end: number;
  file: string | undefined;
  line: number;
}

interface Header {
  instructionLength: number;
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
  constAddPc: 8,
  fixedAdvancePc: 9,
};
const END_SEQUENCE = 1;
const SET_ADDRESS = 2;

const CONTENT_PATH = 1;
const FORM = { string: 0x08, block: 0x09, strp: 0x0e, udata: 0x0f, lineStrp: 0x1f };
const FORM_SIZES: Record<number, number | undefined> = {
  0x0b: 1,
  0x05: 2,
  0x06: 4,
  0x07: 8,
  0x1e: 16,
};

/** Reads DWARF 2 to 5 line tables when first asked. Lines are a nicety, so damage only loses some. */
export function lineFinder(
  table: Uint8Array,
  lineStrings: Uint8Array,
  strings: Uint8Array,
): LineFinder {
  let spans: Span[] | undefined;
  return (address) => {
    spans ??= readSpans(new Reader(table), { [FORM.lineStrp]: lineStrings, [FORM.strp]: strings });
    const span = spans.find(({ start, end }) => address >= start && address < end);
    return span?.file && `${span.file.split(/[\\/]/).at(-1)}:${span.line}`;
  };
}

function readSpans(table: Reader, pools: Record<number, Uint8Array>): Span[] {
  const spans: Span[] = [];
  try {
    while (!table.done) {
      const unit = table.take(table.unsigned(4));
      runProgram(unit, readHeader(unit, pools), spans);
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return spans;
}

function readHeader(unit: Reader, pools: Record<number, Uint8Array>): Header {
  const version = unit.unsigned(2);
  if (version >= 5) unit.take(2);
  const header = unit.take(unit.unsigned(4));
  const instructionLength = header.byte();
  header.take(version >= 4 ? 2 : 1);
  const lineBase = (header.byte() << 24) >> 24;
  const lineRange = header.byte();
  const operandCounts = Array.from({ length: header.byte() - 1 }, () => header.byte());
  // Directories come before files, and are not needed.
  if (version >= 5) readEntries(header, pools);
  else while (header.string() !== '');
  const files = version >= 5 ? readEntries(header, pools) : readOldFiles(header);
  return { instructionLength, lineBase, lineRange, operandCounts, files };
}

/** Before version 5, files are numbered from 1. */
function readOldFiles(header: Reader): string[] {
  const files = [''];
  for (let name = header.string(); name !== ''; name = header.string()) {
    files.push(name);
    for (let i = 0; i < 3; i++) header.variable();
  }
  return files;
}

function readEntries(header: Reader, pools: Record<number, Uint8Array>): string[] {
  const format = Array.from({ length: header.byte() }, () => [
    header.variable(),
    header.variable(),
  ]);
  const names: string[] = [];
  for (let left = header.variable(); left > 0 && format.length > 0; left--) {
    for (const [content, form] of format) {
      let text = '';
      if (form === FORM.string) text = header.string();
      else if (form in pools) text = Reader.stringAt(pools[form], header.unsigned(4));
      else if (form === FORM.udata) header.variable();
      else header.take(form === FORM.block ? header.variable() : (FORM_SIZES[form] ?? Infinity));
      if (content === CONTENT_PATH) names.push(text);
    }
  }
  return names;
}

function runProgram(program: Reader, header: Header, spans: Span[]): void {
  const { instructionLength, lineBase, lineRange, operandCounts, files } = header;
  const firstSpecial = operandCounts.length + 1;
  let [address, file, line] = [0, 1, 1];
  let open: Span | undefined;
  // The linker leaves the lines of functions that it has discarded at address 0.
  let discarded = false;
  const addRow = (): void => {
    if (open && address > open.start && !discarded) spans.push({ ...open, end: address });
    open = { start: address, end: address, file: files[file], line };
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
    } else if (opcode === OPCODE.copy) addRow();
    else if (opcode === OPCODE.advancePc) address += program.variable() * instructionLength;
    else if (opcode === OPCODE.advanceLine) line += program.variable(true);
    else if (opcode === OPCODE.setFile) file = program.variable();
    else if (opcode === OPCODE.constAddPc) advance(255);
    else if (opcode === OPCODE.fixedAdvancePc) address += program.unsigned(2);
    else for (let i = 0; i < operandCounts[opcode - 1]; i++) program.variable();
  }
}
