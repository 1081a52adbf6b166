import type * as Aes from '@noble/ciphers/aes';
import type * as Curves from '@noble/curves/abstract/weierstrass';
import type * as Hmac from '@noble/hashes/hmac';
import type * as Sha2 from '@noble/hashes/sha2';

/** The libraries behind the crypto blocks. Each is loaded when software first needs it. */
export interface Cryptography {
  readonly aes: typeof Aes;
  readonly sha2: typeof Sha2;
  readonly hmac: typeof Hmac.hmac;
  readonly curves: typeof Curves;
}

export const AES_BLOCK = 16;

export function encryptBlock(
  { aes }: Cryptography,
  key: Uint8Array,
  block: Uint8Array,
): Uint8Array {
  return aes.ecb(key, { disablePadding: true }).encrypt(block);
}

export function xor(a: Uint8Array, b: Uint8Array): Uint8Array {
  return a.map((byte, index) => byte ^ b[index]);
}

export function concat(...parts: readonly ArrayLike<number>[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Adds to a big-endian number in place, dropping what overflows. */
export function addTo(counter: Uint8Array, amount: number): Uint8Array {
  for (let at = counter.length - 1, carry = amount; at >= 0 && carry > 0; at--) {
    carry += counter[at];
    counter[at] = carry % 256;
    carry = Math.floor(carry / 256);
  }
  return counter;
}
