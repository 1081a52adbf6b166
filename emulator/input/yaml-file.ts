import { dirname, resolve } from 'node:path';
import {
  Composer,
  CST,
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  visit,
} from 'yaml';
import { InputError } from './input-error.js';
import { MIB, readText } from './read.js';
import { type KeyPath, Source } from './source.js';

const SIZE_LIMIT = 1 * MIB;
const NESTING_LIMIT = 64;
const TOKEN_LIMIT = 100_000;
const ALIAS_LIMIT = 100;

/** The keys under `steps` and `expect` that take text to match or to send. */
const TEXT_KEYS = /^(wait-serial|write-serial|console|contains|line|matches|written|read|bytes)$/;

/** What the parser's own words would not explain. */
const PASTED_MISTAKES: [RegExp, string][] = [
  [/^\s*```/, 'a Markdown fence is no part of a scenario; remove this line'],
  [/^\s*\/[/*]/, 'a comment starts with #'],
  [/\u00a0/, 'this line has a no-break space; type a plain one'],
];

type Refuse = (offset: number, cause: string) => never;

/** Reads YAML or JSON, keeping the position of every key for later errors. */
export function readYaml(file: string): { data: unknown; source: Source } {
  const text = readText(file, SIZE_LIMIT);
  const lineCounter = new LineCounter();
  const place = (offset: number): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${file}:${Math.max(line, 1)}:${Math.max(col, 1)}`;
  };
  const refuse: Refuse = (offset, cause) => {
    throw new InputError(`${place(offset)}: ${cause}`);
  };
  // The library's own search for a repeated key takes quadratic time.
  const composer = new Composer({ merge: true, uniqueKeys: false });
  const tokens = parseWithinLimits(text, lineCounter, refuse);
  const [document, second] = composer.compose(tokens, true, text.length);
  if (second) refuse(second.range[0], 'a file holds one scenario, but a second starts here');
  const [error] = document.errors;
  if (error) {
    const line = text.split('\n')[lineCounter.linePos(error.pos[0]).line - 1] ?? '';
    const cause = PASTED_MISTAKES.find(([pattern]) => pattern.test(line))?.[1] ?? error.message;
    refuse(error.pos[0], cause);
  }
  refuseRepeatedKeys(document, refuse);
  keepTextAsWritten(document);
  const source = new Source(dirname(resolve(file)), (path) => place(offsetOf(document, path)));
  try {
    return { data: document.toJS({ maxAliasCount: ALIAS_LIMIT }), source };
  } catch (cause) {
    const { message } = cause as Error;
    const tooMany = `its aliases expand beyond the limit of ${ALIAS_LIMIT}`;
    throw new InputError(`${file}: ${message.includes('alias count') ? tooMany : message}`);
  }
}

/** YAML would turn `wait-serial: 0x50` into 80, `console: 1.50` into 1.5, and `true` into no text. */
function keepTextAsWritten(document: Document): void {
  for (const section of ['steps', 'expect'].map((key) => document.get(key, true)).filter(isSeq)) {
    visit(section, {
      Pair(_, { key, value }) {
        if (!isScalar(key) || !TEXT_KEYS.test(String(key.value)) || !isScalar(value)) return;
        const respelt = typeof value.value === 'number' && value.source !== String(value.value);
        if (respelt || typeof value.value === 'boolean') value.value = value.source;
      },
    });
  }
}

/** The limits are checked token by token, before the file has cost much time or memory. */
function* parseWithinLimits(
  text: string,
  lines: LineCounter,
  refuse: Refuse,
): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  let count = 0;
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // Beside the collections, the stack holds the document and a scalar.
    if (parser.stack.length > NESTING_LIMIT + 2)
      refuse(parser.offset, `nested deeper than the limit of ${NESTING_LIMIT}`);
    if (lexeme !== CST.SCALAR && lexeme.trim() !== '' && ++count > TOKEN_LIMIT)
      refuse(parser.offset, `more than the limit of ${TOKEN_LIMIT} keys, values and marks`);
  }
  yield* parser.end();
}

function refuseRepeatedKeys(document: Document, refuse: Refuse): void {
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const key of items.map((item) => item.key).filter(isScalar)) {
        if (seen.has(key.value)) refuse(key.range?.[0] ?? 0, `the key "${key.source}" is repeated`);
        seen.add(key.value);
      }
    },
  });
}

/** The offset of the key at `path`, or of its nearest ancestor that exists. */
function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path) {
    let marker: unknown;
    if (isMap(node)) {
      const pair = node.items.find((item) => isScalar(item.key) && String(item.key.value) === key);
      [marker, node] = [pair?.key, pair?.value];
    } else if (isSeq(node) && typeof key === 'number') {
      marker = node = node.items[key];
    }
    if (!isNode(marker) || !marker.range) break;
    offset = marker.range[0];
  }
  return offset;
}
