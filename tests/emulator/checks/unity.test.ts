import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from 'tickwire';
import { tickwire } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';

const summary = (tests, failures = 0, ignored = 0) =>
  `\n-----\n${tests} Tests ${failures} Failures ${ignored} Ignored \n${failures ? 'FAIL' : 'OK'}`;
const ADDS = 'test/sum.c:9:adds:PASS';

describe('a scenario that reads Unity', () => {
  const run = (text) => simulate({ guest: () => console.log(text), unity: true });

  for (const [name, text] of Object.entries({
    'plain results': `${ADDS}\nsum.c:12:later:IGNORE${summary(2, 0, 1)}`,
    'colours, times and CRLF':
      'a.c:1:t:\x1b[42mPASS\x1b[0m (3 ms)\r\n1 Tests 0 Failures 0 Ignored \r',
    "the fixture's dots": `..!.${summary(4, 0, 1)}`,
    'two suites': `${ADDS}${summary(1)}\n${ADDS}${summary(1)}`,
  })) {
    it(`passes ${name}`, async () => expect(await run(text)).to.include({ status: 'passed' }));
  }

  for (const [name, [text, reason]] of Object.entries({
    'a failure': [
      `C:\\my tests\\sum.c:14:carries:FAIL: Expected 3 Was 4. at 1:2${summary(1, 1)}`,
      '1 Unity test failed\n  C:\\my tests\\sum.c:14: carries: Expected 3 Was 4. at 1:2',
    ],
    'a failure among dots': [
      `..sum.c:7:TEST(sum, odd):FAIL: no${summary(2, 1)}`,
      '\n  sum.c:7: TEST(sum, odd): no',
    ],
    'a verbose failure': [
      `TEST(sum, odd)sum.c:7::FAIL: no${summary(1, 1)}`,
      'sum.c:7: TEST(sum, odd): no',
    ],
    'a failure that only the summary shows': [`${ADDS}${summary(2, 1)}`, '1 Unity test failed'],
    'a failure that the summary leaves out': [`a.c:1:t:FAIL${summary(1)}`, '1 Unity test failed'],
    'no summary': [ADDS, "stopped after adds, before Unity's summary"],
    'a second suite with no summary': [`${ADDS}${summary(1)}\n${ADDS}`, 'stopped after adds'],
    'no output': ['hello', "stopped before Unity's summary"],
    'no test': [summary(0), 'Unity ran no test'],
    'only ignored tests': [`a.c:1:t:IGNORE${summary(1, 0, 1)}`, 'Unity ran no test'],
    'a restart': [`${ADDS}\n${ADDS}${summary(1)}`, 'printed 2 results and counted 1'],
  })) {
    it(`fails for ${name}`, async () => {
      const result = await run(text);
      expect(result.status).to.equal('failed');
      expect(result.reason).to.include(reason);
    });
  }

  it('makes a JUnit case of each result', () => {
    const text = `TEST(a, b) PASS\nIGNORE_TEST(a, c)\nTEST(a, d)x.c:5::FAIL: 1 < 2${summary(3, 1, 1)}`;
    const cwd = folderWith({
      'main.ts': `export default () => console.log(${JSON.stringify(text)});`,
      'scenario.yaml': 'guest: main.ts\nunity: true',
    });
    expect(tickwire(['test', '--junit', 'out.xml'], { cwd }).status).to.equal(1);
    expect(readFileSync(join(cwd, 'out.xml'), 'utf8'))
      .to.include('tests="4" failures="2" errors="0" skipped="1"')
      .and.match(/name="TEST\(a, b\)"[^>]*>\s*<\/testcase>/)
      .and.match(/name="TEST\(a, c\)"[^>]*>\s*<skipped/)
      .and.match(/name="TEST\(a, d\)".* file="x.c" line="5">\s*<failure message="1 &lt; 2"/);
  });
});
