import type { TransferStatus } from '../../bus/events.js';
import type { Fault, FaultSite } from '../../bus/faults.js';
import type { BusUsage, Probe } from '../../bus/probe.js';
import type { Signal } from '../../bus/waves.js';
import { type Format, idlesHigh, samplesOnSecondEdge, showWord } from './format.js';
import type { SpiRoutes } from './pads.js';

/** A transfer as it goes by. Its words are kept only while someone listens. */
export interface Transfer {
  readonly start: number;
  readonly device: string | undefined;
  readonly written: number[];
  readonly read: number[];
  frames: number;
  status: TransferStatus;
}

/** One chip's view of a bus: its waveforms, events, line in the summary and place for faults. */
export class Tap {
  readonly sclk: Signal;
  readonly pico: Signal;
  readonly poci: Signal;
  readonly cs: Signal;
  readonly usage: BusUsage;
  readonly faultSite: FaultSite;
  /** The block as a device on the bus. */
  target: { readonly selected: boolean } | undefined = undefined;
  /** The ways to its pins in the role that the block has now, if it uses them. */
  routes: SpiRoutes | undefined = undefined;

  constructor(
    readonly probe: Probe,
    inject: (fault: Fault) => void,
  ) {
    this.sclk = probe.signal('sclk', 0);
    this.pico = probe.signal('pico', 0);
    this.poci = probe.signal('poci', 1);
    this.cs = probe.signal('cs', 1);
    this.usage = probe.usage();
    this.faultSite = probe.faultSite(
      ['flip-bit', 'drop-byte', 'clock-error', 'device-gone'],
      inject,
    );
  }

  /** Draws the start of a bit, or its middle. */
  drawHalfBit(time: number, { mode }: Format, middle: boolean, pico: number, poci: number): void {
    this.sclk.draw(time, idlesHigh(mode) === (middle === samplesOnSecondEdge(mode)));
    this.pico.draw(time, pico);
    this.poci.draw(time, poci);
  }

  emitFrame(start: number, end: number, bits: number, sent: number, received: number): void {
    const text = `out ${showWord(sent, bits)} in ${showWord(received, bits)}`;
    this.probe.emit('frame', { start, text, direction: 'both', data: [sent, received] }, end);
  }

  endTransfer({ start, device, written, read, status }: Transfer, time: number): void {
    this.usage.transfers++;
    if (this.probe.wants.transfer) {
      this.probe.emit('transfer', { start, device, written, read, status }, time);
    }
  }
}
