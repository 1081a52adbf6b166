import { expect } from 'chai';
import { defineRegisters, RegisterFile, rw, simulate } from 'tickwire';
import { BASE, createHwi, EXCEPTION, read32, usleep, write32 } from 'tickwire/guest';
import { Power_reset, PowerLPF3_getResetReason } from 'tickwire/ti/drivers';
import { rejectionOf, runGuest } from '../../support/run.js';

const TABLE = defineRegisters({ VALUE: { offset: 0, reset: 42, fields: { VAL: rw(0, 32) } } });
const model = ({ probe, irq }) => ({
  registers: new RegisterFile(TABLE, probe, { VALUE: { write: () => irq.pulse() } }),
});

describe("a user's own block", () => {
  for (const name of ['mine', 'spi1']) {
    it(`named ${name} replaces the model at its address`, async () => {
      const peripherals = [{ name, base: BASE.spi1, model }];
      await runGuest(() => expect(read32(BASE.spi1)).to.equal(42), { peripherals });
    });
  }

  it('takes an interrupt away from the model that had it', async () => {
    let calls = 0;
    const guest = async () => {
      createHwi(EXCEPTION.rtc, () => calls++);
      // The RTC's IMASK and ISET.
      write32(BASE.rtc + 0x44, 1);
      write32(BASE.rtc + 0x50, 1);
      expect([read32(BASE.rtc + 0x4c), calls]).to.deep.equal([1, 0]);
      write32(0x4007_0000, 1);
      await usleep(10);
    };
    const peripherals = [{ name: 'mine', base: 0x4007_0000, exception: EXCEPTION.rtc, model }];
    await runGuest(guest, { peripherals });
    expect(calls).to.equal(1);
  });

  it('is reset with the chip', async () => {
    const guest = () => {
      expect(read32(0x4007_0000)).to.equal(42);
      write32(0x4007_0000, 1);
      if (PowerLPF3_getResetReason() === 0) Power_reset();
    };
    await runGuest(guest, { peripherals: [{ name: 'mine', base: 0x4007_0000, model }] });
  });

  it("cannot replace another of the user's", async () => {
    const peripherals = ['a', 'b'].map((name) => ({ name, base: BASE.spi1, model }));
    expect(await rejectionOf(simulate({ guest: () => 0, peripherals }))).to.include('b overlaps a');
  });
});
