import { expect } from 'chai';
import { createSimulation, simulate } from 'tickwire';
import { LineTable, sourceText } from '../../../emulator/formats/image/dwarf-lines.js';
import { parseElf } from '../../../emulator/formats/image/elf.js';
import { parseIntelHex } from '../../../emulator/formats/image/intel-hex.js';
import { InputError } from '../../../emulator/input/input-error.js';
import { Random } from '../../../scheduler/random.js';
import { rejectionOf } from '../../support/run.js';
import {
  addressOf,
  elfOf,
  EXIT,
  fileOf,
  flashOf,
  poke,
  RAM,
  semihost,
  UDF,
} from '../cpu/support.js';

const GREETING = { reset: [poke(RAM, 0x6968), semihost(4, RAM), EXIT] };
const ELF = elfOf(GREETING);

function record(type, address, bytes = []) {
  const fields = [bytes.length, address >> 8, address & 0xff, type, ...bytes];
  const checksum = -fields.reduce((a, b) => a + b) & 0xff;
  return `:${Buffer.from([...fields, checksum])
    .toString('hex')
    .toUpperCase()}\n`;
}

function dataRecords(flash) {
  const starts = Array.from({ length: flash.length / 32 }, (_, i) => i * 32);
  return starts.map((at) => record(0, at, flash.subarray(at, at + 32))).join('');
}

const END = record(1, 0);
const HEX =
  record(4, 0, [0, 0]) + dataRecords(flashOf(GREETING)) + record(5, 0, [0, 0, 2, 1]) + END;

const patched = (offset, ...bytes) =>
  Buffer.concat([ELF.subarray(0, offset), Buffer.from(bytes), ELF.subarray(offset + bytes.length)]);

function mutate(random, original) {
  const bytes = Uint8Array.from(original);
  for (let edits = 1 + random.below(4); edits > 0; edits--) {
    // Headers and tables are at the two ends.
    const distance = random.below(Math.min(110, bytes.length));
    bytes[random.below(2) ? distance : bytes.length - 1 - distance] = [0, 0xff, random.below(256)][
      random.below(3)
    ];
  }
  return random.below(5) === 0 ? bytes.subarray(0, random.below(bytes.length)) : bytes;
}

describe('a firmware file', () => {
  for (const [kind, contents, name] of [
    ['ELF, by physical address', elfOf(GREETING, { virtual: 0x9000_0000 }), 'app.elf'],
    ['Intel HEX', HEX, 'app.hex'],
    [
      'HEX in lower case with a BOM, CRLF and blank lines',
      `\ufeff\r\n${HEX.toLowerCase().replaceAll('\n', ' \r\n')}\x1a`,
      'APP.HEX',
    ],
    ['HEX in UTF-16', Buffer.from(`\ufeff${HEX}`, 'utf16le'), 'app.hex'],
    ['HEX under the name of an ELF file', HEX, 'app.out'],
  ]) {
    it(`loads as ${kind}`, async () => {
      expect(await simulate(fileOf(contents, name))).to.include({ status: 'passed', output: 'hi' });
    });
  }

  it('boots from the vector table that CCFG names', async () => {
    const flash = flashOf(GREETING);
    flash.copy(flash, 0x100, 0, 8);
    flash.fill(0, 0, 8);
    const ccfg = record(4, 0, [0x4e, 0x02]) + record(0, 8, [0, 1, 0, 0]);
    expect((await simulate(fileOf(dataRecords(flash) + ccfg + END, 'app.hex'))).output).to.equal(
      'hi',
    );
  });

  for (const [contents, cause] of [
    [patched(18, 62), 'is for x86-64'],
    [patched(4, 2), '32-bit, little-endian'],
    [patched(16, 1), 'link it into an executable'],
    [ELF.subarray(0, 30), 'truncated: it has 30 bytes'],
    [ELF.subarray(0, 600), 'truncated: it has 600 bytes'],
    [elfOf(GREETING, { physical: 0x0800_0000 }), "0x08000000 lie outside the chip's memory"],
    [elfOf({ main: EXIT }), 'must start with its vector table'],
    ['', 'empty'],
    ['int main;', 'neither an ELF file nor Intel HEX'],
    [END, 'nothing to load'],
    [HEX.replace(END, ''), 'no end record'],
    [HEX.replace('FA\n', 'FB\n'), ':1: the checksum is 0xFB and should be 0xFA'],
    [HEX.slice(0, 31), ':2: the record has 14 digits and should have 74'],
  ]) {
    it(`is refused with "${cause}"`, async () => {
      const file = fileOf(contents);
      expect(await rejectionOf(createSimulation(file)))
        .to.include(file)
        .and.include(cause);
    });
  }

  for (const [format, original, parse] of [
    ['ELF', ELF, (bytes) => parseElf('f', bytes)],
    ['HEX', Buffer.from(HEX), (bytes) => parseIntelHex('f', Buffer.from(bytes).toString('latin1'))],
  ]) {
    it(`as damaged ${format} is read or refused, and nothing else`, () => {
      const random = new Random(1);
      let refused = 0;
      for (let run = 0; run < 1500; run++) {
        try {
          parse(mutate(random, original));
        } catch (error) {
          expect(error).to.be.instanceOf(InputError);
          refused++;
        }
      }
      expect(refused).to.be.above(100);
    });
  }
});

describe('a DWARF line table', () => {
  const header = [
    2,
    1,
    0xfb,
    14,
    13,
    0,
    1,
    1,
    1,
    1,
    0,
    0,
    0,
    1,
    0,
    0,
    1,
    0,
    ...Buffer.from('src/a.c\0'),
    0,
    0,
    0,
    0,
  ];
  // Address 0x200; line 10; a row; 4 bytes and 2 lines on; 6 bytes on; the end.
  const program = [0, 5, 2, 0, 2, 0, 0, 3, 9, 1, 13 + 2 * 14 + 7, 2, 3, 0, 1, 1];
  const unit = [3, 0, header.length, 0, 0, 0, ...header, ...program];
  const table = Uint8Array.from([unit.length, 0, 0, 0, ...unit]);
  const finderOf = (bytes) => (address) => {
    const line = new LineTable((name) => (name === '.debug_line' ? bytes : new Uint8Array())).at(
      address,
    );
    return line && sourceText(line);
  };

  it('gives the file and line of an address', () => {
    expect([0x1fe, 0x202, 0x204, 0x20a].map(finderOf(table))).to.deep.equal([
      undefined,
      'a.c:10',
      'a.c:12',
      undefined,
    ]);
  });

  it('gives a line or none when it is damaged', () => {
    const random = new Random(1);
    for (let run = 0; run < 3000; run++) {
      expect(finderOf(mutate(random, table))(0x204) ?? '').to.be.a('string');
    }
  });
});

describe('an ELF file as linkers leave it', () => {
  it('runs with no extension', async () => {
    expect((await simulate(fileOf(ELF, 'app'))).output).to.equal('hi');
  });

  it('names a default handler, not its weak alias', async () => {
    const elf = elfOf({ reset: UDF, alias: [] });
    const symbol = elf.indexOf(Buffer.from(Uint32Array.of(addressOf(1) | 1, 0x200, 0x12).buffer));
    elf.writeUInt32LE(addressOf(0) | 1, symbol);
    elf.writeUInt32LE(0x22, symbol + 8);
    expect((await simulate(fileOf(elf))).reason).to.include('in reset+0x0');
  });
});
