import { join } from 'node:path';
import { expect } from 'chai';
import { simulate } from 'tickwire';
import { usleep } from 'tickwire/guest';
import { record } from 'tickwire/testing';
import { openCapture } from '../../emulator/formats/capture/capture.js';
import { readPng } from '../../emulator/formats/png.js';
import { verifyCapture } from '../../emulator/verify/verify.js';
import { decodeI2c, I2C_ROLES } from '../../peripherals/i2c/decoder.js';
import { folderWith } from '../support/files.js';
import { codesOf } from '../support/run.js';
import { capture, tool } from './support.js';

const sigrok = (name, ...args) => tool('sigrok-cli', ['-i', capture(`parts/${name}.sr`), ...args]);

/** A scenario in which the recorded controller talks to a model, for as long as the recording lasts. */
const played = (name, seconds, device) => ({
  guest: () => usleep(seconds * 1e6),
  devices: [
    { type: name, ...device },
    { type: 'replay', bus: 'i2c0', role: 'controller', capture: capture(`parts/${name}.sr`) },
  ],
});

describe('the parts against captures of real ones', () => {
  for (const [name, options, compared] of [
    ['sht31', { device: 'sht31', address: 0x45 }, /24 bytes compared/],
    ['ds3231', { device: 'ds3231', address: 0x68 }, /[1-9]\d* bytes? compared/],
    [
      'sd-card-start-and-read',
      { device: 'sd-card', set: { kind: 'sdsc', initTime: '100us' } },
      /\d\d bytes compared/,
    ],
  ] as const) {
    it(`verify against ${name}`, async () => {
      const { passed, report } = await verifyCapture(capture(`parts/${name}.sr`), options);
      expect(passed, report).to.be.true;
      expect(report).to.match(compared);
    });
  }

  it('have the BH1750 give the recorded count, at the recorded time', async () => {
    const light = 0x29 / 1.2;
    const result = await simulate(played('bh1750', 0.2, { light }));
    expect([result.status, ...codesOf(result)], result.summary).to.eql(['passed']);
    const slow = await simulate(played('bh1750', 0.2, { light, timing: 'slowest' }));
    expect(codesOf(slow)).to.include.members(['result-not-ready', 'i2c-replay-departed']);
  });

  it('have the pins of the MCP23017 move as the recorded ones did', async () => {
    const bits = [0, 1, 2, 3, 4, 5];
    const pins = Object.fromEntries(bits.map((bit) => [`gpa${bit}`, `dio${15 + bit}`]));
    const run = await record(played('mcp23017', 0.995, { pins }), { events: ['pin'] });
    expect([run.status, ...codesOf(run)], run.summary).to.eql(['passed']);
    // A row for each microsecond.
    const rows = sigrok('mcp23017', '-O', 'csv:header=false:label=off').match(/^[01],.*/gm);
    for (const bit of bits) {
      // The port is cleared at 11 ms. What it showed until then is from before the recording.
      const real = rows.flatMap((row, time) =>
        time > 11_000 && row[2 * bit] !== rows[time - 1][2 * bit]
          ? [[time, Number(row[2 * bit])]]
          : [],
      );
      const ours = run.events.filter(({ pin, time }) => pin === 15 + bit && time > 11e6);
      expect(real).to.not.be.empty;
      expect(ours.map(({ level }) => level)).to.eql(real.map(([, level]) => level));
      for (const [i, [time]] of real.entries())
        expect(ours[i].time / 1000).to.be.closeTo(time, 500);
    }
  });

  it('have the SSD1306 take every recorded byte, and show the pages that were sent', async () => {
    const png = join(folderWith(), 'screen.png');
    const until = 547.1e6;
    const result = await simulate({ ...played('ssd1306', 1, { png }), until: `${until}ns` });
    expect([result.status, ...codesOf(result)], result.summary).to.eql(['passed']);
    const pages = [];
    let page;
    for (const { bytes } of decodeI2c(
      openCapture(capture('parts/ssd1306.sr'), { roles: I2C_ROLES }),
    )) {
      const [control, ...data] = bytes.slice(1).map(({ value }) => value);
      if (bytes[0].start > until) break;
      if (control === 0 && data[0] >> 3 === 0xb0 >> 3) page = data[0] & 7;
      if (control === 0x40) pages[page] = data;
    }
    // The recorded driver sends 130 bytes for each page, so two of the last spill into the first.
    pages[0].splice(0, 2, ...pages[7].slice(128));
    const sent = Array.from(
      { length: 128 * 64 },
      (_, i) => (pages[i >> 10][i & 127] >> ((i >> 7) & 7)) & 1,
    );
    expect(sent).to.include.members([0, 1]);
    expect([...readPng(png).rgb.filter((_, i) => i % 3 === 0)].map((value) => value >> 7)).to.eql(
      sent,
    );
  });
});
