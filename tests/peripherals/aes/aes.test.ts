import { createCipheriv } from 'node:crypto';
import { expect } from 'chai';
import { alloc, addressOf, BASE, busy, read32, write32, write8 } from 'tickwire/guest';
import { codesOf, runGuest } from '../../support/run.js';

// The examples of NIST SP 800-38A, appendix F.
const bytes = (text) => Buffer.from(text, 'hex');
const KEY = bytes('2b7e151628aed2a6abf7158809cf4f3c');
const PLAIN = ['6bc1bee22e409f96e93d7e117393172a', 'ae2d8a571e03ac9c9eb76fac45af8e51'].map(bytes);
const ECB = ['3ad77bb40d7a3660a89ecaf32466ef97', 'f5d3d58503b9699de785895a96fdbaaf'];
const CBC = ['7649abac8119b246cee98e9b12e9197d', '5086cb9b507219ee95db113a917678b2'];
const CTR = ['874d6191b620e3261bef6864990db6ce', '9806f66b7970fdff8617187bb9fffdff'];
const COUNTER = bytes('f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff');

const [TRG, STA, DMA, DMACHA, DMACHB, AUTOCFG, KEY0, TXT, TXTX, BUF, RIS] = [
  0x10, 0x1c, 0x20, 0x24, 0x28, 0x2c, 0x50, 0x70, 0x80, 0x90, 0x108,
].map((offset) => BASE.aes + offset);
const [FROM_TXT, FROM_BUF, BUSHALT] = [0x10, 0x20, 1 << 24];
const [ON_TXT_WRITE, ON_TXT_READ, ON_FIRST_BUF_WRITE] = [1, 2, 8];
const BIG_ENDIAN_128 = (5 << 19) | (1 << 17);

const put = (at, block) => [0, 4, 8, 12].forEach((n) => write32(at + n, block.readUInt32LE(n)));
const get = (at) =>
  Buffer.from(Uint32Array.from([0, 4, 8, 12], (n) => read32(at + n)).buffer).toString('hex');

function withAes(body, key = KEY) {
  return runGuest(() => {
    write32(BASE.clkctl + 0x14, (1 << 16) | (1 << 17));
    if (key) put(KEY0, key);
    body();
  });
}

describe('the AES block', () => {
  it('encrypts a block when told to, and is busy meanwhile', () =>
    withAes(() => {
      put(BUF, PLAIN[0]);
      write32(TRG, 2);
      expect(read32(STA) & 1).to.equal(1);
      while (read32(STA) & 1);
      expect([get(TXT), read32(RIS)]).to.deep.equal([ECB[0], 3]);
    }));

  it('starts the next block of ECB as the last is read', () =>
    withAes(() => {
      write32(AUTOCFG, FROM_BUF | ON_FIRST_BUF_WRITE | ON_TXT_READ | BUSHALT);
      for (const block of PLAIN) put(BUF, block);
      expect([get(TXT), get(TXT)]).to.deep.equal(ECB);
    }));

  it('chains blocks that are XORed into the text', () =>
    withAes(() => {
      put(TXT, bytes('000102030405060708090a0b0c0d0e0f'));
      write32(AUTOCFG, FROM_TXT | ON_TXT_WRITE | BUSHALT);
      expect(PLAIN.map((block) => (put(TXTX, block), get(TXT)))).to.deep.equal(CBC);
    }));

  it('counts in BUF, with a carry', () =>
    withAes(() => {
      write32(AUTOCFG, FROM_BUF | ON_FIRST_BUF_WRITE | ON_TXT_READ | BUSHALT | BIG_ENDIAN_128);
      put(BUF, COUNTER);
      expect(PLAIN.map((block) => (put(TXTX, block), get(TXT)))).to.deep.equal(CTR);
    }));

  for (const size of [1, 4]) {
    it(`runs CTR by DMA in items of ${size}`, () =>
      withAes(() => {
        const [room, input, output] = [alloc(2048), alloc(48), alloc(48)];
        const table = room.subarray(-addressOf(room) & 1023);
        input.forEach((_, at) => (input[at] = 7 * at));
        const shift = Math.log2(size);
        // Basic mode, and 16 bytes for each request.
        const control =
          (shift << 28) | (shift << 24) | ((4 - shift) << 14) | ((48 / size - 1) << 4) | 1;
        const last = (buffer) => addressOf(buffer) + 48 - size;
        const entries = new Uint32Array(table.buffer, table.byteOffset + 4 * 16, 8);
        entries.set([last(input), DMACHA, control | (3 << 30) | (shift << 26), 0]);
        entries.set([DMACHB, last(output), control | (shift << 30) | (3 << 26)], 4);
        write32(BASE.evtsvt + 0xc10, 3);
        write32(BASE.evtsvt + 0xc14, 4);
        write32(BASE.dma + 0x4, 1);
        write32(BASE.dma + 0x8, addressOf(table));
        write32(BASE.dma + 0x28, 0x30);
        // A XORs into the text when an operation ends, B reads it back, and A's end gates the next.
        write32(DMA, 0x2 | 0x10 | 0x300 | 0x10000);
        write32(AUTOCFG, FROM_BUF | ON_FIRST_BUF_WRITE | ON_TXT_READ | BIG_ENDIAN_128);
        put(BUF, COUNTER);
        busy(1000);
        expect(Buffer.from(output)).to.deep.equal(
          createCipheriv('aes-128-ctr', KEY, COUNTER).update(input),
        );
        expect([read32(RIS), read32(STA) & 1]).to.deep.equal([0xf, 0]);
      }));
  }

  it('gives zero, with a warning, to a read that does not wait', async () => {
    const result = await withAes(() => {
      write8(TXT, 1);
      write32(TRG, 1);
      expect(read32(TXT)).to.equal(0);
    });
    expect(codesOf(result)).to.deep.equal(['aes-busy']);
  });

  it('does not start with part of a key', async () => {
    const result = await withAes(() => {
      write32(KEY0, 1);
      write32(TRG, 1);
      expect(read32(STA)).to.equal(0);
    });
    expect(codesOf(result)).to.deep.equal(['aes-key-incomplete']);
  });
});
