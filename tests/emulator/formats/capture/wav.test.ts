import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { openWav } from '../../../../emulator/formats/capture/wav-reader.js';
import { WavWriter } from '../../../../emulator/formats/capture/wav-writer.js';
import { bytesOf, chunk, fileWith, formatChunk, riff } from './support.js';

function samplesOf(path) {
  const sound = openWav(path);
  const samples = new Int32Array(sound.frames * sound.channels);
  sound.read(0, samples);
  return samples;
}

/** Half of full scale, then the lowest value. */
const EXPECTED = [2 ** 30, -(2 ** 31)];
const PCM16 = bytesOf(Int16Array.of(0x4000, -0x8000));
const FORMAT = formatChunk({});
const PADDED = formatChunk({ bits: 24, container: 32 });
const ODD = Buffer.from('abc');

describe('WAV files', () => {
  const forms = {
    '8-bit': [formatChunk({ bits: 8 }), chunk('data', Uint8Array.of(0xc0, 0))],
    '16-bit': [FORMAT, chunk('data', PCM16)],
    '24-bit': [formatChunk({ bits: 24 }), chunk('data', Uint8Array.of(0, 0, 0x40, 0, 0, 0x80))],
    '32-bit': [formatChunk({ bits: 32 }), chunk('data', bytesOf(Int32Array.from(EXPECTED)))],
    '24 bits in the high bytes of 4': [PADDED, chunk('data', bytesOf(Int32Array.from(EXPECTED)))],
    '24 bits in the low bytes of 4, with the sign extended': [
      PADDED,
      chunk('data', bytesOf(Int32Array.of(0x40_0000, -0x80_0000))),
    ],
    '24 bits in the low bytes of 4, under a zero': [
      PADDED,
      chunk('data', bytesOf(Int32Array.of(0x40_0000, 0x80_0000))),
    ],
    'float, clipped': [
      formatChunk({ encoding: 3, bits: 32 }),
      chunk('data', bytesOf(Float32Array.of(0.5, -7))),
    ],
    'extensible double': [
      formatChunk({ encoding: 3, bits: 64, extensible: true }),
      chunk('data', bytesOf(Float64Array.of(0.5, -1))),
    ],
    'odd extra chunks': [chunk('JUNK', ODD), FORMAT, chunk('data', PCM16), chunk('LIST', ODD)],
    'an odd chunk with no padding': [
      FORMAT,
      chunk('LIST', ODD, { pad: false }),
      chunk('data', PCM16),
    ],
    'data before the format': [chunk('data', PCM16), FORMAT],
    'a streamed size of 0': [FORMAT, chunk('data', PCM16, { size: 0 })],
    'a size past the end': [FORMAT, chunk('data', PCM16, { size: 0xffff_ffff })],
  };
  for (const [name, chunks] of Object.entries(forms)) {
    it(`reads ${name}`, () =>
      expect([...samplesOf(fileWith(riff(...chunks)))]).to.deep.equal(EXPECTED));
  }

  it('takes quiet padded samples as high under an extensible header, unless their low byte is used', () => {
    const format = formatChunk({ bits: 24, container: 32, extensible: true });
    const read = (word) =>
      samplesOf(fileWith(riff(format, chunk('data', bytesOf(Int32Array.of(word))))))[0];
    expect([read(0x1200), read(0x1234)]).to.deep.equal([0x1200, 0x12_3400]);
  });

  it('refuses padded samples that could lie at either end', () => {
    const file = fileWith(riff(PADDED, chunk('data', bytesOf(Int32Array.of(0x1234_5678)))));
    expect(() => openWav(file)).to.throw('cannot be told where they lie');
  });

  it('names what it cannot read', () => {
    const opening = (content) => () => openWav(fileWith(content));
    expect(opening('ID3 and so on')).to.throw('not a WAV file');
    expect(opening(riff(FORMAT))).to.throw('no data chunk');
    expect(opening(riff(formatChunk({ encoding: 7, bits: 8 }), chunk('data', ODD)))).to.throw(
      '8-bit µ-law',
    );
  });

  it('writes the canonical layout, completing the last frame', () => {
    const path = fileWith('old');
    const writer = new WavWriter(path, { sampleRate: 1, channels: 3, bitsPerSample: 8 });
    writer.write(Int32Array.from(EXPECTED));
    writer.finish(8000);
    const expected = riff(
      formatChunk({ channels: 3, bits: 8 }),
      chunk('data', Uint8Array.of(0xc0, 0, 0x80)),
    );
    expect(readFileSync(path)).to.deep.equal(expected);
  });

  for (const bitsPerSample of [16, 32] as const) {
    it(`writes ${bitsPerSample}-bit samples`, () => {
      const path = fileWith('');
      const writer = new WavWriter(path, { sampleRate: 8000, channels: 1, bitsPerSample });
      writer.write(Int32Array.of(...EXPECTED, 7), 2);
      writer.finish();
      expect(readFileSync(path)).to.deep.equal(riff(...forms[`${bitsPerSample}-bit`]));
    });
  }

  it('streams a long recording, and replaces the old file only at the end', () => {
    const path = fileWith('old');
    const samples = Int32Array.from({ length: 600_000 }, (_, i) => Math.imul(i, 0x9e3779b1) << 8);
    const writer = new WavWriter(path, { sampleRate: 48_000, channels: 2, bitsPerSample: 24 });
    writer.write(samples);
    expect(readFileSync(path, 'utf8')).to.equal('old');
    writer.finish();
    expect(Buffer.compare(bytesOf(samplesOf(path)), bytesOf(samples))).to.equal(0);
    expect(openWav(path).sample(250_000, 1)).to.equal(samples[500_001]);
    expect(readdirSync(dirname(path))).to.have.length(1);
  });

  it('says why it could not write', () => {
    const path = join(fileWith('a file'), 'out.wav');
    const writer = new WavWriter(path, { sampleRate: 8000, channels: 1, bitsPerSample: 16 });
    expect(() => writer.finish()).to.throw('out.wav: cannot write');
  });
});
