import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import * as ti from 'tickwire/ti/drivers';
import { openCapture } from '../../emulator/formats/capture/capture.js';
import { verifyCapture } from '../../emulator/verify/verify.js';
import { BUILT_IN_DEVICES } from '../../peripherals/devices/list.js';
import { decodeI2c, I2C_ROLES } from '../../peripherals/i2c/decoder.js';
import { folderWith } from '../support/files.js';
import { codesOf, runGuest } from '../support/run.js';
import { exchange, openSpi } from '../support/spi.js';
import { capture, tool } from './support.js';

const LTC2422 = 'awkward/ltc2422-no-mosi.sr';
const LTC2422_SIGNALS = { clk: '0', miso: '1', cs: '2' };

/** Every recording of an I2C or SPI bus. Its name starts with the part that it shows. */
const CAPTURES = ['i2c', 'spi', 'awkward', 'parts'].flatMap((folder) =>
  readdirSync(capture(folder))
    .filter((name) => name.endsWith('.sr'))
    .map((name) => `${folder}/${name}`),
);

/** These stand for no one part. */
const GENERAL = ['replay', 'loopback', 'i2c-controller', 'i2c-registers'];

/** Models that answer a capture of another part rightly, since the real parts would too. */
const ALIKE = { 'i2c/ds1307-read-time.sr': ['ds3231'] };

/** A session of many samples is slow to open for each model, so it is played as a VCD. */
function quickForm(file) {
  if (file.startsWith('spi/')) return capture(file);
  const vcd = join(folderWith(), 'capture.vcd');
  tool('sigrok-cli', ['-i', capture(file), '-O', 'vcd', '-o', vcd]);
  return vcd;
}

/** The addresses that answer in an I2C capture, or undefined for an SPI one. */
function addressesIn(path) {
  if (!/ SCL /.test(readFileSync(path, 'latin1').slice(0, 2000))) return undefined;
  const messages = [...decodeI2c(openCapture(path, { roles: I2C_ROLES }))];
  return [...new Set(messages.filter(({ bytes }) => bytes[0].ack).map(({ address }) => address))];
}

describe("every model, on the other parts' captures", () => {
  for (const file of CAPTURES) {
    it(`does not pass ${file}`, async () => {
      const path = quickForm(file);
      const addresses = addressesIn(path);
      const bus = addresses ? 'i2c0' : 'spi0';
      const signals = file === LTC2422 ? LTC2422_SIGNALS : undefined;
      const others = BUILT_IN_DEVICES.filter(
        (part) =>
          part.buses.includes(bus) &&
          // A capture has no signal for a display's DC pin.
          !part.pinNames?.includes('dc') &&
          !basename(file).startsWith(part.type) &&
          ![...GENERAL, ...(ALIKE[file] ?? [])].includes(part.type),
      );
      expect(others).to.not.be.empty;
      for (const { type } of others) {
        for (const address of addresses ?? [undefined]) {
          const options = { device: type, address, signals, set: { bus } };
          const { passed, report } = await verifyCapture(path, options);
          expect(passed, report).to.be.false;
        }
      }
    });
  }

  for (const [file, device, address, reason] of [
    ['i2c/sht21-clock-stretch.sr', '24lc64', 0x40, 'takes an address of 2 bytes'],
    ['i2c/24aa025-page-wrap.sr', 'tmp117', 0x50, 'goes on past its register'],
    ['parts/sd-card-start-and-read.sr', 'w25q80', undefined, 'is no command'],
  ] as const) {
    it(`says why ${file} is no ${device}`, async () =>
      expect((await verifyCapture(capture(file), { device, address })).report).to.include(reason));
  }
});

describe('the awkward captures', () => {
  for (const [name, options, status] of [
    ['24lc64-starts-with-a-read', { device: '24lc64', address: 0x51 }, 'inconclusive'],
    ['mx25l1605d-id-repeats', { device: 'mx25l1605d' }, 'passed'],
    ['w25q80-starts-write-enabled', { device: 'w25q80' }, 'inconclusive'],
  ] as const) {
    it(`find ${name} ${status}`, async () => {
      const result = await verifyCapture(capture(`awkward/${name}.sr`), options);
      expect(result.status, result.report).to.equal(status);
    });
  }

  const replay = async (file, guest, options = {}) => {
    const devices = [{ type: 'replay', bus: 'spi0', capture: capture(file), ...options }];
    expect(codesOf(await runGuest(guest, { devices }))).to.eql([]);
  };

  for (const [name, words] of [
    ['0x5a-starts-on-a-clock-edge', [0x5a, 0x5a, 0x5a]],
    ['0x5a6b-select-high', [0x6b, 0x5a]],
  ] as const) {
    it(`send the bytes of ${name} to a peripheral in mode 1`, () =>
      replay(`awkward/${name}.sr`, async () => {
        const spi = openSpi({ mode: ti.SPI_PERIPHERAL, frameFormat: 1 });
        expect(await exchange(spi, Array(words.length).fill(0))).to.eql(words);
      }));
  }

  describe('of a converter with no MOSI', () => {
    let samples;

    before(() => {
      const decoder = ['-P', 'spi:clk=0:miso=1:cs=2', '-A', 'spi=miso-transfer'];
      samples = tool('sigrok-cli', ['-i', capture(LTC2422), ...decoder])
        .match(/(?<=: ).+/g)
        .map((line) => line.split(' ').map((byte) => parseInt(byte, 16)));
    });

    it('are replayed as sigrok decodes them', () => {
      const guest = async () => {
        const spi = openSpi();
        for (const sample of samples) expect(await exchange(spi, [0, 0, 0])).to.eql(sample);
      };
      return replay(LTC2422, guest, { signals: LTC2422_SIGNALS });
    });

    it('verify a model that sends those bytes', async () => {
      const model = `const bytes = [${samples}]; export default () => ({ reply: () => bytes[0], receive() { bytes.push(bytes.shift()); } });`;
      const device = join(folderWith({ 'm.ts': model }), 'm.ts');
      const { report } = await verifyCapture(capture(LTC2422), {
        device,
        signals: LTC2422_SIGNALS,
      });
      expect(report).to.match(/^passed/);
    });
  });
});

describe('a timing mismatch with a real part', () => {
  for (const [file, device, set, name, least, most] of [
    ['i2c/24aa025-writes-1ms-apart.sr', '24aa025', {}, 'writeCycle', 3.1, 4.2],
    ['i2c/sht21-clock-stretch.sr', 'sht21', { humidityTime: '1ms' }, 'humidityTime', 14, 30],
    ['spi/w25q80-erase-write-read.sr', 'w25q80', { chipErase: '2s' }, 'chipErase', 800, 801],
  ] as const) {
    it(`suggests the ${name} of ${file}`, async () => {
      const { report } = await verifyCapture(capture(file), { device, set });
      const [, time] = RegExp(`--set ${name}=(\\S+)ms fits the whole`).exec(report) ?? [];
      expect(Number(time), report).to.be.within(least, most);
    });
  }
});
