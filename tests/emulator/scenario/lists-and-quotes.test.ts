import { expect } from 'chai';
import { join } from 'node:path';
import { simulate } from 'tickwire';
import { folderWith } from '../../support/files.js';
import { rejectionOf } from '../../support/run.js';

const run = (text) =>
  simulate(join(folderWith({ 'a.yaml': text, 'main.ts': 'export default () => {};' }), 'a.yaml'));

describe('a list in a scenario', () => {
  for (const empty of ['', '[]']) {
    it(`may be written as "${empty}"`, async () => {
      const keys = ['devices', 'peripherals', 'links', 'steps', 'faults', 'expect', 'allow'];
      const text = `guest: main.ts\n${keys.map((key) => `${key}: ${empty}\n`).join('')}`;
      expect(await run(`${text}sweep:\n  accept: ${empty}`)).to.include({ status: 'passed' });
    });
  }
});

describe('an error in a scenario', () => {
  const long = 'x'.repeat(900);
  for (const [name, text] of Object.entries({
    'a long key': `guest: main.ts\n${long}: 1`,
    'a long path': `guest: ${long.repeat(9)}.ts`,
    'a long type': `guest: main.ts\ndevices: [{ type: ${'word '.repeat(900)} }]`,
    'a name of many lines': `guest: main.ts\nexpect: [{ transfer: { device: "${'a\\n'.repeat(40)}" } }]`,
    'a repeated key': `guest: main.ts\n${long}: 1\n${long}: 2`,
  })) {
    it(`quotes no more than a line of ${name}`, async () => {
      const message = await rejectionOf(run(text));
      expect(message).to.include('…').and.not.include('\n');
      expect(message.length).to.be.below(600);
    });
  }
});
