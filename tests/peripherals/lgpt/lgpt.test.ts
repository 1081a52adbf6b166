import { expect } from 'chai';
import { createSimulation, simulate } from 'tickwire';
import { alloc, BASE, createHwi, EXCEPTION, now, read32, usleep, write32 } from 'tickwire/guest';
import {
  callRom,
  EXIT,
  forever,
  poke,
  RETURN,
  runFirmware,
  sysTickEvery,
  WFI,
} from '../../emulator/cpu/support.js';
import { RegisterFile } from '../../../bus/register-file.js';
import { defineRegisters, rw } from '../../../bus/registers.js';
import { Random } from '../../../scheduler/random.js';
import { codesOf, runGuest } from '../../support/run.js';
import * as t from '../../support/timers.js';
import { mux, route, startPwm, timer } from '../../support/timers.js';

const MICROSECONDS = 47 << 8;
const looped = (guest) =>
  simulate({ boards: { a: { guest } }, links: [{ connect: ['a.dio16', 'a.dio17'] }] });

/** The lengths in µs of the high and low stretches of a pin, from its first rise. */
async function stretches(guest, pin = 16) {
  const simulation = await createSimulation({ guest });
  const times = [];
  simulation.on('pin', (event) => event.pin === pin && times.push(event.time));
  expect((await simulation.run()).status).to.equal('passed');
  return times.slice(1).map((time, i) => Math.round((time - times[i]) / 1000));
}

