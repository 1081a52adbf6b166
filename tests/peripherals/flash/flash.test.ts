import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { createSimulation } from 'tickwire';
import { BASE, now, read8, write32 } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { US } from '../../../scheduler/time.js';
import { folderWith } from '../../support/files.js';
import { codesOf, runGuest } from '../../support/run.js';

const SECTOR = 0x1_0000;
const program = (address, ...bytes) =>
  ti.FlashProgram(Uint8Array.from(bytes), address, bytes.length);

describe("the chip's flash", () => {
  it('starts erased, only clears bits, and says so when a 1 was wanted', async () => {
    const result = await runGuest(() => {
      expect(read8(SECTOR)).to.equal(0xff);
      expect([program(SECTOR, 0x3c), program(SECTOR, 0x0f)]).to.deep.equal([0, 0]);
      expect(read8(SECTOR)).to.equal(0x0c);
    });
    expect(codesOf(result)).to.deep.equal(['internal-flash-not-erased']);
  });

  it('takes 0xFF over a programmed byte as padding', async () => {
    const result = await runGuest(() => (program(SECTOR, 1, 0xff), program(SECTOR, 0xff, 2)));
    expect(codesOf(result)).to.deep.equal([]);
  });

  it('erases one sector of 2 KiB, and takes its time', async () => {
    await runGuest(() => {
      program(SECTOR + 0x7ff, 0, 0);
      const start = now();
      ti.FlashEraseSector(SECTOR);
      expect(now() - start).to.be.within(2200 * US, 2202 * US);
      expect([read8(SECTOR + 0x7ff), read8(SECTOR + 0x800)]).to.deep.equal([0xff, 0]);
    });
  });

  it('refuses an address inside a sector, outside flash, or past its end', async () => {
    const result = await runGuest(() => {
      const statuses = [
        ti.FlashEraseSector(SECTOR + 4),
        program(0x2000_0000, 0),
        program(0xf_ffff, 0, 0),
      ];
      expect(statuses).to.deep.equal([5, 5, 3]);
    });
    expect(new Set(codesOf(result))).to.deep.equal(new Set(['internal-flash-refused']));
  });

  it('keeps sectors protected until a reset, eight to a bit from sector 32 on', async () => {
    const statuses = [];
    await runGuest(() => {
      if (ti.PowerLPF3_getResetReason() !== 0) return statuses.push(program(SECTOR, 0));
      write32(BASE.vims + 0x414, ~(1 << 4));
      write32(BASE.vims + 0x414, ~0);
      statuses.push(
        program(SECTOR, 0),
        ti.FlashEraseSector(SECTOR + 0x3800),
        program(SECTOR + 0x4000, 0),
      );
      statuses.push(ti.FlashGetProtection(SECTOR));
      ti.Power_reset();
    });
    expect(statuses).to.deep.equal([4, 4, 0, ti.FLASH_WRITE_PROTECT, 0]);
  });

  it('persists in an image file', async () => {
    const chip = { flash: { image: join(folderWith(), 'flash.bin'), save: true } };
    const countBoot = () => program(SECTOR, read8(SECTOR) >> 1);
    await runGuest(countBoot, { chip });
    await runGuest(countBoot, { chip });
    expect(readFileSync(chip.flash.image)[SECTOR]).to.equal(0x3f);
  });
});

describe('a power cut', () => {
  async function cut(work, at, seed) {
    let boots = 0;
    const guest = () => boots++ === 0 && work();
    const simulation = await createSimulation({ guest, seed, faults: [{ kind: 'power-cut', at }] });
    await simulation.run();
    return [...simulation.session.machine.boards[0].chip.flash.bytes.subarray(SECTOR, SECTOR + 48)];
  }
  const programZeros = () => program(SECTOR, ...new Uint8Array(48));
  const isTorn = (bytes) => bytes.some((byte) => byte !== 0 && byte !== 0xff);

  it('leaves the words of a program done, torn and untouched in turn', async () => {
    const bytes = await cut(programZeros, '92us', 1);
    expect(bytes.slice(0, 16)).to.deep.equal(Array(16).fill(0));
    expect(bytes.slice(16, 32)).to.satisfy(isTorn);
    expect(bytes.slice(32)).to.deep.equal(Array(16).fill(0xff));
  });

  it('tears an erase in the same way for the same seed only', async () => {
    const work = () => (programZeros(), ti.FlashEraseSector(SECTOR));
    const [first, again, other] = [
      await cut(work, '1ms', 1),
      await cut(work, '1ms', 1),
      await cut(work, '1ms', 2),
    ];
    expect(first).to.satisfy(isTorn).and.deep.equal(again).and.not.deep.equal(other);
  });
});
