import { expect } from 'chai';
import { Random } from '../../../scheduler/random.js';
import { BASE } from '../../../peripherals/chips/cc2745r10.js';
import { codesOf } from '../../support/run.js';
import {
  addImmediate,
  addressOf,
  callAddress,
  callRom,
  CPSID,
  EXIT,
  forever,
  ldr,
  mov,
  msr,
  NOP,
  peek,
  poke,
  PUSH_LR,
  RAM,
  RETURN,
  runFirmware,
  SCS,
  semihost,
  SPIN,
  STACK_TOP,
  str,
  sysTickEvery,
  UDF,
  WFI,
} from './support.js';

const MSPLIM = 10;
const SVC = 0xdf00;
const VADD = [0xee30, 0x0a00];
const UDIV_R0_BY_R2 = [0xfbb0, 0xf0f2];
const ENABLE_FAULTS = poke(SCS.SHCSR, 7 << 16);

describe('a fault in firmware', () => {
  it('fails the run with its cause, the callers and the registers', async () => {
    const result = await runFirmware({
      reset: [callAddress(addressOf(1)), SPIN],
      outer: [PUSH_LR, callAddress(addressOf(2))],
      inner: [mov(9, 0xc0ffee), peek(1, 0x7000_0000)],
      HardFault: SPIN,
    });
    expect(result.exitCode).to.equal(1);
    expect(
      result.reason
        .split('\n')
        .slice(1, 4)
        .map((line) => line.trim()),
    ).to.deep.equal(['in inner+0x10', 'called from outer+0xA', 'called from reset+0x8']);
    expect(result.reason)
      .to.include('BusFault (PRECISERR)')
      .and.include('a read of 0x70000000')
      .and.include('r9  0x00C0FFEE')
      .and.include('pc  0x00000610');
    expect(result.diagnostics).to.have.length(1);
    expect(result.diagnostics[0]).to.include({ code: 'hard-fault', location: 'inner+0x10' });
  });

  for (const [cause, code, words] of [
    ['UNDEFINSTR', UDF, '0xDE00'],
    ['UNDEFINSTR', [0xee30, 0x0b00], 'double-precision'],
    ['UNDEFINSTR', callAddress(0x8000), 'erased flash'],
    ['INVSTATE', [mov(0, 0x300), 0x4700], 'bit 0'],
    ['IBUSERR', callAddress(0x3000_0000), 'no memory'],
    ['IACCVIOL', callAddress(BASE.uart0), 'may not run'],
    ['PRECISERR', poke(0, 1), 'flash is read-only'],
    ['PRECISERR', peek(0, BASE.uart0), 'the clock of uart0 is off'],
    ['PRECISERR', [mov(0, 1), msr(20, 0), peek(0, SCS.VTOR)], 'privileged'],
    ['NOCP', VADD, 'CPACR'],
    ['DIVBYZERO', [poke(SCS.CCR, 0x10), UDIV_R0_BY_R2], 'division by zero'],
    ['UNALIGNED', [poke(SCS.CCR, 8), peek(1, RAM + 2)], '0x20000002'],
    ['STKOF', [mov(0, STACK_TOP - 64), msr(MSPLIM, 0), forever(PUSH_LR)], 'MSPLIM'],
    ['STKERR', [mov(0, RAM), 0x4685, SVC], '0x1FFFFFE0'],
    ['PRECISERR', [mov(0, RAM + 64), 0x4685, forever(PUSH_LR)], 'the stack has overflowed'],
    ['INVSTATE', [sysTickEvery(20), SPIN], 'no handler for SysTick'],
    ['FORCED', [CPSID, SVC], 'SVC'],
    ['DEBUGEVT', 0xbe01, 'no debugger'],
    ['VECTTBL', [poke(SCS.VTOR, 0x3000_0000), SVC], 'VTOR'],
  ]) {
    it(`is named ${cause} and explained with "${words}"`, async () => {
      const { status, reason } = await runFirmware({ reset: code, HardFault: SPIN });
      expect(status).to.equal('failed');
      expect(reason).to.include(`(${cause})`).and.include(words);
    });
  }

  it('is reported for a return from a handler with a bad EXC_RETURN', async () => {
    const { reason } = await runFirmware({ reset: SVC, SVCall: [mov(14, 0xffff_fff1), RETURN] });
    expect(reason).to.include('(INVPC)').and.include('in the SVCall handler');
  });

  it('sets the status registers that its handler reads', async () => {
    const { r } = await runFirmware({
      reset: peek(1, 0x7000_0004),
      HardFault: [peek(4, SCS.CFSR), peek(5, SCS.HFSR), peek(6, SCS.BFAR), SPIN],
    });
    expect([...r.subarray(4, 7)]).to.deep.equal([0x8200, 0x4000_0000, 0x7000_0004]);
  });

  it('is only a warning when a handler that the firmware enabled gets over it', async () => {
    // mov r0, sp; then the stacked return address moves on by one instruction.
    const skip = [0x4668, addImmediate(0, 24), ldr(1, 0), addImmediate(1, 2), str(1, 0), RETURN];
    const result = await runFirmware({ reset: [ENABLE_FAULTS, UDF, EXIT], UsageFault: skip });
    expect([result.status, codesOf(result)]).to.deep.equal(['passed', ['handled-fault']]);
  });

  it('fails the run when an enabled handler just stops', async () => {
    const { reason } = await runFirmware(
      { reset: [ENABLE_FAULTS, UDF], UsageFault: SPIN },
      { until: '1s' },
    );
    expect(reason).to.include('UNDEFINSTR');
  });

  it('fails the run when an enabled handler has not returned after 100 ms', async () => {
    const { reason, time } = await runFirmware(
      { reset: [ENABLE_FAULTS, UDF], UsageFault: forever(WFI) },
      { until: '1s' },
    );
    expect(reason).to.include('UNDEFINSTR');
    expect(time).to.be.closeTo(100e6, 1000);
  });

  it('keeps the first cause when its handler faults too', async () => {
    const { reason } = await runFirmware({ reset: UDF, HardFault: peek(0, 0x7000_0000) });
    expect(reason).to.match(/UNDEFINSTR[^]*its handler then failed in HardFault\+0x8: bus fault/);
  });

  it('lets the HardFault handler print, and still shows the registers when until comes first', async () => {
    const { status, output, summary } = await runFirmware(
      { reset: UDF, HardFault: [poke(RAM, 0x21), semihost(4, RAM), forever(NOP, NOP)] },
      { until: '100us' },
    );
    expect([status, output]).to.deep.equal(['failed', '!']);
    expect(summary).to.include('pc  0x00000200');
  });
});

