import { expect } from 'chai';
import { BASE, busy, createHwi, EXCEPTION, now, read32, usleep, write32 } from 'tickwire/guest';
import { ADC_REGISTERS as R } from '../../../peripherals/adc/registers.js';
import { SYS0_REGISTERS, UNLOCK_KEY } from '../../../peripherals/analog/sys0-registers.js';
import { CLKCTL_REGISTERS } from '../../../peripherals/system/clkctl-registers.js';
import { Random } from '../../../scheduler/random.js';
import { codesOf, runGuest } from '../../support/run.js';
import { CLOCK_GATES } from '../cc2745r10.js';

const INPUTS = {
  devices: [1.1, 2.2, 3.3].map((voltage, channel) => ({
    type: 'analog-constant',
    voltage,
    channel,
  })),
};
const { CLKENSET0, CLKENCLR0 } = CLKCTL_REGISTERS;
const ON = R.CTL0.ENC.mask | R.CTL0.PWRDN.mask;
const START = R.CTL1.SC.mask;

const read = (name) => read32(BASE.adc + R[name].offset);

/** Clocks the ADC and writes registers in the order given. */
function write(values) {
  write32(BASE.clkctl + CLKENSET0.offset, 1 << CLOCK_GATES.adc);
  for (const [name, value] of Object.entries(values))
    write32(BASE.adc + R[name].offset, value as number);
}

function convert(values = {}) {
  write({ CTL0: ON, ...values });
  write({ CTL1: read('CTL1') | START });
  busy(18);
  while (read('STA'));
}

describe('the ADC', () => {
  it('is busy for the sample time and the conversion, and 5 µs more if it must wake', () =>
    runGuest(() => {
      const timeOf = (CTL0) => {
        write({ SCOMP0: 100, CTL0: CTL0 | R.CTL0.SCLKDIV.of(3), CTL1: START });
        const start = now();
        busy(18);
        while (read('STA'));
        return now() - start;
      };
      const expected = ((100 * 8 + 28) * 1000) / 48;
      expect(timeOf(ON)).to.be.closeTo(expected, 50);
      expect(timeOf(R.CTL0.ENC.mask)).to.be.closeTo(expected + 5000, 50);
    }));

  it('repeats by itself at the period that its counters give', () =>
    runGuest(async () => {
      const times: number[] = [];
      createHwi(EXCEPTION.adc, () => times.push(now()) && read('MEMRES0'));
      write({ IMASK0: R.IMASK0.MEMRESIFG0.mask, SCOMP0: 597, CTL0: ON | R.CTL0.SCLKDIV.of(3) });
      write({ CTL1: R.CTL1.CONSEQ.of(2) | START });
      while (times.length <= 30) busy(1000);
      expect(times[30] - times[0]).to.be.closeTo((30 * (597 * 8 + 28) * 1000) / 48, 2);
    }));

  it('runs a sequence over its slots, and compares with the window', () =>
    runGuest(() => {
      const { WINCOMP } = R.MEMCTL0;
      const slots = { MEMCTL1: 2 | WINCOMP.mask, MEMCTL2: 0, MEMCTL3: 1 | WINCOMP.mask };
      write({
        ...slots,
        WCLOW: 2000,
        WCHIGH: 3000,
        CTL2: R.CTL2.STARTADD.of(1) | R.CTL2.ENDADD.of(3),
      });
      convert({ CTL1: R.CTL1.CONSEQ.of(1) });
      expect(read('RIS0')).to.equal(0xe00 | R.RIS0.HIGHIFG.mask | R.RIS0.INIFG.mask);
      expect(['MEMRES1', 'MEMRES2', 'MEMRES3'].map(read)).to.deep.equal([4095, 1365, 2730]);
      expect(read('RIS0') & 0xf00).to.equal(0);
    }, INPUTS));

  it('reads signed results left-aligned', () =>
    runGuest(() => {
      convert({ CTL2: R.CTL2.DF.mask | R.CTL2.RES.of(2) });
      expect(read('MEMRES0')).to.equal(((85 - 128) << 8) & 0xffff);
    }, INPUTS));

  it('flags a result that is overwritten, or read twice', () =>
    runGuest(() => {
      convert();
      convert();
      read('MEMRES0');
      expect(read('RIS0')).to.equal(R.RIS0.OVIFG.mask);
      write({ ICLR0: ~0 });
      read('MEMRES0');
      expect(read('RIS0')).to.equal(R.RIS0.UVIFG.mask);
    }));

  it('samples when software ends a manual sample phase', () =>
    runGuest(
      () => {
        write({ CTL0: ON, CTL1: R.CTL1.SAMPMODE.mask | START });
        busy(96_000);
        write({ CTL1: R.CTL1.SAMPMODE.mask });
        while (read('STA'));
        expect(read('MEMRES0')).to.equal(4095);
      },
      { devices: [{ type: 'analog-steps', steps: [{ at: '1ms', voltage: 3.3 }] }] },
    ));

  it("shows the chip's offset until the trim from FCFG is written behind its lock", async () => {
    const result = await runGuest(
      () => {
        const trim = SYS0_REGISTERS.TMUTE2.OFFSET.of((read32(0x4e00_0344) << 24) >> 24);
        const trimmed = (key) => {
          write32(BASE.sys0 + SYS0_REGISTERS.MUNLOCK.offset, key);
          write32(BASE.sys0 + SYS0_REGISTERS.TMUTE2.offset, trim);
          convert();
          return read('MEMRES0');
        };
        expect([trimmed(0), trimmed(UNLOCK_KEY)]).to.deep.equal([1365 + 9, 1365]);
      },
      { ...INPUTS, chip: { adc: { offset: 9 } } },
    );
    expect(codesOf(result)).to.deep.equal(['trim-locked']);
  });

  it('loses a conversion when its clock stops', async () => {
    const result = await runGuest(async () => {
      write({ SCOMP0: 1000, CTL0: ON, CTL1: START });
      write32(BASE.clkctl + CLKENCLR0.offset, 1 << CLOCK_GATES.adc);
      await usleep(100);
      write({});
      expect([read('STA'), read('RIS0')]).to.deep.equal([0, 0]);
    });
    expect(codesOf(result)).to.deep.equal(['adc-clock-stopped']);
  });

  it('survives random writes to itself and SYS0', () =>
    runGuest(
      () => {
        const random = new Random(1);
        const blocks = [
          [BASE.adc, R],
          [BASE.sys0, SYS0_REGISTERS],
        ] as const;
        write({});
        for (let i = 0; i < 3000; i++) {
          const [base, table] = blocks[random.below(2)];
          const registers = Object.values(table);
          const address = base + registers[random.below(registers.length)].offset;
          write32(address, random.below(i % 2 ? 2 ** 32 : 4));
          expect(read32(address)).to.be.within(0, 0xffff_ffff);
        }
      },
      {
        devices: [{ type: 'analog-sine', frequency: '100kHz' }, { type: 'analog-noise' }],
        allow: ['feature-not-modelled'],
      },
    ));
});
