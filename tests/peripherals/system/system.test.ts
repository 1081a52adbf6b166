import { expect } from 'chai';
import fc from 'fast-check';
import { simulate } from 'tickwire';
import { BASE, createHwi, createSemaphore, now, read32, usleep, write32 } from 'tickwire/guest';
import { runGuest } from '../../support/run.js';

const [US, MS] = [1e3, 1e6];
const [CKMD, RTC, CLKCTL, SYSTIM, EVTSVT] = [0x1, 0x2, 0x20, 0x22, 0x25].map(
  (page) => 0x4000_0000 + page * 0x1000,
);
const [RIS, ICLR, IMSET] = [0x48, 0x54, 0x58];
const CPUIRQ3 = 19;

/** Routes an event to CPUIRQ3, and collects the times of its interrupts. */
function interruptTimes(event, acknowledge) {
  const times = [];
  write32(EVTSVT + 0x410, event);
  createHwi(CPUIRQ3, () => (times.push(now()), acknowledge()));
  return times;
}

/** A clock that no driver manages keeps the chip out of standby. */
const stayAwake = () => write32(CLKCTL + 0x14, 1 << 17);

describe('CLKCTL', () => {
  it("makes an access fault while the block's clock is off", () =>
    runGuest(() => {
      const dmaStatus = () => read32(0x400c_4000);
      expect(dmaStatus).to.throw('the clock of dma is off');
      write32(CLKCTL + 0x14, 1 << 17);
      expect([read32(CLKCTL + 0x0c), dmaStatus()]).to.eql([0x2_0001, 11 << 16]);
      write32(CLKCTL + 0x20, 1 << 17);
      expect(dmaStatus).to.throw('the clock of dma is off');
    }));
});

describe('SYSTIM and the RTC', () => {
  it('count the same time', () =>
    runGuest(async () => {
      await usleep(8000);
      const micros = read32(SYSTIM + 0x104);
      expect(micros).to.equal(Math.floor(now() / US));
      expect(read32(SYSTIM + 0x100) >> 2).to.be.closeTo(micros, 1);
      expect([read32(RTC + 0x14), read32(RTC + 0x18) * 8]).to.satisfy((times) =>
        times.every((time) => Math.abs(time - micros) <= 8),
      );
    }));

  it('interrupt once at the compare value, and at once for one that has just passed', () =>
    runGuest(async () => {
      stayAwake();
      const times = interruptTimes(35, () => write32(SYSTIM + ICLR, 1));
      write32(SYSTIM + 0x120, 700);
      expect(read32(SYSTIM + 0x144)).to.equal(1);
      await usleep(2000);
      expect(read32(SYSTIM + 0x144)).to.equal(0);
      write32(SYSTIM + 0x120, 1000);
      await usleep(10);
      expect(times.map((time) => Math.round(time / 1e4) * 10)).to.eql([700, 2000]);
    }));

  it('restore a saved compare value without arming it', () =>
    runGuest(async () => {
      write32(SYSTIM + 0x14c, 50);
      await usleep(100);
      expect([read32(SYSTIM + RIS), read32(SYSTIM + 0x120)]).to.eql([0, 50]);
      write32(SYSTIM + 0x144, 1);
      expect(read32(SYSTIM + RIS)).to.equal(1);
    }));

  it('end standby by the RTC, after the wake-up time', () =>
    runGuest(async () => {
      const times = interruptTimes(4, () => write32(RTC + ICLR, 1));
      write32(RTC + IMSET, 1);
      write32(RTC + 0x24, 3000);
      await usleep(10_000);
      expect(times).to.have.length(1);
      expect(times[0]).to.be.closeTo(3150 * US, US);
    }));

  it('leave a guest that parks its timer and waits for ever in a deadlock', async () => {
    const result = await simulate({
      async guest() {
        write32(SYSTIM + 0x120, 0xffbf_ffff);
        write32(RTC + 0x24, 0xffbf_ffff - 150);
        await usleep(2_000_000);
        write32(RTC + 0x24, 0xffbf_ffff - 150);
        write32(SYSTIM + 0x144, 1);
        await createSemaphore().pend();
      },
    });
    expect([result.status, result.reason.slice(0, 8)]).to.eql(['hung', 'deadlock']);
  });

  it('raise a parked channel and the overflow once their time has come', () =>
    runGuest(async () => {
      write32(SYSTIM + 0x120, 0xffbf_ffff);
      await usleep(2 ** 32 + 5);
      expect(read32(SYSTIM + RIS)).to.equal(0b100_0001);
      expect(read32(SYSTIM + 0x104)).to.be.within(5, 10);
    }));
});

