import { addressOf, alloc, BASE, busy, read32, write32 } from 'tickwire/guest';
import { runGuest } from '../../support/run.js';

export const [MBSTA, MBCTL] = [BASE.hsm + 0x3f00, BASE.hsm + 0x3f00];

export const bytes = (text) => Buffer.from(text, 'hex');

/** A copy in RAM, with its address. */
export function inRam(content) {
  const buffer = alloc(content.length || 1);
  buffer.set(content);
  return Object.assign(buffer, {
    at: addressOf(buffer),
    hex: () => Buffer.from(buffer).toString('hex'),
  });
}

/** `words` gives a number or bytes by word. The rest are zero. */
export function submit(code, words = {}) {
  const token = Buffer.alloc(256);
  token[3] = code;
  for (const [word, value] of Object.entries(words)) {
    if (typeof value === 'number') token.writeUInt32LE(value >>> 0, 4 * Number(word));
    else token.set(value as Uint8Array, 4 * Number(word));
  }
  for (let at = 0; at < 256; at += 4) write32(BASE.hsm + at, token.readUInt32LE(at));
  write32(MBCTL, 1);
}

/** Sends a token, and gives its signed result code and its result. */
export function exchange(code, words = {}) {
  submit(code, words);
  while (!(read32(MBSTA) & 2)) busy(10_000);
  const result = Buffer.from(
    Uint32Array.from({ length: 18 }, (_, n) => read32(BASE.hsm + 4 * n)).buffer,
  );
  write32(MBCTL, 2);
  return {
    code: 0 - (result[3] & 0x7f),
    id: result.readUInt32LE(4),
    hex: (word, length) => result.toString('hex', 4 * word, 4 * word + length),
  };
}

export const createAsset = (size, policy = 0) => exchange(0x17, { 2: policy, 4: size }).id;

export function assetOf(content, policy = 0) {
  const id = createAsset(content.length, policy);
  exchange(0x27, { 2: id, 3: (1 << 27) | content.length, 4: inRam(content).at });
  return id;
}

export function link() {
  write32(BASE.clkctl + 0x18, 1 << 4);
  write32(MBCTL, 4);
}

/** Runs `body` as a guest, with the HSM booted. */
export function withHsm(body, scenario = {}) {
  return runGuest(async () => {
    link();
    exchange(0xcf);
    await body();
  }, scenario);
}
