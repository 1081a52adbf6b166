import { expect } from 'chai';
import fc from 'fast-check';
import {
  addressOf,
  boot,
  callAddress,
  EXIT,
  MIX_FRAME,
  mov,
  NOP,
  poke,
  POP_PC,
  PUSH_LR,
  RAM,
  remainsOf,
  repeat,
  RETURN,
  SCS,
  sysTickEvery,
} from '../support.js';

// These use r0 to r5, with r6 pointing at RAM.
const low = fc.nat(5);
const encoded = (encode, ...fields) => fc.tuple(...fields).map((values) => encode(...values));
const plain = fc.oneof(
  // Shifts, ADD and SUB; an operation with a byte; one on two registers
  encoded((o, m, d) => (o << 6) | (m << 3) | d, fc.nat(127), low, low),
  encoded((o, d, i) => 0x2000 | (o << 11) | (d << 8) | i, fc.nat(3), low, fc.nat(255)),
  encoded((o, m, d) => 0x4000 | (o << 6) | (m << 3) | d, fc.nat(15), low, low),
  // A load or store of any size; ADC with a shifted operand; UMLAL; SDIV
  encoded((o, i, t) => 0x6030 + (o << 11) + (i << 6) + t, fc.nat(5), fc.nat(31), low),
  encoded((n, d, s) => [0xeb50 | n, (d << 8) | (s << 4) | n], low, low, fc.nat(15)),
  encoded((n, m) => [0xfbe0 | n, 0x2300 | m], low, low),
  encoded((n, d, m) => [0xfb90 | n, 0xf0f0 | (d << 8) | m], low, low, low),
  fc.constant(NOP),
);
const lengthOf = (code) => [code].flat(Infinity).length;
const piece = fc.oneof(
  { arbitrary: plain, weight: 3 },
  // ITE; a branch over some code; a push and a pop of other registers; MRS of the flags
  encoded((c, a, b) => [0xbf04 | (c << 4) | ((~c & 1) << 3), a, b], fc.nat(13), plain, plain),
  encoded(
    (c, a, b) => [0xd000 | (c << 8) | (lengthOf([a, b]) - 1), a, b],
    fc.nat(13),
    plain,
    plain,
  ),
  // An access through a base that was set just before, or may have been
  encoded((i, t) => [mov(6, RAM + 4 * i), 0x6030 | t], fc.nat(9), low),
  encoded((c, t) => [0xbf08 | (c << 4), 0x3604, 0x6830 | t, mov(6, RAM)], fc.nat(13), low),
  encoded((a) => [0xb40b, a, 0xbc34], plain),
  encoded((d) => [0xf3ef, 0x8000 | (d << 8)], low),
);
const body = fc.array(piece, { minLength: 4, maxLength: 16, size: 'max' });

function programOf(outer, inner, period) {
  return {
    reset: [
      [sysTickEvery(period), mov(6, RAM)],
      repeat(60, outer, callAddress(addressOf(1))),
      [poke(SCS.SYST_CSR, 0), EXIT],
    ],
    caller: [PUSH_LR, inner, callAddress(addressOf(2)), POP_PC],
    leaf: [outer, RETURN],
    SysTick: MIX_FRAME,
  };
}

async function outcomeOf(program, threshold, disturb?) {
  const booted = await boot(program);
  booted.core.code.threshold = threshold;
  disturb?.(booted);
  const { status, time } = await booted.simulation.run();
  return { status, time, ...remainsOf(booted.machine.boards[0]) };
}

const DISTURBANCES = {
  nothing: () => undefined,
  timers({ chip }) {
    const timer = chip.scheduler.timer('noise', () => timer.after(777));
    timer.after(0);
  },
  watch: ({ core }) => core.memory.watch(RAM + 40, RAM + 44, () => undefined),
  protection: ({ core }) => core.memory.protect(() => true),
  hook: ({ core }) => core.code.hook(addressOf(2), () => true),
};

describe('compiled code', () => {
  it('is interrupted at the same instructions and in the same state as stepped code', async () => {
    const cases = fc.tuple(
      body,
      body,
      fc.integer({ min: 70, max: 400 }),
      fc.integer({ min: 1, max: 4 }),
      fc.constantFrom(...Object.keys(DISTURBANCES)),
    );
    await fc.assert(
      fc.asyncProperty(cases, async ([outer, inner, period, threshold, disturbance]) => {
        const program = programOf(outer, inner, period);
        const stepped = await outcomeOf(program, Infinity);
        expect(stepped.status).to.equal('passed');
        expect(await outcomeOf(program, threshold, DISTURBANCES[disturbance])).to.deep.equal(
          stepped,
        );
      }),
      {
        seed: Number(process.env.TICKWIRE_SEED ?? 1),
        numRuns: Number(process.env.TICKWIRE_RUNS ?? 15),
      },
    );
  });
});