describe('CKMD', () => {
  const [TDCDONE, AMPSETTLED, LFTICK] = [1 << 8, 1 << 15, 1 << 17];

  it('settles the crystal after it is started, and again after standby', () =>
    runGuest(async () => {
      write32(CKMD + 0x84, 0b101);
      for (let round = 0; round < 2; round++) {
        expect(read32(CKMD + RIS) & AMPSETTLED).to.equal(0);
        await usleep(400);
        expect(read32(CKMD + RIS) & AMPSETTLED).to.equal(AMPSETTLED);
        write32(CKMD + ICLR, AMPSETTLED);
        await usleep(5000);
      }
    }));

  it('keeps AMPSETTLED raised for as long as the crystal runs', () =>
    runGuest(async () => {
      stayAwake();
      write32(CKMD + 0x84, 1);
      await usleep(400);
      write32(CKMD + ICLR, AMPSETTLED);
      expect(read32(CKMD + RIS) & AMPSETTLED).to.equal(AMPSETTLED);
      write32(CKMD + 0x84, 0);
      expect(read32(CKMD + RIS) & AMPSETTLED).to.equal(0);
    }));

  it('counts 1,500,000 cycles in 512 periods of the slow clock', () =>
    runGuest(async () => {
      stayAwake();
      const times = interruptTimes(3, () => write32(CKMD + ICLR, TDCDONE));
      write32(CKMD + 0x218, 512);
      write32(CKMD + 0x200, 1);
      write32(CKMD + IMSET, TDCDONE);
      await usleep(20_000);
      expect(times[0]).to.be.within(15.625 * MS, 15.66 * MS);
      expect(read32(CKMD + 0x208)).to.equal(1_500_000);
    }));

  it('ticks at 32,768 Hz', () =>
    runGuest(async () => {
      stayAwake();
      const times = interruptTimes(3, () => write32(CKMD + ICLR, LFTICK));
      write32(CKMD + IMSET, LFTICK);
      await usleep(10_000);
      expect(times).to.have.length(327);
    }));
});

describe('the system blocks and the pins', () => {
  it('survive any writes to their registers', () => {
    const blocks = ['pmctl', 'ckmd', 'rtc', 'ioc', 'evtull', 'pmud', 'systim', 'gpio', 'evtsvt'];
    const offset = fc.oneof(fc.nat(0x60), fc.nat(0x100), fc.integer({ min: 0x300, max: 0x30c }));
    const value = fc.oneof(fc.nat(80), fc.integer());
    const writes = fc.array(fc.tuple(fc.constantFrom(...blocks), offset, value), {
      minLength: 300,
    });
    const property = fc.asyncProperty(writes, async (writes) => {
      // A write may reset the chip, and the next boot goes on with the rest.
      const left = writes.toReversed();
      await runGuest(
        async () => {
          for (let next; (next = left.pop());) write32(BASE[next[0]] + 4 * next[1], next[2]);
          await usleep(5000);
        },
        { allow: ['feature-not-modelled'] },
      );
    });
    return fc.assert(property, { seed: 8, numRuns: 10, endOnFailure: true });
  });
});
