import { createHash } from 'node:crypto';
import { expect } from 'chai';
import { simulate } from 'tickwire';
import { codesOf, rejectionOf } from '../../support/run.js';
import * as asm from './support.js';

const { callRom, EXIT, mov, poke, RAM } = asm;
const KEY = 0xb7e3_a08f;
const SECTOR = 0x1_0000;
const ROM = {
  crc: 1,
  erase: 3,
  eraseBank: 4,
  program: 5,
  hash: 10,
  start: 11,
  add: 12,
  finish: 13,
};

/** Calls an entry of the ROM's table through r6, so that r3 may be an argument. */
const call = (entry, ...args) => [
  mov(6, 0x0f00_004c + entry * 4),
  asm.ldr(6, 6),
  args.map((value, n) => mov(n, value)),
  0x47b0,
];
/** MOV r4, r0 */
const KEEP = 0x4604;

async function runWithRam(code, bytes, handlers = {}) {
  const booted = await asm.boot({ reset: [code, EXIT], ...handlers });
  booted.chip.ram.bytes.set(bytes);
  return { ...booted, ...(await booted.simulation.run()) };
}

describe("the ROM's functions", () => {
  it('give the check value of CRC-32', async () => {
    const { r } = await runWithRam([call(ROM.crc, RAM, 9), KEEP], Buffer.from('123456789'));
    expect(r[4] >>> 0).to.equal(0xcbf4_3926);
  });

  const [OBJECT, DIGEST] = [RAM + 0x400, RAM + 0x500];
  const digestIn = ({ ram }) => Buffer.from(ram.bytes.subarray(0x500, 0x520)).toString('hex');
  const message = (length) => Buffer.from(Array.from({ length }, (_, i) => i * 7));

  for (const length of [0, 55, 56, 64, 200]) {
    it(`hash ${length} bytes in two pieces as SHA-256 does`, async () => {
      const half = length >> 1;
      const code = [
        call(ROM.start, OBJECT, 0),
        call(ROM.add, OBJECT, RAM, half),
        call(ROM.add, OBJECT, RAM + half, length - half),
        call(ROM.finish, OBJECT, DIGEST),
      ];
      const { chip } = await runWithRam(code, message(length));
      expect(digestIn(chip)).to.equal(createHash('sha256').update(message(length)).digest('hex'));
    });
  }

  it('hash in one call, whose fifth argument is on the stack', async () => {
    const { chip } = await runWithRam(
      [mov(0, DIGEST), 0xb401, call(ROM.hash, OBJECT, 0, RAM, 70)],
      message(70),
    );
    expect(digestIn(chip)).to.equal(createHash('sha256').update(message(70)).digest('hex'));
  });

  it('reset the chip', async () => {
    const { summary } = await asm.runFirmware({ reset: callRom(14) }, { until: '100us' });
    expect(summary).to.include('by a request to PMCTL');
  });

  it('refuse to touch flash without the key', async () => {
    const result = await runWithRam([call(ROM.erase, 1, 0), KEEP], []);
    expect([result.r[4], codesOf(result)]).to.deep.equal([0x10, ['internal-flash-refused']]);
  });

  it('erase a bank', async () => {
    const code = [
      call(ROM.program, KEY, RAM, 0x8_0000, 1),
      asm.peek(5, 0x8_0000),
      call(ROM.eraseBank, KEY, 0x20),
      asm.peek(4, 0x8_0000),
    ];
    const { r } = await runWithRam(code, [0]);
    expect([r[5], r[4]]).to.deep.equal([~0xff, ~0]);
  });

  it('let code run that has been written, and rewritten', async () => {
    const addTo5 = (byte) =>
      Buffer.from(Uint16Array.of(asm.addImmediate(5, byte), asm.RETURN).buffer);
    const install = (from) => [
      call(ROM.erase, KEY, SECTOR),
      call(ROM.program, KEY, from, SECTOR, 4),
      asm.repeat(5000, asm.callAddress(SECTOR)),
    ];
    const { r, status } = await runWithRam(
      [install(RAM), install(RAM + 4)],
      [...addTo5(1), ...addTo5(16)],
    );
    expect([status, r[5]]).to.deep.equal(['passed', 5000 * 17]);
  });

  for (const [masks, codes] of [
    [[], ['internal-flash-busy']],
    [asm.CPSID, []],
  ]) {
    it(`${codes.length > 0 ? 'name' : 'hold back'} an interrupt that needs flash during an erase`, async () => {
      const code = [masks, asm.sysTickEvery(96_000), call(ROM.erase, KEY, SECTOR), KEEP];
      const result = await runWithRam(code, [], { SysTick: asm.RETURN });
      expect([result.r[4], codesOf(result)]).to.deep.equal([0, codes]);
      expect(result.time).to.be.within(2_200_000, 2_210_000);
    });
  }

  it('leave a chip that has erased its own vector table with nothing to boot', async () => {
    const eraseOnce = [call(ROM.program, KEY, RAM, 4, 4), poke(asm.SCS.AIRCR, 0x05fa_0004)];
    const { status, reason } = await runWithRam(eraseOnce, []);
    expect(status).to.equal('failed');
    expect(reason).to.include('there is nothing to boot');
  });
});

describe('several images on one chip', () => {
  const application = Buffer.from(
    Uint16Array.from([poke(RAM, 0x21), asm.semihost(4, RAM), EXIT].flat(9)).buffer,
  );
  const loader = () => asm.firmwareOf({ reset: asm.callAddress(SECTOR) });

  it('boots the first, which reaches a .bin at its load address', async () => {
    const firmware = [loader(), { file: asm.fileOf(application, 'app.bin'), address: SECTOR }];
    expect(await simulate({ firmware })).to.include({ status: 'passed', output: '!' });
  });

  it('runs a .bin by itself from address 0', async () => {
    const { status } = await simulate(asm.fileOf(asm.flashOf({ reset: EXIT }), 'app.bin'));
    expect(status).to.equal('passed');
  });

  it('refuses images that overlap, and names both', async () => {
    const firmware = [loader(), asm.fileOf(application, 'app.bin')];
    expect(await rejectionOf(simulate({ firmware }))).to.match(
      /app.bin: it overwrites .*app.elf at 0x0000000/,
    );
  });

  it('refuses a load address for an ELF file', async () => {
    const firmware = { file: loader(), address: SECTOR };
    expect(await rejectionOf(simulate({ firmware }))).to.include(
      'only a .bin takes a load address',
    );
  });
});
