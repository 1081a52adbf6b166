import type { DmaPort } from '../../bus/dma-port.js';
import { hexBytes } from '../../bus/format.js';
import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { SECOND } from '../../scheduler/time.js';
import { addTo, AES_BLOCK, type Cryptography, encryptBlock, xor } from '../cryptography.js';
import type { Inspection } from '../devices/device.js';
import { EventFlags } from '../system/flags.js';
import { AES_BUSY, AES_KEY_INCOMPLETE } from './diagnostics.js';
import {
  AES_REGISTERS,
  DONE_ACTION,
  EVENT,
  REQUEST,
  SOURCE,
  TRIGGER,
  type Window,
  WINDOWS,
} from './registers.js';

const { AUTOCFG, CLR, DMA, STA, TRG } = AES_REGISTERS;

/** An estimate. */
const CYCLES_PER_BLOCK = 23;
const ALL_EVENTS = 0xf;
const WHOLE_KEY = 0xf;
/** In bytes, by AUTOCFG.CTRSIZE. */
const COUNTER_SIZES = [0, 1, 2, 4, 8, 16];
const CHANNELS = [
  {
    trigger: DMA.TRGCHA,
    window: DMA.ADRCHA,
    manual: TRG.DMACHA,
    event: EVENT.channelA,
    clears: DONE_ACTION.clearTextOnA,
  },
  {
    trigger: DMA.TRGCHB,
    window: DMA.ADRCHB,
    manual: TRG.DMACHB,
    event: EVENT.channelB,
    clears: DONE_ACTION.clearTextOnB,
  },
] as const;

interface AesPort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly irq: Line;
  readonly clockHz: number;
  readonly dma: readonly [DmaPort, DmaPort];
  readonly cryptography: Cryptography;
}

/** An AES-128 encryptor of one block. Triggers on accesses and a counter build the cipher modes. */
export class Aes {
  readonly registers: RegisterFile<typeof AES_REGISTERS>;
  blocksDone = 0;

  private readonly flags: EventFlags;
  private readonly timer: Timer;
  private readonly key = new Uint8Array(AES_BLOCK);
  private readonly text = new Uint8Array(AES_BLOCK);
  private readonly buffer = new Uint8Array(AES_BLOCK);
  /** By channel: how far into its window DMA is. */
  private readonly offsets = [0, 0];
  /** A bit for each word of the key that has been written. */
  private keyWords = 0;
  /** Of the operation in progress. */
  private input: Uint8Array | undefined = undefined;
  /** BUF has been written since an operation last took it. */
  private fresh = false;
  private queued = false;
  private onceArmed = false;

  constructor(private readonly port: AesPort) {
    this.flags = new EventFlags(port.irq, ALL_EVENTS);
    this.timer = port.scheduler.timer('aes', () => this.finish());
    this.registers = new RegisterFile(AES_REGISTERS, port.probe, {
      ...this.flags.hooks(),
      ...this.dataHooks(),
      TRG: { write: (bits) => this.triggerByHand(bits) },
      ABORT: { write: (bits) => bits & 1 && this.abort() },
      CLR: {
        write: (bits) => {
          if (CLR.TXT.from(bits)) this.text.fill(0);
          if (CLR.BUF.from(bits)) this.buffer.fill(0);
        },
      },
      STA: {
        value: () =>
          STA.STATE.of(Number(this.busy)) |
          STA.BUFSTA.of(Number(this.queued)) |
          STA.KEYSTATE.of(Number(this.keyWords === WHOLE_KEY)),
      },
      AUTOCFG: { write: (bits) => (this.onceArmed = (bits & TRIGGER.bufferWrittenOnce) !== 0) },
      DMA: { write: () => this.dropRequests() },
      DMACHA: this.channelHooks(0),
      DMACHB: this.channelHooks(1),
    });
    port.dma.forEach((dma, channel) => dma.connect({ done: () => this.channelDone(channel) }));
  }

  reset(): void {
    this.abort();
    this.key.fill(0);
    this.keyWords = this.flags.mask = 0;
    this.flags.clear(ALL_EVENTS);
  }

  inspect(): Inspection {
    return { busy: this.busy, text: hexBytes(this.text), buffer: hexBytes(this.buffer) };
  }

