import Ajv from 'ajv';
import { expect } from 'chai';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { simulate } from 'tickwire';
import { parse } from 'yaml';
import { referenceChip } from '../../emulator/machine/reference-chip.js';
import { DEVICE_TYPES } from '../../emulator/scenario/catalogue.js';
import { scenarioJsonSchema } from '../../emulator/scenario/json-schema.js';
import { diagnosticTypes, generatedDocs } from '../../scripts/docs/reference.js';
import { folderWith, ROOT } from '../support/files.js';
import { blocksOf, isGuest, PAGES, readPage } from '../support/markdown.js';

describe('the manual', () => {
  let validate;
  before(() => (validate = new Ajv({ allowUnionTypes: true }).compile(scenarioJsonSchema())));

  for (const page of PAGES) {
    const blocks = blocksOf(page);
    const files = Object.fromEntries(
      blocks.filter(({ label }) => label.endsWith('.ts')).map(({ label, code }) => [label, code]),
    );

    for (const [index, block] of blocks.entries()) {
      if (block.language === 'yaml') {
        it(`has a scenario that fits the schema at ${block.place}`, () => {
          const scenario = parse(block.code);
          const whole =
            scenario.firmware || scenario.boards ? scenario : { guest: 'main.ts', ...scenario };
          expect(validate(whole), JSON.stringify(validate.errors)).to.equal(true);
        });
      } else if (isGuest(block)) {
        it(`has a guest that passes at ${block.place}`, async () => {
          const above = blocks[index - 1];
          const scenario = above?.language === 'yaml' ? parse(above.code) : { guest: 'main.ts' };
          const { status, summary } = await simulate(scenario, {
            folder: folderWith({ ...files, 'main.ts': block.code }),
          });
          expect(status, summary).to.equal('passed');
        });
      }
    }

    it(`has no broken link in ${page}`, () => {
      for (const [, file, anchor] of readPage(page).matchAll(
        /\]\((?!https?:)([^)#]*)#?([^)]*)\)/g,
      )) {
        const target = file ? join(dirname(page), file) : page;
        expect(existsSync(join(ROOT, target)), target).to.equal(true);
        if (!anchor) continue;
        const headings = readPage(target)
          .match(/^#+ .*/gm)
          .map((line) =>
            line
              .replace(/^#+ /, '')
              .toLowerCase()
              .replace(/[^\w -]/g, '')
              .replaceAll(' ', '-'),
          );
        expect(headings, target).to.include(anchor);
      }
    });
  }

  it('says of every block and part what is modelled', () => {
    const page = readPage('docs/fidelity.md');
    const blocks = referenceChip().bus.blocks.map(({ name }) => name.replace(/^lgpt\d/, 'lgpt0'));
    const parts = DEVICE_TYPES.filter(({ judge }) => judge).map(({ type }) => type);
    expect(parts).to.include('tmp117');
    expect([...blocks, ...parts].filter((name) => !page.includes(`\`${name}\``))).to.eql([]);
  });

  it('has a schema that rejects what Tickwire rejects', () => {
    for (const scenario of [
      {},
      { guest: 'a.ts', untl: '1s' },
      { guest: 'a.ts', devices: [{ type: 'sht21', writeCycle: '1ms' }] },
    ]) {
      expect(validate(scenario), JSON.stringify(scenario)).to.equal(false);
    }
  });

  it('has up-to-date reference pages (npm run docs)', async () => {
    for (const [file, text] of Object.entries(await generatedDocs())) {
      expect(readPage(file) === text, file).to.equal(true);
    }
  });

  it('gives each diagnostic a code of its own', async () => {
    const codes = (await diagnosticTypes()).map(({ code }) => code);
    expect(codes)
      .to.include('i2c-address-shifted')
      .and.deep.equal([...new Set(codes)]);
  });
});
