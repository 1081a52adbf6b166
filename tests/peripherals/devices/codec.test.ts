import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { simulate } from 'tickwire';
import { usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import echo from '../../../examples/i2s-echo/main.js';
import { listOf, open, shutDown, start } from '../../emulator/drivers/i2s/support.js';
import { folderWith } from '../../support/files.js';
import { codesOf, rejectionOf, runGuest } from '../../support/run.js';
import { pattern, traced, wav } from '../i2s/support.js';

/** The chip sends `words` and reads as many, while a codec plays `file` and records. */
async function exchange(
  words,
  file,
  codec = {},
  params = {},
  type: typeof Uint16Array | typeof Uint32Array = Uint16Array,
) {
  const folder = folderWith({ 'in.wav': file });
  const heard = new type(words.length);
  const guest = async () => {
    const { i2s } = open({ samplingFrequency: 48_000, ...params });
    start(i2s, { read: listOf([heard]), write: listOf([type.from(words)]) });
    await usleep(3000);
    shutDown(i2s);
  };
  const devices = [{ type: 'codec', play: 'in.wav', record: 'out.wav', ...codec }];
  const result = await runGuest(guest, { devices }, { folder });
  return { heard: [...heard], recorded: readFileSync(join(folder, 'out.wav')), result };
}

describe('the codec', () => {
  const words = pattern(64);

  it('plays and records only over the pins that it is wired to', async () => {
    const file = wav(words);
    const pins = { bclk: 17, wclk: 18, ad0: 19, ad1: 20 };
    const right = await exchange(words, file, { pins });
    expect([right.heard, codesOf(right.result)]).to.deep.equal([words, []]);
    const wrong = await exchange(words, file, { pins: { ...pins, wclk: 7 } });
    expect([new Set(wrong.heard).size, codesOf(wrong.result)]).to.deep.equal([
      1,
      ['device-miswired'],
    ]);
    expect(wrong.recorded).to.have.length(44);
  });

  it('is reached with no pins when a pin is taken, which is named', async () => {
    const guest = async () => {
      const { i2s } = open({ samplingFrequency: 48_000 });
      start(i2s, { write: listOf([Uint16Array.from(pattern(4096))]) });
      await usleep(1000);
      ti.GPIO_setConfig(17, ti.GPIO_CFG_IN_PU);
      shutDown(i2s);
    };
    expect(codesOf(await runGuest(guest, { devices: [{ type: 'codec' }] }))).to.deep.equal([
      'pin-taken',
    ]);
  });

  const justified = { trueI2sFormat: false, invertWS: false };
  const dsp = {
    phaseType: ti.I2S_PHASE_TYPE_SINGLE,
    invertWS: false,
    samplingEdge: ti.I2S_SAMPLING_EDGE_FALLING,
    SD0Channels: 0xf,
    SD1Channels: 0xf,
  };

  it('gets a WAV file back from the echo example bit for bit', async () => {
    const file = wav(pattern(2 * 4000));
    const folder = folderWith({ 'in.wav': file });
    const result = await runGuest(
      echo,
      { devices: [{ type: 'codec', play: 'in.wav', record: 'out.wav' }] },
      { folder },
    );
    const recorded = readFileSync(join(folder, 'out.wav'));
    // The example starts with three buffers of silence.
    const expected = Buffer.concat([Buffer.alloc(3 * 512), file.subarray(44), Buffer.alloc(8)]);
    expect(recorded.subarray(44, 44 + expected.length).equals(expected)).to.equal(true);
    expect(recorded.subarray(20, 36)).to.deep.equal(file.subarray(20, 36));
    expect(result.diagnostics).to.deep.equal([]);
  });

  for (const clock of ['follower', 'leader']) {
    for (const [format, params, channels] of [
      ['i2s', {}, 2],
      ['left-justified', justified, 2],
      ['right-justified', { ...justified, beforeWordPadding: 16 }, 2],
      ['dsp', dsp, 4],
    ] as const) {
      it(`plays and records ${format} as the ${clock}`, async () => {
        const file = wav(words, { channels });
        const moduleRole = clock === 'leader' ? ti.I2S_TARGET : ti.I2S_CONTROLLER;
        const { heard, recorded, result } = await exchange(
          words,
          file,
          { clock, format },
          { ...params, moduleRole },
        );
        expect(heard).to.deep.equal(words);
        expect(recorded).to.deep.equal(file);
        expect(result.diagnostics).to.deep.equal([]);
      });
    }
  }

  it('passes 24-bit samples through 32-bit memory', async () => {
    const wide = pattern(64, 24);
    const file = wav(wide, { bits: 24 });
    const { heard, recorded } = await exchange(
      wide,
      file,
      {},
      { bitsPerWord: 24, memorySlotLength: 32 },
      Uint32Array,
    );
    expect([heard, recorded]).to.deep.equal([wide, file]);
  });

  it('plays a mono file on both channels, and then silence', async () => {
    const { heard } = await exchange(words.slice(0, 8), wav([7, 8, 9], { channels: 1 }));
    expect(heard).to.deep.equal([7, 7, 8, 8, 9, 9, 0, 0]);
  });

  it('loops a file', async () => {
    const { heard } = await exchange(words.slice(0, 12), wav([1, 2, 3, 4]), { loop: true });
    expect(heard).to.deep.equal([1, 2, 3, 4, 1, 2, 3, 4, 1, 2, 3, 4]);
  });

  it('plays a tone', async () => {
    const { heard } = await exchange(words, '', { play: undefined, tone: '3kHz', amplitude: 0.5 });
    heard.forEach((word, n) =>
      expect((word << 16) >> 16).to.be.closeTo(16384 * Math.sin((2 * Math.PI * (n >> 1)) / 16), 1),
    );
  });

  it('names a file at another sample rate', async () => {
    const { result } = await exchange(words, wav(words, { rate: 44_100 }));
    expect(codesOf(result)).to.deep.equal(['i2s-sample-rate']);
    expect(result.diagnostics[0].message).to.contain('44.1 kHz, but the bus runs at 47.619 kHz');
  });

  it('gives shifted words, and says why, when the formats differ', async () => {
    const { heard, result } = await exchange(
      words,
      wav(words),
      { delay: 0 },
      { afterWordPadding: 16 },
    );
    expect(heard).to.deep.equal(words.map((word) => (word << 1) & 0xffff));
    expect(codesOf(result)).to.deep.equal(['i2s-format-mismatch']);
  });

  it('records a pause in the output as silence', async () => {
    const folder = folderWith();
    await runGuest(
      async () => {
        const { i2s } = open();
        for (const word of [1, 2]) {
          start(i2s, { write: listOf([new Uint16Array(4).fill(word)]) });
          await usleep(995);
        }
      },
      { devices: [{ type: 'codec', record: 'out.wav' }] },
      { folder },
    );
    const expected = [1, 1, 1, 1, ...new Array(12).fill(0), 2, 2, 2, 2];
    expect(readFileSync(join(folder, 'out.wav'))).to.deep.equal(wav(expected, { rate: 8000 }));
  });

  it('still delivers its words after 2^32 cycles of BCLK', async () => {
    const heard = new Uint16Array(words.length);
    const guest = async () => {
      await usleep(22_000_000);
      const { i2s } = open({ moduleRole: ti.I2S_TARGET, fixedBufferLength: heard.byteLength });
      start(i2s, { read: listOf([heard]) });
      await usleep(1000);
    };
    const folder = folderWith({ 'in.wav': wav(words, { rate: 192_000 }) });
    await runGuest(
      guest,
      { devices: [{ type: 'codec', clock: 'leader', slot: 512, play: 'in.wav' }] },
      { folder },
    );
    expect([...heard]).to.deep.equal(words);
  });

  it('refuses to record over the file that it plays, and a second leader', async () => {
    const folder = folderWith({ 'a.wav': wav(words) });
    const refusal = (...devices) =>
      rejectionOf(simulate({ guest: () => undefined, devices }, { folder }));
    expect(await refusal({ type: 'codec', play: 'a.wav', record: './a.wav' })).to.contain(
      'would overwrite',
    );
    const leader = { type: 'codec', clock: 'leader' };
    expect(await refusal(leader, leader)).to.contain('codec drives the clocks of i2s0 already');
  });
});

describe('an I2S replay', () => {
  it('plays our own trace back into memory, and reports the end of its clocks', async () => {
    const words = pattern(64);
    const { vcd } = await traced(async () => {
      const { i2s } = open();
      start(i2s, { write: listOf([Uint16Array.from(words)]) });
      await usleep(5000);
      shutDown(i2s);
    });
    const heard = new Uint16Array(words.length);
    await runGuest(
      async () => {
        const { i2s, calls } = open({ moduleRole: ti.I2S_TARGET });
        start(i2s, { read: listOf([heard]) });
        await usleep(10_000);
        expect(calls.errors).to.deep.equal([ti.I2S_TIMEOUT_ERROR]);
      },
      { devices: [{ type: 'replay', bus: 'i2s0', capture: vcd, start: '100us' }] },
    );
    expect([...heard]).to.deep.equal(words);
  });
});
