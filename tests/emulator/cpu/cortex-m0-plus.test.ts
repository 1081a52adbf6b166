import { expect } from 'chai';
import { createSimulation } from 'tickwire';
import { codesOf, rejectionOf } from '../../support/run.js';
import {
  addImmediate,
  boot,
  fileOf,
  flashOf,
  ldr,
  msr,
  mul,
  NOP,
  POP_PC,
  PUSH_LR,
  RAM,
  RETURN,
  runFirmware,
  SCS,
  SPIN,
  str,
  WFI,
} from './support.js';

const ON_M0 = { chip: { model: 'cc2340r5' } };
const CYCLE = 1000 / 48;

/** Armv6-M has no MOVW, so a constant is built a byte at a time. */
const mov = (d, value) => [
  0x2000 | (d << 8) | (value >>> 24),
  [16, 8, 0].map((shift) => [0x0200 | (d << 3) | d, addImmediate(d, (value >>> shift) & 0xff)]),
];
const poke = (address, value) => [mov(0, address), mov(1, value), str(1, 0)];
const peek = (t, address) => [mov(0, address), ldr(t, 0)];
const mrs = (d, special) => [0xf3ef, 0x8000 | (d << 8) | special];
const callRom = (entry) => [mov(3, 0x0f00_004c + entry * 4), ldr(3, 3), 0x4798];
const repeat = (count, ...body) => [
  mov(7, count),
  body,
  0x3f01,
  0xd100 | (-(body.flat(Infinity).length + 3) & 0xff),
];
const EXIT = [mov(0, 0x18), mov(1, 0x20026), 0xbeab];
const run = (functions) => runFirmware(functions, ON_M0);

