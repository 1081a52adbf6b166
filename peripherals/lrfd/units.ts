import { Memory } from '../../bus/memory.js';
import type { RadioDescription } from '../description.js';
import { reverseBits } from '../radio/crc.js';
import { Bank } from './bank.js';
import { FifoWindow, POINTERS, RadioFifo } from './fifo.js';
import { AFTER_RSSI, ENABLE, type Part, PARTS, PBE } from './offsets.js';

const [RAM_SIZE, BUFFER_RAM_SIZE] = [0x1000, 0x600];
const REVERSED_AFTER = 0x10;

type FifoCommand = 'reset' | 'free' | 'retry' | 'discard' | 'commit';

/** The values of FCMD for the receive FIFO, the transmit FIFO and both. */
const FIFO_COMMANDS: Record<FifoCommand, readonly [rx: number, tx: number, both: number]> = {
  reset: [1, 7, 11],
  free: [2, 6, 12],
  retry: [10, 5, 13],
  discard: [9, 4, 14],
  commit: [8, 3, 15],
};

/** The radio's memories, registers and FIFOs: all that works without its processors. */
export class Units {
  readonly pbe: Bank;
  readonly modem: Bank;
  readonly frontEnd: Bank;
  readonly sampler: Bank;
  readonly parts: Readonly<Record<Part, Memory>>;
  readonly rx: RadioFifo;
  readonly tx: RadioFifo;

  constructor(
    base: number,
    readonly layout: RadioDescription,
  ) {
    const at = (part: Part): [string, number] => [`lrfd ${part}`, base + PARTS[part].offset];
    const ram = (part: Part, size = RAM_SIZE): Memory =>
      new Memory(...at(part), new Uint8Array(size));
    const pbe = (this.pbe = new Bank(...at('pbe'), [PBE.FIRST_DATA_PORT, PBE.LAST_DATA_PORT]));
    this.modem = new Bank(...at('modem'));
    this.frontEnd = new Bank(...at('frontEnd'));
    this.sampler = new Bank(...at('sampler'));
    const bufferRam = ram('bufferRam', BUFFER_RAM_SIZE);
    const fifo = (start: number, size: number, modeShift: number): RadioFifo =>
      new RadioFifo(bufferRam.bytes, () => ({
        start: 4 * (pbe.get(start) & 0x1ff),
        size: 4 * (pbe.get(size) & 0xff),
        freesAtOnce: (pbe.get(PBE.FCFG0) & (1 << modeShift)) !== 0,
        commitsAtOnce: (pbe.get(PBE.FCFG0) & (2 << modeShift)) !== 0,
      }));
    this.tx = fifo(PBE.FCFG1, PBE.FCFG2, 4);
    this.rx = fifo(PBE.FCFG3, PBE.FCFG4, 0);
    this.parts = {
      pbe,
      modem: this.modem,
      frontEnd: this.frontEnd,
      sampler: this.sampler,
      bufferRam,
      rxWindow: new FifoWindow(...at('rxWindow'), bufferRam.bytes, this.rx),
      txWindow: new FifoWindow(...at('txWindow'), bufferRam.bytes, this.tx),
      pbeRam: ram('pbeRam'),
      modemRam: ram('modemRam', layout.modemRamSize),
      frontEndRam: ram('frontEndRam'),
      samplerRam: ram('samplerRam'),
    };
    this.wireFifos();
    this.wireArithmetic();
  }

  /** The command RAM. */
  get(offset: number, size: 2 | 4 = 2): number {
    const { bufferRam } = this.parts;
    return bufferRam.read(bufferRam.base + offset, size);
  }

  set(offset: number, value: number, size: 2 | 4 = 2): void {
    const { bufferRam } = this.parts;
    bufferRam.write(bufferRam.base + offset, value, size);
  }

  /** Whether a processor is on, and has something to run. */
  runs(unit: 'pbe' | 'modem' | 'frontEnd'): boolean {
    return (this[unit].get(ENABLE) & 1) !== 0 && this.parts[`${unit}Ram`].bytes.some(Boolean);
  }

  /** As standby does. The memories keep their contents. */
  clearRegisters(): void {
    for (const bank of [this.pbe, this.modem, this.frontEnd, this.sampler]) bank.clear();
    this.rx.reset();
    this.tx.reset();
  }

  private wireFifos(): void {
    const { pbe, rx, tx } = this;
    for (const [fifo, first] of [
      [rx, PBE.RXFWP],
      [tx, PBE.TXFWP],
    ] as const) {
      POINTERS.forEach((name, n) => {
        pbe.compute(first + 4 * n, () => fifo.pointer(name));
        pbe.onWrite(first + 4 * n, (index) => fifo.moveTo(name, index));
      });
    }
    const status = (fifo: RadioFifo): number =>
      Number(fifo.writable === 0) | (Number(fifo.readable === 0) << 1);
    pbe.compute(PBE.FSTAT, () => status(rx) | (status(tx) << 8));
    pbe.compute(PBE.RXFWRITABLE, () => rx.writable);
    pbe.compute(PBE.RXFREADABLE, () => rx.readable);
    pbe.compute(PBE.TXFWRITABLE, () => tx.writable);
    pbe.compute(PBE.TXFREADABLE, () => tx.readable);
    pbe.onWrite(PBE.FCMD, (value) => {
      for (const [command, [forRx, forTx, forBoth]] of Object.entries(FIFO_COMMANDS)) {
        if (value === forRx || value === forBoth) rx[command as FifoCommand]();
        if (value === forTx || value === forBoth) tx[command as FifoCommand]();
      }
    });
  }

  private wireArithmetic(): void {
    const { pbe, frontEnd } = this;
    const { bitReverser, signalStrength: rssi } = this.layout;
    pbe.compute(bitReverser + REVERSED_AFTER, () => reverseBits(pbe.get(bitReverser), 16));
    const quotient = (): number =>
      frontEnd.get32(rssi + AFTER_RSSI.DIVIDEND) / frontEnd.get32(rssi + AFTER_RSSI.DIVISOR);
    frontEnd.compute(rssi + AFTER_RSSI.QUOTIENT, () => quotient() >>> 0);
    frontEnd.compute(rssi + AFTER_RSSI.QUOTIENT + 4, () => quotient() >>> 16);
  }
}
