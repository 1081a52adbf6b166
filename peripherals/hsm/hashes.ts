import { AES_BLOCK, concat, type Cryptography } from '../cryptography.js';
import { cbcMac, cmac } from './aes-modes.js';
import type { Assets } from './assets.js';
import { ERROR, Gap, refuse, type Token } from './token.js';

/** The words of hash and MAC tokens. */
const AT = { length: 2, input: 3, setup: 6, stateAsset: 7, key: 8, total: 10, state: 14 } as const;
const RESULT_DIGEST = 2;
const HASHES: Record<number, 'sha224' | 'sha256' | 'sha384' | 'sha512' | undefined> = {
  2: 'sha224',
  3: 'sha256',
  4: 'sha384',
  5: 'sha512',
};
const MAC = { cmac: 8, cbcMac: 9 } as const;

/** The library's hash, with the members that reach its chaining value. */
interface OpenHash {
  length: number;
  readonly blockLen: number;
  get(): number[];
  set(...words: number[]): void;
  update(bytes: Uint8Array): void;
  digest(): Uint8Array;
}

function partOf(token: Token): {
  algorithm: number;
  resumes: boolean;
  suspends: boolean;
  input: Uint8Array;
} {
  return {
    algorithm: token.bits(AT.setup, 0, 4),
    resumes: token.bits(AT.setup, 4) === 1,
    suspends: token.bits(AT.setup, 5) === 1,
    input: token.fetch(AT.input, token.words[AT.length]),
  };
}

function hashOf({ sha2 }: Cryptography, algorithm: number): Cryptography['sha2']['sha256'] {
  const name = HASHES[algorithm];
  if (!name) throw new Gap(`the HSM's hash or MAC algorithm ${algorithm}`);
  return sha2[name];
}

function requireBlocks({ length }: Uint8Array, size: number): void {
  if (length === 0 || length % size !== 0)
    refuse(ERROR.length, `${length} bytes are not whole blocks of ${size}`);
}

/** Between parts, the chaining value is with the host or in an asset. */
export function hash(token: Token, assets: Assets, library: Cryptography): void {
  const { algorithm, resumes, suspends, input } = partOf(token);
  const state = hashOf(library, algorithm).create() as unknown as OpenHash;
  const asset = token.words[AT.stateAsset];
  const chain = new DataView(new ArrayBuffer(4 * state.get().length));
  const chainBytes = new Uint8Array(chain.buffer);
  if (resumes) {
    chainBytes.set(
      asset ? assets.resume<Uint8Array>(asset) : token.bytes(AT.state, chainBytes.length),
    );
    state.set(...state.get().map((_, word) => chain.getInt32(4 * word)));
    state.length = suspends
      ? 0
      : token.words[AT.total] + token.words[AT.total + 1] * 2 ** 32 - input.length;
  }
  if (suspends) requireBlocks(input, state.blockLen);
  state.update(input);
  if (!suspends) return token.answer(RESULT_DIGEST, state.digest());
  state.get().forEach((value, word) => chain.setInt32(4 * word, value));
  if (asset) assets.keep(asset, chainBytes);
  else token.answer(RESULT_DIGEST, chainBytes);
}

export function mac(token: Token, assets: Assets, library: Cryptography): void {
  const { algorithm, resumes, suspends, input } = partOf(token);
  const { words } = token;
  if (token.bits(AT.setup, 9)) throw new Gap('verifying a MAC against an asset in the HSM');
  const key = assets.contents(words[AT.key]);
  const message = resumes ? concat(assets.resume<Uint8Array>(words[AT.stateAsset]), input) : input;
  const usesAes = algorithm === MAC.cmac || algorithm === MAC.cbcMac;
  if (usesAes) {
    requireBlocks(input, AES_BLOCK);
    if (![16, 24, 32].includes(key.length))
      refuse(ERROR.keySize, 'an AES key has 16, 24 or 32 bytes');
  } else if (suspends) {
    requireBlocks(input, hashOf(library, algorithm).blockLen);
  }
  if (suspends) return assets.keep(words[AT.stateAsset], message);
  if (!usesAes)
    return token.answer(RESULT_DIGEST, library.hmac(hashOf(library, algorithm), key, message));
  // For CMAC the length's word says how many bytes of padding the host has added.
  token.answer(
    RESULT_DIGEST,
    algorithm === MAC.cmac
      ? cmac(library, key, message, words[AT.total] !== 0)
      : cbcMac(library, key, message),
  );
}
