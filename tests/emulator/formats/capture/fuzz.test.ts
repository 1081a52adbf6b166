import { writeFileSync } from 'node:fs';
import { expect } from 'chai';
import fc from 'fast-check';
import { openCapture } from '../../../../emulator/formats/capture/capture.js';
import { readVoltageCsv } from '../../../../emulator/formats/capture/voltage-csv.js';
import { openWav } from '../../../../emulator/formats/capture/wav-reader.js';
import { InputError } from '../../../../emulator/input/input-error.js';
import { changesOf, chunk, fileWith, formatChunk, I2C, riff, session, vcd } from './support.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 150);

const edit = fc.record({
  at: fc.nat(),
  removed: fc.constantFrom(0, 1, 1, 1, 4, 1000),
  added: fc.oneof(
    fc.uint8Array({ maxLength: 1, minLength: 1 }),
    fc
      .constantFrom(
        '',
        '\n',
        ',',
        ';',
        '"',
        ' $end ',
        '#',
        '-',
        'e999',
        '9999999999',
        '\xff\xff\xff\xff',
      )
      .map((text) => Buffer.from(text, 'latin1')),
  ),
});

function expectInOrder(times) {
  expect(times.every((time, i) => Number.isSafeInteger(time) && time >= (times[i - 1] ?? 0))).to.be
    .true;
}

const capture = (path) => expectInOrder(changesOf(openCapture(path, I2C)).map(([time]) => time));

describe('damaged files', () => {
  const samples = { 'logic-1-1': Uint8Array.from({ length: 200 }, (_, i) => i % 7) };
  const cases = {
    VCD: [
      vcd(['SCL', 'SDA', 'bus [3:0]'], '$dumpvars 1A 1B $end\n#10 0B b1x C\n#25 0A\n#40'),
      capture,
    ],
    'packed session': [session(samples), capture],
    'stored session': [session(samples, undefined, 0), capture],
    'Saleae CSV': ['Time [s],SCL,SDA\n-0.001,1,1\n0.002,1,0\n0.003,0,0\n', capture],
    'sigrok CSV': [
      '; Channels (2/8): SCL, SDA\n; Samplerate: 12 MHz\nTime,SCL,SDA\n83,1,1\n166,0,1\n',
      capture,
    ],
    'voltage CSV': [
      'Scope\nTime;CH1\n(ms);(V)\n0;1,5\n0,5;2\n1 ms;20 mV\n',
      (path) => {
        const { times, volts } = readVoltageCsv(path);
        expectInOrder([...times]);
        expect(volts.every(Number.isFinite)).to.be.true;
      },
    ],
    WAV: [
      riff(formatChunk({ channels: 2, extensible: true }), chunk('data', new Uint8Array(16))),
      (path) => {
        const sound = openWav(path);
        expect(sound.read(0, new Int32Array(4096))).to.equal(sound.frames);
      },
    ],
  } as const;

  for (const [name, [sample, check]] of Object.entries(cases)) {
    it(`gives sound data or an InputError for a ${name}`, () => {
      const path = fileWith('');
      const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
        const bytes = [...Buffer.from(sample)];
        for (const { at, removed, added } of edits)
          bytes.splice(at % (bytes.length + 1), removed, ...added);
        writeFileSync(path, Uint8Array.from(bytes));
        try {
          check(path);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          expect(error.message).to.include(path);
        }
      });
      fc.assert(property, { seed: 1, numRuns: RUNS });
    });
  }
});