  private get busy(): boolean {
    return this.input !== undefined;
  }

  private get counterSize(): number {
    return COUNTER_SIZES[this.registers.cells.AUTOCFG.get(AUTOCFG.CTRSIZE)] ?? 0;
  }

  // The data.

  private dataHooks(): Record<string, RegisterHooks> {
    const hooks: Record<string, RegisterHooks> = {};
    for (let word = 0; word < 4; word++) {
      hooks[`KEY${word}`] = { write: (bits) => this.writeKey(word, bits) };
      for (const window of WINDOWS) {
        hooks[`${window}${word}`] = {
          value: () => this.peek(window, 4 * word, 4),
          read: () => this.read(window, 4 * word, 4),
          write: (bits, _, lanes) => {
            const first = (31 - Math.clz32(lanes & -lanes)) / 8;
            this.write(window, 4 * word + first, bits >>> (8 * first), sizeOf(lanes));
          },
        };
      }
    }
    return hooks;
  }

  private writeKey(word: number, bits: number): void {
    if (!this.admits('KEY')) return;
    new DataView(this.key.buffer).setUint32(4 * word, bits, true);
    this.keyWords = (this.keyWords === WHOLE_KEY ? 0 : this.keyWords) | (1 << word);
  }

  private peek(window: Window, offset: number, size: number): number {
    if (window === 'TXTX') return 0;
    const { text, buffer } = this;
    const bytes = window === 'TXT' ? text : window === 'BUF' ? buffer : xor(text, buffer);
    return bytes.subarray(offset, offset + size).reduceRight((word, byte) => word * 256 + byte, 0);
  }

  private read(window: Window, offset: number, size: number): number {
    if (!this.admits(window)) return 0;
    const value = this.peek(window, offset, size);
    if (offset + size < AES_BLOCK) return value;
    this.clearEventsOnAccess();
    if (window === 'BUF' || window === 'TXTX') return value;
    const mixes = this.registers.cells.AUTOCFG.get(AUTOCFG.TRGTXT) & (window === 'TXT' ? 1 : 2);
    if (mixes) this.text.set(xor(this.text, this.buffer));
    if (this.triggers(TRIGGER.textRead)) this.startAutomatically();
    this.requestOn(REQUEST.textRead);
    return value;
  }

  private write(window: Window, offset: number, value: number, size: number): void {
    if (window === 'TXTXBUF' || !this.admits(window)) return;
    const bytes = window === 'BUF' ? this.buffer : this.text;
    for (let i = 0; i < size; i++) {
      bytes[offset + i] = (value >>> (8 * i)) ^ (window === 'TXTX' ? bytes[offset + i] : 0);
    }
    if (offset + size < AES_BLOCK) return;
    this.clearEventsOnAccess();
    if (window === 'BUF') return this.bufferWritten();
    if (this.triggers(TRIGGER.textWritten)) this.startAutomatically();
    this.requestOn(REQUEST.textWritten);
  }

  private bufferWritten(): void {
    this.fresh = true;
    const once = this.onceArmed && this.triggers(TRIGGER.bufferWrittenOnce);
    if (!once && !(this.triggers(TRIGGER.bufferWritten) && this.counterSize === 0)) return;
    this.onceArmed = false;
    if (this.busy) this.queued = true;
    else this.startAutomatically();
  }

  /** The bus cannot be stalled, so an access that would halt it ends the operation early instead. */
  private admits(name: Window | 'KEY'): boolean {
    const blocked = (): boolean =>
      this.busy && (name !== 'BUF' || this.queued || this.counterSize > 0);
    if (!blocked()) return true;
    if (!this.registers.cells.AUTOCFG.has(AUTOCFG.BUSHALT)) {
      const message = `${name} was used during an operation, when writes are lost and reads give 0; wait for STA.STATE to clear, or set AUTOCFG.BUSHALT`;
      this.port.probe.report(AES_BUSY, message, name);
      return false;
    }
    while (blocked()) this.finish();
    return true;
  }

  /** The four bits from CLRAESDN on are in the order of the events. */
  private clearEventsOnAccess(): void {
    this.flags.clear((this.registers.cells.AUTOCFG.value >>> AUTOCFG.CLRAESDN.shift) & ALL_EVENTS);
  }

