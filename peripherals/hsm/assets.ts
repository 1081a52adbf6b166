import { hex } from '../../bus/format.js';
import { ERROR, Gap, refuse, type Token } from './token.js';

const FIRST_ID = 0x5000_0001;
const PRIVATE_DATA = 0x800;
const LOAD = { random: 0x02, plaintext: 0x08 } as const;

/** A secret, or the state of an operation in several parts, that the HSM holds by number. */
export interface Asset {
  readonly size: number;
  readonly secret: boolean;
  bytes?: Uint8Array;
  /** What the earlier parts of an operation have supplied. */
  progress?: unknown;
}

export class Assets {
  private readonly all = new Map<number, Asset>();
  private nextId = FIRST_ID;

  get count(): number {
    return this.all.size;
  }

  clear(): void {
    this.all.clear();
    this.nextId = FIRST_ID;
  }

  find(id: number): Asset {
    return this.all.get(id) ?? refuse(ERROR.asset, `there is no asset ${hex(id, 8)}`);
  }

  contents(id: number): Uint8Array {
    return this.find(id).bytes ?? refuse(ERROR.asset, `asset ${hex(id, 8)} has not been loaded`);
  }

  /** What `keep` left in the asset. */
  resume<Progress>(id: number): Progress {
    return (
      (this.find(id).progress as Progress | undefined) ??
      refuse(ERROR.state, `no operation has been begun in asset ${hex(id, 8)}`)
    );
  }

  keep(id: number, progress: unknown): void {
    this.find(id).progress = progress;
  }

  fill(id: number, bytes: Uint8Array): void {
    const asset = this.find(id);
    if (bytes.length !== asset.size) {
      refuse(ERROR.length, `asset ${hex(id, 8)} takes ${asset.size} bytes, not ${bytes.length}`);
    }
    asset.bytes = bytes;
  }

  // The tokens.

  create(token: Token): void {
    const size = token.bits(4, 0, 10) || refuse(ERROR.length, 'an asset cannot be empty');
    this.all.set(this.nextId, { size, secret: (token.words[2] & PRIVATE_DATA) !== 0 });
    token.result[1] = this.nextId++;
  }

  load(token: Token, random: (length: number) => Uint8Array): void {
    const id = token.words[2];
    const how = token.bits(3, 24, 8);
    if (how === LOAD.plaintext) this.fill(id, token.fetch(4, token.bits(3, 0, 10)));
    else if (how === LOAD.random) this.fill(id, random(this.find(id).size));
    else throw new Gap('deriving, wrapping or unwrapping a key in the HSM');
  }

  delete(token: Token): void {
    this.find(token.words[2]);
    this.all.delete(token.words[2]);
  }

  readPublic(token: Token): void {
    const [, , id, room] = token.words;
    const bytes = this.contents(id);
    if (this.find(id).secret) refuse(ERROR.access, `asset ${hex(id, 8)} is private`);
    if (room < bytes.length)
      refuse(ERROR.length, `the asset has ${bytes.length} bytes, not ${room}`);
    token.store(4, bytes);
    token.result[1] = bytes.length;
  }
}
