import { expect } from 'chai';
import { createSimulation, simulate } from 'tickwire';
import { createSemaphore } from 'tickwire/guest';
import { record } from 'tickwire/testing';
import { rejectionOf } from '../../support/run.js';
import { SAVER } from './saver.js';

describe('expectations', () => {
  // The write is 27 bits at 100 kHz, so it ends near 0.3 ms. The LED and the text follow at 10.3 ms.
  const cases = [
    [
      { console: 'saved 42' },
      { console: 'lost' },
      /the text "lost", but it never happened; the last were\n.*"saved 42"/,
    ],
    [{ console: { line: 'saved 42', count: 1 } }, { console: { line: 'saved' } }, /a line "saved"/],
    [
      { console: { matches: '^saved \\d+$' } },
      { console: { matches: 'saved', count: 0 } },
      /never a line matching .* it happened 1 time/,
    ],
    [
      { console: { contains: 'saved', after: '10ms', before: '11ms' } },
      { console: { contains: 'saved', before: '10ms' } },
      /by 10 ms, but it happened at 10\.\d+ ms/,
    ],
    [
      {
        transfer: { bus: 'i2c0', address: 0x50, device: 'eeprom', written: '03 2A', status: 'ok' },
      },
      { transfer: { written: [3, 43] } },
      /\(wrote 03 2B\).*\n.*i2c0 0x50 eeprom wrote 03 2A ok/,
    ],
    [
      { transfer: { atLeast: '270us', atMost: '320us' } },
      { transfer: { atMost: '260us' } },
      /of at most 260 µs/,
    ],
    [
      { edge: { pin: 'dio9', level: 1, count: 1 } },
      { edge: { pin: 9, level: 0 } },
      /a falling edge on dio9/,
    ],
    [
      { pin: { pin: 9, level: 0, at: '5ms' } },
      { pin: { pin: 9, level: 0 } },
      /dio9 to be 0, but it was 1/,
    ],
    [
      { register: { name: 'i2c0.csta.busy', value: 1, at: '100us' } },
      { register: { name: 'i2c0.CTPR', value: 5 } },
      /to be 0x05, but it was 0x17/,
    ],
    [
      { memory: { device: 'eeprom', offset: 2, bytes: 'FF 2A' } },
      { memory: { device: 'eeprom', bytes: [0], at: '1s' } },
      /the run ended before then/,
    ],
    [
      { diagnostic: { count: 0 } },
      { diagnostic: 'eeprom-busy' },
      /eeprom-busy diagnostic, but the run had none/,
    ],
    [
      { standby: { atLeast: '90%', atMost: '10ms' } },
      { standby: { atMost: '1ms' } },
      /at most 1 ms in standby, but it was/,
    ],
    [
      { duration: { atLeast: '10ms', atMost: '11ms' } },
      { duration: { atMost: '10ms' } },
      /but it took 10\./,
    ],
    [{ status: 'passed' }, { status: 'hung' }, /to have hung, but it passed/],
  ];
  for (const [holds, fails, message] of cases) {
    it(`hold for ${JSON.stringify(holds)} and fail for ${JSON.stringify(fails)}`, async () => {
      const { exitCode, reason } = await simulate({ ...SAVER, expect: [holds, fails] });
      expect(exitCode).to.equal(1);
      expect(reason)
        .to.match(/^1 of 2 expectations failed/)
        .and.match(message);
    });
  }

  it('count `within` from the expectation above', async () => {
    const run = (within) =>
      simulate({ ...SAVER, expect: [{ transfer: {} }, { edge: { pin: 9, within } }] });
    expect([(await run('10.1ms')).status, (await run('9.9ms')).status]).to.deep.equal([
      'passed',
      'failed',
    ]);
  });

  it('keep a known hang as a passing test', async () => {
    const result = await simulate({
      guest: () => createSemaphore().pend(),
      expect: [{ status: 'hung' }],
    });
    expect(result.exitCode).to.equal(0);
  });

  it('refuse a misspelt diagnostic code, unless a model of the user could report it', async () => {
    const scenario = { ...SAVER, expect: [{ diagnostic: { code: 'eeprom-bsy', count: 0 } }] };
    const { exitCode, reason } = await simulate(scenario);
    expect(exitCode).to.equal(2);
    expect(reason).to.include('did you mean "eeprom-busy"');
    const model = () => ({ write: () => true });
    const devices = [{ type: 'custom', bus: 'i2c0', address: 0x50, model }];
    expect((await simulate({ ...scenario, devices })).exitCode).to.equal(0);
  });

  it('take names that have a board in front', async () => {
    const { exitCode, reason } = await simulate({
      boards: { left: SAVER, right: { guest() {} } },
      expect: [
        { transfer: { bus: 'left.i2c0', device: 'left.eeprom', count: 1 } },
        { transfer: { bus: 'right.i2c0', count: 0 } },
        { register: { name: 'left.i2c0.CTPR.TPR', value: 23 } },
      ],
    });
    expect(exitCode, reason).to.equal(0);
  });

  it('take nack for either kind of NACK', async () => {
    const entry = { transfer: { status: 'NACK', count: 0 } };
    const { reason } = await simulate({ guest: SAVER.guest, expect: [entry] });
    expect(reason).to.include('it happened 1 time');
  });

  for (const [entry, message] of [
    [{ transfer: { bus: 'i2c9', count: 0 } }, 'did you mean "i2c0"'],
    [{ transfer: { device: 'eprom', count: 0 } }, 'did you mean "eeprom"'],
    [{ register: { name: 'i2c0.CSTAT', value: 0 } }, 'did you mean "CSTA"'],
    [{ console: { contain: 'x' } }, 'did you mean "contains"'],
    [{ transfer: { status: 'overun', count: 0 } }, 'did you mean "overrun"'],
    [{ console: '' }, 'with some text'],
    [{ standby: {} }, 'atLeast or atMost'],
    [{}, 'exactly one of'],
  ]) {
    it(`refuse ${JSON.stringify(entry)}, which could never fail or never hold`, async () => {
      expect(await rejectionOf(createSimulation({ ...SAVER, expect: [entry] }))).to.include(
        message,
      );
    });
  }
});

describe('the chai plugin', () => {
  let run;
  before(async () => (run = await record(SAVER)));

  it('asserts on a recorded run', () => {
    expect(run)
      .to.have.passed()
      .and.printed('saved')
      .and.printed(/\d+$/)
      .and.transferred({ written: [3, 42] });
    expect(run).to.have.edge(9).and.pin(9, 1).and.register('i2c0.CTPR.TPR', 23);
    expect(run)
      .to.have.memory('eeprom', [42], { offset: 3 })
      .and.standby({ atLeast: '9ms' })
      .and.lasted({ atMost: '11ms' });
    expect(run).not.to.have.reported();
  });

  it('says what happened instead when an assertion fails', () => {
    expect(() => expect(run).to.have.transferred({ address: 0x51 })).to.throw(
      '0x50 eeprom wrote 03 2A',
    );
    expect(() => expect(run).not.to.have.printed('saved')).to.throw(
      'did not expect the text "saved"',
    );
    expect(() => expect(run).not.to.have.reported('eeprom-bsy')).to.throw('did you mean');
    expect(() => expect({}).to.have.printed('saved')).to.throw('await record');
  });
});
