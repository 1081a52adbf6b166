import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { simulate } from 'tickwire';
import { now, usleep } from 'tickwire/guest';
import { folderWith } from '../../support/files.js';
import { codesOf, runGuest } from '../../support/run.js';
import { exchange, FLASH, flashReady, openSpi } from '../../support/spi.js';

/** Runs `script` with the flash's commands at hand, and gives the diagnostics' codes. */
async function withFlash(script, device = {}, params = {}) {
  const guest = () => {
    const spi = openSpi({ bitRate: 12e6, ...params });
    const send = (...bytes) => exchange(spi, bytes);
    const at = (address) => [address >> 16, (address >> 8) & 0xff, address & 0xff];
    const write = async (...command) => {
      await send(0x06);
      await send(...command);
      while ((await send(0x05, 0))[1] & 1) await usleep(400);
    };
    return script({
      spi,
      send,
      write,
      program: (address, ...data) => write(0x02, ...at(address), ...data),
      read: async (address, count) =>
        (await send(3, ...at(address), ...Array(count).fill(0))).slice(4),
    });
  };
  return codesOf(await runGuest(guest, { devices: [{ ...FLASH, ...device }] }));
}

describe('an SPI flash', () => {
  for (const [type, jedec, id] of [
    ['w25q80', [0xef, 0x40, 0x14], 0x13],
    ['mx25l1605d', [0xc2, 0x20, 0x15], 0x14],
  ] as const) {
    it(`gives the ids of a ${type} in modes 0 and 3`, async () => {
      const script = async ({ send }) => {
        expect((await send(0x9f, 0, 0, 0)).slice(1)).to.eql(jedec);
        expect((await send(0x90, 0, 0, 0, 0, 0)).slice(4)).to.eql([jedec[0], id]);
        expect((await send(0xab, 0, 0, 0, 0))[4]).to.equal(id);
      };
      for (const frameFormat of [0, 3]) {
        expect(await withFlash(script, { type }, { frameFormat })).to.eql([]);
      }
    });
  }

  it('programs, reads round the end of memory, and erases just one sector', async () => {
    const codes = await withFlash(async ({ program, read, write, send }) => {
      await program(0xfffff, 1);
      await program(0, 2);
      await program(0x1000, 3);
      expect(await read(0xfffff, 3)).to.eql([1, 2, 0xff]);
      await write(0x20, 0x00, 0x0a, 0xbc);
      expect(await read(0, 1)).to.eql([0xff]);
      expect((await send(0x0b, 0x00, 0x10, 0x00, 0, 0))[5]).to.equal(3);
    });
    expect(codes).to.eql([]);
  });

  it('is busy for the time that it is given, with the write latch set', async () => {
    const script = async ({ spi, send }) => {
      await send(0x06);
      await send(0x20, 0, 0, 0);
      const start = now();
      expect((await send(0x05, 0))[1]).to.equal(3);
      await flashReady(spi);
      expect(now() - start).to.be.within(290_000, 320_000);
      expect((await send(0x05, 0))[1]).to.equal(0);
    };
    expect(await withFlash(script, { sectorErase: '300us' })).to.eql([]);
  });

  it('wraps a program that crosses the page', async () => {
    const codes = await withFlash(async ({ program, read }) => {
      await program(0x1fe, 1, 2, 3);
      expect([await read(0x1fe, 3), await read(0x100, 1)]).to.eql([[1, 2, 0xff], [3]]);
    });
    expect(codes).to.eql(['flash-page-wrap']);
  });

  it('only clears bits', async () => {
    const codes = await withFlash(async ({ program, read }) => {
      await program(0, 0xf0);
      await program(0, 0x3c);
      expect(await read(0, 1)).to.eql([0x30]);
    });
    expect(codes).to.eql(['flash-not-erased']);
  });

  it('needs a write enable for each program', async () => {
    const codes = await withFlash(async ({ program, send, read }) => {
      await program(0, 1);
      await send(0x02, 0, 0, 1, 2);
      expect(await read(0, 2)).to.eql([1, 0xff]);
    });
    expect(codes).to.eql(['flash-write-not-enabled']);
  });

  it('ignores commands while it is busy', async () => {
    const codes = await withFlash(async ({ send }) => {
      await send(0x06);
      await send(0xc7);
      expect(await send(0x9f, 0)).to.eql([0xff, 0xff]);
    });
    expect(codes).to.eql(['flash-busy']);
  });

  it('forgets a read whose data comes in a second transfer', async () => {
    const codes = await withFlash(async ({ program, send }) => {
      await program(0, 1);
      await send(0x03, 0, 0, 0);
      expect(await send(0)).to.eql([0xff]);
    });
    expect(codes).to.eql(['spi-cs-released-early', 'flash-unknown-command']);
  });

  for (const [type, opcode] of [
    ['w25q80', 0x4b],
    ['mx25l1605d', 0xbb],
  ]) {
    it(`fails the run for a command that the ${type} has and its model lacks`, async () => {
      const guest = () => exchange(openSpi(), [opcode, 0, 0, 0, 0]);
      const result = await simulate({ guest, devices: [{ ...FLASH, type }] });
      expect([result.status, codesOf(result)]).to.eql(['failed', ['feature-not-modelled']]);
    });
  }

  it('keeps a protected block as it is', async () => {
    const codes = await withFlash(async ({ write, program, read }) => {
      await write(0x01, 0x04);
      await program(0xeffff, 1);
      await program(0xf0000, 2);
      expect(await read(0xeffff, 2)).to.eql([1, 0xff]);
    });
    expect(codes).to.eql(['flash-protected']);
  });

  it('answers nothing between power-down and wake-up', async () => {
    const codes = await withFlash(async ({ send }) => {
      await send(0xb9);
      expect(await send(0x9f, 0)).to.eql([0xff, 0xff]);
      await send(0xab);
      expect(await send(0x9f, 0)).to.eql([0xff, 0xef]);
    });
    expect(codes).to.eql(['flash-asleep']);
  });

  it('keeps its contents in an image file', async () => {
    const image = join(folderWith(), 'flash.bin');
    await withFlash(({ program }) => program(5, 0x42), { image });
    expect(readFileSync(image)[5]).to.equal(0x42);
    await withFlash(async ({ read }) => expect(await read(4, 2)).to.eql([0xff, 0x42]), { image });
  });
});
