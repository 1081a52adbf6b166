import { existsSync, statSync } from 'node:fs';
import { InputError } from '../../input/input-error.js';
import { MIB, readText } from '../../input/read.js';
import { escapeXml } from '../../formats/trace/xml.js';
import { describeCase } from '../../checks/unity.js';
import type { UnityCase } from '../../formats/unity.js';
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

const child = (tag: string, text: string, values = {}): string =>
  text && `      <${tag}${attributes(values)}>${escapeXml(text)}</${tag}>\n`;

const element = (values: Record<string, string | number>, children: string[]): string =>
  `    <testcase${attributes(values)}>\n${children.join('')}    </testcase>\n`;

function unityCase(found: UnityCase, scenario: string): string {
  const { name, result, file = scenario, line, message = result } = found;
  const tag = { PASS: '', FAIL: 'failure', IGNORE: 'skipped' }[result];
  return element({ name, classname: scenario, file, ...(line && { line }) }, [
    tag && child(tag, describeCase(found), { message }),
  ]);
}

function testCase({ name, file, result }: TestCase): string {
  const { status, reason, seconds, output, diagnostics, unityCases = [] } = result;
  const problem = { message: reason.split('\n')[0], type: status };
  const own = element({ name, classname: file, file, time: seconds.toFixed(3) }, [
    status === 'passed' ? '' : child(status === 'invalid' ? 'error' : 'failure', reason, problem),
    child('system-out', output),
    child('system-err', diagnostics.join('\n')),
  ]);
  return own + unityCases.map((found) => unityCase(found, file)).join('');
}

export function formatJunit(cases: readonly TestCase[]): string {
  const results = cases.flatMap(({ result: { status, unityCases = [] } }) => [
    status,
    ...unityCases.map(({ result }) => result),
  ]);
  const count = (...wanted: typeof results): number =>
    results.filter((result) => wanted.includes(result)).length;
  const totals = attributes({
    name: 'tickwire',
    tests: results.length,
    failures: count('failed', 'hung', 'interrupted', 'FAIL'),
    errors: count('invalid'),
    ...(count('IGNORE') > 0 && { skipped: count('IGNORE') }),
    time: cases.reduce((sum, { result }) => sum + result.seconds, 0).toFixed(3),
  });
  const suite = `  <testsuite${totals}>\n${cases.map(testCase).join('')}  </testsuite>\n`;
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites${totals}>\n${suite}</testsuites>\n`;
}
