import type { DmaPort } from '../../bus/dma-port.js';
import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import type { RegisterFile } from '../../bus/register-file.js';
import { Fifo } from '../fifo.js';
import { SPI_RX_OVERRUN, SPI_TX_OVERFLOW } from './diagnostics.js';
import { lowBits, reverseBits } from './format.js';
import { SPI_REGISTERS } from './registers.js';
import { decodeSettings, type Settings } from './settings.js';

const { RIS, DMACR } = SPI_REGISTERS;

export interface DatapathPort {
  readonly clockHz: number;
  readonly probe: Probe;
  readonly irq: Line;
  readonly txDma: DmaPort;
  readonly rxDma: DmaPort;
}

/** The FIFOs with their events and DMA requests, which both roles share. */
export class Datapath {
  readonly tx = new Fifo();
  readonly rx = new Fifo();
  readonly cells: RegisterFile<typeof SPI_REGISTERS>['cells'];
  settings: Settings;
  /** Set while the controller moves the DMA channels' items itself. */
  streaming = false;

  constructor(
    readonly port: DatapathPort,
    registers: RegisterFile<typeof SPI_REGISTERS>,
  ) {
    this.cells = registers.cells;
    this.settings = decodeSettings(registers, port.clockHz);
  }

  raise(events: number): void {
    this.cells.RIS.value |= events;
    this.update();
  }

  write(word: number): void {
    const { depth } = this.settings;
    if (this.tx.count < depth) {
      this.tx.push(word);
    } else {
      const message = `TXDATA was written with all ${depth} places of the TX FIFO taken, and the word is lost; wait for STA.TNF`;
      this.port.probe.report(SPI_TX_OVERFLOW, message);
    }
    this.update();
  }

  read(): number {
    if (this.rx.count === 0) return 0;
    const word = this.rx.pop();
    this.update();
    return word;
  }

  /** Moves a word to the shifter, as its low `bits` in the order of the wire. */
  take(bits: number): number {
    const { tx, settings } = this;
    const word = tx.pop() & lowBits(bits);
    const low = tx.count <= settings.txLevel ? RIS.TX.mask : 0;
    this.raise(low | (tx.count === 0 ? RIS.TXEMPTY.mask : 0));
    return settings.lsbFirst ? reverseBits(word, bits) : word;
  }

  /** Moves the low `bits` of the shifter to the RX FIFO. */
  deliver(shifted: number, bits: number): void {
    const { rx, settings } = this;
    if (rx.count < settings.depth) {
      rx.push(settings.lsbFirst ? reverseBits(shifted, bits) : shifted & lowBits(bits));
      this.raise(rx.count >= settings.rxLevel ? RIS.RX.mask : 0);
      return;
    }
    const remedy = settings.controller
      ? 'read RXDATA once for each word sent'
      : 'start the next transfer, or read RXDATA, before the controller sends more';
    const message = `a word arrived with all ${settings.depth} places of the RX FIFO taken, and is lost; ${remedy}`;
    this.port.probe.report(SPI_RX_OVERRUN, message);
    this.raise(RIS.RXOVF.mask);
  }

  /** Derives the interrupt and the DMA requests. DMA may use the FIFOs before it returns. */
  update(): void {
    const { cells, port, settings, tx, rx } = this;
    const requests = this.streaming ? 0 : cells.DMACR.value;
    port.irq.set((cells.RIS.value & cells.IMASK.value) !== 0);
    const drains = (requests & DMACR.RXEN.mask) !== 0;
    port.rxDma.request(drains && rx.count > 0, drains && rx.count >= settings.rxLevel);
    const fills = (requests & DMACR.TXEN.mask) !== 0;
    port.txDma.request(fills && tx.count < settings.depth, fills && tx.count <= settings.txLevel);
  }
}
