// Each folder here holds files as a release wrote or accepted them. Add folders; never edit one.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { simulate } from 'tickwire';
import { ROOT } from '../support/files.js';

const FOLDER = join(ROOT, 'tests/released');

for (const release of readdirSync(FOLDER).filter((name) => /^\d/.test(name))) {
  describe(`what users stored with release ${release}`, () => {
    const files = readdirSync(join(FOLDER, release)).filter((name) => /\.(yaml|json)$/.test(name));
    for (const file of files) {
      it(`still passes ${file}`, async () => {
        const { status, summary } = await simulate(join(FOLDER, release, file));
        expect(status, summary).to.equal('passed');
      });
    }
  });
}
