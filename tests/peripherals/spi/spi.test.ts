import { expect } from 'chai';
import fc from 'fast-check';
import { createSimulation, simulate } from 'tickwire';
import { now, usleep } from 'tickwire/guest';
import { currentKernel } from '../../../emulator/kernel/current.js';
import { setDependency } from '../../../emulator/drivers/power/resources.js';
import { codesOf, runGuest } from '../../support/run.js';
import { FLASH, get, linked, LOOPBACK, set } from '../../support/spi.js';
import { muxSpi } from '../../support/pads.js';

const [FOUR_WIRE, SPH, HWCSN, FIFORST, IDLEPOCI] = [0x20, 0x200, 0x400, 0x800, 0x20000];
const [EN, LBM, MS, POD, MSB] = [1, 2, 4, 8, 16];
const [RFE, BUSY, CSD] = [4, 0x10, 0x20];
const [RXOVF, RTOUT, RX, TX, TXEMPTY, IDLE] = [1, 4, 8, 0x10, 0x20, 0x40];

/** Eight bits at 1 MHz, unless told otherwise. */
function start({ ctl0 = 7 | FOUR_WIRE | HWCSN, ctl1 = MS | MSB, scr = 23 } = {}) {
  setDependency(currentKernel(), 'spi0');
  muxSpi();
  set('CTL0', ctl0);
  set('CLKCFG1', scr);
  set('CTL1', ctl1);
  set('CTL1', ctl1 | EN);
}

function send(words) {
  for (const word of words) set('TXDATA', word);
  while (get('STA') & BUSY);
}

function drain() {
  const words = [];
  while (!(get('STA') & RFE)) words.push(get('RXDATA'));
  return words;
}

async function eventsOf(kind, scenario) {
  const simulation = await createSimulation(scenario);
  const events = [];
  simulation.on(kind, (event) => events.push(event));
  const result = await simulation.run();
  expect(result.status, result.summary).to.equal('passed');
  return events;
}

describe('the SPI block as a controller', () => {
  it('takes 2 × (SCR + 1) × (PRESC + 1) clocks for each bit, with no gap between frames', async () => {
    const frames = await eventsOf('frame', {
      guest() {
        start({ scr: 5 });
        set('CLKCFG0', 2);
        send([1, 2, 3]);
      },
    });
    expect(frames.map(({ start, time }) => time - start)).to.eql([6000, 6000, 6000]);
    expect(frames[2].start - frames[0].start).to.equal(12_000);
  });

  it('reads all ones from an empty bus, and its own words in loopback mode', () =>
    runGuest(() => {
      start();
      send([0x12]);
      set('CTL1', MS | MSB | LBM | EN);
      send([0x34]);
      expect(drain()).to.eql([0xff, 0x34]);
    }));

  it('sends the low bit first unless CTL1.MSB is set', async () => {
    const guest = () => {
      start({ ctl1: MS });
      send([0x13]);
      expect(drain()).to.eql([0x13]);
    };
    const [frame] = await eventsOf('frame', { guest, devices: [LOOPBACK] });
    expect(frame.data).to.eql([0xc8, 0xc8]);
  });

  it('repeats a word REPTX more times', () =>
    runGuest(
      () => {
        start({ ctl1: MS | MSB | (2 << 16) });
        send([7, 9]);
        expect(drain()).to.eql([7, 7, 7, 9, 9, 9]);
      },
      { devices: [LOOPBACK] },
    ));

  for (const [bits, depth] of [
    [8, 16],
    [9, 8],
  ]) {
    it(`holds ${depth} words of ${bits} bits, and loses the next with an overrun`, async () => {
      const words = Array.from({ length: depth }, (_, i) => i);
      const guest = () => {
        start({ ctl0: bits - 1 });
        send(words);
        expect(get('RIS') & RXOVF).to.equal(0);
        send([99]);
        expect(get('RIS') & RXOVF).to.equal(RXOVF);
        expect(drain()).to.eql(words);
      };
      expect(codesOf(await runGuest(guest, { devices: [LOOPBACK] }))).to.eql(['spi-rx-overrun']);
    });
  }

  it('loses a write to a full TX FIFO, and empties it on FIFORST', async () => {
    const result = await runGuest(() => {
      start();
      set('CTL1', MS);
      for (let i = 0; i < 17; i++) set('TXDATA', i);
      expect(get('STA')).to.equal(0x101c);
      set('CTL0', 7 | FIFORST);
      expect([get('STA'), get('CTL0')]).to.eql([0xf, 7]);
    });
    expect(codesOf(result)).to.eql(['spi-tx-overflow']);
  });

  it('latches the FIFO and idle events, and masks them into MIS', () =>
    runGuest(() => {
      start();
      set('IMASK', RX);
      send([1, 2, 3, 4, 5, 6, 7]);
      expect([get('RIS'), get('MIS')]).to.eql([TX | TXEMPTY | IDLE, 0]);
      send([8]);
      expect(get('MIS')).to.equal(RX);
      set('ICLR', 0x1ff);
      expect(get('RIS')).to.equal(0);
    }));

  it('pulses chip select after each frame with SPH = 0, unless HWCSN holds it', async () => {
    const lengths = async (ctl0) => {
      const guest = () => (start({ ctl0: 7 | FOUR_WIRE | ctl0 }), send([1, 2, 3]));
      return (await eventsOf('transfer', { guest })).map(({ written }) => written.length);
    };
    expect(await lengths(0)).to.eql([1, 1, 1]);
    expect(await lengths(HWCSN)).to.eql([3]);
    expect(await lengths(SPH)).to.eql([3]);
  });

  it('selects nobody in the 3-wire format', async () => {
    const guest = () => {
      start({ ctl0: 7 });
      send([0x9f, 0]);
      expect(drain()).to.eql([0xff, 0xff]);
    };
    expect(codesOf(await runGuest(guest, { devices: [FLASH] }))).to.eql(['spi-nothing-selected']);
  });

  it('cuts a frame short when it is disabled', async () => {
    const guest = () => {
      start();
      set('TXDATA', 0x06);
      for (const end = now() + 5000; now() < end;) get('STA');
      set('CTL1', MS | MSB);
      expect(drain()).to.eql([]);
    };
    expect(codesOf(await runGuest(guest, { devices: [FLASH] }))).to.eql(['spi-cs-released-early']);
  });

  it('survives random writes to its registers', async () => {
    const bits = {
      IMASK: 0x1ff,
      CTL0: 0x21f6f,
      CTL1: 0x3f03001f,
      CLKCFG1: 7,
      IFLS: 0x707,
      DMACR: 0x101,
      TXDATA: 0xffff,
    };
    const names = fc.constantFrom(...Object.keys(bits), 'CTL1', 'TXDATA', 'TXDATA');
    const write = fc.tuple(names, fc.noBias(fc.integer()), fc.nat(9));
    const guestOf = (writes) => async () => {
      setDependency(currentKernel(), 'spi0');
      for (const [name, value, pause] of writes) {
        set(name, value & bits[name]);
        get('RXDATA');
        await usleep(pause);
      }
    };
    const writes = fc.array(write, { minLength: 60, maxLength: 80 });
    const property = fc.asyncProperty(writes, writes, async (a, b) => {
      const scenario = linked(guestOf(a), guestOf(b));
      Object.assign(scenario.boards.a, { devices: [FLASH] });
      // Random bytes include commands that the flash's model lacks.
      const result = await simulate({ ...scenario, until: '2ms', allow: ['feature-not-modelled'] });
      expect(result.status, result.summary).to.equal('passed');
    });
    await fc.assert(property, { seed: 1, numRuns: 12 });
  });
});

