import { expect } from 'chai';
import { join } from 'node:path';
import { createSimulation, simulate } from 'tickwire';
import { parseDuration, parseInteger } from '../../../emulator/input/quantities.js';
import { folderWith } from '../../support/files.js';
import { rejectionOf } from '../../support/run.js';

const GUEST = "export default () => console.log('µ');\n";
const SCENARIO = '# größe\nguest: main.ts\nuntil: 10 µs\n';

const open = (text, files = {}, name = 's.yaml') =>
  createSimulation(join(folderWith({ [name]: text, 'main.ts': GUEST, ...files }), name));

describe('scenario files', () => {
  const encodings = {
    'with a BOM and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
    'as UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'as UTF-16BE with no BOM': (text) => Buffer.from(text, 'utf16le').swap16(),
  };
  for (const [title, encode] of Object.entries(encodings)) {
    it(`open when they and their guest are saved ${title}`, async () => {
      const result = await (await open(encode(SCENARIO), { 'main.ts': encode(GUEST) })).run();
      expect([result.output, result.time]).to.deep.equal(['µ\n', 10_000]);
    });
  }

  it('open as JSON indented with tabs, and with Windows paths', async () => {
    const text = JSON.stringify({ guest: 'my code\\a.ts', until: '1MS' }, undefined, '\t');
    const result = await (await open(text, { 'my code/a.ts': GUEST }, 's.JSON')).run();
    expect([result.output, result.time]).to.deep.equal(['µ\n', 1_000_000]);
  });

  it('match text as it is written, even where it looks like a number', async () => {
    const text = [
      'guest: a.ts',
      'timeout: 0',
      'steps: [wait-serial: 0x50]',
      'expect: [console: { line: 1.50 }, console: true]',
    ];
    const guest = "export default () => console.log('0x50 true\\n1.50');";
    const { status, reason } = await (await open(text.join('\n'), { 'a.ts': guest })).run();
    expect(status, reason).to.equal('passed');
  });

  it('open with a list that is commented out, and a guest named in capitals', async () => {
    const simulation = await open('guest: A.TS\nsteps:\n# - delay: 1s', { 'A.TS': GUEST });
    expect((await simulation.run()).output).to.equal('µ\n');
  });

  const bomb = [
    'a: &a [x, x, x, x, x, x, x, x]',
    'b: &b [*a, *a, *a, *a, *a, *a, *a, *a]',
    'c: &c [*b, *b, *b, *b, *b, *b, *b, *b]',
    'd: [*c, *c, *c, *c]',
  ];
  const mistakes = [
    [
      'a misspelt key',
      'guest: main.ts\nuntl: 2s',
      /s\.yaml:2:1: untl: unknown key; did you mean "until"\?/,
    ],
    ['a key in capitals', 'Guest: main.ts', /:1:1: Guest: unknown key; did you mean "guest"/],
    [
      'a time with no unit',
      'guest: main.ts\nsteps:\n  - delay: 10',
      /:3:5: steps\[0\]\.delay: expected a time with its unit/,
    ],
    [
      'a misspelt device',
      'guest: main.ts\ndevices:\n  - type: 24a025',
      /:3:5: .*did you mean "24aa025"/,
    ],
    [
      'a misspelt option',
      'guest: main.ts\ndevices:\n  - type: 24aa025\n    adress: 1',
      /:4:5: .*did you mean "address"/,
    ],
    [
      'a device on the wrong bus',
      'guest: main.ts\ndevices: [{ type: 24aa025, bus: spi0 }]',
      /bus: expected one of i2c0/,
    ],
    [
      'two devices of one name',
      'guest: main.ts\ndevices: [{ type: sht21, name: a }, { type: tmp117, name: a }]',
      /another device is named "a"/,
    ],
    [
      'a step with two actions',
      'guest: main.ts\nsteps: [{ delay: 1ms, wait-serial: x }]',
      /exactly one of delay/,
    ],
    [
      'a link to no board',
      'boards: { a: { guest: main.ts } }\nlinks: [{ connect: [a.uart0, b.uart0] }]',
      /:2:\d+: .*no board is named "b"/,
    ],
    [
      'chip options beside boards',
      'boards: { a: { guest: main.ts } }\nchip: { i2cClock: 136MHz }',
      /:2:1: chip: with boards, it goes under each board/,
    ],
    ['no guest', 'until: 1s', /it needs a guest/],
    ['an empty file', '', /the scenario is empty/],
    ['firmware that is not built', 'firmware: a.elf', /s\.yaml:1:1: .*a\.elf.*build it first/],
    ['a comment from JavaScript', '// hi\n{ "guest": "main.ts" }', /:1:1: a comment starts with #/],
    ['a no-break space', 'guest:\u00a0main.ts\nuntil: 1s', /:1:1: .*no-break space/],
    ['a repeated key', 'guest: main.ts\nguest: b.ts', /:2:1: the key "guest" is repeated/],
    ['nesting between apostrophes', `x: [it's, ${'['.repeat(99)}it's]`, /nested deeper/],
    ['a very long list', `x: [${'a,'.repeat(60_000)}]`, /limit of 100000 keys/],
    ['a missing guest', 'guest: gone.ts', /gone\.ts: cannot read: no such file/],
    ['a later version', 'version: 2\nnovel: true', /:1:1: version: .*up to 1; upgrade/],
    ['broken YAML', 'guest: main.ts\n  until: [', /s\.yaml:\d:\d+: /],
    [
      'a code page',
      Buffer.from(SCENARIO, 'latin1'),
      /s\.yaml:1: not valid UTF-8; save it as UTF-8/,
    ],
    ['an alias bomb', bomb.join('\n'), /aliases expand beyond the limit/],
    ['deep brackets', `guest: ${'['.repeat(50_000)}`, /nested deeper than the limit/],
    ['deep lists', `${'- '.repeat(50_000)}x`, /nested deeper than the limit/],
    ['a huge file', '#'.repeat(2 ** 20 + 1), /more than the limit/],
  ];
  for (const [title, text, message] of mistakes) {
    it(`are refused with place and cause for ${title}`, async () => {
      expect(await rejectionOf(open(text))).to.match(message);
    });
  }
});

describe('guest files', () => {
  const refusal = (source) => rejectionOf(open('guest: main.ts', { 'main.ts': source }));

  it('are refused at the line of a syntax error', async () => {
    expect(await refusal('\nconst = 1;')).to.match(/main\.ts:2:7: Expected identifier/);
  });

  it('are refused for a misspelt import, which would otherwise be undefined', async () => {
    expect(
      await refusal("import { uslep } from 'tickwire/guest'; export default uslep;"),
    ).to.include('did you mean "usleep"');
    expect(await refusal("import { x } from 'tickwire/gest'; export default x;")).to.include(
      'did you mean "tickwire/guest"',
    );
  });

  it('need a default export', async () => {
    const result = await simulate(join(folderWith({ 'a.ts': 'export const main = 1;' }), 'a.ts'));
    expect(result.exitCode).to.equal(2);
    expect(result.reason).to.include('default export');
  });
});

describe('quantities', () => {
  it('mean the same however they are spelt', () => {
    for (const text of [
      '10ms',
      '10 ms',
      '10MS',
      '0.01s',
      '10000us',
      '10000 µs',
      '10000μs',
      '1e7ns',
    ]) {
      expect(parseDuration(text), text).to.equal(10_000_000);
    }
    for (const text of [80, '80', '0x50', '0X50', '0b1010000', ' 080 '])
      expect(parseInteger(text), text).to.equal(80);
  });

  it('are refused when ambiguous or out of range', () => {
    for (const text of ['10', 10, '1,5ms', '-1s', '200d', '5 constructor', '']) {
      expect(parseDuration(text), text).to.equal(undefined);
    }
  });
});
