import { US } from '../../scheduler/time.js';
import { codingOf, type Phy } from '../radio/air.js';
import {
  type Address,
  ADDRESS_BYTES,
  airTime,
  HEADER_BYTES,
  INTERFRAME_SPACE,
  isResolvable,
  sameAddress,
} from '../radio/bluetooth.js';
import { bitsOfBytes, crcBytes } from '../radio/crc.js';
import type { Engine, Search } from './engine.js';
import { codedPhyOf, frequencyOf, searchesOf } from './modem.js';
import { type BluetoothOffsets, bluetoothOffsets, PBE } from './offsets.js';
import { decode, type Framing, type Reception, store, type Verdict } from './reception.js';

/** An answer is heard if it begins this close to when it is due. */
const ANSWER_MARGIN = 8 * US;
const PADDING = 3;
const ADDRESS_IGNORED = 1 << 4;
const [LIST_ENTRIES, ENTRY_BYTES] = [16, 8];
/** Bits of an entry of a filter list, and of the mask that says which of them count. */
const ENTRY = { enabled: 1, isRandom: 2, hasAddress: 0x8000 } as const;
const ACCEPTS_RESOLVABLE = 1 << 2;

/** The time from the preamble to the capture of the sync word, which RCL takes off again. */
export function syncDelayOf({ rate, spreading }: Phy): number {
  return (spreading ? 418.25 : rate === 2e6 ? 37 : 66.75) * US;
}

/** Sends and receives Bluetooth LE packets as the command RAM says. */
export class BluetoothLink implements Framing {
  readonly at: BluetoothOffsets;
  readonly coding: string;

  private readonly phy: Phy;
  private readonly accessAddress: number;

  constructor(readonly engine: Engine) {
    const { units } = engine;
    this.at = bluetoothOffsets(units.layout.bluetoothShift);
    const phy = this.get('PHY') & 3;
    this.phy = phy < 2 ? { rate: (phy + 1) * 1e6 } : codedPhyOf(units);
    this.coding = codingOf(units.pbe.get32(PBE.POLY0), this.get('WHITEINIT'));
    this.accessAddress = units.pbe.get32(PBE.SYNCA);
  }

  get(name: keyof BluetoothOffsets): number {
    return this.engine.units.get(this.at[name]);
  }

  address(name: 'OWNADR' | 'PEERADR' | 'SCANADR'): Address {
    const type = this.get(name === 'SCANADR' ? 'SCANATYPE' : `${name}TYPE`);
    return { bytes: this.addressAt(this.at[name]), isRandom: (type & 1) !== 0 };
  }

  readonly lengthOf = (bytes: readonly number[]): number => HEADER_BYTES + (bytes[1] ?? 0);

  readonly crcOf = (data: readonly number[]): number[] => {
    const { units } = this.engine;
    const [polynomial, initial] = [units.pbe.get32(PBE.POLY1), units.get(this.at.CRCINIT, 4)];
    return crcBytes({ bits: 24, polynomial, initial }, bitsOfBytes(data));
  };

  send(delay: number, data: readonly number[], sent: () => void): void {
    const { engine, phy, coding, accessAddress: syncWord } = this;
    const crc = this.crcOf(data);
    const frequency = frequencyOf(engine.units, 'tx');
    const duration = airTime(phy, data.length + crc.length);
    const packet = { frequency, phy, syncWord, data, crc, coding, duration, isBluetooth: true };
    engine.send(delay, packet, this.at, sent);
  }

  receive(heard: (reception: Reception) => void, window?: number): void {
    this.engine.receive(this.search, (flight) => heard(decode(flight, this)), window);
  }

  /** Listens for the answer to the packet that has just been sent. */
  receiveAnswer(heard: (reception: Reception) => void): void {
    const listen = (): void => this.receive(heard, 2 * ANSWER_MARGIN);
    this.engine.after(INTERFRAME_SPACE - ANSWER_MARGIN, listen);
  }

  /** `stranger` is a packet that is ignored for who sent it. False if the FIFO had no room. */
  store(reception: Reception, verdict: Verdict | 'stranger'): boolean {
    const [options, syncDelay] = [this.get('FIFOCFG'), syncDelayOf(this.phy)];
    const storage = { statistics: this.at, options, padding: PADDING, syncDelay };
    return verdict === 'stranger'
      ? store(this.engine, storage, reception, 'ignored', ADDRESS_IGNORED)
      : store(this.engine, storage, reception, verdict);
  }

  /** A list names either the only peers to accept, or those to refuse. */
  admits(list: 'FL1' | 'FL2', isAcceptList: boolean, peer: Address): boolean {
    const isListed = this.lists(list, peer);
    return isAcceptList ? isListed || this.mightResolve(peer) : !isListed;
  }

  isPeer(peer: Address): boolean {
    return sameAddress(peer, this.address('PEERADR')) || this.mightResolve(peer);
  }

  private get search(): Search {
    const { phy, engine } = this;
    const syncWords = searchesOf(engine.units)[0] ? [this.accessAddress] : [];
    const frequency = frequencyOf(engine.units, 'rx');
    return { frequency, phy, syncWords, syncDelay: syncDelayOf(phy) };
  }

  /** The radio has no keys, so it leaves a private address for software to judge, if asked to. */
  private mightResolve(peer: Address): boolean {
    return (this.get('ADRMODE') & ACCEPTS_RESOLVABLE) !== 0 && isResolvable(peer);
  }

  private lists(list: 'FL1' | 'FL2', { bytes, isRandom }: Address): boolean {
    const mask = this.get(`${list}MASK`);
    const wanted = ENTRY.enabled | ENTRY.hasAddress | (isRandom ? ENTRY.isRandom : 0);
    for (let n = 0; mask !== 0 && n < LIST_ENTRIES; n++) {
      const at = this.at[list] + n * ENTRY_BYTES;
      const found = this.addressAt(at + 2).join() === bytes.join() ? ENTRY.hasAddress : 0;
      const entry = (this.engine.units.get(at) & ~ENTRY.hasAddress) | found;
      if (((entry ^ wanted) & mask) === 0) return true;
    }
    return false;
  }

  private addressAt(offset: number): number[] {
    return [...this.engine.units.parts.bufferRam.bytes.subarray(offset, offset + ADDRESS_BYTES)];
  }
}
