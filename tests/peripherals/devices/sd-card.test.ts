import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { now, usleep } from 'tickwire/guest';
import { folderWith } from '../../support/files.js';
import { onSpi, output } from '../../support/parts.js';

const block = (byte) => Array(512).fill(byte);

/** Runs `body` with a small driver. Unless `started` is false, it first makes the card ready. */
function withCard(body, codes = [], { started = true, bitRate = 400_000, ...options } = {}) {
  const guest = async (talk) => {
    const select = output(11, 1);
    const until = async (done, tries = 2000) => {
      let byte;
      do [byte] = await talk([], 1);
      while (!done(byte) && --tries);
      return byte;
    };
    const command = async (number, argument = 0, crc = { 0: 0x95, 8: 0x87 }[number] ?? 1) => {
      select(0);
      await talk([
        0x40 | number,
        ...[24, 16, 8, 0].map((shift) => (argument >> shift) & 0xff),
        crc,
      ]);
      return until((byte) => byte < 0x80, 8);
    };
    const card = {
      talk,
      command,
      clocks: () => talk([], 10),
      ready: () => until((byte) => byte === 0xff),
      receive: async (length) => (await until((byte) => byte === 0xfe), talk([], length + 2)),
      send: async (token, data) => (await talk([0xff, token, ...data, 0, 0], 1))[0] & 0x1f,
      async start() {
        await card.clocks();
        await command(0);
        if ((await command(8, 0x1aa)) === 1) expect(await talk([], 4)).to.eql([0, 0, 1, 0xaa]);
        while ((await command(55), await command(41, 1 << 30)) === 1) await usleep(5000);
      },
    };
    if (started) await card.start();
    await body(card);
  };
  return onSpi({ bitRate }, { type: 'sd-card', cs: 'dio11', ...options }, guest, codes);
}

describe('an SD card', () => {
  it('does not answer until it has had its clocks with chip select high', async () => {
    const guest = async ({ command }) => expect(await command(0)).to.equal(0xff);
    const { diagnostics } = await withCard(guest, ['sd-no-start-clocks'], { started: false });
    expect(diagnostics[0].message).to.include('has had 0 clocks');
  });

  it('takes its time to start, and names a fast clock until then', () =>
    withCard(() => expect(now()).to.be.above(50e6), ['device-clock-too-fast'], { bitRate: 4e6 }));

  it('checks the checksum of CMD0, and refuses to read before it is ready', () =>
    withCard(
      async ({ clocks, command }) => {
        await clocks();
        expect([await command(0, 0, 1), await command(0), await command(17)]).to.eql([0xff, 1, 5]);
      },
      ['device-ignored-command', 'device-not-ready'],
      { started: false },
    ));

  it('stays idle for a driver that does not know of SDHC', () =>
    withCard(
      async ({ clocks, command }) => {
        await clocks();
        await command(0);
        for (let i = 0; i < 3; i++)
          expect((await usleep(60_000), await command(55), await command(41))).to.equal(1);
      },
      ['device-ignored-command'],
      { started: false },
    ));

  for (const [kind, ocr, unit, blocksOf] of [
    ['sdhc', 0xc0, 1, (csd) => (((csd[8] << 8) | csd[9]) + 1) * 1024],
    [
      'sdsc',
      0x80,
      512,
      (csd) =>
        ((((csd[6] & 3) << 10) | (csd[7] << 2) | (csd[8] >> 6)) + 1) <<
        ((((csd[9] & 3) << 1) | (csd[10] >> 7)) + 2),
    ],
  ] as const) {
    it(`of the kind ${kind} takes its size and its blocks from an image, and saves it`, async () => {
      const image = join(folderWith(), 'card.img');
      writeFileSync(image, Buffer.alloc(2 ** 20).fill(0xff, 512, 1024));
      const guest = async ({ command, talk, receive, send }) => {
        expect((await command(58), await talk([], 4))[0]).to.equal(ocr);
        expect(blocksOf((await command(9), await receive(16)))).to.equal(2048);
        // The standard's own example of a checksum.
        expect((await command(17, unit), await receive(512))).to.eql([...block(0xff), 0x7f, 0xa1]);
        expect((await command(24, 2 * unit), await send(0xfe, block(7)))).to.equal(5);
      };
      await withCard(guest, [], { kind, image });
      expect([...readFileSync(image).subarray(1023, 1537)]).to.eql([0xff, ...block(7), 0]);
    });
  }

  it('writes, reads and erases many blocks', () =>
    withCard(async ({ command, talk, receive, send, ready }) => {
      await command(25, 8);
      for (const byte of [1, 2, 3])
        expect([await send(0xfc, block(byte)), await ready()]).to.eql([5, 0xff]);
      await talk([0xfd]);
      expect([await command(32, 9), await command(33, 9), await command(38), await ready()]).to.eql(
        [0, 0, 0, 0xff],
      );
      await command(18, 8);
      for (const byte of [1, 0, 3]) expect((await receive(512)).slice(0, 512)).to.eql(block(byte));
      expect([await command(12), await command(13)]).to.eql([0, 0]);
    }));

  it('ignores a command while it is busy', () =>
    withCard(
      async ({ command, send }) => {
        await command(24);
        await send(0xfe, block(1));
        await command(24, 1);
      },
      ['device-not-ready'],
    ));

  it('names the address of the other kind of card', async () => {
    await withCard(
      async ({ command }) => expect(await command(17, 5)).to.equal(0x20),
      ['device-misuse'],
      { kind: 'sdsc-v1' },
    );
    await withCard(
      async ({ command }) => expect(await command(17, 512 * 512)).to.equal(0x40),
      ['device-misuse'],
    );
  });
});
