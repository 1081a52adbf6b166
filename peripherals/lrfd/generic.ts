import { codingOf, type Phy } from '../radio/air.js';
import { airTime, looksLikeAdvertising } from '../radio/bluetooth.js';
import { bitsOf, bitsOfBytes, crcBytes } from '../radio/crc.js';
import { syncDelayOf } from './bluetooth-link.js';
import { type Engine, type Operation, RX_START, TX_START } from './engine.js';
import * as modem from './modem.js';
import { END, GENERIC, MODEM, PBE, SPARE } from './offsets.js';
import { decode, type Framing, store } from './reception.js';
import type { Units } from './units.js';

const OPCFG = {
  single: 1 << 2,
  sameOperationNext: 1 << 3,
  keepsSynthesiser: 1 << 4,
  startsAtOnce: 1 << 6,
  endless: 3 << 9,
  repeatsAfterError: 1 << 11,
  endsAfterPacket: 1 << 12,
  keepsHeader: 1 << 13,
} as const;
const PKTCFG = {
  headerBits: 0x3f,
  syncInCrc: 1 << 6,
  headerInCrc: 1 << 7,
  headerHighFirst: 1 << 8,
  payloadHighFirst: 1 << 9,
  crcHighFirst: 1 << 10,
  orders: 0xf00,
} as const;
const SHOCK_BURST = 1 << 2;
const FOUND_BY_SYNC_B = 1 << 4;
const CODED = 2;

const littleEndian = (bytes: readonly number[]): number =>
  bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);

/** The packet format that the command RAM describes. */
class Format implements Framing {
  readonly coding: string;
  readonly phy: Phy;
  readonly headerBytes: number;
  readonly syncWords: number[];

  private readonly config: number;
  private readonly syncBits: number;

  constructor(private readonly units: Units) {
    const config = (this.config = units.get(GENERIC.PKTCFG));
    const isCoded = (units.get(GENERIC.PHY) & CODED) !== 0;
    const whitening = units.get(GENERIC.WHITEINIT);
    this.coding = codingOf(units.pbe.get32(PBE.POLY0), whitening, config & PKTCFG.orders);
    this.phy = isCoded ? modem.codedPhyOf(units) : { rate: modem.symbolRateOf(units) };
    this.headerBytes = (config & PKTCFG.headerBits) / 8;
    this.syncBits = modem.syncBitsOf(units);
    this.syncWords = [PBE.SYNCA, PBE.SYNCB].map((at) => units.pbe.get32(at) % 2 ** this.syncBits);
  }

  get syncDelay(): number {
    const isBluetooths = this.phy.spreading || this.duration(0) === airTime(this.phy, 0);
    return isBluetooths ? syncDelayOf(this.phy) : this.duration(0);
  }

  /** What the settings ask for that the model lacks. */
  get missingFeature(): string | undefined {
    const { units, phy } = this;
    const operation = units.get(GENERIC.OPCFG);
    const spreads = (units.modem.get(MODEM.MODMAIN) & 0x0c) !== 0 && !phy.spreading;
    // The second PHY of a modem is either its 2 Mbit/s one, or the one with error correction.
    const corrects = (units.get(GENERIC.PHY) & 7) === 1 && phy.rate !== 2e6;
    if (units.get(GENERIC.NESB) & SHOCK_BURST) return 'automatic acknowledgement (NESB)';
    if (operation & OPCFG.endless) return 'an endless test transmission';
    if (!(operation & (OPCFG.single | OPCFG.sameOperationNext)))
      return 'switching between sending and receiving within one operation';
    if (spreads || corrects) return 'a proprietary PHY with spreading or error correction';
    if (this.headerBytes % 1 !== 0 || units.get(GENERIC.NUMCRCBITS) % 8 !== 0)
      return 'a header or CRC that is not whole bytes';
    return undefined;
  }

  duration(bytes: number): number {
    if (this.phy.spreading) return airTime(this.phy, bytes);
    return ((modem.preambleBitsOf(this.units) + this.syncBits + 8 * bytes) * 1e9) / this.phy.rate;
  }

  readonly lengthOf = (bytes: readonly number[]): number => {
    const { units, headerBytes } = this;
    const config = units.get(GENERIC.LENCFG);
    const [position, width] = [config & 0x1f, (config >> 5) & 0x1f];
    if (width === 0) return headerBytes + units.get(GENERIC.MAXLEN);
    const field = (littleEndian(bytes.slice(0, headerBytes)) >>> position) % 2 ** width;
    return headerBytes + Math.max(field + ((units.get(GENERIC.LENOFFSET) << 16) >> 16), 0);
  };

