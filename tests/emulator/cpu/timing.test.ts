import { expect } from 'chai';
import fc from 'fast-check';
import { createSimulation } from 'tickwire';
import { busy, now, usleep } from 'tickwire/guest';
import { EXCEPTION } from '../../../peripherals/chips/cc2745r10.js';
import {
  addImmediate,
  boot,
  callRom,
  CPSID,
  CPSIE,
  EXIT,
  firmwareOf,
  forever,
  ldr,
  add,
  mov,
  NOP,
  peek,
  poke,
  RACY,
  RAM,
  repeat,
  RETURN,
  runFirmware,
  SCS,
  SEV,
  SPIN,
  sysTickEvery,
  WFE,
  WFI,
} from './support.js';

const CYCLE = 1000 / 96;
const [DWT_CTRL, DWT_CYCCNT] = [0xe000_1000, 0xe000_1004];
const ENABLE_SW0 = poke(SCS.ISER + 4, 1 << (EXCEPTION.sw0 - 48));
const COUNT_IN_R4 = [addImmediate(4, 1), RETURN];

function raiseAt({ chip }, time) {
  chip.scheduler.timer('test', () => chip.interrupts.line(EXCEPTION.sw0).pulse()).at(time);
}

function interruptsOf(simulation) {
  const seen = [];
  simulation.on('interrupt', ({ time, board, phase, name }) =>
    seen.push({ time, board, phase, name }),
  );
  return seen;
}

describe('the time that firmware takes', () => {
  it('is three cycles at 96 MHz for each turn of a counting loop', async () => {
    const { time } = await runFirmware({ reset: [repeat(32_000), EXIT] });
    expect(time).to.be.closeTo(1_000_000, 6 * CYCLE);
  });

  it('is counted by the DWT, which leaves out sleep', async () => {
    const { r } = await runFirmware({
      reset: [
        sysTickEvery(96_000),
        CPSID,
        poke(DWT_CTRL, 1),
        repeat(100),
        WFI,
        peek(4, DWT_CYCCNT),
        EXIT,
      ],
    });
    expect(r[4]).to.equal(1 + (2 + 298) + 1 + 2);
  });

  it("is a microsecond for each that the ROM's delay is asked for", async () => {
    const { time } = await runFirmware({ reset: [mov(0, 250), callRom(18), EXIT] });
    expect(time).to.be.within(250_000, 250_300);
  });

  it('is skipped in WFI, at a few timer events for each tick', async () => {
    const { r, machine } = await runFirmware(
      { reset: [sysTickEvery(9_600_000), forever(WFI)], SysTick: COUNT_IN_R4 },
      { until: '60.05s' },
    );
    expect(r[4]).to.equal(600);
    expect(machine.scheduler.fired).to.be.below(3 * 600);
  });

  it('grows by the latency that a fault injects', async () => {
    const booted = await boot({ reset: [ENABLE_SW0, WFI, EXIT], sw0: RETURN });
    const seen = interruptsOf(booted.simulation);
    booted.chip.interrupts.extraLatency = 50_000;
    raiseAt(booted, 10_000);
    await booted.simulation.run();
    expect(seen[0]).to.include({ phase: 'enter', name: 'sw0' });
    expect(seen[0].time).to.be.closeTo(60_000, CYCLE);
  });
});

describe('SysTick', () => {
  it('interrupts once in every period, with no drift', async () => {
    const { simulation } = await boot(
      { reset: [sysTickEvery(96_000), SPIN], SysTick: RETURN },
      { until: '50.5ms' },
    );
    const seen = interruptsOf(simulation);
    await simulation.run();
    const times = seen.filter(({ phase }) => phase === 'enter').map(({ time }) => time);
    expect(times.map((time) => time - times[0])).to.deep.equal(
      Array.from({ length: 50 }, (_, i) => i * 1e6),
    );
  });

  it('counts and flags with no timer while its interrupt is off', async () => {
    const { r, status } = await runFirmware({
      reset: [
        [poke(SCS.SYST_RVR, 999), poke(SCS.SYST_CSR, 5), repeat(400)],
        [peek(4, SCS.SYST_CVR), peek(5, SCS.SYST_CSR), peek(6, SCS.SYST_CSR), SPIN],
      ],
    });
    expect(r[4]).to.equal(2000 - (1 + (2 + 1198) + 2));
    expect([r[5], r[6], status]).to.deep.equal([0x10005, 5, 'hung']);
  });
});

