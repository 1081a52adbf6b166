import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import { verifyCapture } from '../../../emulator/verify/verify.js';
import { tickwire } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';
import { BANK, captureOf, EEPROM, exchange, openI2c } from '../../support/i2c.js';
import { rejectionOf } from '../../support/run.js';

/** A capture of `steps`, each the bytes to write, the count to read and the µs to sleep after. */
function recordWith(device, address, steps) {
  const guest = async () => {
    const i2c = openI2c();
    for (const [write, count, pause = 0] of steps) {
      await exchange(i2c, address, write, count);
      await usleep(pause);
    }
  };
  return captureOf({ guest, devices: [device] });
}

describe('verifying an I2C model', () => {
  const device = { device: 'i2c-registers', address: 0x20 };
  const steps = [
    [[4], 2],
    [[5, 0x77], 0],
    [[4], 2],
  ];
  let capture;

  before(async () => {
    capture = await recordWith(
      { ...BANK, registers: { 4: 0x44, 5: 0x55 }, readOnly: [5] },
      0x20,
      steps,
    );
  });

  it('learns what was never written, and gives the time and values of a mismatch', async () => {
    const { passed, report } = await verifyCapture(capture, device);
    expect(passed).to.be.false;
    expect(report).to.match(
      /^mismatch at 1\.\d+ ms, read byte 2: expected 0x55 \(capture\), actual 0x77/,
    );
    expect(report).to.contain('9 acknowledges and 2 bytes compared, 2 learned');
  });

  it("passes with a model from the user's file", async () => {
    const source =
      'export default () => { let n = 0; return { read: () => [0x44, 0x55][n++ % 2] }; };';
    const model = join(folderWith({ 'm.ts': source }), 'm.ts');
    expect((await verifyCapture(capture, { ...device, device: model })).passed).to.be.true;
  });

  it('fails a model that stretches where the part did not', async () => {
    const { report } = await verifyCapture(capture, { ...device, set: { stretch: '1ms' } });
    expect(report).to.contain('the hold on SCL: expected 0 ns (capture), actual 1 ms');
  });

  it('fails when the capture never addresses the device', async () => {
    const { passed, report } = await verifyCapture(capture, { device: 'tmp117' });
    expect(passed).to.be.false;
    expect(report).to.contain('expected 0x20 (capture), actual 0x48');
  });

  it('takes a capture that ends within a byte', async () => {
    const cut = join(folderWith(), 'cut.vcd');
    const text = readFileSync(capture, 'utf8');
    writeFileSync(cut, text.slice(0, text.search(/^#44\d{4}$/m)));
    expect((await verifyCapture(cut, device)).report).to.contain('0 bytes compared, 1 learned');
  });

  it('follows a clock that ticks at a moment which the model cannot know', async () => {
    const read = [[0], 7, 400_000];
    const part = { type: 'ds1307', time: '2021-12-31T23:59:58' };
    const ticking = await recordWith(part, 0x68, [[[8], 1, 700_000], ...Array(8).fill(read)]);
    expect((await verifyCapture(ticking, { device: 'ds1307' })).passed).to.be.true;
  });

  it('is inconclusive when every byte read was learned, and says what would settle it', async () => {
    const once = await recordWith(BANK, 0x20, [[[4], 2]]);
    const { status, stdout } = tickwire(['verify', once, '--device', BANK.type, '--address', '32']);
    expect(status).to.equal(1);
    expect(stdout).to.match(/^inconclusive: every byte read was learned.*reads back what it wrote/);
  });

  it('is inconclusive when nothing is read', async () => {
    const writes = await recordWith(BANK, 0x20, [[[4, 1], 0]]);
    expect((await verifyCapture(writes, device)).status).to.equal('inconclusive');
  });

  for (const [type, address, write, message] of [
    ['24lc64', 0x50, [0xe7], 'takes an address of 2 bytes'],
    ['24aa025', 0x50, [0, 1], 'takes an address of 1 byte'],
    ['tmp117', 0x48, [0x10], 'no register 0x10'],
    ['tmp117', 0x48, [2, 0, 0, 0], 'goes on past its register'],
    ['ds1307', 0x68, [0x40], 'no register 0x40'],
    ['sht21', 0x40, [0x24], '0x24 is no command'],
  ] as const) {
    it(`fails a ${type} that is sent ${write} before a read`, async () => {
      const foreign = await recordWith({ ...BANK, address }, address, Array(2).fill([write, 1]));
      const { status, report } = await verifyCapture(foreign, { device: type });
      expect([status, report.includes(message)], report).to.eql(['mismatch', true]);
    });
  }

  it('fails a part at an address that the real one cannot have', async () => {
    const clock = await recordWith({ type: 'ds1307' }, 0x68, Array(2).fill([[0], 7]));
    const { report } = await verifyCapture(clock, { device: '24aa025', address: 0x68 });
    expect(report).to.match(/^mismatch .* a real 24aa025 can only be at 0x50/);
  });

  describe('with a capture that begins in the middle of things', () => {
    const writeAndPoll = [[[9, 0x5a], 0], ...Array(5).fill([[9], 1, 1000])];
    /** The capture from its second transfer on. */
    async function withoutFirst(part, address, steps) {
      const text = readFileSync(await recordWith(part, address, steps), 'utf8');
      const [scl, sda] = ['scl', 'sda'].map((wire) => RegExp(`(\\S+) i2c0_${wire}`).exec(text)[1]);
      const times = [...text.matchAll(/^#(\d+)$/gm)];
      const cut = times[Math.floor(times.length * 0.04)].index;
      const head = text.slice(0, text.search(/^#\d/m));
      return join(
        folderWith({ 'c.vcd': `${head}#0\n0${scl}\n1${sda}\n${text.slice(cut)}` }),
        'c.vcd',
      );
    }

    it('lets the part finish a write cycle that began before it', async () => {
      const late = await withoutFirst(EEPROM, 0x50, [...writeAndPoll, [[9], 1]]);
      const { report } = await verifyCapture(late, { device: '24aa025' });
      expect(report).to.match(/^passed.*busy as the capture began/s);
    });

    it('does not take the pointer for 0', async () => {
      const part = { ...BANK, registers: { 0: 0x11, 4: 0x44 } };
      const late = await withoutFirst(part, 0x20, [
        [[4], 0],
        [[], 1],
        [[0], 1],
        [[0], 1],
      ]);
      expect((await verifyCapture(late, device)).report).to.match(/^passed.* 1 byte compared/s);
    });

    it('takes the result of a measurement that began before it', async () => {
      const steps = [
        [[0xf5], 0, 30_000],
        [[], 3],
        [[0xe5], 3],
      ];
      const late = await withoutFirst({ type: 'sht21' }, 0x40, steps);
      expect((await verifyCapture(late, { device: 'sht21' })).report).to.match(/^passed/);
    });
  });

  const polls = [[[0, 1], 0], ...Array(30).fill([[0], 1, 200])];
  for (const [part, address, steps, set] of [
    [EEPROM, 0x50, polls, {}],
    [EEPROM, 0x50, polls, { writeCycle: '0ms' }],
    [{ type: 'sht21', humidityTime: '4ms' }, 0x40, [[[0xe5], 3]], {}],
    [{ type: 'sht21', temperatureTime: '200ms' }, 0x40, [[[0xe3], 3]], {}],
  ] as const) {
    it(`suggests a time that fits ${JSON.stringify(part)}, from ${JSON.stringify(set)}`, async () => {
      const timed = await recordWith(part, address, steps);
      const { report } = await verifyCapture(timed, { device: part.type, set });
      const [, name, time] = /--set (\w+)=(\S+) fits the whole/.exec(report) ?? expect.fail(report);
      expect(part).to.have.property(name);
      const mended = await verifyCapture(timed, { device: part.type, set: { [name]: time } });
      expect(mended.passed, mended.report).to.be.true;
    });
  }

  it('refuses an unknown option with a suggestion', async () => {
    const options = { device: '24aa025', set: { writecycles: '1ms' } };
    expect(await rejectionOf(verifyCapture(capture, options))).to.contain('writeCycle');
  });
});
