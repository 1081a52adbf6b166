// Expected values are NIST's examples, or what OpenSSL computes.
import * as openssl from 'node:crypto';
import { expect } from 'chai';
import { assetOf, bytes, createAsset, exchange, inRam, withHsm } from './support.js';

const KEY = bytes('2b7e151628aed2a6abf7158809cf4f3c');
const PLAIN = bytes('6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51');
const IV = bytes('000102030405060708090a0b0c0d0e0f');
const pattern = (length) => Buffer.from(Array.from({ length }, (_, at) => (at * 37 + 5) & 0xff));
const [ENCRYPT, RESUME, SUSPEND] = [1 << 15, 1 << 9, 1 << 12];

function crypt(setup, input, words = {}, key = KEY) {
  const output = inRam(new Uint8Array(input.length));
  const result = exchange(0x01, {
    2: input.length,
    3: inRam(input).at,
    5: input.length,
    6: output.at,
    11: setup | ((key.length / 8 - 1) << 16),
    17: key,
    ...words,
  });
  return { ...result, output: output.hex() };
}

describe("the HSM's algorithms", () => {
  for (const [name, mode, iv, expected] of [
    ['ECB', 0, IV, '3ad77bb40d7a3660a89ecaf32466ef97f5d3d58503b9699de785895a96fdbaaf'],
    ['CBC', 1, IV, '7649abac8119b246cee98e9b12e9197d5086cb9b507219ee95db113a917678b2'],
    [
      'CTR',
      2,
      bytes('f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff'),
      '874d6191b620e3261bef6864990db6ce9806f66b7970fdff8617187bb9fffdff',
    ],
  ] as const) {
    it(`does ${name} as SP 800-38A has it, also block by block`, () =>
      withHsm(() => {
        const first = crypt((mode << 4) | ENCRYPT, PLAIN.subarray(0, 16), { 13: iv });
        const second = crypt((mode << 4) | ENCRYPT, PLAIN.subarray(16), {
          13: bytes(first.hex(2, 16)),
        });
        expect(first.output + second.output).to.equal(expected);
        expect(crypt(mode << 4, bytes(expected), { 13: iv }).output).to.equal(
          PLAIN.toString('hex'),
        );
      }));
  }

  it("does CCM as SP 800-38C's first example has it, and finds a wrong tag", () =>
    withHsm(() => {
      const key = bytes('404142434445464748494a4b4c4d4e4f');
      const words = { 9: inRam(bytes('0001020304050607')).at, 25: 8, 29: bytes('10111213141516') };
      const setup = 0x50 | (7 << 20) | (4 << 24);
      const sealed = crypt(setup | ENCRYPT, bytes('20212223'), words, key);
      expect(sealed.output + sealed.hex(6, 4)).to.equal('7162015b4dac255d');
      const open = (tag) => crypt(setup, bytes('7162015b'), { ...words, 33: bytes(tag) }, key);
      expect([open('4dac255d').code, open('4dac255d').output, open('4dac255c').code]).to.deep.equal(
        [0, '20212223', -18],
      );
    }));

  for (const [name, setup, at] of [
    ['ccm', 0x50 | (12 << 20), 29],
    ['gcm', 0x4070, 13],
  ] as const) {
    it(`does AES-256 ${name} in parts`, () =>
      withHsm(() => {
        const [key, nonce, header, text] = [pattern(32), pattern(12), pattern(21), pattern(45)];
        const cipher = openssl.createCipheriv(`aes-256-${name}` as 'aes-256-ccm', key, nonce, {
          authTagLength: 16,
        });
        const expected =
          cipher.setAAD(header, { plaintextLength: 45 }).update(text, undefined, 'hex') +
          cipher.final('hex');
        const [state, common] = [createAsset(48), setup | ENCRYPT | (16 << 24)];
        const first = crypt(
          common | SUSPEND,
          text.subarray(0, 32),
          { 2: 45, 9: inRam(header).at, 12: state, 25: 21, 26: 21, [at]: nonce },
          key,
        );
        const last = crypt(common | RESUME, text.subarray(32), { 2: 45, 13: state, 25: 21 }, key);
        expect(first.output + last.output).to.equal(expected);
        expect(last.hex(6, 16)).to.equal(cipher.getAuthTag().toString('hex'));
      }));
  }

  const digest = (code, setup, input, words = {}) =>
    exchange(code, { 2: input.length, 3: inRam(input).at, 6: setup, ...words });

  it('hashes "abc" as FIPS 180 has it', () =>
    withHsm(() => {
      expect(digest(0x12, 3, Buffer.from('abc')).hex(2, 32)).to.equal(
        'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
      );
    }));

  for (const [name, algorithm] of Object.entries({ sha224: 2, sha256: 3, sha384: 4, sha512: 5 })) {
    it(`does ${name} and its HMAC in parts`, () =>
      withHsm(() => {
        const [head, tail] = [pattern(256), pattern(11)];
        const expected = openssl.createHash(name).update(head).update(tail).digest('hex');
        const state = bytes(digest(0x12, algorithm | 0x20, head).hex(2, 64));
        expect(
          digest(0x12, algorithm | 0x10, tail, { 10: 267, 14: state }).hex(2, expected.length / 2),
        ).to.equal(expected);
        const assets = { 7: createAsset(64), 8: assetOf(KEY) };
        digest(0x13, algorithm | 0x20, head, assets);
        expect(digest(0x13, algorithm | 0x10, tail, assets).hex(2, expected.length / 2)).to.equal(
          openssl.createHmac(name, KEY).update(head).update(tail).digest('hex'),
        );
      }));
  }

  it('does CMAC as SP 800-38B has it', () =>
    withHsm(() => {
      const key = assetOf(KEY);
      expect(digest(0x13, 8, PLAIN.subarray(0, 16), { 8: key }).hex(2, 16)).to.equal(
        '070a16b46b4d4144f79bdd9dd04a287c',
      );
      expect(digest(0x13, 8, bytes('80'.padEnd(32, '0')), { 8: key, 10: 15 }).hex(2, 16)).to.equal(
        'bb1d6929e95937287fa37d129b756746',
      );
    }));

  describe('on P-256', () => {
    const CURVE = [
      'ffffffff00000001000000000000000000000000ffffffffffffffffffffffff',
      'ffffffff00000001000000000000000000000000fffffffffffffffffffffffc',
      '5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604b',
      'ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551',
      '6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296',
      '4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5',
      '1'.padStart(64, '0'),
    ];
    // The first of NIST's vectors for the ECC CDH primitive.
    const PRIVATE = '7d7dc5f71eb29ddaf80d6214632eeae03d9058af1fb6d22ed80badb62bc1a534';
    const PUBLIC = [
      'ead218590119e8876b29146ff89ca61770c4edbbf97d38ce385ed281d8a6b230',
      '28af61281fd35e2fa7002523acc85a429cb06ee6648325389f59edfce1405141',
    ];
    const PEER = [
      '700c48f77f56584c5cc632ca65640db91b6bacce3a4df6b42ce7cc838833d287',
      'db71e509e3fd9b060ddb20ba5c51dcc5948d46fbf640dfe0441782cab85fa4ac',
    ];
    const SECRET = '46fc62106420ff012e54a434fbdd2d25ccc5852060561e68040dd7778997bd7b';

    const list = (...numbers) =>
      Buffer.concat(
        numbers.flatMap((number, index) => [
          Buffer.of(0, 1, index, numbers.length),
          bytes(number).reverse(),
        ]),
      );
    const operate = (command, words) =>
      exchange(0x19, { 2: command | (8 << 16), 5: assetOf(list(...CURVE)), ...words }).code;

    it('makes the public key and the shared secret, and refuses a point off the curve', () =>
      withHsm(() => {
        const [key, secret, output] = [
          assetOf(list(PRIVATE)),
          createAsset(32),
          inRam(new Uint8Array(72)),
        ];
        operate(0x14, { 4: key, 7: 72 << 16, 10: output.at });
        expect(output.hex()).to.equal(list(...PUBLIC).toString('hex'));
        operate(0x16, { 3: 1 << 31, 4: key, 6: assetOf(list(...PEER)), 12: secret });
        exchange(0x47, { 2: secret, 3: 32, 4: output.at });
        expect(output.hex().slice(0, 64)).to.equal(SECRET);
        expect(operate(0x01, { 4: assetOf(list(PEER[0], PUBLIC[1])) })).to.equal(-18);
      }));

    it('signs what OpenSSL verifies, and verifies only the digest that was signed', () =>
      withHsm(() => {
        const [message, signature] = [Buffer.from('sample'), inRam(new Uint8Array(72))];
        const hash = openssl.createHash('sha256').update(message).digest();
        const words = { 3: (1 << 30) | 32, 7: 72 << 16, 10: signature.at, 12: hash };
        operate(0x06, { ...words, 4: assetOf(list(PRIVATE)) });
        const [x, y] = PUBLIC.map((number) => bytes(number).toString('base64url'));
        const key = openssl.createPublicKey({
          key: { kty: 'EC', crv: 'P-256', x, y },
          format: 'jwk',
        });
        const raw = Buffer.concat(
          [4, 40].map((at) => Buffer.from(signature.subarray(at, at + 32)).reverse()),
        );
        expect(openssl.verify('sha256', message, { key, dsaEncoding: 'ieee-p1363' }, raw)).to.be
          .true;
        const verify = (digest) =>
          operate(0x07, { ...words, 4: assetOf(list(...PUBLIC)), 12: digest });
        expect([verify(hash), verify(pattern(32))]).to.deep.equal([0, -18]);
      }));
  });
});
