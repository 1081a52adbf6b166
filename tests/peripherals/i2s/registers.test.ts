import { expect } from 'chai';
import { BASE, busy, createHwi, EXCEPTION, now, usleep, write32 } from 'tickwire/guest';
import { codesOf, runGuest } from '../../support/run.js';
import { EVENT, EVTSVT_REGISTERS } from '../cc2745r10.js';
import {
  begin,
  DMAIN,
  DMAOUT,
  FRAME,
  get,
  OFFSETS,
  pattern,
  powerUp,
  PTRERR,
  set,
  traced,
  waitFor,
  WCLKTOUT,
  XCNTCPT,
} from './support.js';

const CLOCKS = { AIFWCLKSRC: 2, AIFBCLKDIV: 96, AIFWCLKDIV: 16 };

/** The high and low times of a wire, once it runs. */
async function phasesOf(wire, registers, us = 200) {
  const { wires, result } = await traced(async () => {
    powerUp();
    set(registers);
    await usleep(us);
  });
  const [rise, fall, nextRise] = wires[wire].slice(wire === 'wclk' ? 0 : 2).map(([time]) => time);
  return { high: fall - rise, low: nextRise - fall, edges: wires[wire], result };
}

describe('I2S registers', () => {
  it('have their documented reset values', () =>
    runGuest(() => {
      powerUp();
      const resets = { AIFFMTCFG: 0x170, AIFWMASK0: 3, AIFWMASK1: 3, STMPXPRMIN: 0xffff };
      expect(Object.keys(OFFSETS)).to.have.length(33);
      for (const name of Object.keys(OFFSETS)) expect(get(name), name).to.equal(resets[name] ?? 0);
    }));

  it('keep only their writable bits', () =>
    runGuest(() => {
      powerUp();
      const kept = {
        AIFWCLKSRC: 7,
        AIFDMACFG: 0xff,
        AIFDIRCFG: 0x33,
        AIFFMTCFG: 0xffff,
        AIFWMASK0: 0xff,
        AIFWMASK1: 0xff,
        AIFINPTNXT: 0xffff_ffff,
        AIFOPTNXT: 0xffff_ffff,
        STMPCTL: 1,
        STMPWPER: 0xffff,
        STMPINTRIG: 0xffff,
        STMPOTRIG: 0xffff,
        STMPXPRMIN: 0xffff,
        IRQMASK: 0x7f,
        AIFMCLKDIV: 0x3ff,
        AIFBCLKDIV: 0x3ff,
        AIFWCLKDIV: 0xffff,
        AIFCLKCTL: 0xf,
        CLKCFG: 0xf1,
        ADFSCTRL1: 0x1f_ffff,
        ADFSCTRL2: 0x3ff3_ffff,
      };
      for (const name of Object.keys(OFFSETS)) {
        set({ [name]: 0xffff_ffff });
        expect(get(name), name).to.equal(kept[name] ?? 0);
        set({ [name]: 0 });
      }
    }));

  it('interrupt for flags that are set and unmasked', () =>
    runGuest(() => {
      const seen = [];
      powerUp();
      createHwi(EXCEPTION.i2s0, () => {
        seen.push(get('IRQFLAGS'));
        set({ IRQCLR: DMAIN });
      });
      set({ IRQMASK: DMAIN, IRQSET: PTRERR });
      expect(seen).to.deep.equal([]);
      set({ IRQSET: DMAIN });
      expect(seen).to.deep.equal([PTRERR | DMAIN]);
      expect(get('IRQFLAGS')).to.equal(PTRERR);
    }));

  it('take the first pointers on enabling, and fetch two words ahead', () =>
    runGuest(() => {
      const { sent, received } = begin(pattern(16), 4, { AIFCLKCTL: 0 });
      expect([get('AIFOUTPTR'), get('AIFINPTR')]).to.deep.equal([
        sent.address + 4,
        received.address,
      ]);
      expect([get('AIFOPTNXT'), get('AIFINPTNXT')]).to.deep.equal([
        sent.address + 16,
        received.address + 16,
      ]);
      expect(get('IRQFLAGS')).to.equal(0);
    }));

  it('flag a finished buffer until the next pointer is written', () =>
    runGuest(() => {
      const { received } = begin(pattern(16), 4);
      waitFor(DMAIN);
      expect([get('AIFINPTR'), get('AIFINPTNXT')]).to.deep.equal([received.address + 16, 0]);
      expect(get('IRQFLAGS')).to.equal(DMAIN | DMAOUT);
      set({ AIFINPTNXT: received.address });
      expect(get('IRQFLAGS')).to.equal(DMAOUT);
      busy(96 * 17);
      expect(get('AIFINPTR')).to.equal(received.address + 18);
    }));

  describe('clocks', () => {
    it('divide MCLK, with the longer phase low', async () => {
      const { high, low } = await phasesOf('mclk', { AIFMCLKDIV: 97, AIFCLKCTL: 8 }, 10);
      expect(high).to.be.closeTo(48e3 / 96, 1);
      expect(low).to.be.closeTo(49e3 / 96, 1);
    });

    it('take a divider of 0 as 1024', async () => {
      const { high, low } = await phasesOf('bclk', { ...CLOCKS, AIFBCLKDIV: 0, AIFCLKCTL: 3 });
      expect(high + low).to.be.closeTo(1024e3 / 96, 1);
    });

    it('put the longer phase of an odd BCLK after the sampling edge', async () => {
      const odd = { ...CLOCKS, AIFBCLKDIV: 49 };
      expect((await phasesOf('bclk', { ...odd, AIFCLKCTL: 3 })).high).to.be.closeTo(25e3 / 96, 1);
      const falling = await phasesOf('bclk', { ...odd, AIFFMTCFG: 0x130, AIFCLKCTL: 3 });
      expect(falling.low).to.be.closeTo(25e3 / 96, 1);
    });

    for (const [mode, divider, high, low] of [
      [0, 31, 1, 31],
      [1, 20, 20, 20],
      [2, 0x0a05, 5, 10],
    ]) {
      it(`shape WCLK in phase mode ${mode}`, async () => {
        const seen = await phasesOf('wclk', {
          ...CLOCKS,
          AIFWCLKDIV: divider,
          AIFCLKCTL: 1 | (mode << 1),
        });
        expect([seen.high, seen.low]).to.deep.equal([high * 1000, low * 1000]);
      });
    }

    it('run from the source that CLKCFG selects, once it is enabled', async () => {
      const { high } = await phasesOf('wclk', { ...CLOCKS, CLKCFG: 0x11, AIFCLKCTL: 3 });
      expect(high).to.equal((16 * 96 * 1000) / 80);
      expect((await phasesOf('wclk', { ...CLOCKS, CLKCFG: 0x10, AIFCLKCTL: 3 })).edges).to.be.empty;
    });

    it("synthesise 12.288 MHz from 80 MHz with the values of TI's formula", async () => {
      const [reference, divisor] = [12_500, 7];
      const delta = Math.floor((reference - 1e12 / (12.288e6 * divisor)) * 16);
      const { high, low } = await phasesOf('wclk', {
        ...CLOCKS,
        AIFBCLKDIV: 8,
        ADFSCTRL1: reference * 16,
        ADFSCTRL2: delta | (1 << 17) | (divisor << 20),
        CLKCFG: 0x91,
        AIFCLKCTL: 3,
      });
      expect(high + low).to.be.closeTo(1e9 / 48_000, 1);
    });

    it('name a divider of 1 as invalid', async () => {
      const { edges, result } = await phasesOf('bclk', { ...CLOCKS, AIFBCLKDIV: 1, AIFCLKCTL: 3 });
      expect(edges).to.be.empty;
      expect(codesOf(result)).to.deep.equal(['i2s-bad-setting']);
    });
  });

  describe('samplestamp generator', () => {
    const count = (registers = {}) => {
      powerUp();
      set({ ...CLOCKS, ...registers, STMPCTL: 1, AIFCLKCTL: 3 });
    };

    it('counts frames modulo its period, and measures them in 24 MHz ticks', () =>
      runGuest(() => {
        count({ STMPWPER: 10 });
        busy(96 * (32 * 12 + 10));
        expect(get('STMPXCNT')).to.equal(0);
        expect(get('STMPWCNT')).to.equal(13 % 10);
        expect(get('STMPXCNT')).to.be.closeTo(10 * 24, 2);
        expect([get('STMPXPER'), get('STMPXPRMIN')]).to.deep.equal([32 * 24, 32 * 24]);
      }));

    it('sets its counter, and adds to it', () =>
      runGuest(() => {
        count({ STMPWPER: 100 });
        set({ STMPWSET: 40, STMPWADD: 100 - 15 });
        expect(get('STMPWCNT')).to.equal(25);
      }));

    it('keeps the shortest period until that register is written', () =>
      runGuest(() => {
        count();
        busy(96 * 100);
        set({ AIFWCLKDIV: 32 });
        busy(96 * 200);
        expect(get('STMPXPER')).to.equal(64 * 24);
        expect(get('STMPXPRMIN')).to.be.at.most(32 * 24);
        set({ STMPXPRMIN: 5 });
        expect(get('STMPXPRMIN')).to.equal(0xffff);
      }));

    it('captures both counters on a routed event, and clears them when disabled', () =>
      runGuest(() => {
        count({ IRQMASK: DMAIN });
        write32(BASE.evtsvt + EVTSVT_REGISTERS.I2SSTMPSEL.offset, EVENT.i2s0);
        busy(96 * (32 * 4 + 5));
        set({ IRQSET: DMAIN });
        busy(96 * 100);
        expect(get('IRQFLAGS') & XCNTCPT).to.equal(XCNTCPT);
        expect(get('STMPWCPT0')).to.equal(5);
        expect(get('STMPXCPT0')).to.be.closeTo(5 * 24, 4);
        set({ STMPCTL: 0 });
        expect(['STMPWCPT0', 'STMPXCPT0', 'STMPXPER', 'STMPWCNT'].map(get)).to.deep.equal([
          0, 0, 0, 0,
        ]);
      }));

    it('shows each direction as ready from 32 BCLK cycles until its trigger', () =>
      runGuest(() => {
        const { startedAt } = begin(pattern(64), 16, { STMPINTRIG: 3, STMPOTRIG: 5 });
        const changes = [];
        for (let last = 1; changes.length < 3;) {
          const value = get('STMPCTL');
          if (value !== last)
            changes.push([(last = value), Math.round((now() - startedAt) / 1000)]);
        }
        // With WCLK inverted, frame n starts n − ½ frames after the clocks.
        expect(changes).to.deep.equal([
          [7, 32],
          [5, 2.5 * 32],
          [1, 4.5 * 32],
        ]);
      }));

    it('never starts on a trigger above its period', () =>
      runGuest(async () => {
        const { received } = begin(pattern(16), 4, { STMPWPER: 4, STMPINTRIG: 5, STMPOTRIG: 5 });
        busy((96 * 40 * FRAME) / 1000);
        expect([get('STMPCTL'), get('AIFINPTR')]).to.deep.equal([7, received.address]);
      }));

    it('times out 65535 ticks after the last frame began, and stays flagged', () =>
      runGuest(() => {
        count();
        const lastFrame = now();
        set({ AIFCLKCTL: 0 });
        expect(waitFor(WCLKTOUT) - lastFrame).to.be.closeTo(65535e3 / 24, 200);
        set({ AIFCLKCTL: 3 });
        busy(96 * 100);
        expect(get('IRQFLAGS')).to.equal(WCLKTOUT);
        set({ IRQCLR: WCLKTOUT });
        expect(get('IRQFLAGS')).to.equal(0);
      }));
  });
});