describe('the Cortex-M0+', () => {
  // The counts are those of Arm's technical reference manual.
  for (const [name, code, cycles] of [
    ['an addition', addImmediate(4, 1), 1],
    ['a multiplication', mul(4, 5), 1],
    ['a NOP, which pairs with nothing', NOP, 1],
    ['a load and a use of its result', [ldr(4, 2), addImmediate(4, 1)], 3],
    ['a store', str(4, 2), 2],
    ['a push and a pop of three registers', [0xb438, 0xbc38], 8],
    ['a branch', [0xe000, NOP], 2],
    ['a barrier', [0xf3bf, 0x8f4f], 3],
    ['MRS', mrs(4, 16), 3],
    // bl 1f; b 2f; 1: ...; 2:
    ['a call, BX LR and a branch', [0xf000, 0xf801, 0xe000, RETURN], 3 + 2 + 2],
    [
      'a call, a push, a pop of PC and a branch',
      [0xf000, 0xf801, 0xe001, PUSH_LR, POP_PC],
      3 + 2 + 4 + 2,
    ],
  ]) {
    it(`takes ${cycles} cycles at 48 MHz for ${name}`, async () => {
      const { time } = await run({ reset: [mov(2, RAM), repeat(4800, code), EXIT] });
      expect(time / CYCLE / 4800).to.be.closeTo(cycles + 3, 0.01);
    });
  }

  for (const [name, code] of Object.entries({
    MOVW: [0xf240, 0x0001],
    CBZ: 0xb100,
    IT: 0xbf08,
    UDIV: [0xfbb0, 0xf0f1],
    LDREX: [0xe852, 0x0f00],
    'B.W': [0xf000, 0xb800],
    VADD: [0xee30, 0x0a00],
  })) {
    it(`takes a HardFault for ${name}`, async () => {
      const result = await run({ reset: [code, NOP, NOP, EXIT], HardFault: [mrs(5, 5), SPIN] });
      expect(result.r[5]).to.equal(3);
      expect(result.status).to.equal('failed');
      expect(result.reason).to.include('HardFault (UNDEFINSTR)').and.include('-mcpu=cortex-m0plus');
    });
  }

  for (const threshold of [1, Infinity]) {
    it(`faults at an unaligned load, ${threshold === 1 ? 'compiled' : 'stepped'}, which an M33 allows`, async () => {
      // The address goes up by a word for 200 turns, and then by a byte.
      const walk = [mov(6, 4), mov(2, RAM), repeat(202, ldr(4, 2), 0x2f02, 0xd100, 0x2601, 0x1992)];
      const functions = { reset: [walk, EXIT], HardFault: SPIN };
      const { simulation, core, r } = await boot(functions, ON_M0);
      core.code.threshold = threshold;
      expect((await simulation.run()).reason).to.include('HardFault (UNALIGNED)');
      expect(r[2]).to.equal(RAM + 801);
      expect((await runFirmware(functions)).status).to.equal('passed');
    });
  }

  it('still faults at an unaligned access after a reset', async () => {
    const WARM = 0x4000_0030;
    // cmp r4, #0; bne over the request
    const request = [poke(SCS.AIRCR, 0x05fa_0004), SPIN].flat(Infinity);
    const result = await run({
      reset: [
        peek(4, WARM),
        0x2c00,
        0xd100 | (request.length - 1),
        request,
        peek(4, RAM + 2),
        EXIT,
      ],
      HardFault: SPIN,
    });
    expect(result.reason).to.include('UNALIGNED');
  });

  it('has two bits of priority, and no BASEPRI to hold an interrupt back', async () => {
    const { r } = await run({
      reset: [
        poke(0xe000_e400, 0xffff_ffff),
        ldr(4, 0),
        mov(1, 0x40),
        msr(17, 1),
        mrs(5, 17),
        poke(SCS.ISER, 1),
        poke(SCS.ISPR, 1),
        EXIT,
      ],
      cpuirq0: [addImmediate(6, 1), RETURN],
    });
    expect([r[4] >>> 0, r[5], r[6]]).to.deep.equal([0xc0c0_c0c0, 0, 1]);
  });

  it('identifies itself, and has no MPU, fault status, FPU, DWT or ITM', async () => {
    const result = await run({
      reset: [
        peek(4, 0xe000_ed00),
        peek(5, 0xe000_ed90),
        poke(SCS.CPACR, 15 << 20),
        ldr(6, 0),
        EXIT,
      ],
    });
    expect([...result.r.subarray(4, 7)]).to.deep.equal([0x410c_c601, 0, 0]);
    expect(codesOf(result)).to.include('register-not-modelled');
    for (const address of [0xe000_0000, 0xe000_1004]) {
      expect((await run({ reset: [peek(4, address), EXIT] })).status).to.equal('failed');
    }
  });

  it('fails the run for a byte written to the priorities', async () => {
    const result = await run({ reset: [mov(0, 0xe000_e400), 0x7001, EXIT] });
    expect(codesOf(result)).to.deep.equal(['feature-not-modelled']);
  });

  it('counts SysTick at 48 MHz, and takes 15 cycles to enter its handler', async () => {
    const { time } = await run({
      reset: [poke(SCS.SYST_RVR, 47_999), poke(SCS.SYST_CSR, 7), WFI, SPIN],
      SysTick: EXIT,
    });
    // Before it starts come two pokes less a store, and after it the 14 cycles of EXIT.
    expect(time / CYCLE).to.be.closeTo(30 + 48_000 + 15 + 14, 2);
  });

  it("has the ROM's delay and count of leading zeros", async () => {
    const { time, r } = await run({
      reset: [mov(0, 250), callRom(18), mov(0, 0x1234), callRom(19), 0x0004, EXIT],
    });
    expect(time).to.be.within(250_000, 252_000);
    expect(r[4]).to.equal(19);
  });

  it("names the other chip's block in a bus fault", async () => {
    const { reason } = await run({ reset: [peek(4, 0x4003_5000), EXIT], HardFault: SPIN });
    expect(reason).to.include('the CC2340R5 has nothing there, where the CC2745R10 has its uart1');
  });
});

describe('an image for the other chip', () => {
  const PROLOGUES = { m0: [0xb5f0, NOP], m33: [0xe92d, 0x4ff0] };
  const ROM_TABLE = [0x004c, 0x0f00];
  const imageFor = (core, literals = []) =>
    fileOf(flashOf({ reset: EXIT, rest: [Array(10).fill(PROLOGUES[core]), literals] }), 'app.bin');

  it('is refused if it uses the ROM, with the way to choose its chip', async () => {
    expect(await rejectionOf(createSimulation(imageFor('m0', ROM_TABLE))))
      .to.include('app.bin: it is built for the CC2340R5')
      .and.include('--chip cc2340r5');
    expect(
      await rejectionOf(createSimulation(imageFor('m33', ROM_TABLE), { chip: 'cc2340r5' })),
    ).to.include('--chip cc2745r10');
  });

  it('draws a warning if only its instructions tell', async () => {
    const result = await (await createSimulation(imageFor('m0'))).run();
    expect(result.status).to.equal('passed');
    expect(codesOf(result)).to.deep.equal(['image-for-other-chip']);
  });

  it('runs quietly on its own chip', async () => {
    for (const [core, chip] of [
      ['m0', 'cc2340r5'],
      ['m33', 'cc2745r10'],
    ]) {
      const result = await (await createSimulation(imageFor(core, ROM_TABLE), { chip })).run();
      expect([result.status, result.diagnostics]).to.deep.equal(['passed', []]);
    }
  });
});