describe('an LGPT', () => {
  it('has 16 bits, or as LGPT3 32, and says so', () =>
    runGuest(() => {
      const facts = [0, 1, 2, 3].map((n) => [timer(n).read('TGT'), timer(n).read('DESCEX') & 0x30]);
      expect(facts).to.deep.equal([...Array(3).fill([0xffff, 0]), [0xffff_ffff, 0x20]]);
    }));

  it('counts past 2³¹, and holds its count while its clock is off', () =>
    runGuest(async () => {
      const { read } = timer(3, { CTL: 2 });
      await usleep(60e6);
      write32(BASE.clkctl + 0x20, 1 << 30);
      await usleep(400);
      t.startClock('lgpt3');
      expect(read('CNTR')).to.be.closeTo(60 * 48e6, 2000);
    }));

  for (const n of [0, 1, 2, 3]) {
    it(`interrupts every TGT + 1 ticks as LGPT${n}`, () =>
      runGuest(async () => {
        const { write } = timer(n, { PRECFG: 2 << 8, TGT: 15_999, IMASK: 1 });
        const times = [];
        createHwi(EXCEPTION[`lgpt${n}`], () => (times.push(now()), write({ ICLR: 1 })));
        write({ CTL: 2 });
        await usleep(3500);
        expect(times.map((time) => Math.round((time - times[0]) / 10))).to.deep.equal([
          0, 1e5, 2e5,
        ]);
      }));
  }

  it('clears a flag when its value is read, except through the NC register', () =>
    runGuest(async () => {
      const { read } = timer(0, { TGT: 100, C1CC: 7, C1CFG: t.TOGGLE, CTL: 1 });
      await usleep(10);
      const after = (register) => (read(register), read('RIS') & 0x203);
      expect(['C1CCNC', 'C1CC', 'TGTNC', 'PTGT'].map(after)).to.deep.equal([0x203, 3, 3, 0]);
      expect(read('CTL')).to.equal(0);
    }));

  it('takes a pipelined duty and period at the next zero', async () => {
    const lengths = await stretches(async () => {
      const { write } = startPwm(25);
      await usleep(1100);
      write({ PC0CC: 50, PTGT: 499 });
      await usleep(1500);
    });
    expect(lengths).to.deep.equal([250, 750, 250, 750, 50, 450, 50]);
  });

  it('misses a compare value that is written behind the count', async () => {
    const lengths = await stretches(async () => {
      const { write } = startPwm(50);
      await usleep(300);
      write({ C0CC: 100 });
      await usleep(1000);
    });
    expect(lengths).to.deep.equal([1100]);
  });

  it('drives the complementary pin, and obeys OUTCTL and IOCTL', () =>
    runGuest(() => {
      mux('lgpt3_c0', 16, t.INPUT_ENABLE);
      mux('lgpt3_c0n', 28, t.INPUT_ENABLE);
      const { write } = timer(3);
      const pins = (values) => {
        write(values);
        return [16, 28].map((pin) => (read32(BASE.gpio + 0x700) >> pin) & 1).join('');
      };
      const writes = [{ OUTCTL: 2 }, { OUTCTL: 1 }, { IOCTL: 2 }, { IOCTL: 3 | (1 << 2) }];
      expect(writes.map(pins)).to.deep.equal(['10', '01', '11', '10']);
    }));

  it('costs no events while nobody watches its pin, whose level is right all the same', async () => {
    const simulation = await createSimulation({
      guest: async () => (startPwm(25), usleep(20e6)),
    });
    const levelAfter = async (time) => (await simulation.runFor(time), simulation.board().pin(16));
    expect(await levelAfter('10.0002s')).to.equal(1);
    expect(await levelAfter('200us')).to.equal(0);
    expect(simulation.session.machine.scheduler.fired).to.be.below(10);
    let edges = 0;
    simulation.on('pin', () => edges++);
    await simulation.runFor('5ms');
    expect(edges).to.equal(10);
    simulation.stop();
  });

  it('costs no events either while firmware sleeps beside it', async () => {
    const pwm = [
      [0x13c, 47],
      [0x140, 12],
      [0xc0, t.PWM | t.OUT0],
      [0x0c, 2],
    ];
    const reset = [
      [poke(BASE.clkctl + 0x14, 1 << 30), poke(BASE.ioc + 0x140, 5)],
      pwm.map(([offset, value]) => poke(BASE.lgpt3 + offset, value)),
      [sysTickEvery(9_600_000), forever(WFI)],
    ];
    const steps = [{ 'wait-serial': 'never' }];
    const { machine } = await runFirmware({ reset, SysTick: RETURN }, { until: '1s', steps });
    expect(machine.scheduler.fired).to.be.below(100);
  });

  it('lights an LED for its duty', async () => {
    const scenario = { devices: [{ type: 'led' }] };
    const { summary } = await runGuest(async () => (startPwm(30), usleep(9900)), scenario);
    expect(summary).to.include('lit 10 times, for 3 ms');
  });

  it('is found fighting a pin that is driven the other way', async () => {
    const guest = async () => {
      startPwm(50);
      await usleep(700);
      write32(BASE.gpio + 0x510, 1 << 17);
      await usleep(1000);
    };
    expect(codesOf(await looped(guest))).to.include('pin-contention');
  });

  it('captures the count at the chosen edge of a pin', async () => {
    const { status, summary } = await looped(async () => {
      mux('lgpt0_c0', 17, t.INPUT_ENABLE);
      const config = t.CAPTURE | t.FALLING | t.FROM_PIN;
      const { read } = timer(0, { PRECFG: MICROSECONDS, C0CFG: config, CTL: 2 });
      startPwm(25);
      await usleep(200);
      expect(read('RIS') & 0x100).to.equal(0);
      await usleep(100);
      const first = read('C0CC');
      expect(first).to.be.within(251, 256);
      await usleep(1000);
      expect([read('RIS') & 0x100, read('C0CC') - first]).to.deep.equal([0x100, 1000]);
    });
    expect(status, summary).to.equal('passed');
  });

  it('measures the period and the pulse width of an event, with channels taking turns', () =>
    runGuest(async () => {
      route('LGPT0IN0SEL', 'lgpt3C0');
      route('LGPT0IN1SEL', 'lgpt3C0');
      const configs = { C0CFG: t.MEASURE | t.RISING, C1CFG: t.MEASURE | t.FALLING };
      const { read } = timer(0, { ...configs, CTL: 2 });
      startPwm(25);
      await usleep(2500);
      const results = ['C0CC', 'PC0CC', 'C1CC', 'PC1CC'].map(read);
      expect(results).to.deep.equal([48_000, 12_000, 48_000, 36_000]);
    }));

  it('ignores a pulse that is shorter than its filter', () =>
    runGuest(async () => {
      route('LGPT0IN0SEL', 'lgpt3C0');
      const settings = { PRECFG: MICROSECONDS, CHFILT: (99 << 8) | 3 };
      const { read } = timer(0, { ...settings, C0CFG: t.CAPTURE | t.RISING, CTL: 2 });
      const pwm = startPwm(9);
      await usleep(3500);
      expect(read('RIS') & 0x100).to.equal(0);
      pwm.write({ PC0CC: 110 });
      await usleep(1000);
      expect(read('C0CC')).to.be.within(4101, 4106);
    }));

  it('counts the edges of an event', () =>
    runGuest(async () => {
      route('LGPT1TENSEL', 'lgpt3C0');
      const { read } = timer(1, { PRECFG: (1 << 8) | 3, CTL: 2 });
      startPwm(50);
      await usleep(6900);
      expect(read('CNTR')).to.equal(7);
    }));

  it('pulses its ADC event once a period, also while its count is being read', () =>
    runGuest(async () => {
      route('LGPT1TENSEL', 'lgpt0Adc');
      const pulses = timer(1, { PRECFG: 1, CTL: 2 });
      const { read } = timer(0, { PRECFG: MICROSECONDS, TGT: 99, ADCTRG: 1, CTL: 2 });
      for (const round of [1, 2, 3]) {
        await usleep(1010);
        expect(pulses.read('CNTR')).to.equal(10 * round);
        expect(read('CNTR')).to.be.within(10 * round, 15 * round);
      }
    }));

  it('starts together with another from an event', () =>
    runGuest(async () => {
      route('LGPTSYNCSEL', 'lgpt2C1');
      const [a, b] = [0, 1].map((n) => timer(n, { PRECFG: 255 << 8, TGT: 5, CTL: 5 }));
      await usleep(100);
      expect([a.read('CTL'), a.read('CNTR')]).to.deep.equal([5, 0]);
      timer(2, { OUTCTL: 8 });
      await usleep(12);
      expect([a.read('CNTR'), b.read('CNTR'), b.read('CTL')]).to.deep.equal([2, 2, 1]);
    }));

  it('has DMA write a period and a duty through DMARW at each zero', async () => {
    const lengths = await stretches(async () => {
      const table = alloc(512, Uint32Array);
      const start = -table.address & 1023;
      const values = alloc(4, Uint32Array);
      values.set([199, 20, 299, 30]);
      const { address, write } = startPwm(50);
      // Words, the source counting up, two for each request, four in all, basic mode.
      const control = (3 << 30) | (2 << 28) | (2 << 26) | (2 << 24) | (1 << 14) | (3 << 4) | 1;
      table.set([values.address + 12, address('DMARW'), control >>> 0], start / 4 + 4 * 8);
      t.startClock('dma');
      write32(BASE.dma + 0x04, 1);
      write32(BASE.dma + 0x08, table.address + start);
      write32(BASE.dma + 0x28, 1 << 8);
      route('DMACH8SEL', 'lgpt3Dma');
      write({ DMA: (1 << 16) | ((0xfc / 4) << 8) | 2 });
      await usleep(2600);
    });
    expect(lengths).to.deep.equal([500, 500, 500, 500, 20, 180, 30, 270, 30]);
  });

  it('loses its registers in standby', () =>
    runGuest(async () => {
      const { read } = timer(0, { C0CC: 5, PRECFG: 0x100 });
      write32(BASE.clkctl + 0x20, 1 << 27);
      await usleep(10_000);
      t.startClock('lgpt0');
      expect([read('C0CC'), read('PRECFG')]).to.deep.equal([0, 0]);
    }));

  it('warns if the chip enters standby while it runs', async () => {
    const start = [poke(BASE.clkctl + 0x14, 1 << 27), poke(BASE.lgpt0 + 0x0c, 2)];
    const result = await runFirmware({ reset: [start, callRom(0), EXIT] }, { until: '1ms' });
    expect(codesOf(result)).to.deep.equal(['timer-lost-in-standby']);
  });

  it('gives way to a custom block at its address, and to one on its interrupt', () => {
    const table = defineRegisters({ RAISE: { offset: 0, reset: 7, fields: { VAL: rw(0, 32) } } });
    const model = ({ probe, irq }) => ({
      registers: new RegisterFile(table, probe, { RAISE: { write: (on) => irq.set(on === 1) } }),
    });
    return runGuest(
      async () => {
        let calls = 0;
        createHwi(EXCEPTION.lgpt1, () => (calls++, write32(BASE.lgpt0, 0)));
        timer(1, { TGT: 100, IMASK: 1, CTL: 2 });
        await usleep(100);
        expect([read32(BASE.lgpt0), calls]).to.deep.equal([7, 0]);
        write32(BASE.lgpt0, 1);
        await usleep(100);
        expect(calls).to.equal(1);
      },
      { peripherals: [{ name: 'mine', base: BASE.lgpt0, exception: EXCEPTION.lgpt1, model }] },
    );
  });

  for (const [values, name] of [
    [{ CTL: 4 }, 'quadrature decoder'],
    [{ DBCTL: 1 }, 'dead band'],
    [{ FAULT: 1 }, 'fault input'],
    [{ IRGEN: 1 }, 'infrared'],
    [{ PRECFG: 1, CHFILT: 2 }, 'input filter'],
  ] as const) {
    it(`fails the run by name for the ${name}`, async () => {
      const { status, summary } = await simulate({ guest: () => void timer(1, values) });
      expect(status).to.equal('failed');
      expect(summary).to.include(name);
    });
  }

  it('gives the same registers and levels whether or not it is watched', async () => {
    const play = async (seed, watched) => {
      const random = new Random(seed);
      const seen = [];
      const simulation = await createSimulation({
        allow: ['feature-not-modelled'],
        async guest() {
          mux('lgpt0_c0', 17);
          const { table, read, write } = timer(0, { TGT: 40, C0CFG: t.PWM | t.OUT0, CTL: 2 });
          const names = Object.keys(table);
          for (let i = 0; i < 300; i++) {
            const name = names[random.below(names.length)];
            const value = random.below(name.endsWith('CFG') ? 0x800 : 64) & ~0xc0;
            write({ [name]: name === 'PRECFG' ? value & 0x300 : value });
            await usleep(1 + random.below(20));
            seen.push(read(names[random.below(names.length)]), simulation.board().pin(17));
          }
        },
      });
      if (watched) simulation.on('pin', () => undefined);
      await simulation.run();
      return seen;
    };
    for (const seed of [1, 2, 3]) {
      const unwatched = await play(seed, false);
      expect(unwatched).to.have.length(600);
      expect(unwatched).to.deep.equal(await play(seed, true));
    }
  });
});
