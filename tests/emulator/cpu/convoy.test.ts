import { expect } from 'chai';
import fc from 'fast-check';
import { createSimulation } from 'tickwire';
import { BASE } from '../../../peripherals/chips/cc2745r10.js';
import { GPIO_REGISTERS } from '../../../peripherals/gpio/registers.js';
import {
  add,
  addImmediate,
  firmwareOf,
  forever,
  ldr,
  MIX_FRAME,
  mov,
  mul,
  peek,
  poke,
  RAM,
  remainsOf,
  repeat,
  SCS,
  str,
  sysTickEvery,
} from './support.js';

const gpio = (name) => BASE.gpio + GPIO_REGISTERS[name].offset;
const [OUT, IN] = [9, 10];
const [INPEN, BOTH_EDGES, GPIO_INTERRUPT] = [1 << 29, 3 << 16, 1 << 5];

/** Works on memory, toggles a pin that interrupts the other board, and reads or polls the other's. */
function programOf([work, period, polls]) {
  // ldr r1, [r0]; cmp r1, r3; beq back
  const waitForChange = [peek(3, gpio('DIN31_0')), ldr(1, 0), 0x4299, 0xd0fc];
  return {
    reset: [
      [poke(BASE.ioc + 0x100 + 4 * IN, INPEN | BOTH_EDGES), poke(gpio('DOESET31_0'), 1 << OUT)],
      [poke(gpio('IMASK'), 1 << IN), poke(SCS.ISER, GPIO_INTERRUPT), sysTickEvery(period)],
      [mov(2, RAM), mov(6, 33)],
      forever(
        repeat(work, ldr(1, 2), add(4, 1), mul(4, 6), addImmediate(4, 1), str(4, 2)),
        poke(gpio('DOUTTGL31_0'), 1 << OUT),
        polls ? waitForChange : [],
        [peek(1, gpio('DIN31_0')), add(4, 1)],
      ),
    ],
    SysTick: MIX_FRAME,
    gpio: [poke(gpio('ICLR'), 1 << IN), MIX_FRAME],
  };
}

/** A debugger on each core makes them take turns at every instruction. */
async function outcomeOf(left, right, takeTurns) {
  const simulation = await createSimulation({
    boards: { left: { firmware: firmwareOf(left) }, right: { firmware: firmwareOf(right) } },
    links: [
      { connect: [`left.dio${OUT}`, `right.dio${IN}`] },
      { connect: [`right.dio${OUT}`, `left.dio${IN}`] },
    ],
    until: '300us',
  });
  const { boards, scheduler } = simulation.session.machine;
  if (takeTurns)
    for (const { guest } of boards) guest.core.supervisor = { watchesInstructions: false };
  else for (const { guest } of boards) guest.core.code.threshold = 2;
  const interrupts = [];
  simulation.on('interrupt', ({ time, board, name }) => interrupts.push([time, board, name]));
  const { status } = await simulation.run();
  return { fired: scheduler.fired, outcome: { status, interrupts, boards: boards.map(remainsOf) } };
}

describe('two cores that are both awake', () => {
  it('end as if they had taken turns at every instruction, in far fewer turns', async () => {
    const program = (polls) =>
      fc
        .tuple(fc.integer({ min: 50, max: 900 }), fc.integer({ min: 900, max: 9000 }), polls)
        .map(programOf);
    await fc.assert(
      fc.asyncProperty(program(fc.boolean()), program(fc.constant(false)), async (left, right) => {
        const ahead = await outcomeOf(left, right, false);
        const inTurn = await outcomeOf(left, right, true);
        expect(ahead.outcome).to.deep.equal(inTurn.outcome).and.include({ status: 'passed' });
        expect(ahead.outcome.interrupts.map(([, , name]) => name)).to.include('gpio');
        expect(ahead.fired).to.be.below(inTurn.fired / 5);
      }),
      {
        seed: Number(process.env.TICKWIRE_SEED ?? 1),
        numRuns: Number(process.env.TICKWIRE_RUNS ?? 5),
      },
    );
  });
});