describe('what the emulator cannot follow', () => {
  for (const [code, words] of [
    [[0xe97f, 0xe97f], 'SG is a TrustZone instruction'],
    [0x4774, 'BXNS is a TrustZone instruction'],
    [[0xe841, 0xf000], 'TT is a TrustZone instruction'],
    [msr(0x88, 0), 'Non-secure register'],
    [[0xee00, 0x0310], 'coprocessor 3'],
    [peek(0, 0x400d_0000), 'CANFD'],
    [callRom(7), 'HapiSecdedEncode'],
    [semihost(0x77, 0), 'semihosting'],
  ]) {
    it(`stops the run, with the words "${words}" and the function`, async () => {
      const { status, reason } = await runFirmware({ reset: code, HardFault: EXIT });
      expect(status).to.equal('failed');
      expect(reason).to.include(words).and.include(' reset+0x');
    });
  }
});

describe('firmware that stops with text still in the UART', () => {
  // The clock, 115200 baud, eight bits with the FIFO, the transmitter, and two letters.
  const print = [
    poke(BASE.clkctl + 0x14, 1 << 2),
    ...[
      [0x24, 26],
      [0x2c, 0x70],
      [0x30, 0x101],
      [0, 0x68],
      [0, 0x69],
    ].map(([offset, value]) => poke(BASE.uart0 + offset, value)),
  ];

  for (const [how, code, words] of [
    ['a block that has no model', peek(0, 0x400d_0000), 'CANFD'],
    ['a fault with no handler', UDF, 'UNDEFINSTR'],
    ['an exit with an error', semihost(0x18, 0x20023), 'exited with'],
  ]) {
    it(`gets the text out after ${how}`, async () => {
      const { status, output, reason } = await runFirmware({ reset: [print, code, print] });
      expect([status, output]).to.deep.equal(['failed', 'hi']);
      expect(reason).to.include(words);
    });

    it(`fails after ${how} even if until comes first`, async () => {
      const { status, summary } = await runFirmware({ reset: [print, code] }, { until: '50us' });
      expect(status).to.equal('failed');
      expect(summary).to.include(words);
    });
  }
});

describe('wild firmware', () => {
  const expectOrderlyEnd = ({ reason }) =>
    expect(reason).to.match(/^(the firmware|ran until|hard-fault|deadlock|feature-not-modelled)/);

  it('made of random bits never crashes the host', async () => {
    const random = new Random(1);
    for (let run = 0; run < 60; run++) {
      const pointers = Array.from({ length: 13 }, (_, n) => mov(n, RAM + 4 * random.below(0x4000)));
      const noise = Array.from({ length: 40 }, () => random.below(0x1_0000));
      expectOrderlyEnd(
        await runFirmware(
          { reset: [poke(SCS.CPACR, 0xf << 20), pointers, noise, SPIN] },
          { until: '20us' },
        ),
      );
    }
  });

  it("that writes random values to the core's registers never crashes the host", async () => {
    const random = new Random(2);
    const { chip } = await runFirmware({ reset: EXIT });
    const addresses = chip.bus.blocks
      .filter(({ base }) => base >= 0xe000_0000)
      .flatMap(({ base, registers }) =>
        Object.values(registers.table).map(({ offset }) => base + offset),
      );
    for (let run = 0; run < 30; run++) {
      const pokes = Array.from({ length: 20 }, () =>
        poke(addresses[random.below(addresses.length)], random.below(2 ** 32)),
      );
      const handlers = { NMI: RETURN, PendSV: RETURN, SysTick: RETURN };
      expectOrderlyEnd(await runFirmware({ reset: [pokes, SPIN], ...handlers }, { until: '50us' }));
    }
  });
});
