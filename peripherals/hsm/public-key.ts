import { hex } from '../../bus/format.js';
import { concat, type Cryptography } from '../cryptography.js';
import type { Assets } from './assets.js';
import { ERROR, Gap, refuse, type Token } from './token.js';

const COMMAND = {
  checkKeys: 0x01,
  sign: 0x06,
  verify: 0x07,
  makePublicKey: 0x14,
  shareSecret: 0x16,
} as const;
/** The words of a public-key token. */
const AT = {
  command: 2,
  extra: 3,
  key: 4,
  curve: 5,
  other: 6,
  lengths: 7,
  output: 10,
  inline: 12,
} as const;
const HEADER = 4;
const CURVE_NUMBERS = 7;

type Curve = ReturnType<Cryptography['curves']['ecdsa']>;
type Point = InstanceType<Curve['Point']>;

/** The bytes that a number of so many bits takes in a list: whole words. */
const roomFor = (bits: number): number => 4 * Math.ceil(bits / 32);

/** A list of numbers. Each has a header that starts with its size in bits, and is little-endian. */
function numbersIn(list: Uint8Array, count: number): bigint[] {
  let at = 0;
  return Array.from({ length: count }, () => {
    const start = at + HEADER;
    at = start + roomFor(list[at] | (list[at + 1] << 8));
    if (!(at <= list.length)) refuse(ERROR.length, `a list of ${count} numbers is cut short`);
    return list.subarray(start, at).reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n);
  });
}

function littleEndian(value: bigint, size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, at) => Number((value >> BigInt(8 * at)) & 0xffn));
}

/** Building a curve is slow, and software sends the same one with every operation. */
const knownCurves = new Map<string, Curve>();

function curveOf(list: Uint8Array, { curves, sha2 }: Cryptography): Curve {
  const numbers = numbersIn(list, CURVE_NUMBERS);
  const [p, a, b, n, Gx, Gy, h] = numbers;
  const key = numbers.join();
  try {
    if (!knownCurves.has(key))
      knownCurves.set(
        key,
        curves.ecdsa(curves.weierstrassN({ p, a, b, n, Gx, Gy, h }), sha2.sha256),
      );
  } catch {
    refuse(ERROR.parameter, 'the parameters are not those of a curve');
  }
  return knownCurves.get(key) as Curve;
}

/** A token for ECDSA or ECDH, on the Weierstrass curve that an asset describes. */
export class PublicKeyOperation {
  private curve!: Curve;

  constructor(
    private readonly token: Token,
    private readonly assets: Assets,
    private readonly library: Cryptography,
    private readonly random: (length: number) => Uint8Array,
  ) {}

  run(): void {
    const { token, assets } = this;
    const command = token.bits(AT.command, 0, 8);
    const operation = {
      [COMMAND.checkKeys]: this.checkKeys,
      [COMMAND.sign]: this.sign,
      [COMMAND.verify]: this.verify,
      [COMMAND.makePublicKey]: this.makePublicKey,
      [COMMAND.shareSecret]: this.shareSecret,
    }[command];
    if (!operation) throw new Gap(`the HSM's public-key command ${hex(command)}`);
    this.curve = curveOf(assets.contents(token.words[AT.curve]), this.library);
    operation.call(this);
  }

  private checkKeys(): void {
    const { words } = this.token;
    const point = words[AT.key] ? this.publicKey(AT.key) : undefined;
    const scalar = words[AT.other] ? this.privateKey(AT.other) : undefined;
    if (point && scalar && !this.curve.Point.BASE.multiply(scalar).equals(point))
      refuse(ERROR.verify, 'the keys are not a pair');
  }

  private sign(): void {
    const key = this.bigEndian(this.privateKey(AT.key));
    const { r, s } = this.curve.sign(this.digest, key, {
      lowS: false,
      extraEntropy: this.random(key.length),
    });
    this.token.store(AT.output, this.listOf(r, s));
  }

  private verify(): void {
    const { token, curve, digest } = this;
    const numbers = numbersIn(token.fetch(AT.output, token.bits(AT.lengths, 16, 12)), 2);
    const key = this.publicKey(AT.key).toBytes(false);
    const inRange = numbers.every((number) => curve.Point.Fn.isValidNot0(number));
    const signature = concat(...numbers.map((number) => this.bigEndian(number)));
    if (!inRange || !curve.verify(signature, digest, key, { lowS: false, format: 'compact' }))
      refuse(ERROR.verify, 'the signature is wrong');
  }

  private makePublicKey(): void {
    const { token } = this;
    const { x, y } = this.curve.Point.BASE.multiply(this.privateKey(AT.key)).toAffine();
    if (token.words[AT.other]) this.assets.fill(token.words[AT.other], this.listOf(x, y));
    if (token.bits(AT.lengths, 16, 12) > 0) token.store(AT.output, this.listOf(x, y));
  }

  private shareSecret(): void {
    const { token } = this;
    if (!token.bits(AT.extra, 31)) throw new Gap('deriving keys from a shared secret in the HSM');
    const { x } = this.publicKey(AT.other).multiply(this.privateKey(AT.key)).toAffine();
    const { BITS } = this.curve.Point.Fp;
    const secret = new Uint8Array(roomFor(BITS));
    secret.set(this.bigEndian(x));
    this.assets.fill(token.words[AT.inline], secret);
  }

  private get digest(): Uint8Array {
    const { token } = this;
    if (!token.bits(AT.extra, 30)) throw new Gap('ECDSA that hashes its own message in the HSM');
    return token.bytes(AT.inline, token.bits(AT.extra, 0, 8));
  }

  private bigEndian(value: bigint): Uint8Array {
    return littleEndian(value, this.curve.Point.Fp.BYTES).reverse();
  }

  private listOf(...numbers: bigint[]): Uint8Array {
    const { BITS } = this.curve.Point.Fp;
    return concat(
      ...numbers.flatMap((value, index) => [
        [BITS & 0xff, BITS >> 8, index, numbers.length],
        littleEndian(value, roomFor(BITS)),
      ]),
    );
  }

  private privateKey(word: number): bigint {
    const [scalar] = numbersIn(this.assets.contents(this.token.words[word]), 1);
    return scalar > 0n && scalar < this.curve.Point.Fn.ORDER
      ? scalar
      : refuse(ERROR.parameter, 'the private key is out of range');
  }

  private publicKey(word: number): Point {
    const [x, y] = numbersIn(this.assets.contents(this.token.words[word]), 2);
    try {
      const point = this.curve.Point.fromAffine({ x, y });
      point.assertValidity();
      return point;
    } catch {
      return refuse(ERROR.verify, 'the public key is not on the curve');
    }
  }
}
