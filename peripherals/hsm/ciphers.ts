import { addTo, AES_BLOCK, concat, type Cryptography } from '../cryptography.js';
import { ccmCounter, ccmTag } from './aes-modes.js';
import type { Assets } from './assets.js';
import { ERROR, Gap, refuse, type Token } from './token.js';

const MODE = { ecb: 0, cbc: 1, ctr: 2, ccm: 5, gcm: 7 } as const;
/** The words of an encryption token. */
const AT = {
  length: 2,
  input: 3,
  inputLength: 5,
  output: 6,
  associated: 9,
  setup: 11,
  savedState: 12,
  iv: 13,
  key: 17,
  associatedLength: 25,
  associatedPart: 26,
  nonce: 29,
  tag: 33,
} as const;
const RESULT = { iv: 2, tag: 6 } as const;
const GCM_NONCE = 12;

/** An authenticated message, as far as it has come. */
type Message = Record<'nonce' | 'associated' | 'plain', Uint8Array>;

/** An encryption token. */
export class Cipher {
  private readonly encrypts: boolean;
  private readonly resumes: boolean;
  private readonly suspends: boolean;
  private readonly key: Uint8Array;

  constructor(
    private readonly token: Token,
    private readonly assets: Assets,
    private readonly library: Cryptography,
  ) {
    const flag = (bit: number): boolean => token.bits(AT.setup, bit) === 1;
    if (token.bits(AT.setup, 0, 4) !== 0) throw new Gap('a cipher other than AES in the HSM');
    [this.resumes, this.suspends, this.encrypts] = [flag(9), flag(12), flag(15)];
    const size = token.bits(AT.setup, 16, 4);
    if (size < 1 || size > 3) refuse(ERROR.keySize, 'an AES key has 16, 24 or 32 bytes');
    this.key = flag(8) ? assets.contents(token.words[AT.key]) : token.bytes(AT.key, 8 + 8 * size);
    if (this.key.length !== 8 + 8 * size)
      refuse(ERROR.keySize, `the key has ${this.key.length} bytes, not ${8 + 8 * size}`);
  }

  run(): void {
    const mode = this.token.bits(AT.setup, 4, 4);
    if (mode === MODE.ccm || mode === MODE.gcm) this.authenticated(mode === MODE.ccm);
    else if (mode <= MODE.ctr) this.plain(mode);
    else throw new Gap(`the HSM's AES mode ${mode}`);
  }

  private plain(mode: number): void {
    const { token, key, encrypts, assets } = this;
    const { aes } = this.library;
    const length = token.words[AT.length];
    if (length === 0 || length % AES_BLOCK !== 0)
      refuse(ERROR.length, `${length} bytes are not whole AES blocks`);
    const input = token.fetch(AT.input, length);
    const iv = this.resumes
      ? assets.resume<Uint8Array>(token.words[AT.iv])
      : token.bytes(AT.iv, AES_BLOCK);
    const whole = { disablePadding: true };
    const cipher =
      mode === MODE.ecb
        ? aes.ecb(key, whole)
        : mode === MODE.cbc
          ? aes.cbc(key, iv, whole)
          : aes.ctr(key, iv);
    const output = encrypts ? cipher.encrypt(input) : cipher.decrypt(input);
    token.store(AT.output, output);
    if (mode === MODE.ecb) return;
    const next =
      mode === MODE.ctr
        ? addTo(iv.slice(), length / AES_BLOCK)
        : (encrypts ? output : input).slice(-AES_BLOCK);
    if (this.suspends) assets.keep(token.words[AT.savedState], next);
    else token.answer(RESULT.iv, next);
  }

  private authenticated(ccm: boolean): void {
    const { token, key, assets, library } = this;
    const { words } = token;
    const before = this.resumes ? assets.resume<Message>(words[AT.iv]) : this.begin(ccm);
    const { nonce } = before;
    const inParts = this.resumes || this.suspends;
    const associatedLeft = words[AT.associatedLength] - before.associated.length;
    const associated = token.fetch(
      AT.associated,
      inParts ? Math.min(words[AT.associatedPart], associatedLeft) : associatedLeft,
    );
    const input = token.fetch(
      AT.input,
      Math.min(words[AT.inputLength], words[AT.length] - before.plain.length),
    );
    const counter = ccm ? ccmCounter(nonce) : concat(nonce, [0, 0, 0, 1]);
    const output = library.aes
      .ctr(key, addTo(counter, 1 + before.plain.length / AES_BLOCK))
      .encrypt(input);
    const message = {
      nonce,
      associated: concat(before.associated, associated),
      plain: concat(before.plain, this.encrypts ? input : output),
    };
    token.store(AT.output, output);
    if (!this.suspends) return this.conclude(ccm, message);
    if (input.length % AES_BLOCK !== 0)
      refuse(ERROR.length, 'only the last part may end inside a block');
    assets.keep(words[AT.savedState], message);
  }

  private begin(ccm: boolean): Message {
    const { token } = this;
    const nonce = ccm
      ? token.bytes(AT.nonce, token.bits(AT.setup, 20, 4))
      : token.bytes(AT.iv, GCM_NONCE);
    if (nonce.length < 7 || nonce.length > 13)
      refuse(ERROR.parameter, `a CCM nonce has 7 to 13 bytes, not ${nonce.length}`);
    if (!ccm && token.bits(AT.setup, 14) === 0) throw new Gap("a GCM nonce of the HSM's choosing");
    return { nonce, associated: new Uint8Array(), plain: new Uint8Array() };
  }

  private conclude(ccm: boolean, message: Message): void {
    const { token, key, library } = this;
    const length = token.bits(AT.setup, 24, 5);
    if (length < 4 || length > AES_BLOCK || (ccm && length % 2 !== 0))
      refuse(ERROR.parameter, `a tag cannot have ${length} bytes`);
    const tag = ccm
      ? ccmTag(library, key, message, length)
      : library.aes
          .gcm(key, message.nonce, message.associated)
          .encrypt(message.plain)
          .slice(-AES_BLOCK);
    if (this.encrypts) token.answer(RESULT.tag, tag);
    else if (token.bytes(AT.tag, length).some((byte, at) => byte !== tag[at]))
      refuse(ERROR.verify, 'the tag is wrong');
  }
}
