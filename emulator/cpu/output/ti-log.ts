import { basename } from 'node:path/win32';
import type { Segment } from '../../formats/image/image.js';
import { Reader } from '../../formats/image/reader.js';

/** The stimulus ports of LogSinkITM. The last two keep its clock, and ours is the simulation's. */
const PORT = { data: 28, header: 29, time: 30, info: 31 };
const CONVERSION = /%([-+ #0]*)(\d*)(?:\.\d+)?(?:hh?|l|z|t)?([diuxXopcs%])/g;
const RADIX: Record<string, number | undefined> = { x: 16, X: 16, p: 16, o: 8 };

interface Statement {
  readonly prefix: string;
  readonly format: string;
  /** Undefined for Log_buf, which sends a length and then bytes. */
  readonly argumentCount: number | undefined;
}

/**
 * Decodes what TI's Log library sends through the ITM: the address of a statement, whose text is in
 * the ELF file alone, and then its arguments.
 */
export class TiLog {
  private statement: Statement | undefined = undefined;
  private values: number[] = [];

  /** `segments` are the sections of the log, and the firmware for the strings that `%s` names. */
  constructor(
    private readonly segments: readonly Segment[],
    private readonly printLine: (line: string) => void,
  ) {}

  take(port: number, value: number, size: number): boolean {
    if (port === PORT.header) {
      this.statement = this.statementAt(value);
      this.values = [];
    }
    const { statement, values } = this;
    if (port !== PORT.header && port !== PORT.data) return port === PORT.time || port === PORT.info;
    if (statement === undefined) return false;
    const { prefix, format, argumentCount } = statement;
    if (port === PORT.data) {
      if (argumentCount !== undefined || values.length === 0) values.push(value);
      else for (let i = 0; i < size; i++) values.push((value >>> (8 * i)) & 0xff);
    }
    if (values.length < (argumentCount ?? 1 + (values[0] ?? 0))) return true;
    const text = argumentCount === undefined ? format + dump(values) : this.expand(format, values);
    this.printLine(`${prefix} ${text}`);
    this.statement = undefined;
    return true;
  }

  private statementAt(pointer: number): Statement | undefined {
    const slot = this.bytesFrom(pointer);
    const record = slot.length < 4 ? '' : this.stringAt(new Reader(slot).unsigned(4));
    const fields = record.split('\x1e');
    if (fields.length !== 7) return undefined;
    const [opcode, file, line, level, module, format, count] = fields;
    const place = `${basename(unquote(file))}:${line}`;
    return {
      prefix: `[${level.replace('Log_', '')} ${module.replace('LogMod_', '')} ${place}]`,
      format: unquote(format),
      argumentCount: opcode === 'LOG_OPCODE_BUFFER' ? undefined : Number(count) || 0,
    };
  }

  private expand(format: string, values: readonly number[]): string {
    let next = 0;
    return format.replace(CONVERSION, (_, flags: string, width: string, type: string) => {
      if (type === '%') return type;
      const text = this.convert(type, values[next++] ?? 0);
      if (flags.includes('-')) return text.padEnd(Number(width));
      return text.padStart(Number(width), flags.includes('0') && text[0] !== '-' ? '0' : ' ');
    });
  }

  private convert(type: string, value: number): string {
    if (type === 's') return this.stringAt(value) || `0x${value.toString(16)}`;
    if (type === 'c') return String.fromCharCode(value & 0xff);
    const digits = ('di'.includes(type) ? value | 0 : value).toString(RADIX[type]);
    return type === 'X' ? digits.toUpperCase() : digits;
  }

  private stringAt(address: number): string {
    const bytes = this.bytesFrom(address);
    return new TextDecoder().decode(bytes.subarray(0, Math.max(bytes.indexOf(0), 0)));
  }

  private bytesFrom(from: number): Uint8Array {
    const segment = this.segments.find(
      ({ address, bytes }) => from >= address && from < address + bytes.length,
    );
    return segment?.bytes.subarray(from - segment.address) ?? new Uint8Array();
  }
}

/** The text of the C string literals in `source`. */
function unquote(source: string): string {
  const literals = [...source.matchAll(/"((?:[^"\\]|\\.)*)"/g)].map(([, text]) => text);
  const escapes: Record<string, string | undefined> = { n: ' ', r: '', t: '\t' };
  return literals.join('').replace(/\\(.)/g, (_, letter: string) => escapes[letter] ?? letter);
}

function dump([, ...bytes]: readonly number[]): string {
  return bytes.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
}
