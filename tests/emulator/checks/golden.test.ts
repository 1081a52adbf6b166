import { expect } from 'chai';
import { join } from 'node:path';
import { simulate } from 'tickwire';
import { record } from 'tickwire/testing';
import { folderWith } from '../../support/files.js';
import { SAVER, saver } from './saver.js';

/** Written from the bus rate and the sleep. Every later release must open it as it is. */
const VERSION_1 = `tickwire golden trace, version 1
# The pull-ups come on as the driver takes its pins.
+2us dio27 high
+0us dio28 high
  +290.000us i2c0 0x50 eeprom wrote 03 2A ok

+10000.000us dio9 high
    +0.000us console "saved 42"
`;

const compare = (scenario, text, golden = 'run.golden') =>
  simulate({ ...scenario, golden }, { folder: folderWith({ 'run.golden': text }) });

describe('golden traces', () => {
  for (const [title, text] of Object.entries({
    'as written': VERSION_1,
    'with CRLF, a BOM and other spellings of time': `\ufeff${VERSION_1.replace('10000.000us', '10 ms').replaceAll('\n', '\r\n')}`,
    'as UTF-16': Buffer.from(`\ufeff${VERSION_1}`, 'utf16le'),
  })) {
    it(`open in version 1 ${title}`, async () => {
      const { status, reason } = await compare(SAVER, text);
      expect(status, reason).to.equal('passed');
    });
  }

  it('show the first divergence in context', async () => {
    const { exitCode, reason } = await compare(saver({ value: 43 }), VERSION_1);
    expect(exitCode).to.equal(1);
    expect(reason).to.match(
      /run\.golden:5 at 0\.\d+ ms: in the transfer with eeprom on i2c0, byte 2 of the 2 written is 0x2B, not 0x2A/,
    );
    expect(reason).to.match(
      /dio28 high\n\s+golden .* 03 2A ok\n\s+actual .* 03 2B ok\n\s+then .*dio9/,
    );
  });

  it('allow a gap to differ by the tolerance and no more', async () => {
    const slower = saver({ sleepUs: 10_200 });
    expect((await compare(slower, VERSION_1)).reason).to.match(
      /20\d.* µs late, and the tolerance is 50 µs/,
    );
    expect(
      (await compare(slower, VERSION_1, { file: 'run.golden', tolerance: '250us' })).status,
    ).to.equal('passed');
  });

  it('fail when the run has fewer or more events', async () => {
    expect((await compare(SAVER, `${VERSION_1}+1us dio9 low`)).reason).to.include('fewer events');
    expect((await compare(SAVER, VERSION_1.replace(/.*console.*/, ''))).reason).to.include(
      'more events',
    );
  });

  for (const [text, message] of [
    ['shopping list', ':1: not a Tickwire golden trace'],
    [
      VERSION_1.replace('version 1', 'version 2'),
      ':1: this Tickwire reads golden traces up to version 1',
    ],
    [VERSION_1.replace('+2us', '<<<<<<< HEAD\n+2us'), ':3: a merge conflict'],
  ]) {
    it(`are refused with "${message}"`, async () => {
      const { exitCode, reason } = await compare(SAVER, text);
      expect(exitCode).to.equal(2);
      expect(reason).to.include(`run.golden${message}`);
    });
  }

  it('work as a chai assertion', async () => {
    const file = join(folderWith({ 'run.golden': VERSION_1 }), 'run.golden');
    expect(await record(SAVER)).to.matchGolden(file);
    expect(await record(saver({ value: 1 }))).not.to.matchGolden(file);
  });
});
