import { hex } from '../../bus/format.js';
import type { Probe } from '../../bus/probe.js';
import type { Random } from '../../scheduler/random.js';
import { MS, US } from '../../scheduler/time.js';
import type { Cryptography } from '../cryptography.js';
import { Assets } from './assets.js';
import { Cipher } from './ciphers.js';
import { HSM_TOKEN_REFUSED } from './diagnostics.js';
import { hash, mac } from './hashes.js';
import { PublicKeyOperation } from './public-key.js';
import { ERROR, Gap, Refusal, refuse, type Token } from './token.js';

/** All are estimates, in ns. */
const TIMES = { token: 20 * US, byte: 25, boot: 10 * MS, publicKey: 20 * MS };
const BOOT = 0xcf;
const WAKE = 0x5f;
const INVALID_TOKEN = 1;
const FAILED = 0x80;

interface Command {
  readonly name: string;
  /** Its work is in proportion to the length in word 2, unless it has a time of its own. */
  readonly time?: number;
  run(token: Token): void;
}

interface CommandsPort {
  readonly probe: Probe;
  readonly random: Random;
  readonly cryptography: Cryptography;
}

/** What the HSM's firmware does with each token. */
export class Commands {
  state: 'off' | 'awake' | 'asleep' = 'off';
  readonly assets = new Assets();

  /** It is in OTP, so no reset clears it. */
  private hasRootKey = false;
  /** By the top byte of a token's first word. */
  private readonly all: Record<number, Command | undefined>;

  constructor(private readonly port: CommandsPort) {
    const { assets } = this;
    const library = port.cryptography;
    const random = (length: number): Uint8Array =>
      Uint8Array.from({ length }, () => port.random.below(256));
    const hashing = { name: 'hash', run: (token: Token) => hash(token, assets, library) };
    const authenticating = { name: 'MAC', run: (token: Token) => mac(token, assets, library) };
    this.all = {
      0x01: { name: 'encryption', run: (token) => new Cipher(token, assets, library).run() },
      0x02: hashing,
      0x12: hashing,
      0x03: authenticating,
      0x13: authenticating,
      0x04: {
        name: 'random number',
        time: 100 * US,
        run: (token) => token.store(3, random(randomLength(token))),
      },
      // The generator is the run's seeded one however it is configured.
      0x14: { name: 'configure RNG', time: 1 * MS, run: () => undefined },
      0x17: { name: 'create asset', time: 0, run: (token) => assets.create(token) },
      0x27: { name: 'load asset', time: 0, run: (token) => assets.load(token, random) },
      0x37: { name: 'delete asset', time: 0, run: (token) => assets.delete(token) },
      0x47: { name: 'read public data', time: 0, run: (token) => assets.readPublic(token) },
      0x97: { name: 'provision root key', time: 1 * MS, run: (token) => this.provision(token) },
      0x19: {
        name: 'public key',
        time: TIMES.publicKey,
        run: (token) => new PublicKeyOperation(token, assets, library, random).run(),
      },
      // Older drivers send it only to see that the HSM answers. The versions in it are zero.
      0x0f: {
        name: 'system information',
        time: 0,
        run: (token) => (token.result[4] = token.words[1]),
      },
      0x2f: { name: 'reset', time: 0, run: () => assets.clear() },
      0x4f: { name: 'sleep', time: 0, run: () => (this.state = 'asleep') },
      [WAKE]: { name: 'wake', time: 0, run: () => (this.state = 'awake') },
      [BOOT]: { name: 'boot', time: TIMES.boot, run: () => (this.state = 'awake') },
    };
  }

  powerOff(): void {
    this.state = 'off';
    this.assets.clear();
  }

  timeFor(token: Token): number {
    const command = this.all[token.bits(0, 24, 8)];
    return TIMES.token + (command ? (command.time ?? TIMES.byte * token.bits(2, 0, 21)) : 0);
  }

  /** Fills in the token's result. */
  run(token: Token): void {
    const { probe } = this.port;
    const code = token.bits(0, 24, 8);
    const command = this.all[code];
    token.result[0] = token.bits(0, 0, 16);
    try {
      if (!command)
        throw new Gap(`the HSM's token ${hex(code)} (opcode ${code & 15}, subcode ${code >> 4})`);
      if (token.bits(0, 18)) throw new Gap("writing a token's number behind its output");
      this.checkState(code);
      command.run(token);
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof Gap)) throw error;
      fail(token, error instanceof Refusal ? error.code : INVALID_TOKEN);
      if (error instanceof Gap) return probe.unmodelled(error.message);
      // Finding a tag, signature or key wrong is what software asked for.
      if (error.code !== ERROR.verify)
        probe.report(
          HSM_TOKEN_REFUSED,
          `the ${command?.name} token failed: ${error.message}`,
          error.message,
        );
    }
  }

  private checkState(code: number): void {
    const needed = code === BOOT ? 'off' : code === WAKE ? 'asleep' : 'awake';
    if (this.state === needed) return;
    const remedy = { off: 'boot it first', asleep: 'wake it first', awake: 'it needs no waking' };
    refuse(ERROR.state, `the HSM is ${this.state}; ${remedy[this.state]}`);
  }

  /** Software asks at every start, and takes this error to mean that all is well. */
  private provision(token: Token): void {
    if (this.hasRootKey) fail(token, ERROR.access);
    this.hasRootKey = true;
  }
}

function fail(token: Token, code: number): void {
  token.result[0] |= (FAILED | code) << 24;
}

/** A request for raw noise counts blocks of 256 bytes. */
function randomLength(token: Token): number {
  const count = token.bits(2, 0, 16);
  return token.bits(2, 16, 16) === 0
    ? count || refuse(ERROR.length, 'no bytes were asked for')
    : 256 * count;
}
