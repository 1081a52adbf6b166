import { existsSync, statSync } from 'node:fs';
import { InputError } from '../../input/input-error.js';
import { MIB, readText } from '../../input/read.js';
import { escapeXml } from '../../formats/trace/xml.js';
import type { JobResult } from './job.js';

export interface TestCase {
  name: string;
  file: string;
  result: JobResult;
}

/** `--junit a.yaml b.yaml`, with the file's name forgotten, must not destroy a scenario. */
export function checkJunitTarget(file: string): void {
  if (!existsSync(file) || !statSync(file).isFile() || /\.xml$/i.test(file)) return;
  if (/^\s*(<|$)/.test(readText(file, 256 * MIB))) return;
  throw new InputError(`${file}: --junit would overwrite this file, which is not XML`);
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escapeXml(String(value)).replaceAll('\n', '&#10;')}"`)
    .join('');
}

function testCase({ name, file, result }: TestCase): string {
  const { status, reason, seconds, output, diagnostics } = result;
  const child = (tag: string, text: string, values = {}): string =>
    text && `      <${tag}${attributes(values)}>${escapeXml(text)}</${tag}>\n`;
  const problem = { message: reason.split('\n')[0], type: status };
  return [
    `    <testcase${attributes({ name, classname: file, file, time: seconds.toFixed(3) })}>\n`,
    status === 'passed' ? '' : child(status === 'invalid' ? 'error' : 'failure', reason, problem),
    child('system-out', output),
    child('system-err', diagnostics.join('\n')),
    '    </testcase>\n',
  ].join('');
}

export function formatJunit(cases: readonly TestCase[]): string {
  const count = (...statuses: string[]): number =>
    cases.filter(({ result }) => statuses.includes(result.status)).length;
  const totals = attributes({
    name: 'tickwire',
    tests: cases.length,
    failures: count('failed', 'hung', 'interrupted'),
    errors: count('invalid'),
    time: cases.reduce((sum, { result }) => sum + result.seconds, 0).toFixed(3),
  });
  const suite = `  <testsuite${totals}>\n${cases.map(testCase).join('')}  </testsuite>\n`;
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites${totals}>\n${suite}</testsuites>\n`;
}