  readonly crcOf = (data: readonly number[], syncWord: number): number[] => {
    const { units, headerBytes } = this;
    const has = (bit: number): boolean => (this.config & bit) !== 0;
    const header = littleEndian(data.slice(0, headerBytes));
    const message = [
      ...bitsOf(syncWord, has(PKTCFG.syncInCrc) ? this.syncBits : 0),
      ...bitsOf(header, has(PKTCFG.headerInCrc) ? 8 * headerBytes : 0, has(PKTCFG.headerHighFirst)),
      ...bitsOfBytes(data.slice(headerBytes), has(PKTCFG.payloadHighFirst)),
    ];
    const crc = {
      bits: units.get(GENERIC.NUMCRCBITS) & 0x3f,
      polynomial: units.pbe.get32(PBE.POLY1),
      initial: units.get(GENERIC.CRCINIT, 4),
    };
    return crcBytes(crc, message, has(PKTCFG.crcHighFirst));
  };
}

function setLocked({ frontEnd, layout }: Units, isLocked: boolean): void {
  frontEnd.set(layout.frontEndSpares + SPARE.LOCKED, Number(isLocked));
}

function withPackets(engine: Engine, name: string, run: (format: Format) => void): Operation {
  const { units } = engine;
  const config = units.get(GENERIC.OPCFG);
  return {
    name,
    startsAtOnce: (config & OPCFG.startsAtOnce) !== 0,
    start() {
      const format = new Format(units);
      if (format.missingFeature) engine.refuse(format.missingFeature);
      else if (format.phy.rate === 0) engine.fail(END.synthesiser, 'the modem has no bit rate');
      else run(format);
    },
    finish: () => setLocked(units, (config & OPCFG.keepsSynthesiser) !== 0),
  };
}

export function transmit(engine: Engine): Operation {
  const { units } = engine;
  return withPackets(engine, 'a generic transmission', (format) => {
    const config = units.get(GENERIC.OPCFG);
    if (!(config & OPCFG.single)) return engine.refuse('a transmission that the radio repeats');
    const data = engine.takePacket();
    if (!data) return;
    const { phy, coding, syncWords } = format;
    const crc = format.crcOf(data, syncWords[0]);
    const duration = format.duration(data.length + crc.length);
    const frequency = modem.frequencyOf(units, 'tx');
    const packet = { frequency, phy, syncWord: syncWords[0], data, crc, coding, duration };
    const isBluetooth = looksLikeAdvertising(packet);
    engine.send(TX_START, { ...packet, isBluetooth }, GENERIC, () => {
      engine.settleFifo((config >> 7) & 3);
      engine.end(END.ok);
    });
  });
}

export function receive(engine: Engine): Operation {
  const { units } = engine;
  return withPackets(engine, 'a generic reception', (format) => {
    if (units.get(GENERIC.RXTIMEOUT) || units.get(GENERIC.FIRSTRXTIMEOUT))
      return engine.refuse("the receiver's own timeout (RXTIMEOUT)");
    const has = (bit: number): boolean => (units.get(GENERIC.OPCFG) & bit) !== 0;
    const { phy, syncDelay, headerBytes } = format;
    const searches = modem.searchesOf(units);
    const syncWords = format.syncWords.filter((_, n) => searches[n]);
    const search = { frequency: modem.frequencyOf(units, 'rx'), phy, syncWords, syncDelay };
    const config = units.get(GENERIC.FIFOCFG);
    const padding = (config >> 4) & 7;
    const storage = { statistics: GENERIC, options: config >> 7, padding, syncDelay };
    const listen = (): void =>
      engine.receive(search, (flight) => {
        const reception = decode(flight, format);
        const { data, isIntact } = reception;
        if (data.length - headerBytes > units.get(GENERIC.MAXLEN)) return listen();
        const kept = { ...reception, data: data.slice(has(OPCFG.keepsHeader) ? 0 : headerBytes) };
        const byA = searches[0] && flight.packet.syncWord === format.syncWords[0];
        store(engine, storage, kept, isIntact ? 'ok' : 'corrupt', byA ? 0 : FOUND_BY_SYNC_B);
        const isDone = isIntact
          ? has(OPCFG.single | OPCFG.endsAfterPacket)
          : !has(OPCFG.repeatsAfterError);
        if (isDone) engine.end(isIntact ? END.ok : END.rxError);
        else listen();
      });
    engine.after(RX_START, listen);
  });
}

export function startSynthesiser(engine: Engine): Operation {
  const lock = (): void => {
    setLocked(engine.units, true);
    engine.end(END.ok);
  };
  return { name: 'starting the synthesiser', start: () => engine.after(RX_START, lock) };
}

export function stopSynthesiser(engine: Engine): void {
  setLocked(engine.units, false);
  engine.end(END.ok);
}