describe('the SPI block as a peripheral', () => {
  const after = (delay, action) => async () => {
    await usleep(delay);
    action();
  };

  async function run(scenario) {
    const result = await simulate(scenario);
    expect(result.status, result.summary).to.equal('passed');
    return codesOf(result);
  }

  it('sends IDLEPOCI once its FIFO is empty, and times out when the clock stops', async () => {
    const controller = after(20, () => {
      start();
      send([1, 2]);
      expect(drain()).to.eql([0x42, 0xff]);
    });
    const peripheral = async () => {
      start({ ctl0: 7 | FOUR_WIRE | IDLEPOCI, ctl1: MSB | (63 << 24) });
      set('TXDATA', 0x42);
      await usleep(100);
      expect(drain()).to.eql([1, 2]);
      expect(get('RIS') & RTOUT).to.equal(RTOUT);
    };
    expect(await run(linked(controller, peripheral))).to.eql([]);
  });

  it('only listens with POD set', async () => {
    const controller = after(20, () => {
      start();
      send([5]);
      expect(drain()).to.eql([0xff]);
    });
    const peripheral = async () => {
      start({ ctl1: MSB | POD });
      await usleep(100);
      expect(drain()).to.eql([5]);
    };
    expect(await run(linked(controller, peripheral))).to.eql([]);
  });

  it('regroups frames of another size, and flags the bits left over', async () => {
    const controller = after(
      20,
      () => (start({ ctl0: 11 | FOUR_WIRE | HWCSN }), send([0x123, 0x456, 0x789])),
    );
    const peripheral = async () => {
      start({ ctl1: MSB });
      await usleep(100);
      expect(drain()).to.eql([0x12, 0x34, 0x56, 0x78]);
      expect(get('STA') & CSD).to.equal(CSD);
    };
    expect(await run(linked(controller, peripheral))).to.eql(['spi-cs-released-early']);
  });

  it('misses words while it is disabled or in standby', async () => {
    const controller = after(1000, () => (start(), send([5])));
    const asleep = async () => {
      start({ ctl1: MSB });
      await usleep(5000);
      expect(drain()).to.eql([]);
    };
    expect(await run(linked(controller, asleep))).to.eql(['spi-lost-in-standby']);
    expect(await run(linked(controller, () => {}))).to.eql(['spi-peripheral-not-ready']);
  });

  it('reports a second controller on its wire', async () => {
    const talk = async () => {
      start();
      set('TXDATA', 1);
      await usleep(50);
    };
    expect(await run(linked(talk, talk))).to.include('spi-bus-contention');
  });
});
