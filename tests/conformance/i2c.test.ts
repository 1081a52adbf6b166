import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { now } from 'tickwire/guest';
import { decodeI2c, I2C_ROLES } from '../../peripherals/i2c/decoder.js';
import { openCapture } from '../../emulator/formats/capture/capture.js';
import { tickwire } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { exchange, openI2c, runI2c } from '../support/i2c.js';
import { capture, decodeVcd } from './support.js';

const EEPROM = ['--device', '24aa025', '--set', 'writeCycle=3.5ms'];
const CAPTURES = {
  '24aa025-page-wrap': EEPROM,
  '24aa025-writes-1ms-apart': EEPROM,
  '24aa025-writes-4ms-apart': EEPROM,
  'sht21-clock-stretch': ['--device', 'sht21'],
  'ds1307-read-time': ['--device', 'ds1307'],
};

const sigrok = (vcd, annotations) =>
  decodeVcd(vcd, 'i2c:scl=i2c0_scl:sda=i2c0_sda', `i2c=${annotations}`);

describe('I2C against real captures', () => {
  for (const [name, args] of Object.entries(CAPTURES)) {
    it(`decodes ${name} as sigrok does`, () => {
      const expected = readFileSync(capture(`i2c/${name}.txt`), 'utf8').match(
        /(?<=(read|write): )\w\w|N?ACK/g,
      );
      const messages = decodeI2c(openCapture(capture(`i2c/${name}.sr`), { roles: I2C_ROLES }));
      const actual = [...messages].flatMap(({ bytes }) =>
        bytes.flatMap(({ value, ack }, i) => [
          (i ? value : value >> 1).toString(16).toUpperCase().padStart(2, '0'),
          ack ? 'ACK' : 'NACK',
        ]),
      );
      expect(actual).to.deep.equal(expected);
    });

    it(`verifies the model against ${name}`, () => {
      const { status, stdout, stderr } = tickwire(['verify', capture(`i2c/${name}.sr`), ...args]);
      expect(status, stdout + stderr).to.equal(0);
      expect(stdout).to.match(/[1-9]\d* bytes compared, [1-9]\d* learned/);
    });
  }

  for (const [name, writeCycle, mismatch] of [
    ['1ms', '0ms', /366\.4\d+ ms.*expected NACK.*actual ACK/],
    ['4ms', '5ms', /expected ACK.*actual NACK/],
  ] as const) {
    it(`fails an EEPROM whose write cycle is ${writeCycle} on the writes ${name} apart`, () => {
      const file = capture(`i2c/24aa025-writes-${name}-apart.sr`);
      const { status, stdout } = tickwire([
        'verify',
        file,
        '--device',
        '24aa025',
        '--set',
        `writeCycle=${writeCycle}`,
      ]);
      expect(status).to.equal(1);
      expect(stdout).to.match(mismatch);
    });
  }

  it('reads the temperature from the replayed SHT21 after its real 65 ms', async () => {
    const guest = async () => {
      const i2c = openI2c();
      expect(await exchange(i2c, 0x40, [0xe7], 1)).to.deep.equal([0x3a]);
      await exchange(i2c, 0x40, [0xe7]);
      await exchange(i2c, 0x40, [], 1);
      for (let i = 0; i < 2; i++) await exchange(i2c, 0x40, [0xfa, 0x0f], 8);
      const start = now();
      expect(await exchange(i2c, 0x40, [0xe3], 3)).to.deep.equal([0x66, 0xf0, 0x8d]);
      expect(now() - start).to.be.within(65.2e6, 66e6);
    };
    const file = capture('i2c/sht21-clock-stretch.sr');
    await runI2c({ guest, devices: [{ type: 'replay', bus: 'i2c0', capture: file }] });
  });

  it("plays the captured controller at the EEPROM model, and gets the real part's replies", async () => {
    const file = capture('i2c/24aa025-writes-1ms-apart.sr');
    const devices = [
      { type: '24aa025', writeCycle: '3.5ms' },
      { type: 'replay', bus: 'i2c0', capture: file, role: 'controller' },
    ];
    const { wire } = await runI2c({ guest: () => undefined, devices });
    const nacks = readFileSync(file.replace(/sr$/, 'txt'), 'utf8').match(/NACK/g);
    expect(wire.filter((text) => text.endsWith('NACK'))).to.have.length(nacks.length);
  });
});

describe('I2C against sigrok-cli', () => {
  it("decodes the EEPROM example's VCD to its bytes, with SCL within 1% of 400 kHz", () => {
    const vcd = join(folderWith(), 'eeprom.vcd');
    expect(tickwire(['run', 'examples/eeprom/scenario.yaml', '--vcd', vcd]).status).to.equal(0);
    const bytes = (kind) => sigrok(vcd, kind).map((line) => parseInt(line.slice(-2), 16));
    const text = [...Buffer.from('Tickwire')];
    expect(bytes('data-write')).to.deep.equal([0x10, ...text, 0x10]);
    expect(bytes('data-read')).to.deep.equal(text);
    const periods = decodeVcd(vcd, 'timing:data=i2c0_scl:edge=rising', 'timing=time');
    const rates = periods.slice(0, 90).map((line) => Number(/\(([\d.]+) kHz\)/.exec(line)[1]));
    for (const rate of rates) expect(rate).to.be.closeTo(400, 4);
  });

  it('decodes a stretched read as the real capture of the same part', async () => {
    const vcd = join(folderWith(), 'sht21.vcd');
    const devices = [{ type: 'sht21', temperature: 23.807 }];
    await runI2c({ guest: () => exchange(openI2c(), 0x40, [0xe3], 3), devices }, [], { vcd });
    const real = readFileSync(capture('i2c/sht21-clock-stretch.txt'), 'utf8').replace(
      /^[\d-]+ (i2c-1: )?/gm,
      '',
    );
    const lines = sigrok(vcd, 'addr-data').filter((line) => !/^(Read|Write)$/.test(line));
    expect(lines).to.have.length(15);
    expect(real).to.contain(lines.join('\n'));
  });
});