describe('idle firmware', () => {
  for (const [name, code, words] of [
    ['WFI', forever(WFI), 'cpu waits for an interrupt in reset'],
    ['a branch to itself', SPIN, 'cpu loops for ever in reset'],
    ['a loop around a NOP', forever(NOP), 'cpu loops for ever in reset'],
    ['a masked loop under SysTick', [sysTickEvery(1000), CPSID, SPIN], 'with interrupts masked'],
  ]) {
    it(`in ${name} ends at until, or else as a deadlock`, async () => {
      expect(await runFirmware({ reset: code }, { until: '5s' })).to.include({
        status: 'passed',
        time: 5e9,
      });
      const { exitCode, reason } = await runFirmware({ reset: code });
      expect(exitCode).to.equal(3);
      expect(reason).to.include('deadlock').and.include(words);
    });
  }

  it('wakes from WFI under PRIMASK, and takes the interrupt once unmasked', async () => {
    const booted = await boot({
      reset: [ENABLE_SW0, CPSID, WFI, add(5, 4), CPSIE, add(6, 4), EXIT],
      sw0: COUNT_IN_R4,
    });
    raiseAt(booted, 1e6);
    expect((await booted.simulation.run()).time).to.be.within(1e6, 1e6 + 1000);
    expect([booted.r[5], booted.r[6]]).to.deep.equal([0, 1]);
  });

  it('passes one WFE for a SEV, and wakes from the next when a disabled interrupt pends', async () => {
    const booted = await boot({ reset: [poke(SCS.SCR, 0x10), SEV, WFE, WFE, EXIT] });
    raiseAt(booted, 1e6);
    const { status, time } = await booted.simulation.run();
    expect(status).to.equal('passed');
    expect(time).to.be.within(1e6, 1e6 + 100);
  });

  it('goes back to sleep after each handler under SLEEPONEXIT', async () => {
    const { r } = await runFirmware(
      {
        reset: [poke(SCS.SCR, 2), sysTickEvery(96_000), WFI, addImmediate(5, 1), SPIN],
        SysTick: COUNT_IN_R4,
      },
      { until: '3.5ms' },
    );
    expect([r[4], r[5]]).to.deep.equal([3, 0]);
  });

  it("stops SysTick in the ROM's standby, and pays for waking", async () => {
    const booted = await boot({
      reset: [ENABLE_SW0, sysTickEvery(96_000), CPSID, callRom(0), EXIT],
    });
    const states = [];
    booted.simulation.on('power', ({ state }) => states.push(state));
    raiseAt(booted, 20e6);
    const { time } = await booted.simulation.run();
    expect(states).to.include.members(['standby', 'active']);
    expect(time).to.be.within(20.15e6, 20.151e6);
  });
});

describe('what firmware does', () => {
  const outcomeOf = async ({ simulation, r }) => {
    const { time, status } = await simulation.run();
    return { time, status, registers: [...r.subarray(0, 16)] };
  };

  it('does not depend on other timers, pauses or tracing', async () => {
    const plain = await outcomeOf(await boot(RACY));
    const cases = fc.tuple(fc.integer({ min: 7, max: 3000 }), fc.nat(100_000), fc.boolean());
    await fc.assert(
      fc.asyncProperty(cases, async ([period, pause, traces]) => {
        const booted = await boot(RACY);
        const timer = booted.chip.scheduler.timer('noise', () => timer.after(period));
        timer.after(period);
        if (traces) booted.simulation.on('access', () => undefined);
        await booted.simulation.runFor(pause);
        expect(booted.simulation.now).to.equal(pause);
        expect(await outcomeOf(booted)).to.deep.equal(plain);
      }),
      { seed: 1, numRuns: 10 },
    );
  });

  it('sees memory as a model that lags behind the clock would have left it', async () => {
    const sumOfSamples = async (lazy, reach?) => {
      const { simulation, chip, r } = await boot({
        reset: [mov(2, RAM), repeat(300, ldr(1, 2), add(4, 1)), EXIT],
      });
      const catchUp = () => chip.ram.write(RAM, Math.floor(chip.scheduler.now / 100), 4);
      const timer = chip.scheduler.timer('eager', () => (catchUp(), timer.after(100)));
      if (lazy) chip.bus.setLazy({ catchUp, reach }, true);
      else timer.at(0);
      await simulation.run();
      return r[4];
    };
    expect(await sumOfSamples(true))
      .to.equal(await sumOfSamples(false))
      .and.equal(await sumOfSamples(true, () => [{ start: RAM, end: RAM + 4 }]))
      .and.be.above(20_000);
  });

  it('is the same on each of two boards as on one', async () => {
    const { registers } = await outcomeOf(await boot(RACY));
    const firmware = firmwareOf(RACY);
    const simulation = await createSimulation({
      boards: { left: { firmware }, right: { firmware } },
    });
    const times = interruptsOf(simulation);
    expect((await simulation.run()).status).to.equal('passed');
    for (const { guest } of simulation.session.machine.boards) {
      expect([...guest.core.state.r.subarray(0, 16)]).to.deep.equal(registers);
    }
    expect(times).to.deep.equal(times.toSorted((a, b) => a.time - b.time));
  });

  it('neither disturbs nor is disturbed by a TypeScript guest on another board', async () => {
    const { registers } = await outcomeOf(await boot(RACY));
    const timesBeside = async (other) => {
      const times = [];
      const guest = async () => {
        for (let i = 0; i < 20; i++) {
          busy(100);
          times.push(now());
          await usleep(3);
        }
      };
      const simulation = await createSimulation({ boards: { script: { guest }, other } });
      await simulation.run();
      return { times, core: simulation.session.machine.boards[1].guest.core };
    };
    const { times, core } = await timesBeside({ firmware: firmwareOf(RACY) });
    expect([...core.state.r.subarray(0, 16)]).to.deep.equal(registers);
    expect(times).to.deep.equal(
      (await timesBeside({ firmware: firmwareOf({ reset: [NOP, EXIT] }) })).times,
    );
  });
});
