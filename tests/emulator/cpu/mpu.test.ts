import { expect } from 'chai';
import * as a from './support.js';
import { EXIT, mov, msr, peek, poke, RAM, runFirmware, SCS, STACK_TOP } from './support.js';

const [TYPE, CTRL, RNR, RBAR, RLAR, MMFAR] = [0x90, 0x94, 0x98, 0x9c, 0xa0, 0x34].map(
  (offset) => 0xe000_ed00 + offset,
);
const [XN, ANY_CODE, READ_ONLY] = [1, 2, 4];
const [ON, IN_HARD_FAULT, DEFAULT_MAP] = [1, 2, 4];
const DROP_PRIVILEGE = [mov(0, 1), msr(20, 0)];

const region = (n, first, size, rights) => [
  poke(RNR, n),
  poke(RBAR, first | rights),
  poke(RLAR, (first + size - 32) | 1),
];
const CODE = region(0, 0, 0x1000, ANY_CODE | READ_ONLY);
const turnOn = (bits = DEFAULT_MAP) => poke(CTRL, ON | bits);

describe('the MPU', () => {
  it('has eight regions', async () => {
    const { r } = await runFirmware({ reset: [peek(4, TYPE), EXIT] });
    expect(r[4]).to.equal(0x800);
  });

  for (const [words, code] of [
    [
      'write to 0x2000003C: region 1 (0x20000020 to 0x2000003F) is read-only',
      [region(1, RAM + 32, 32, READ_ONLY), turnOn(), poke(RAM + 64, 1), poke(RAM + 60, 1)],
    ],
    [
      'write to 0x20000021: region 1',
      [region(1, RAM + 32, 32, READ_ONLY), turnOn(), poke(RAM + 30, 1)],
    ],
    [
      'read of 0x00000004: region 1 (0x00000000 to 0x0000001F) and region 2',
      [region(1, 0, 32, 0), region(2, 0, 64, 0), turnOn(), peek(0, 4)],
    ],
    [
      'read of 0x20000000: region 1 (0x20000000 to 0x2000001F) is for privileged code only',
      [CODE, region(1, RAM, 32, 0), turnOn(), peek(0, RAM), DROP_PRIVILEGE, peek(0, RAM)],
    ],
    [
      'write to 0x20000004: region 1 (0x20000000 to 0x2000001F) is for privileged code only',
      // STRT r1, [r0, #4]
      [region(1, RAM, 32, 0), turnOn(), poke(RAM, 1), 0xf840, 0x1e04],
    ],
    [
      'read of 0x40023700: no region covers it, and PRIVDEFENA is off',
      [CODE, turnOn(0), peek(0, 0x4002_3700)],
    ],
    [
      'fetch from 0x20000000: region 1 (0x20000000 to 0x2000001F) is execute-never',
      [poke(RAM, a.RETURN), region(1, RAM, 32, XN), turnOn(), a.callAddress(RAM)],
    ],
  ]) {
    it(`refuses a ${words}`, async () => {
      const { status, reason } = await runFirmware({ reset: [code, EXIT], HardFault: a.SPIN });
      expect(status).to.equal('failed');
      expect(reason).to.include('MemManage').and.include(`the MPU refused a ${words}`);
    });
  }

  it('gives the MemManage handler the cause and the address, and keeps the store from memory', async () => {
    const { r } = await runFirmware({
      reset: [poke(SCS.SHCSR, 1 << 16), region(1, RAM, 32, READ_ONLY), turnOn(), poke(RAM + 8, 5)],
      MemManage: [peek(4, SCS.CFSR), peek(5, MMFAR), peek(6, RAM + 8), EXIT],
    });
    expect([r[4], r[5], r[6]]).to.eql([0x82, RAM + 8, 0]);
  });

  it('catches a loop that walks into a guard after it has been compiled', async () => {
    const walk = [mov(2, RAM), a.repeat(5000, a.str(7, 2), a.addImmediate(2, 4))];
    const guard = [region(1, RAM + 0x4000, 32, READ_ONLY), turnOn()];
    const { reason } = await runFirmware({ reset: [guard, walk, EXIT], HardFault: a.SPIN });
    expect(reason).to.include('write to 0x20004000');
  });

  it("refuses an exception's frame as MSTKERR", async () => {
    const guard = [region(1, STACK_TOP - 32, 32, READ_ONLY), turnOn()];
    const { reason } = await runFirmware({
      reset: [guard, 0xdf00],
      SVCall: EXIT,
      HardFault: a.SPIN,
    });
    expect(reason).to.include('MemManage (MSTKERR)');
  });

  it('reads a frame with the privilege of the code that it returns to', async () => {
    const stack = region(1, STACK_TOP - 64, 64, 0);
    const { reason } = await runFirmware({
      reset: [CODE, stack, turnOn(), 0xdf00, EXIT],
      SVCall: [DROP_PRIVILEGE, a.RETURN],
    });
    expect(reason).to.include('MemManage (MUNSTKERR)');
  });

  it('stands aside under FAULTMASK unless HFNMIENA is set', async () => {
    const statusWith = async (bits) => {
      const code = [region(1, RAM, 32, READ_ONLY), turnOn(bits), 0xb671, poke(RAM, 1), EXIT];
      return (await runFirmware({ reset: code })).status;
    };
    expect(await statusWith(DEFAULT_MAP)).to.equal('passed');
    expect(await statusWith(DEFAULT_MAP | IN_HARD_FAULT)).to.equal('failed');
  });

  it('is off, with no regions, after a reset', async () => {
    const { chip, simulation, r } = await a.boot({
      reset: [
        peek(4, RBAR),
        poke(RAM, 9),
        peek(5, RAM),
        region(0, RAM, 32, READ_ONLY),
        turnOn(),
        a.forever(a.NOP, a.addImmediate(6, 1)),
      ],
    });
    await simulation.runFor('1ms');
    r[5] = 0;
    chip.resets.request('pin');
    await simulation.runFor('1ms');
    expect([r[4], r[5], simulation.diagnostics]).to.eql([0, 9, []]);
    simulation.stop();
  });
});
