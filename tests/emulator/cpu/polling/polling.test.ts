import { expect } from 'chai';
import fc from 'fast-check';
import { BASE } from '../../../../peripherals/chips/cc2745r10.js';
import {
  add,
  addImmediate,
  addressOf,
  boot,
  callAddress,
  EXIT,
  ldr,
  MIX_FRAME,
  mov,
  poke,
  POP_PC,
  PUSH_LR,
  RAM,
  remainsOf,
  repeat,
  SCS,
  str,
  sysTickEvery,
} from '../support.js';

const [NE, CS, CC, MI, PL, LT] = [1, 2, 3, 4, 5, 11];
const MICROSECONDS = BASE.systim + 0x104;
const [DWT_CTRL, CYCCNT] = [0xe000_1000, 0xe000_1004];
const UART_FLAGS = BASE.uart0 + 0x18;
// prettier-ignore
const UART_ON = [
  poke(BASE.clkctl + 0x14, 4), poke(BASE.ioc + 0x104, 4), poke(BASE.uart0 + 0x24, 26),
  poke(BASE.uart0 + 0x2c, 0x60), poke(BASE.uart0 + 0x30, 0x101),
];

const subtract = (d, n, m) => 0x1a00 | (m << 6) | (n << 3) | d;
const compare = (n, m) => 0x4280 | (m << 3) | n;
const shiftLeft = (d, amount) => (amount << 6) | (d << 3) | d;
const loopWhile = (condition, ...body) => [
  body,
  0xd000 | (condition << 8) | (-(body.flat(Infinity).length + 2) & 0xff),
];
/** Each loop finds the register's address in r2, its first value in r4, and `n` in r5. */
const polling = (address, n, ...loop) => [
  mov(2, address),
  ldr(4, 2),
  mov(5, n),
  loopWhile(...loop),
];
const ELAPSED_BELOW_N = [subtract(1, 1, 4), compare(1, 5)];

const SKIPPED = {
  'a delay in microseconds': (n) => polling(MICROSECONDS, n, CC, ldr(1, 2), ELAPSED_BELOW_N),
  'a delay that calls a function for the time': (n) =>
    polling(MICROSECONDS, n, LT, callAddress(addressOf(1)), ELAPSED_BELOW_N),
  'a wait for one value of the time': (n) =>
    polling(MICROSECONDS, n, NE, ldr(1, 2), ELAPSED_BELOW_N),
  'a wait for a bit of the time': () => polling(MICROSECONDS, 0, PL, ldr(1, 2), shiftLeft(1, 22)),
  'a delay in cycles, over the wrap of their count': (n) => [
    [poke(CYCCNT, -5000), poke(DWT_CTRL, 1)],
    polling(CYCCNT, n * 96, CC, ldr(1, 2), ELAPSED_BELOW_N),
  ],
  "a wait for SysTick's flag": () => polling(SCS.SYST_CSR, 0, PL, ldr(1, 2), shiftLeft(1, 15)),
  "a wait for SysTick's count to fall": () =>
    polling(SCS.SYST_CVR, 900, CS, ldr(1, 2), compare(1, 5)),
  'a wait for room in the UART': () => [
    UART_ON,
    repeat(5, poke(BASE.uart0, 65), polling(UART_FLAGS, 0, MI, ldr(1, 2), shiftLeft(1, 26))),
  ],
  'a wait that gives up after counting down': (n) => [
    UART_ON,
    polling(UART_FLAGS, n * 9, NE, ldr(1, 2), 0x3d01),
  ],
  'a wait that counts its turns in memory': (n) => [
    mov(6, RAM),
    polling(
      MICROSECONDS,
      n,
      CC,
      ldr(1, 2),
      ldr(0, 6),
      addImmediate(0, 3),
      str(0, 6),
      ELAPSED_BELOW_N,
    ),
  ],
};

const NOT_SKIPPED = {
  'a loop that sums the times': (n) =>
    polling(MICROSECONDS, n, CC, ldr(1, 2), add(6, 1), ELAPSED_BELOW_N),
  'a loop that doubles a count': (n) =>
    polling(MICROSECONDS, n, CC, ldr(1, 2), add(6, 6), addImmediate(6, 1), 0x41fe, ELAPSED_BELOW_N),
  'a loop that writes a register': (n) => [
    mov(6, BASE.gpio + 0x230),
    polling(MICROSECONDS, n, CC, ldr(1, 2), str(5, 6), ELAPSED_BELOW_N),
  ],
};

/** A listener to accesses has to see every read, so with `traced` nothing is skipped. */
async function outcomeOf(loop, period, traced) {
  const { simulation, machine, core } = await boot({
    reset: [sysTickEvery(period), loop, poke(SCS.SYST_CSR, 0), EXIT],
    now: [PUSH_LR, ldr(1, 2), POP_PC],
    SysTick: MIX_FRAME,
  });
  if (traced) simulation.on('access', () => undefined);
  else core.code.threshold = 1;
  const { status, time, output } = await simulation.run();
  const share = core.polling.skipped / core.pace.cycle;
  return { share, outcome: { status, time, output, ...remainsOf(machine.boards[0]) } };
}

describe('a polling loop', () => {
  for (const [name, loopOf] of Object.entries({ ...SKIPPED, ...NOT_SKIPPED })) {
    const skips = name in SKIPPED;
    it(`${skips ? 'is skipped' : 'is run'} in ${name}, and ends as if every turn had run`, async () => {
      const cases = fc.tuple(
        fc.integer({ min: 100, max: 400 }),
        fc.integer({ min: 5000, max: 20_000 }),
      );
      await fc.assert(
        fc.asyncProperty(cases, async ([n, period]) => {
          const plain = await outcomeOf(loopOf(n), period, false);
          const traced = await outcomeOf(loopOf(n), period, true);
          expect(plain.outcome).to.deep.equal(traced.outcome).and.include({ status: 'passed' });
          expect(traced.share).to.equal(0);
          if (skips) expect(plain.share).to.be.above(0.6);
        }),
        {
          seed: Number(process.env.TICKWIRE_SEED ?? 1),
          numRuns: Number(process.env.TICKWIRE_RUNS ?? 1),
        },
      );
    });
  }
});
