/** The modes of NIST SP 800-38B and C, which the library lacks, over its CBC and CTR. */
import { addTo, AES_BLOCK, concat, type Cryptography, encryptBlock, xor } from '../cryptography.js';

const zeros = (length: number): Uint8Array => new Uint8Array(length);
const padded = (bytes: Uint8Array): Uint8Array =>
  concat(bytes, zeros(-bytes.length & (AES_BLOCK - 1)));
const bigEndian = (value: number, size: number): Uint8Array => addTo(zeros(size), value);

/** `blocks` is not empty. */
export function cbcMac({ aes }: Cryptography, key: Uint8Array, blocks: Uint8Array): Uint8Array {
  return aes.cbc(key, zeros(AES_BLOCK), { disablePadding: true }).encrypt(blocks).slice(-AES_BLOCK);
}

/** The last of `blocks` has been padded already, if it needed that. */
export function cmac(
  library: Cryptography,
  key: Uint8Array,
  blocks: Uint8Array,
  wasPadded: boolean,
): Uint8Array {
  const first = double(encryptBlock(library, key, zeros(AES_BLOCK)));
  const last = xor(blocks.slice(-AES_BLOCK), wasPadded ? double(first) : first);
  return cbcMac(library, key, concat(blocks.subarray(0, -AES_BLOCK), last));
}

function double(block: Uint8Array): Uint8Array {
  return block.map(
    (byte, at) => (byte << 1) ^ (at < AES_BLOCK - 1 ? block[at + 1] >> 7 : (block[0] >> 7) * 0x87),
  );
}

/** The counter block that hides CCM's tag. The text starts with the next. */
export function ccmCounter(nonce: Uint8Array): Uint8Array {
  return concat([14 - nonce.length], nonce, zeros(15 - nonce.length));
}

export function ccmTag(
  library: Cryptography,
  key: Uint8Array,
  { nonce, associated, plain }: Record<'nonce' | 'associated' | 'plain', Uint8Array>,
  tagLength: number,
): Uint8Array {
  const { length } = associated;
  const flags = (length > 0 ? 0x40 : 0) | (((tagLength - 2) / 2) << 3) | (14 - nonce.length);
  const prefix =
    length < 0xff00 ? bigEndian(length, 2) : concat([0xff, 0xfe], bigEndian(length, 4));
  const header = length > 0 ? padded(concat(prefix, associated)) : [];
  const blocks = concat(
    [flags],
    nonce,
    bigEndian(plain.length, 15 - nonce.length),
    header,
    padded(plain),
  );
  return xor(cbcMac(library, key, blocks), encryptBlock(library, key, ccmCounter(nonce)));
}
