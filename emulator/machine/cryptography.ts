import { createRequire } from 'node:module';
import type { Cryptography } from '../../peripherals/cryptography.js';

const modules = new Map<string, unknown>();

/** A model cannot await, and most runs must not pay for these, so they are required on first use. */
function load<Module>(name: string): Module {
  if (!modules.has(name)) modules.set(name, createRequire(import.meta.url)(name));
  return modules.get(name) as Module;
}

export const CRYPTOGRAPHY: Cryptography = {
  get aes() {
    return load<Cryptography['aes']>('@noble/ciphers/aes');
  },
  get sha2() {
    return load<Cryptography['sha2']>('@noble/hashes/sha2');
  },
  get hmac() {
    return load<Pick<Cryptography, 'hmac'>>('@noble/hashes/hmac').hmac;
  },
  get curves() {
    return load<Cryptography['curves']>('@noble/curves/abstract/weierstrass');
  },
};