  // Operations.

  private triggers(trigger: number): boolean {
    const { cells } = this.registers;
    const action = this.flags.raised & EVENT.channelA ? cells.DMA.get(DMA.DONEACT) : 0;
    const gated =
      action & DONE_ACTION.gate || (action & DONE_ACTION.gateOnceConsumed && !this.fresh);
    return (cells.AUTOCFG.value & trigger) !== 0 && !gated;
  }

  private triggerByHand(bits: number): void {
    this.start(TRG.AESOP.from(bits));
    CHANNELS.forEach(({ manual }, channel) => manual.from(bits) && this.request(channel));
  }

  private startAutomatically(): void {
    this.start(this.registers.cells.AUTOCFG.get(AUTOCFG.AESSRC));
  }

  private start(source: number): void {
    if (source === 0 || this.busy) return;
    const { text, buffer, port } = this;
    if (this.keyWords !== WHOLE_KEY) {
      const message =
        'the operation does not start, as only part of the key is written; write KEY0 to KEY3 first';
      return port.probe.report(AES_KEY_INCOMPLETE, message);
    }
    this.input =
      source === SOURCE.textXorBuffer
        ? xor(text, buffer)
        : (source === SOURCE.text ? text : buffer).slice();
    if (source !== SOURCE.text) {
      this.fresh = false;
      this.count();
    }
    this.timer.after((CYCLES_PER_BLOCK * SECOND) / port.clockHz);
    this.flags.raise(EVENT.start);
    this.requestOn(REQUEST.start);
  }

  private count(): void {
    const { counterSize: size, buffer } = this;
    const config = this.registers.cells.AUTOCFG;
    const first = config.has(AUTOCFG.CTRALIGN) ? AES_BLOCK - size : 0;
    const counter = buffer.subarray(first, first + size);
    if (config.has(AUTOCFG.CTRENDN)) addTo(counter, 1);
    else addTo(counter.reverse(), 1).reverse();
  }

  private finish(): void {
    this.timer.cancel();
    this.text.set(encryptBlock(this.port.cryptography, this.key, this.input as Uint8Array));
    this.input = undefined;
    this.blocksDone++;
    this.flags.raise(EVENT.done);
    this.requestOn(REQUEST.done);
    if (!this.queued || this.busy) return;
    this.queued = false;
    this.startAutomatically();
  }

  private abort(): void {
    const { cells } = this.registers;
    this.timer.cancel();
    this.input = undefined;
    this.fresh = this.queued = this.onceArmed = false;
    this.text.fill(0);
    this.buffer.fill(0);
    cells.DMA.value = cells.AUTOCFG.value = 0;
    this.dropRequests();
  }

  // DMA.

  private requestOn(cause: number): void {
    CHANNELS.forEach(({ trigger }, channel) => {
      if (this.registers.cells.DMA.get(trigger) === cause) this.request(channel);
    });
  }

  /** A request stands until the channel has moved a whole window. */
  private request(channel: number): void {
    this.port.dma[channel].request(true, true);
  }

  private dropRequests(): void {
    this.offsets.fill(0);
    for (const dma of this.port.dma) dma.request(false, false);
  }

  private channelHooks(channel: number): RegisterHooks {
    const advance = (size: number): [Window, number] => {
      const offset = this.offsets[channel];
      this.offsets[channel] = (offset + size) % AES_BLOCK;
      if (this.offsets[channel] === 0) this.port.dma[channel].request(false, false);
      return [WINDOWS[this.registers.cells.DMA.get(CHANNELS[channel].window)], offset];
    };
    return {
      value: () => 0,
      read: (size) => this.read(...advance(size), size),
      write: (bits, _, lanes) => this.write(...advance(sizeOf(lanes)), bits, sizeOf(lanes)),
    };
  }

  private channelDone(channel: number): void {
    const { event, clears } = CHANNELS[channel];
    if (this.registers.cells.DMA.get(DMA.DONEACT) & clears && !this.busy) this.text.fill(0);
    this.flags.raise(event);
  }
}

/** How many bytes an access covers. */
function sizeOf(lanes: number): number {
  return [0, 8, 16, 24].filter((shift) => (lanes >>> shift) & 1).length;
}
